"""What there is to load in the media folders."""

import os
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from graingraph import limits
from graingraph.errors import Failure, NotFound, OverLimit, Unreadable, quoted
from graingraph.files.paths import find_file

_SOUND = re.compile(
    r"(?i)\.(aac|afc|aif[cf]?|au|bwf|caf|flac|m4[ab]|mk[av]|mov|mp[234]|og[ag]|opus|rf64|snd|w64|wave?|webm|wma|wv)$"
)


def list_media(folder: str, media: Sequence[Path], *, confined: bool) -> list[tuple[str, str]]:
    """The kind, "folder" or "sound", and the name of each entry of `folder`. Folders come first.

    The media folders are seen as one, in which an earlier one's names hide a later one's, as when a
    relative path is loaded. When `confined`, nothing that leads out of them is named.
    """
    if not media:
        raise NotFound("the server has no media folder; start it with --media FOLDER")
    kinds: dict[str, str] = {}
    failures = []
    for root in media:
        try:
            place = find_file(str(root.absolute() / folder), media, confined=confined)
            kinds = dict(_entries(place, media, confined)) | kinds
        except OverLimit:
            raise
        except Failure as error:
            failures.append(error)
    if len(failures) == len(media):
        raise failures[0]
    return sorted(((kind, name) for name, kind in kinds.items()), key=lambda row: (row[0], row[1].casefold()))


def _entries(folder: Path, media: Sequence[Path], confined: bool) -> Iterator[tuple[str, str]]:
    try:
        with os.scandir(folder) as scan:
            entries = list(islice(scan, limits.FOLDER_ENTRIES + 1))
    except OSError as error:
        raise Unreadable(f"{quoted(folder)} cannot be listed ({error.strerror}); name a folder") from error
    if len(entries) > limits.FOLDER_ENTRIES:
        raise OverLimit(
            f"{quoted(folder)} has over {limits.FOLDER_ENTRIES} entries; load a sound by its path"
        )
    for entry in entries:
        try:
            entry.name.encode()  # A name that is not Unicode could not be sent back.
            if entry.name.startswith("."):
                continue
            if confined and entry.is_symlink():
                find_file(entry.path, media, confined=True)
            if entry.is_dir():
                yield entry.name, "folder"
            elif entry.is_file() and _SOUND.search(entry.name):
                yield entry.name, "sound"
        except (OSError, UnicodeError, Failure):
            continue
