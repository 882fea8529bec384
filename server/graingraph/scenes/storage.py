"""A scene on disk: its file, its takes beside it, and the way back to its sounds after a move."""

import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePath, PurePosixPath, PureWindowsPath
from weakref import WeakKeyDictionary

from graingraph import limits
from graingraph.errors import BadArgument, Failure, OverLimit, quoted
from graingraph.files.atomic import replacing
from graingraph.files.paths import find_file
from graingraph.files.recording import Recording
from graingraph.files.source import open_source
from graingraph.files.writing import write_samples
from graingraph.scenes import text
from graingraph.scenes.scene import Scene

_digests: WeakKeyDictionary[Recording, str] = WeakKeyDictionary()


def read_scene(path: Path) -> Scene:
    if os.path.isdir(path):  # noqa: PTH112
        raise BadArgument(f"{quoted(path)} is a folder; name the scene's .json file")
    with open_source(path) as source:
        if source.size > limits.SCENE_BYTES:
            raise OverLimit(f"{quoted(path)} is larger than a scene can be; name the scene's .json file")
        data = source.read(source.size)
        source.check()
    return text.decode(data, quoted(path))


def write_scene(path: Path, scene: Scene, takes: Mapping[str, Recording]) -> Scene:
    """The scene's paths are absolute, but for the buffers in `takes`. Return it as it was written.

    A take's name comes from its content. So an earlier scene keeps its takes, should this one fail.
    """
    _check_replaceable(path)
    folder, buffers = path.parent, {}
    for name, saved in scene.buffers.items():
        place = _write_take(path, name, takes[name]) if name in takes else Path(saved.path)
        buffers[name] = saved._replace(path=_stored(place, folder))
    corpora = {
        k: saved._replace(path=_stored(Path(saved.path), folder)) for k, saved in scene.corpora.items()
    }
    paths = [saved.path for saved in buffers.values()] + [saved.path for saved in corpora.values()]
    outside = any(Path(path).is_absolute() for path in paths)
    scene = scene._replace(buffers=buffers, corpora=corpora, folder=folder.as_posix() if outside else "")
    data = text.encode(scene)
    with replacing(path) as temporary, temporary.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    return scene


def _check_replaceable(path: Path) -> None:
    """A slip of the hand must not cost a recording."""
    try:
        with open_source(path) as source:
            is_text = source.is_text() or b"graingraph" in source.peek(0, 4096).replace(b"\0", b"")
    except Failure:
        return
    if not is_text:
        raise BadArgument(f"{quoted(path)} exists and is not a scene; name a .json file")


def _stored(place: Path, folder: Path) -> str:
    return (place.relative_to(folder) if place.is_relative_to(folder) else place).as_posix()


def _write_take(scene_path: Path, name: str, take: Recording) -> Path:
    samples = take.sound.samples
    if take not in _digests:
        digest = hashlib.sha256(f"{take.samplerate} {take.channels}".encode())
        digest.update(samples.data)
        _digests[take] = digest.hexdigest()[:10]
    path = scene_path.with_name(f"{scene_path.stem[:40]}.{name}.{_digests[take]}.wav")
    if not os.path.lexists(path):
        write_samples(path, samples, take.samplerate)
    return path


def locate(stored: str, scene: Scene, scene_path: Path, media: Sequence[Path], *, confined: bool) -> Path:
    """Where a sound or folder of the scene is now. If it is nowhere, the failure names its usual place."""
    first: Failure | None = None
    for place in dict.fromkeys(_places(stored, scene.folder, scene_path.parent, media)):
        try:
            return find_file(place, media, confined=confined)
        except Failure as error:
            first = first or error
    raise first or BadArgument("the path is empty; name a file")


def _places(stored: str, old_folder: str, folder: Path, media: Sequence[Path]) -> Iterator[str]:
    """Its own path; the same way from the scene as before; then its last parts in the folders at hand."""
    path, old = _either_system(stored), _either_system(old_folder)
    is_relative = not path.anchor and not stored.startswith(("~", "file:"))
    yield str(folder / stored) if is_relative else stored
    if is_relative:
        yield str(folder.joinpath(*path.parts))
    for steps, base in enumerate((old, *old.parents) if old_folder else ()):
        if path.is_relative_to(base):
            yield str(folder.joinpath(*[".."] * steps, *path.relative_to(base).parts))
            break
    parts = [part for part in path.parts[bool(path.anchor) :] if part != ".."]
    for start in range(max(0, len(parts) - 4), len(parts)):
        yield from (str(base.joinpath(*parts[start:])) for base in (folder, *media))


def _either_system(path: str) -> PurePath:
    return PureWindowsPath(path) if "\\" in path or PureWindowsPath(path).drive else PurePosixPath(path)
