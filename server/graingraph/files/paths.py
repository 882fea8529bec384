"""From what a user typed or dropped to a path, and where a remote peer may read and write."""

import os
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from pathlib import Path
from urllib.parse import unquote

from graingraph.errors import BadArgument, Denied, NotFound, Unreadable, quoted, suggestion

WINDOWS = os.name == "nt"
VOLUMES = Path("/Volumes")
LONGEST_PATH = 4096
# Enough for a sample library's folder, and few enough that a mistake is answered at once.
MOST_SUGGESTIONS = 2000
QUOTES = ('""', "''", "“”", "‘’")
# Both need two characters before the colon, since one is a Windows drive.
URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://")
MAX_VOLUME = re.compile(r"([^/\\:]{2,}):/(?!/)(.*)", re.DOTALL)
FILE_URL = re.compile(r"file:(?://([^/]*))?(/.*)", re.IGNORECASE | re.DOTALL)


def find_file(text: str, media: Sequence[Path] = (), *, confined: bool = False) -> Path:
    """The existing, resolved path that `text` means. It may be a folder or a special file.

    A relative path is looked up in the `media` folders, then in the working directory. When `confined`,
    only what lies under a media folder is found, and a failure tells nothing of what lies elsewhere.
    """
    _check_text(text)
    if _is_url(text):
        raise Unreadable(f"{quoted(text)} is a URL; download it first, and load the file")
    folders = list(media) if confined else [*media, Path()]
    missing: list[Path] = []
    for spelling in _spellings(text):
        places = [spelling] if spelling.is_absolute() else [folder / spelling for folder in folders]
        tried = [_resolved_under(place, media) if confined else _resolved(place) for place in places]
        paths = [path for path in tried if path is not None]
        for path in paths:
            if _exists(path):
                return path
        # A name that leads out of one folder is denied, although another folder merely lacks it.
        if not confined or len(paths) == len(tried):
            missing += paths
    if confined and not missing:
        raise Denied("a remote peer may read only under the server's --media folders; name a file there")
    raise _not_found(text, missing, media if confined else None)


def output_path(
    text: str, output_dir: Path | None = None, *, confined: bool = False, suffixes: Collection[str] = ()
) -> Path:
    """The resolved path to write for `text`, relative to `output_dir` or else the working directory.

    `suffixes` are the endings allowed, in lower case with their dot; none allows any. When `confined`, the
    path must be new and lie under `output_dir`. Nothing is created.
    """
    _check_text(text)
    if confined and output_dir is None:
        raise Denied("a remote peer may write only under --output-dir; start the server with one")
    if _is_url(text):
        raise BadArgument(f"{quoted(text)} is a URL; name a file to write")
    folder = output_dir or Path()
    # Quotes are part of the name only when they belong to a file that is already there.
    literal = _unquoted(text) != text and not confined and _exists(folder / text)
    places = [folder / spelling for spelling in _spellings(text if literal else _unquoted(text))]
    options = [
        (place, path)
        for place in places
        if (path := _resolved_under(place, [folder]) if confined else _resolved(place))
    ]
    if not options:
        if confined:
            raise Denied("a remote peer may write only under the server's --output-dir; use a relative path")
        raise BadArgument(f"{quoted(text)} is not a usable path; name a file to write")
    place, path = next((option for option in options if _is_folder(option[1].parent)), options[-1])

    if confined and (os.path.lexists(path) or os.path.lexists(_respelled(_tidied(place)))):
        raise Denied(f"{quoted(text)} already exists, and a remote peer may not replace it; use a new name")
    if _is_folder(path) or _unquoted(text).endswith(("/", os.sep)):
        raise BadArgument(f"{quoted(path)} is a folder; add a name for the file")
    if (_exists(path) and not path.is_file()) or _is_reserved(path):
        raise BadArgument(f"{quoted(path)} is a pipe or a device; name an ordinary file")
    if suffixes and path.suffix.lower() not in suffixes:
        failure = Denied if confined else BadArgument
        raise failure(f"{quoted(path.name)} must end in {' or '.join(sorted(suffixes))}")
    if not _is_folder(path.parent):
        raise NotFound(f"there is no folder {quoted(path.parent)}; create it first")
    return path


def _check_text(text: str) -> None:
    if not _unquoted(text).strip():
        raise BadArgument("the path is empty; name a file")
    if len(text) > LONGEST_PATH:
        raise BadArgument(f"the path is longer than {LONGEST_PATH} characters; use a shorter one")
    try:
        usable = b"\0" not in os.fsencode(text)
    except UnicodeError:
        usable = False
    if not usable:
        raise BadArgument(f"{quoted(text)} has a character that no path can have; remove it")


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) >= 2 and text[0] + text[-1] in QUOTES else text


