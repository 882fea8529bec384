"""A scene on disk: its file, its takes beside it, and the way back to its sounds after a move."""

import contextlib
import hashlib
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path, PurePath, PurePosixPath, PureWindowsPath
from weakref import WeakKeyDictionary

from graingraph import limits
from graingraph.errors import BadArgument, Failure, OverLimit, quoted
from graingraph.files.atomic import replacing
from graingraph.files.paths import find_file
from graingraph.files.recording import Recording
from graingraph.files.source import open_source
from graingraph.files.writing import set_aside, write_samples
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
    _make_way(path)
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


def _make_way(path: Path) -> None:
    """A slip of the hand must cost nothing: only a scene is replaced."""
    try:
        with open_source(path) as source:
            head, is_text = source.peek(0, 4096).replace(b"\0", b""), source.is_text()
    except Failure:
        return
    if text.FORMAT.encode() in head:
        return
    with contextlib.suppress(Failure):
        read_scene(path)
        return
    if not is_text:
        raise BadArgument(f"{quoted(path)} exists and is not a scene; name a .json file")
    set_aside(path)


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


def usual_place(stored: str, scene_path: Path) -> str:
    path = _either_system(stored)
    return stored if path.anchor or stored.startswith(("~", "file:")) else str(scene_path.parent / stored)


def locate(
    stored: str,
    scene: Scene,
    scene_path: Path,
    media: Sequence[Path] = (),
    *,
    confined: bool = False,
    warn: Callable[[str], None] = lambda _: None,
) -> Path:
    """Where a sound or folder of the scene is now. If it is nowhere, the failure names its usual place.

    `warn` is told of a find that only has the same name, and so may be another sound.
    """
    first: Failure | None = None
    certain = list(_own_places(stored, scene.folder, scene_path))
    for place in dict.fromkeys((*certain, *_namesakes(stored, scene.folder, scene_path, media))):
        try:
            found = find_file(place, media, confined=confined)
        except Failure as error:
            first = first or error
        else:
            if place not in certain:
                warn(f"{quoted(stored)} is not there, so {quoted(found)} stands in for it")
            return found
    raise first or BadArgument("the path is empty; name a file")


def _own_places(stored: str, old_folder: str, scene_path: Path) -> Iterator[str]:
    """Its path, and then the same way from the scene as before."""
    path, old, folder = _either_system(stored), _either_system(old_folder), scene_path.parent
    yield usual_place(stored, scene_path)
    if usual_place(stored, scene_path) != stored:
        yield str(folder.joinpath(*path.parts))
    for steps, base in enumerate((old, *old.parents) if old_folder else ()):
        if path.is_relative_to(base):
            yield str(folder.joinpath(*[".."] * steps, *path.relative_to(base).parts))
            break


def _namesakes(stored: str, old_folder: str, scene_path: Path, media: Sequence[Path]) -> Iterator[str]:
    """An absolute path's last parts in the media folders, and beside a scene that has moved."""
    path, folder = _either_system(stored), scene_path.parent
    parts = [part for part in path.parts[bool(path.anchor) :] if part != ".."]
    moved = bool(path.anchor) and old_folder != folder.as_posix()
    for start in range(max(0, len(parts) - 4), len(parts)) if path.anchor else [0]:
        yield from (str(base.joinpath(*parts[start:])) for base in (*[folder] * moved, *media))


def _either_system(path: str) -> PurePath:
    return PureWindowsPath(path) if "\\" in path or PureWindowsPath(path).drive else PurePosixPath(path)
