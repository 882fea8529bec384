"""A sound file, decoded and analysed: what a buffer holds and a voice plays."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from graingraph.analysis.graph import DISTANT_LINKS, NEAREST_LINKS
from graingraph.analysis.pipeline import Analysis, analyze
from graingraph.analysis.settings import Progress, Settings, no_progress, stage
from graingraph.compiled import source_key
from graingraph.errors import OverLimit, quoted
from graingraph.files import cache
from graingraph.files.decode import Sound, decode

_HASHED_BYTES = 2**30
_WITHOUT_SOUND = "-bare"


@dataclass(frozen=True, eq=False)
class Recording:
    sound: Sound
    analysis: Analysis

    @property
    def samplerate(self) -> int:
        return self.sound.samplerate

    @property
    def channels(self) -> int:
        return self.sound.channels

    @property
    def nbytes(self) -> int:
        return sum(value.nbytes for _, value in cache.leaves(self) if isinstance(value, np.ndarray))

    def summary(self) -> dict[str, float | int]:
        """What `info` reports. The beat is in seconds, and 0 where there is none."""
        sound, analysis = self.sound, self.analysis
        return {
            "duration": sound.duration,
            "samplerate": sound.samplerate,
            "channels": sound.channels,
            "frames": analysis.frames.count,
            "links": analysis.graph.link_count,
            "beat": analysis.beat.period / sound.samplerate,
            "onsets": len(analysis.onsets.samples),
            "clusters": int(analysis.labels.max()) + 1,
        }

    def onset_seconds(self) -> list[float]:
        return [sample / self.sound.samplerate for sample in self.analysis.onsets.samples.tolist()]


def load_recording(
    path: Path,
    settings: Settings | None = None,
    max_bytes: int | None = None,
    progress: Progress = no_progress,
) -> Recording:
    """Decode and analyse a file, or fetch both from the cache. The result takes at most `max_bytes`."""
    settings = settings or Settings()
    before = file_stamp(path)
    key = _cache_key(path, settings) if before else None
    recording = cache.fetch(key, Recording) if key else None
    if recording is None:
        sound = decode(
            path,
            offset=settings.offset,
            duration=settings.duration,
            max_bytes=max_bytes,
            progress=stage(progress, 0, 0.25),
        )
        per_frame = 8 * (NEAREST_LINKS + DISTANT_LINKS) + 4 * settings.bands
        _check_size(path, sound.samples.nbytes + per_frame * (len(sound.samples) // settings.hop), max_bytes)
        analysis = cache.fetch(key + _WITHOUT_SOUND, Analysis) if key else None
        # The engine trusts the analysis to fit the samples, and a new decoder may give a few more or fewer.
        if analysis and file_stamp(path) == before and analysis.frames.sample_count == len(sound.samples):
            recording = Recording(sound, analysis)
        else:
            analysis = analyze(sound.samples, sound.samplerate, settings, stage(progress, 0.25, 1))
            recording = Recording(sound, analysis)
            if key and file_stamp(path) == before:
                _keep(key, recording)
    _check_size(path, recording.nbytes, max_bytes)
    return recording


def recording_of(sound: Sound, settings: Settings, progress: Progress = no_progress) -> Recording:
    """Analyse a sound that has no file."""
    return Recording(sound, analyze(sound.samples, sound.samplerate, settings, progress))


def file_stamp(path: Path) -> tuple[int, ...]:
    """What changes when a regular file does. Empty for anything else."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns) if path.is_file() else ()


def _keep(key: str, recording: Recording) -> None:
    """Where the samples would take too much of the cache, they are left to be decoded again."""
    if cache.fits(recording):
        cache.store(key, recording)
    else:
        cache.store(key + _WITHOUT_SOUND, recording.analysis)


def _check_size(path: Path, size: int, max_bytes: int | None) -> None:
    if max_bytes is not None and size > max_bytes:
        raise OverLimit(
            f"{quoted(path)} needs {size / 2**20:.0f} MB with its analysis, and {max_bytes / 2**20:.0f} MB "
            "are left; free a buffer, or load a part with offset and duration"
        )


def _cache_key(path: Path, settings: Settings) -> str | None:
    """From the file's content, the settings, and the code that turns those into a result."""
    try:
        if path.stat().st_size > _HASHED_BYTES:
            return None
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256")
    except OSError:
        return None
    digest.update(f"{settings!r} {source_key('analysis/*.py', 'files/*.py')}".encode())
    return digest.hexdigest()[:40]
