"""Sounds that a browser sends. They outlive the daemon, since scenes refer to them."""

import contextlib
import filecmp
import itertools
import re
import secrets
import shutil
import time
import unicodedata
from collections.abc import AsyncIterator, Iterator
from functools import partial
from pathlib import Path

from graingraph import limits
from graingraph.errors import BadArgument, Denied, OverLimit, quoted
from graingraph.files.atomic import write_failure
from graingraph.files.places import data_folder
from graingraph.threads import Lane
from graingraph.web.names import remote_uploads

_SOUND = re.compile(
    r"(?i)\.(aac|afc|aif[cf]?|au|bwf|caf|flac|m4[ab]|mk[av]|mov|mp[234]|og[ag]|opus|rf64|snd|w64|wave?|webm|wma|wv)$"
)
_DEVICE = re.compile(r"(?i)(CON|PRN|AUX|NUL|(COM|LPT)[0-9¹²³]) *(\.|$)")
_STEM_BYTES = 120
_ABANDONED_SECONDS = 3600


class TooLarge(OverLimit):
    """One upload is."""


class NoRoom(OverLimit):
    """The folder or the disk is full."""


def harmless(name: str) -> str:
    """The last part of `name`, such that no system takes it for a path, a device, an option or a secret."""
    last = unicodedata.normalize("NFC", re.split(r"[/\\]", name)[-1])
    plain = "".join(c if unicodedata.category(c)[0] in "LMN" or c in " ._-+,()#" else "_" for c in last)
    stem, dot, suffix = plain.rstrip(". ").rpartition(".")
    if not dot or not re.fullmatch(r"[A-Za-z0-9]{1,8}", suffix):
        stem, dot, suffix = plain, "", ""
    stem = stem.encode()[:_STEM_BYTES].decode(errors="ignore").lstrip(".- ").rstrip(". ") or "sound"
    return "_" * bool(_DEVICE.match(stem)) + stem + dot + suffix


class Uploads:
    """One thread does all that touches the disk, in order."""

    def __init__(self, output_dir: Path | None) -> None:
        self._output_dir = output_dir
        self._lane = Lane("uploads")
        self._promised: dict[Path, int] = {}  # the full size of each file that is on its way

    async def store(self, name: str, size: int, chunks: AsyncIterator[bytes], *, remote: bool) -> Path:
        """Nothing is read from `chunks` unless the upload is welcome."""
        path = self._place(name, size, remote)
        part = path.with_name(f".{secrets.token_hex(8)}.part")
        try:
            await self._lane.run(partial(self._begin, part, size))
            async for chunk in chunks:
                await self._lane.run(partial(_append, part, chunk))
            return await self._lane.run(partial(_publish, part, path))
        except OSError as error:
            raise write_failure(path, error) from error
        finally:
            await self._lane.run(partial(self._end, part))

    def _place(self, name: str, size: int, remote: bool) -> Path:
        if remote and self._output_dir is None:
            raise Denied("a remote peer may upload only under --output-dir; start the server with one")
        if not name.strip():
            raise BadArgument("the upload has no name; add ?name=FILENAME")
        if remote and not _SOUND.search(harmless(name)):
            raise Denied(f"a remote peer may upload only sound files, and {quoted(name)} is not named as one")
        if not size:
            raise BadArgument(f"{quoted(name)} is empty; send a sound file")
        if size > limits.UPLOAD_BYTES:
            raise TooLarge(
                f"{quoted(name)} is over {_megabytes(limits.UPLOAD_BYTES)}; "
                "put it in a --media folder, and load it from there"
            )
        return (
            remote_uploads(self._output_dir) if remote and self._output_dir else data_folder() / "uploads"
        ) / harmless(name)

    def _begin(self, part: Path, size: int) -> None:
        folder = part.parent
        folder.mkdir(parents=True, exist_ok=True)
        coming = size + sum(promised for other, promised in self._promised.items() if other.parent == folder)
        if coming + sum(self._sizes_in(folder)) > limits.UPLOADS_BYTES:
            raise NoRoom(
                f"the uploads would take over {_megabytes(limits.UPLOADS_BYTES)}; "
                f"delete some from {quoted(folder)}"
            )
        if shutil.disk_usage(folder).free - coming < limits.UPLOAD_SPARE_BYTES:
            raise NoRoom("the upload would leave no room on the disk for a recording; free some space")
        part.touch(exist_ok=False)
        self._promised[part] = size

    def _sizes_in(self, folder: Path) -> Iterator[int]:
        """On the way, this deletes what a daemon that was killed has left."""
        for path in folder.iterdir():
            with contextlib.suppress(OSError):
                if path not in self._promised:
                    status = path.lstat()
                    if path.match(".*.part") and time.time() - status.st_mtime > _ABANDONED_SECONDS:
                        path.unlink()
                    else:  # Tiny files count for more, which bounds their number.
                        yield max(status.st_size, limits.UPLOADS_BYTES // limits.UPLOADS)

    def _end(self, part: Path) -> None:
        self._promised.pop(part, None)
        with contextlib.suppress(OSError):
            part.unlink()


def _append(part: Path, chunk: bytes) -> None:
    with part.open("ab") as file:
        file.write(chunk)


def _publish(part: Path, wanted: Path) -> Path:
    """Give `part` the first free name, unless a file on the way there holds the same already."""
    numbers = itertools.count(2)
    path = wanted
    while True:
        try:
            path.touch(exist_ok=False)
        except FileExistsError:
            if not path.is_symlink() and filecmp.cmp(part, path, shallow=False):
                return path
            path = wanted.with_stem(f"{wanted.stem}-{next(numbers)}")
            continue
        try:
            return part.replace(path)
        except OSError:
            path.unlink()
            raise


def _megabytes(size: int) -> str:
    return f"{size / 2**20:,.0f} MB"
