import os
import shutil

import numpy as np
import pytest
import soundfile

from graingraph.analysis.settings import Settings
from graingraph.errors import NotFound, OverLimit
from graingraph.files import cache
from graingraph.files import recording as module
from graingraph.files.recording import load_recording
from tests.support.signals import RATE, drums, noise


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("GRAINGRAPH_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def path(tmp_path):
    soundfile.write(tmp_path / "noise.wav", noise(1), RATE)
    return tmp_path / "noise.wav"


@pytest.fixture
def work(monkeypatch):
    """The names of the costly steps that have run."""
    done = []

    def watch(name):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, **k: done.append(name) or real(*a, **k))

    watch("decode")
    watch("analyze")
    return done


def assert_same(first, second):
    np.testing.assert_equal(dict(cache.leaves(first)), dict(cache.leaves(second)))


def test_the_summary_describes_the_file(tmp_path):
    samples, _ = drums(0.25, 16, 22050)
    soundfile.write(tmp_path / "drums.wav", np.c_[samples, samples], 22050, "FLOAT")
    recording = load_recording(tmp_path / "drums.wav")
    assert recording.summary() == {
        "duration": pytest.approx(4, abs=0.001),
        "samplerate": 22050,
        "channels": 2,
        "frames": 173,
        "links": 173 * 172,
        "beat": pytest.approx(0.5, abs=0.001),
        "onsets": 16,
        "clusters": len(set(recording.analysis.labels)),
    }
    np.testing.assert_allclose(recording.onset_seconds(), np.arange(16) / 4, atol=0.002)


def test_the_same_content_under_any_name_is_neither_decoded_nor_analysed_again(path, work):
    first = load_recording(path)
    assert_same(load_recording(shutil.copy(path, path.with_name("copy.wav"))), first)
    assert work == ["decode", "analyze"]


def test_a_cached_recording_keeps_its_warnings_and_arrays_that_the_engine_can_read(path):
    path.write_bytes(path.read_bytes()[:-5000])
    first, second = load_recording(path), load_recording(path)
    assert second.sound.warnings == first.sound.warnings != ()
    for (name, fresh), (_, cached) in zip(cache.leaves(first), cache.leaves(second), strict=True):
        assert type(cached) is type(fresh), name
        if isinstance(fresh, np.ndarray):
            assert (cached.dtype, cached.flags.carray, fresh.flags.carray) == (fresh.dtype, True, True), name


def test_other_content_of_the_same_size_and_date_is_analysed_afresh(path):
    load_recording(path)
    before = path.stat()
    soundfile.write(path, noise(1, seed=1), RATE)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    np.testing.assert_allclose(load_recording(path).sound.samples[:, 0], noise(1, seed=1), atol=1e-4)


@pytest.mark.parametrize(
    "change",
    [
        {"window": 1024},
        {"hop": 256},
        {"bands": 32},
        {"fmin": 100.0},
        {"fmax": 5000.0},
        {"offset": 0.5},
        {"duration": 0.5},
        {"onset_method": "distance"},
    ],
    ids=str,
)
def test_each_setting_has_its_own_entry(path, work, change):
    for settings in [Settings(), Settings(**change)] * 2:
        load_recording(path, settings)
    assert work.count("analyze") == 2


def test_a_damaged_entry_is_recomputed_and_replaced(path, folder, work):
    first = load_recording(path)
    (entry,) = folder.iterdir()
    damaged = bytearray(entry.read_bytes())
    damaged[len(damaged) // 3] ^= 1
    entry.write_bytes(damaged)
    assert_same(load_recording(path), first)
    assert_same(load_recording(path), first)
    assert work.count("analyze") == 2


def test_a_recording_too_large_for_the_cache_is_decoded_again_but_not_analysed(path, work, monkeypatch):
    soundfile.write(path, np.repeat(noise(1)[:, None], 8, axis=1), RATE)
    monkeypatch.setattr(cache, "BUDGET_BYTES", 1_000_000)
    assert_same(load_recording(path), load_recording(path))
    assert work == ["decode", "analyze", "decode"]


def test_a_file_rewritten_during_its_load_is_not_cached_as_what_it_was(path):
    original = path.read_bytes()

    def rewrite(done):
        if done > 0.3:
            soundfile.write(path, noise(2), RATE)

    load_recording(path, progress=rewrite)
    path.write_bytes(original)
    assert not cache.cache_folder().exists()


def test_a_cache_folder_that_cannot_be_made_costs_only_the_cache(path, folder, caplog):
    folder.write_text("a file in the way")
    assert load_recording(path).sound.duration == 1
    assert "not cached" in caplog.text


def test_the_memory_limit_counts_the_analysis_whether_cached_or_not(path):
    for _ in range(2):
        with pytest.raises(OverLimit, match="with its analysis"):
            load_recording(path, max_bytes=4 * RATE + 10_000)
        assert 4 * RATE + 8 * 87 * 86 < load_recording(path, max_bytes=10**6).nbytes <= 10**6


def test_a_missing_file_is_not_found(tmp_path):
    with pytest.raises(NotFound):
        load_recording(tmp_path / "absent.wav")
