"""The files under a folder that may be sounds."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from graingraph import limits
from graingraph.errors import BadArgument, Denied, Failure, NotFound, OverLimit, Unreadable, quoted
from graingraph.files.paths import find_file

# What systems and audio programs leave beside sounds. Like hidden files, these are not worth a mention.
_LITTER_NAMES = {
    "__macosx",
    "thumbs.db",
    "desktop.ini",
    "icon\r",
    "$recycle.bin",
    "system volume information",
}
_LITTER_SUFFIXES = {".asd", ".reapeaks", ".reapindex", ".pkf", ".pk", ".peak", ".sfk", ".ovw", ".gpk"}
# These are listed without being opened. Any other file is tried, whatever its name.
_OTHER_SUFFIXES = {
    *(".txt", ".md", ".rtf", ".pdf", ".html", ".csv", ".tsv", ".json", ".xml", ".gexf", ".graphml", ".lab"),
    *(".png", ".jpg", ".jpeg", ".gif", ".zip", ".mid", ".midi", ".sfz", ".als", ".rpp", ".m3u", ".cue"),
}


@dataclass
class Listing:
    """Paths are as the folder shows them, with their links unresolved."""

    files: list[Path] = field(default_factory=list)
    skipped: list[tuple[Path, str]] = field(default_factory=list)


def list_folder(
    folder: Path, confined_to: Sequence[Path] = (), tick: Callable[[], None] = lambda: None
) -> Listing:
    """Every file once, in the order of their names. Links are followed, but not out of `confined_to`.

    `tick` is called often, and may raise to cancel the work.
    """
    if confined_to:
        find_file(str(folder), confined_to, confined=True)
    if not os.path.isdir(folder):  # noqa: PTH112
        if os.path.lexists(folder):
            raise BadArgument(f"{quoted(folder)} is not a folder; name the folder that holds the sounds")
        raise NotFound(f"there is no folder {quoted(folder)}; check its name")
    listing, seen, entries = Listing(), dict[str, Path](), 0
    # Links wait until last, so that a sound is known by its own name where it has one.
    plain, links = deque([folder]), deque[Path]()
    while plain or links:
        tick()
        is_link = not plain
        path = (plain or links).popleft()
        try:
            if is_link and confined_to:
                _check_link(path, confined_to)
            first = seen.setdefault(os.path.realpath(path), path)
            if first != path:
                raise Unreadable(f"it leads to {quoted(first)}, which is already included")
            if path.is_dir():
                for entry in _entries(path, limits.CORPUS_ENTRIES - entries + 1):
                    entries += 1
                    if not _is_litter(entry.name):
                        (links if _is_link(entry) else plain).append(path / entry.name)
            elif path.suffix.lower() in _OTHER_SUFFIXES:
                raise Unreadable("it is not a sound file")
            elif is_link and not path.exists():
                raise Unreadable("it is a link that leads nowhere; mend or remove it")
            else:
                listing.files.append(path)
        except OSError as error:
            if path == folder:
                raise Unreadable(f"{quoted(folder)} cannot be read ({error.strerror}); allow it") from error
            listing.skipped.append((path, f"it cannot be read ({error.strerror})"))
        except Failure as error:
            listing.skipped.append((path, str(error)))
        _check_size(folder, len(listing.files), entries)
    listing.files.sort(key=lambda path: path.parts)
    return listing


def _entries(folder: Path, most: int) -> list[os.DirEntry[str]]:
    with os.scandir(folder) as entries:
        return sorted((entry for _, entry in zip(range(most), entries, strict=False)), key=lambda e: e.name)


def _is_litter(name: str) -> bool:
    return (
        name.startswith(".") or name.lower() in _LITTER_NAMES or Path(name).suffix.lower() in _LITTER_SUFFIXES
    )


def _is_link(entry: os.DirEntry[str]) -> bool:
    # Windows has further kinds of link, such as junctions, and marks them all with a tag.
    return entry.is_symlink() or (
        os.name == "nt" and bool(getattr(entry.stat(follow_symlinks=False), "st_reparse_tag", 0))
    )


def _check_link(path: Path, media: Sequence[Path]) -> None:
    try:
        find_file(str(path), media, confined=True)
    except Failure:
        raise Denied("it is a link that leads to nothing under the server's --media folders") from None


def _check_size(folder: Path, files: int, entries: int) -> None:
    if files > limits.CORPUS_SOUNDS:
        what = f"{limits.CORPUS_SOUNDS:,} sounds"
    elif entries > limits.CORPUS_ENTRIES:
        what = f"{limits.CORPUS_ENTRIES:,} files and folders"
    else:
        return
    raise OverLimit(f"{quoted(folder)} holds more than the limit of {what}; choose a folder inside it")
