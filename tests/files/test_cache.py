import os
import pickle
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from graingraph.files import cache


@dataclass
class Inner:
    values: np.ndarray
    notes: tuple[str, ...]


@dataclass
class Entry:
    inner: Inner
    count: int
    ratio: float


def entry(size=10, notes=("café", "two")):
    return Entry(Inner(np.arange(size, dtype=np.float32).reshape(-1, 2), notes), 3, 0.1)


def same(first, second):
    ours, theirs = first.inner.values, second.inner.values
    rest = [(each.inner.notes, each.count, each.ratio) for each in (first, second)]
    return ours.dtype == theirs.dtype and np.array_equal(ours, theirs) and repr(rest[0]) == repr(rest[1])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("GRAINGRAPH_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def file_of(folder, key):
    (path,) = folder.glob(f"{key}.*")
    return path


@pytest.mark.parametrize("notes", [(), ("café", "two")])
def test_an_entry_comes_back_as_it_was_stored(notes):
    assert cache.fetch("a", Entry) is None
    cache.store("a", entry(notes=notes))
    assert same(cache.fetch("a", Entry), entry(notes=notes))
    assert cache.fetch("b", Entry) is None


def test_a_truncated_entry_is_absent(folder):
    cache.store("a", entry())
    path = file_of(folder, "a")
    whole = path.read_bytes()
    for length in range(0, len(whole), 41):
        path.write_bytes(whole[:length])
        assert cache.fetch("a", Entry) is None


def test_a_flipped_bit_never_gives_other_values(folder):
    cache.store("a", entry())
    path = file_of(folder, "a")
    whole = path.read_bytes()
    for place in range(0, len(whole), 3):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 1 << place % 8]) + whole[place + 1 :])
        found = cache.fetch("a", Entry)
        assert found is None or same(found, entry())


def test_an_array_whose_shape_is_damaged_is_not_cut_short(folder):
    cache.store("a", entry(600_000))
    path = file_of(folder, "a")
    path.write_bytes(path.read_bytes().replace(b"(300000, 2)", b"(100000, 2)"))
    assert cache.fetch("a", Entry) is None


def test_an_entry_under_another_name_is_absent(folder):
    cache.store("a", entry())
    path = file_of(folder, "a")
    path.rename(path.with_name("b" + path.name[1:]))
    assert cache.fetch("b", Entry) is None


class Telltale:
    """Creates a file if it is ever unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(folder, tmp_path):
    cache.store("a", entry())
    path, telltale = file_of(folder, "a"), Telltale(tmp_path / "unpickled")
    with np.load(path) as archive:
        arrays = {**archive, "inner.values": np.array([telltale])}
    np.savez(path, **arrays)
    assert cache.fetch("a", Entry) is None
    path.write_bytes(pickle.dumps(telltale))
    assert cache.fetch("a", Entry) is None
    assert not telltale.path.exists()


@pytest.mark.parametrize("size", [10, 5000])
def test_the_folder_stays_within_its_budget(folder, monkeypatch, size):
    monkeypatch.setattr(cache, "BUDGET_BYTES", 50_000)
    for key in range(50):
        cache.store(str(key), entry(size))
        assert 0 < sum(path.stat().st_size for path in folder.iterdir()) <= 50_000


def test_the_longest_unused_entry_makes_room(folder, monkeypatch):
    monkeypatch.setattr(cache, "BUDGET_BYTES", 140_000)
    for age, key in enumerate("abc"):
        cache.store(key, entry(10_000))
        os.utime(file_of(folder, key), (age, age))
    cache.fetch("a", Entry)
    cache.store("d", entry(10_000))
    assert [key for key in "abcd" if cache.fetch(key, Entry)] == ["a", "c", "d"]


def test_an_entry_too_large_to_keep_drops_nothing(monkeypatch):
    monkeypatch.setattr(cache, "BUDGET_BYTES", 50_000)
    cache.store("small", entry())
    cache.store("large", entry(12_000))
    assert [key for key in ("small", "large") if cache.fetch(key, Entry)] == ["small"]


def test_making_room_clears_abandoned_parts_and_leaves_other_files(folder, monkeypatch):
    monkeypatch.setattr(cache, "BUDGET_BYTES", 50_000)
    folder.mkdir()
    abandoned, in_progress, other = (folder / n for n in (f".{'a' * 16}.part", f".{'b' * 16}.part", "my.npz"))
    for path in (abandoned, in_progress, other):
        path.write_bytes(bytes(100_000))
    for path in (abandoned, other):
        os.utime(path, (0, 0))
    cache.store("a", entry())
    assert [path.exists() for path in (abandoned, in_progress, other)] == [False, True, True]


def test_a_write_that_runs_out_of_room_leaves_nothing_behind(folder, caplog):
    resource = pytest.importorskip("resource")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, usual[1]))
    try:
        cache.store("a", entry(600_000))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert list(folder.iterdir()) == []
    assert "not cached" in caplog.text


def test_a_read_only_folder_still_gives_its_entries(folder, monkeypatch, caplog):
    cache.store("a", entry())

    # Permission bits would not stop a superuser.
    def refuse(*arguments, **keywords):
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "utime", refuse)
        patch.setattr(Path, "open", refuse)
        cache.store("b", entry())
        assert same(cache.fetch("a", Entry), entry())
    assert cache.fetch("b", Entry) is None
    assert "Permission denied" in caplog.text
