"""Copies a client to where its host looks for it, and never replaces a file that it did not write.

A manifest in the installed folder holds the digest of each file as written. A file that still has that
digest may be replaced or removed. Any other is the user's.
"""

import contextlib
import hashlib
import json
import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import platformdirs

from graingraph.errors import Denied, NotFound, quoted
from graingraph.files.atomic import replacing, write_failure

MANIFEST = ".graingraph-install.json"

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel has the clients inside the package, and a checkout beside `server`.
_SHIPPED = _PACKAGE / "_clients" if (_PACKAGE / "_clients").is_dir() else _PACKAGE.parent.parent / "clients"
_NOT_A_FILE = "not a file"


class HostClient(NamedTuple):
    source: Path
    folder: str  # its name once installed
    parents: Callable[[str], list[Path]]  # the host's usual folders on a platform
    next_step: str


class Changes(NamedTuple):
    written: list[str]
    removed: list[str]
    kept: list[str]  # the user's edits, to files that this version leaves as they were or no longer has


def _from_environment(variable: str, otherwise: str) -> Path:
    return Path(os.environ.get(variable) or Path.home() / otherwise)


def _supercollider(platform: str) -> list[Path]:
    support = {
        "darwin": Path.home() / "Library/Application Support",
        "win32": _from_environment("LOCALAPPDATA", "AppData/Local"),
    }.get(platform, _from_environment("XDG_DATA_HOME", ".local/share"))
    return [support / "SuperCollider/Extensions"]


def _pd(platform: str) -> list[Path]:
    """Pd searches these whatever its preferences say, which is not so for Documents/Pd/externals."""
    folders = {
        "darwin": Path.home() / "Library/Pd",
        "win32": _from_environment("APPDATA", "AppData/Roaming") / "Pd",
    }
    return [folders.get(platform, Path.home() / ".local/lib/pd/extra")]


def _documents(platform: str) -> list[Path]:
    return [platformdirs.user_documents_path()]


def _max(platform: str) -> list[Path]:
    versions = [platformdirs.user_documents_path() / name for name in ("Max 9", "Max 8")]
    if found := [folder / "Packages" for folder in versions if folder.is_dir()]:
        return found
    raise NotFound(
        f"there is no folder 'Max 9' or 'Max 8' in {quoted(versions[0].parent)}; "
        "start Max once, or name its Packages folder with --to"
    )


CLIENTS = {
    "supercollider": HostClient(
        _SHIPPED / "supercollider",
        "GrainGraph",
        _supercollider,
        "Recompile the class library, and search the help for GrainGraph.",
    ),
    "max": HostClient(
        _SHIPPED / "max/graingraph",
        "graingraph",
        _max,
        "Restart Max, and open the help of graingraph.looper.",
    ),
    "pd": HostClient(
        _SHIPPED / "pd",
        "graingraph",
        _pd,
        "Open graingraph.looper-help.pd there. Your own patches need [declare -path graingraph].",
    ),
    "touchosc": HostClient(
        _SHIPPED / "touchosc", "graingraph-touchosc", _documents, "Open graingraph.tosc in TouchOSC."
    ),
    "livecoding": HostClient(
        _SHIPPED / "livecoding", "graingraph-livecoding", _documents, "Open the files in Tidal or Sonic Pi."
    ),
}


def usual_folders(name: str, platform: str = sys.platform) -> list[Path]:
    return [parent / CLIENTS[name].folder for parent in CLIENTS[name].parents(platform)]


def install(source: Path, folder: Path) -> Changes:
    """Bring `folder` in line with `source`. If a file of the user's is in the way, change nothing."""
    shipped = _read(source)
    digests = {name: _digest(data) for name, data in shipped.items()}
    ours = _read_manifest(folder)
    present = {name: _present(folder, name) for name in {*shipped, *ours}}
    foreign = {name for name, digest in present.items() if digest and digest not in ours.get(name, ())}
    differing = [name for name in shipped if present[name] != digests[name]]
    if blocked := [name for name in differing if name in foreign and digests[name] not in ours.get(name, ())]:
        more = f" and {len(blocked) - 3} more" if len(blocked) > 3 else ""
        raise Denied(
            f"{quoted(folder)} has {', '.join(map(quoted, blocked[:3]))}{more}, which you have edited or "
            "graingraph did not write, so nothing there was changed; move that away, or use --to DIR"
        )
    changes = Changes(
        written=[name for name in differing if name not in foreign],
        removed=[name for name in ours if name not in shipped and present[name] and name not in foreign],
        kept=[name for name in ours if name in foreign and present[name] != digests.get(name)],
    )
    if changes.written or changes.removed:
        # Both versions count as ours meanwhile, so an install that is cut short can be run again.
        _write_manifest(folder, ours | {n: [*ours.get(n, ()), digests[n]] for n in changes.written})
        for name in changes.removed:
            _remove(folder, name)
        for name in changes.written:
            _write(folder / name, shipped[name])
        _write_manifest(folder, {n: [digests[n]] for n in shipped if n in ours or n in changes.written})
    return changes


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _read(source: Path) -> dict[str, bytes]:
    names = sorted(path.relative_to(source) for path in source.rglob("*") if path.is_file())
    shown = [name for name in names if not any(p.startswith((".", "__pycache__")) for p in name.parts)]
    if not shown:
        raise NotFound(f"this copy of graingraph lacks {quoted(source)}; install graingraph again")
    return {name.as_posix(): (source / name).read_bytes() for name in shown}


def _present(folder: Path, name: str) -> str | None:
    """The digest of what is there, or None if the place is free. Links are not followed."""
    path = folder
    for part in PurePosixPath(name).parts:
        if path.exists() and not path.is_dir():
            return _NOT_A_FILE
        path /= part
        if path.is_symlink():
            return _NOT_A_FILE
    if path.is_file():
        return _digest(path.read_bytes())
    return _NOT_A_FILE if path.exists() else None


def _read_manifest(folder: Path) -> dict[str, list[str]]:
    path = folder / MANIFEST
    if not os.path.lexists(path):
        return {}
    with contextlib.suppress(ValueError, LookupError, TypeError, AttributeError):
        files = {name: list(digests) for name, digests in json.loads(path.read_bytes())["files"].items()}
        if not any(Path(name).anchor or ".." in Path(name).parts for name in files):
            return files
    raise Denied(f"{quoted(path)} is damaged, so your files cannot be told from ours; move its folder away")


def _write_manifest(folder: Path, files: Mapping[str, list[str]]) -> None:
    _write(folder / MANIFEST, json.dumps({"files": files}, indent=1).encode())


def _write(path: Path, data: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_failure(path.parent, error) from error
    with replacing(path) as temporary:
        temporary.write_bytes(data)


def _remove(folder: Path, name: str) -> None:
    """With the folders that this leaves empty."""
    (folder / name).unlink()
    with contextlib.suppress(OSError):
        for parent in PurePosixPath(name).parents[:-1]:
            (folder / parent).rmdir()
