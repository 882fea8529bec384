"""A sound's structure: found or fetched from the cache, and written as labels."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from graingraph.analysis.settings import Progress, no_progress
from graingraph.analysis.structure.result import Section, Structure, letter
from graingraph.compiled import source_key
from graingraph.files import cache
from graingraph.files.atomic import replacing
from graingraph.files.decode import Sound


def structure_of(sound: Sound, progress: Progress = no_progress, *, plain: bool = False) -> Structure:
    """Find a sound's structure, or fetch it from the cache. `plain` is the paper's method unchanged."""
    digest = hashlib.sha256(sound.samples.data)
    code = source_key("analysis/**/*.py", "files/cache.py")
    digest.update(f"structure {sound.samples.shape} {sound.samplerate} {plain} {code}".encode())
    key = digest.hexdigest()[:40]
    structure = cache.fetch(key, Structure)
    if structure is None:
        # Imported late: the daemon's own process names this function, and must not load SciPy.
        from graingraph.analysis.structure.pipeline import find_structure

        structure = find_structure(sound.samples, sound.samplerate, progress, plain=plain)
        cache.store(key, structure)
    return structure


def write_labels(sections: Iterable[Section], path: Path) -> None:
    """Write lines of start, end and letter between tabs, which Audacity and mir_eval read."""
    text = "".join(f"{start:.6f}\t{end:.6f}\t{letter(label)}\n" for start, end, label in sections)
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="ascii")
