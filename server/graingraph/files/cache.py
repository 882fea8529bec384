"""Results kept on disk, in a folder of bounded size. Whatever goes wrong here costs only the entry.

An entry is a dataclass of arrays, numbers, text and further dataclasses. It is stored as a NumPy
archive, whose checksums reveal damage, and is read without pickle.
"""

import contextlib
import dataclasses
import logging
import os
import time
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, get_origin, get_type_hints

import numpy as np
import platformdirs

from graingraph.errors import Failure
from graingraph.files.atomic import replacing

Entry = TypeVar("Entry")

BUDGET_BYTES = 2 * 2**30
_SUFFIX = ".analysis.npz"
_ABANDONED_SECONDS = 3600
_HEADER_BYTES = 512
_BATCH_SHARE = 64

log = logging.getLogger(__name__)


def cache_folder() -> Path:
    chosen = os.environ.get("GRAINGRAPH_CACHE")
    usual = platformdirs.user_cache_path("graingraph", appauthor=False) / "analyses"
    # Unlike Path's method, this leaves an unknown ~user as it is.
    return Path(os.path.expanduser(chosen)) if chosen else usual  # noqa: PTH111


def fetch(key: str, kind: type[Entry]) -> Entry | None:
    """The entry stored under `key`, or None if it is absent or damaged."""
    path = cache_folder() / (key + _SUFFIX)
    try:
        with zipfile.ZipFile(path) as archive:
            if _read(archive, "key").item() != key:
                return None
            entry: Entry = _build(kind, archive, "")
    except Exception:  # Damage shows as almost any error, from zipfile, NumPy or the system.
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    return entry


def fits(entry: object) -> bool:
    """Whether `entry` is small enough to keep: it may take half of the budget."""
    return _stored_bytes(entry) <= BUDGET_BYTES // 2


def store(key: str, entry: object) -> None:
    """Keep `entry` if it fits, dropping the longest unused ones to make room."""
    if not fits(entry):
        return
    _write(key, entry, _stored_bytes(entry))


def batch_store() -> Callable[[str, object], None]:
    """A `store` for many small entries.

    Making room looks at the whole folder, so this makes it for many at once. It gives up after a failure.
    """
    room, working = 0, True

    def store_small(key: str, entry: object) -> None:
        nonlocal room, working
        size = _stored_bytes(entry)
        wanted = max(size, BUDGET_BYTES // _BATCH_SHARE) if size > room else 0
        working = working and (not fits(entry) or _write(key, entry, wanted))
        room = (wanted or room) - size

    return store_small


def _write(key: str, entry: object, room: int) -> bool:
    """Make `room` bytes free, unless that is 0, and write the entry. Whether it worked."""
    folder = cache_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if room:
            _make_room(folder, BUDGET_BYTES - room)
        with replacing(folder / (key + _SUFFIX)) as temporary, temporary.open("wb") as file:
            np.savez(file, key=key, **dict(leaves(entry)))
    except (OSError, Failure) as error:
        log.warning("the analysis was not cached: %s", error)
        return False
    return True


def leaves(entry: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every value in a nest of dataclasses, with its dotted name."""
    for field in dataclasses.fields(entry):
        value = getattr(entry, field.name)
        if dataclasses.is_dataclass(value):
            yield from leaves(value, f"{prefix}{field.name}.")
        else:
            yield prefix + field.name, value


def _stored_bytes(entry: object) -> int:
    return _HEADER_BYTES + sum(np.asarray(value).nbytes + _HEADER_BYTES for _, value in leaves(entry))


def _read(archive: zipfile.ZipFile, name: str) -> Any:
    with archive.open(name + ".npy") as member:
        array = np.lib.format.read_array(member, allow_pickle=False)
        # The checksum is compared only at the member's end, which a damaged shape could stop short of.
        if member.read(1):
            raise zipfile.BadZipFile(f"{name} is longer than its header says")
    return array


def _build(kind: Any, archive: zipfile.ZipFile, name: str) -> Any:
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        prefix, hints = name + "." if name else "", get_type_hints(kind)
        return kind(
            **{f.name: _build(hints[f.name], archive, prefix + f.name) for f in dataclasses.fields(kind)}
        )
    array = _read(archive, name)
    if get_origin(kind) is tuple:
        return tuple(array.tolist())
    return kind(array.item()) if kind in (int, float, str) else array


def _make_room(folder: Path, allowed: int) -> None:
    for part in folder.glob(f".{'[0-9a-f]' * 16}.part"):
        with contextlib.suppress(OSError):
            if time.time() - part.stat().st_mtime > _ABANDONED_SECONDS:
                part.unlink()
    entries = []
    for path in folder.glob("*" + _SUFFIX):
        with contextlib.suppress(OSError):  # Another process may have just dropped it.
            status = path.stat()
            entries.append((status.st_mtime, status.st_size, path))
    for _, size, path in sorted(entries, reverse=True):
        allowed -= size
        if allowed < 0:
            path.unlink(missing_ok=True)