def _is_url(text: str) -> bool:
    text = _unquoted(text)
    return bool(URL.match(text)) and not text.lower().startswith("file:")


def _spellings(text: str) -> Iterator[Path]:
    """Every path that `text` may stand for, the most literal first."""
    for form in dict.fromkeys([text, _unquoted(text)]):
        if url := FILE_URL.fullmatch(form):
            yield _from_file_url(url[1] or "", url[2])
        elif volume := MAX_VOLUME.fullmatch(form):
            on_volume = VOLUMES / volume[1] / volume[2]
            # The start-up disk is listed there too, so a volume that is mounted is the one meant.
            both = [on_volume, Path("/", volume[2])]
            yield from both if _is_folder(VOLUMES / volume[1]) else reversed(both)
        elif form == "~" or form.startswith(("~/", f"~{os.sep}")):
            # Unlike Path's, this one does not raise for an account without a home.
            yield Path(os.path.expanduser(form))  # noqa: PTH111
        else:
            yield Path(form)


def _from_file_url(host: str, escaped: str) -> Path:
    path = unquote(escaped, errors="surrogateescape")
    if "\0" in path:
        raise BadArgument("the path has a character that no path can have (%00); remove it")
    if host.lower() not in ("", "localhost"):
        return Path(host + path if re.fullmatch("[A-Za-z]:", host) else f"//{host}{path}")
    return Path(path[1:] if WINDOWS and re.match("/[A-Za-z]:", path) else path)


def _resolved(path: Path) -> Path | None:
    try:
        return Path(os.path.realpath(_respelled(path.absolute())))
    except (OSError, ValueError, RecursionError):
        return None


def _resolved_under(path: Path, folders: Sequence[Path]) -> Path | None:
    """`path` resolved, if it lies under one of `folders`."""
    roots = [root for folder in folders if (root := _resolved(folder))]
    # First by its text alone. Merely looking at a UNC path makes Windows log in to that host, and a route
    # that leaves and comes back would show what exists along the way.
    tidy = _tidied(path)
    if not any(_plain(tidy).is_relative_to(_plain(_tidied(base))) for base in (*folders, *roots)):
        return None
    if _is_reserved(tidy):
        return None
    resolved = _resolved(tidy)
    # realpath gives up at a loop of links, and returns the rest of the path unresolved.
    if resolved is None or resolved != _resolved(resolved):
        return None
    return resolved if any(resolved.is_relative_to(root) for root in roots) else None


def _tidied(path: Path) -> Path:
    """Absolute and without `..`, by its text alone."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def _is_reserved(path: Path) -> bool:
    """Whether Windows would take the name for a device or a hidden stream, in whatever folder."""
    device = re.fullmatch(r"(?is)(CON|CONIN\$|CONOUT\$|PRN|AUX|NUL|(COM|LPT)[1-9¹²³]) *(\..*)?", path.name)
    return WINDOWS and (device is not None or ":" in path.name)


def _plain(path: Path | str) -> Path:
    return Path(unicodedata.normalize("NFC", str(path)))


def _respelled(path: Path) -> Path:
    """`path` with each part's accents in the Unicode form that the disk has."""
    if str(path).isascii() or os.path.lexists(path):
        return path
    found = Path(path.anchor)
    for part in path.parts[1:]:
        if not part.isascii() and not os.path.lexists(found / part):
            part = next((name for name in _names_in(found) if _plain(name) == _plain(part)), part)
        found /= part
    return found


def _names_in(folder: Path) -> Iterator[str]:
    try:
        with os.scandir(folder) as entries:
            yield from (entry.name for entry in entries)
    except OSError:
        return


def _exists(path: Path) -> bool:
    # Path's own tests raise for a name that is too long or a folder that is closed to us.
    return os.path.exists(path)  # noqa: PTH110


def _is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112


def _not_found(text: str, missing: Sequence[Path], only_under: Sequence[Path] | None) -> NotFound:
    name = missing[-1].name if missing else ""
    folders = list(dict.fromkeys(path.parent for path in missing if path.name == name))
    if only_under is not None:
        # A media folder that is itself missing has its parent outside.
        folders = [folder for folder in folders if _resolved_under(folder, only_under)]
    neighbours = (entry for folder in folders for entry in _names_in(folder) if entry != name)
    hint = suggestion(name, islice(neighbours, MOST_SUGGESTIONS), "check its name and its folder")
    where = f" in {' or '.join(quoted(folder) for folder in folders)}" if folders else ""
    return NotFound(f"there is no file {quoted(name or text)}{where}{hint}")
