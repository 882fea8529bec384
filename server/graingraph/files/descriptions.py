"""The descriptors of many sound files: found side by side, and cached one by one."""

import hashlib
import os
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from graingraph import limits
from graingraph.analysis.corpus.describe import describe
from graingraph.analysis.corpus.features import Descriptors
from graingraph.analysis.settings import Progress
from graingraph.compiled import source_key
from graingraph.errors import Failure, OverLimit, Unreadable, quoted
from graingraph.files import cache
from graingraph.files.decode import decode

_MOST_THREADS = 4
_SOUND_BYTES = 2**28
_REPORT_SECONDS = 0.05
_SILENT = 1e-7
_CODE = (
    *(f"analysis/corpus/{name}.py" for name in ("features", "describe", "spectral", "harmonic")),
    *(f"files/{name}.py" for name in ("descriptions", "decode", "readers", "ffmpeg", "cache")),
    "analysis/frames.py",
    "limits.py",
)


@dataclass(frozen=True, eq=False)
class Description:
    descriptors: Descriptors
    duration: float
    samplerate: int
    channels: int
    level: float  # RMS, where full scale is 1
    warning: str


class _Stopped(BaseException):
    """Not an Exception, so that no decoder takes it for a damaged file."""


def describe_files(paths: Sequence[Path], progress: Progress) -> list[Description | str]:
    """Each file's description, or the reason why it has none. Only this thread calls `progress`."""
    code, stopping = source_key(*_CODE), threading.Event()

    def check(_: float) -> None:
        if stopping.is_set():
            raise _Stopped

    keys, found = [], dict[int, Description | str]()
    for index, path in enumerate(paths):
        progress(len(found) / len(paths))
        keys.append(_key(path, code))
        if (cached := cache.fetch(keys[index], Description)) is not None:
            found[index] = cached
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS), "describe")
    try:
        jobs = {i: pool.submit(_describe, path, check) for i, path in enumerate(paths) if i not in found}
        store = cache.batch_store()
        for index, job in jobs.items():
            progress(len(found) / len(paths))
            while not wait([job], _REPORT_SECONDS).done:
                progress(len(found) / len(paths))
            found[index] = job.result()
            # A file that changed meanwhile may have been read half written.
            if isinstance(found[index], Description) and _key(paths[index], code) == keys[index]:
                store(keys[index], found[index])
    finally:
        stopping.set()
        pool.shutdown(cancel_futures=True)
    return [found[index] for index in range(len(paths))]


def _key(path: Path, code: str) -> str:
    """Changes when the file does, without reading it."""
    try:
        status = path.stat()
    except OSError:
        return "absent"
    facts = (os.path.realpath(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns, code)
    return hashlib.sha256(f"corpus {facts!a}".encode()).hexdigest()[:40]


def _describe(path: Path, progress: Progress) -> Description | str:
    seconds = limits.CORPUS_SOUND_SECONDS
    try:
        # A little more, to learn whether there is more.
        sound = decode(path, duration=seconds + 0.01, max_bytes=_SOUND_BYTES, progress=progress)
        samples = sound.samples[: seconds * sound.samplerate]
        if (samples.max(axis=0) - samples.min(axis=0)).max() < _SILENT:
            raise Unreadable("it is silent")
    except OverLimit:
        return "it has too many channels or too high a sample rate; export a smaller version"
    except Failure as error:
        return str(error).replace(quoted(path), "it")
    warnings = list(sound.warnings)
    if len(samples) < len(sound.samples):
        warnings.append(f"only its first {seconds} s are used")
    level = float(np.sqrt(np.einsum("ij,ij", samples, samples, dtype=np.float64) / samples.size))
    return Description(
        describe(samples, sound.samplerate, progress),
        len(samples) / sound.samplerate,
        sound.samplerate,
        sound.channels,
        level,
        "; ".join(warnings),
    )
