"""A sound file's structure: found or fetched from the cache, and written as labels."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from graingraph.analysis.settings import Progress, Settings, no_progress, stage
from graingraph.analysis.structure.result import Section, Structure, letter
from graingraph.analysis.structure.settings import StructureSettings
from graingraph.compiled import source_key
from graingraph.files import cache
from graingraph.files.atomic import replacing
from graingraph.files.decode import decode
from graingraph.files.recording import _cache_key as recording_key
from graingraph.files.recording import file_stamp


def load_structure(
    path: Path,
    settings: Settings | StructureSettings | None = None,
    max_bytes: int | None = None,
    progress: Progress = no_progress,
) -> Structure:
    """The structure of the part of a file that `settings` name, which may be those of a loaded buffer.

    The decoded samples take at most `max_bytes`, and are not kept.
    """
    # Imported late: the daemon's own process names this function, and must not load SciPy.
    from graingraph.analysis.structure.pipeline import find_structure

    settings = settings or StructureSettings()
    plain = isinstance(settings, StructureSettings) and settings.method == "paper"
    before = file_stamp(path)
    key = _cache_key(path, settings.offset, settings.duration, plain) if before else None
    structure = cache.fetch(key, Structure) if key else None
    if structure is None:
        sound = decode(
            path,
            offset=settings.offset,
            duration=settings.duration,
            max_bytes=max_bytes,
            progress=stage(progress, 0, 0.25),
        )
        structure = find_structure(sound.samples, sound.samplerate, stage(progress, 0.25, 1), plain=plain)
        if key and file_stamp(path) == before:
            cache.store(key, structure)
    return structure


def write_labels(sections: Iterable[Section], path: Path) -> None:
    """Write lines of start, end and letter between tabs, which Audacity and mir_eval read."""
    text = "".join(f"{start:.6f}\t{end:.6f}\t{letter(label)}\n" for start, end, label in sections)
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="ascii")


def _cache_key(path: Path, offset: float, duration: float, plain: bool) -> str | None:
    """That of the same part as a recording, which covers the content and the shared code, and our own."""
    recording = recording_key(path, Settings(offset=float(offset), duration=float(duration)))
    if recording is None:
        return None
    text = f"{recording} {plain} {source_key('analysis/structure/*.py')}"
    return hashlib.sha256(text.encode()).hexdigest()[:40]
