"""What `decode` asks of a decoding library, and libsndfile's answer. FFmpeg's is in `ffmpeg`."""

import os
import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, Protocol

import numpy as np
import soundfile
from numpy.typing import NDArray

from graingraph.errors import Unreadable
from graingraph.files import mpeg
from graingraph.files.headers import LONGEST_OGG_PAGE, Header
from graingraph.files.source import Source

Block = NDArray[np.floating[Any]]
Blocks = Generator[tuple[int, Block], None, None]
Tick = Callable[[], None]

BLOCK_VALUES = 2**17
# An MP3 frame borrows bits from those before it, so the first ones after a seek decode wrongly.
MPEG_RUN_UP = 32 * 1152
# mpg123 seeks by reading every frame on the way; this many samples take it some milliseconds.
MPEG_SEEK_STEP = 2**21
UNKNOWN_LENGTH = 2**62


class CannotDecode(Exception):
    """This library cannot read the file, or not all of it. Another may."""


def no_samples(source: Source) -> Unreadable:
    return Unreadable(f"{source.label} holds no samples; record or export it again")


class Reader(Protocol):
    """Positions and lengths are in samples per channel. Slow steps call `tick` as they go."""

    samplerate: int
    channels: int
    integer: bool  # the samples cannot be NaN, huge or tiny
    damaged: bool  # something read so far could not be decoded

    def measure(self, enough: int, tick: Tick) -> int:
        """The likely length, or 0 if unknown. It is `enough` or more only if the data really is."""

    def blocks(self, start: int, tick: Tick) -> Blocks:
        """Each block's position and samples, from `start` or earlier. A block is valid until the next."""


class _Sequential(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        # Otherwise soundfile seeks after each read, which restarts the MP3 decoder with a click.
        return False


class SoundfileReader:
    def __init__(self, source: Source, header: Header) -> None:
        if header.needs_ffmpeg:
            raise CannotDecode
        self._source = source
        self._promised = header.promised_samples
        with self._open() as file:
            self.samplerate: int = file.samplerate
            self.channels: int = file.channels
            self._format: str = file.format
            self._subtype: str = file.subtype
            self._stated: int = file.frames if file.frames < UNKNOWN_LENGTH else 0
        # libsndfile takes whatever starts with eleven set bits for MPEG, such as UTF-16 text.
        if self._format == "MP3" and not mpeg.has_frames(source, 0):
            raise CannotDecode
        self._mpeg = self._subtype.startswith("MPEG")
        self.integer = self._subtype.startswith("PCM")
        self.damaged = False

    def measure(self, enough: int, tick: Tick) -> int:
        if self._stated >= enough:
            return enough if self._holds(enough, tick) else 0
        return self._stated

    def blocks(self, start: int, tick: Tick) -> Blocks:
        position = min(start, self._stated - 1) if self._stated else start
        if self._mpeg:
            position -= MPEG_RUN_UP
        # Ogg's decoders do not give quite the same samples after a seek.
        if position > 0 and self._format != "OGG":
            with self._open() as file:
                if self._seek(file, position, tick):
                    yield from self._read(file, position)
                    return
        with self._open() as file:
            yield from self._read(file, 0)

    def _open(self) -> Any:
        self._source.seek(0)
        try:
            with _muted_stderr():
                return _Sequential(self._source)
        except soundfile.SoundFileError as error:
            raise CannotDecode from error

    def _quietly(self) -> AbstractContextManager[None]:
        return _muted_stderr() if self._mpeg else nullcontext()

    def _seek(self, file: Any, position: int, tick: Tick) -> bool:
        steps = range(MPEG_SEEK_STEP, position, MPEG_SEEK_STEP) if self._mpeg else range(0)
        try:
            for step in steps:
                tick()
                with self._quietly():
                    if file.seek(step) != step or not len(file.read(1)):
                        return False
            with self._quietly():
                return bool(file.seek(position) == position)
        except soundfile.SoundFileError:
            return False

    def _holds(self, count: int, tick: Tick) -> bool:
        with self._open() as file:
            try:
                if not self._seek(file, count - 1, tick):
                    return False
                with self._quietly():
                    return len(file.read(1)) == 1
            except soundfile.SoundFileError:
                return False

    def _read(self, file: Any, position: int) -> Blocks:
        # Doubles beyond float32's range would turn infinite before they could be clipped.
        dtype = np.float64 if self._subtype == "DOUBLE" else np.float32
        buffer = np.empty((BLOCK_VALUES // self.channels, self.channels), dtype)
        failed = False
        while not failed:
            try:
                with self._quietly():
                    count = len(file.read(out=buffer))
            except soundfile.SoundFileError:
                failed = True
                count = _read_before_failing(file, position)
            if count == 0:
                break
            yield position, buffer[:count]
            position += count
        if self._stopped_early(position, failed):
            raise CannotDecode
        # Ogg's decoders pass over a bad page without a word.
        skipped = self._format == "OGG" and position < self._stated - self.samplerate // 100
        # A tag after the last frame of a FLAC file is a failure too, but nothing is lost.
        self.damaged = skipped or (failed and not 0 < self._promised <= position)

    def _stopped_early(self, position: int, failed: bool) -> bool:
        """Whether sound is left that FFmpeg would reach."""
        unread = self._source.tell() < self._source.size
        if self._mpeg:
            # libsndfile stops at a length guessed from the first frame, and at a change of format.
            return unread and (failed or mpeg.has_frames(self._source, self._source.tell()))
        if self._format == "OGG":
            return self._source.size - self._source.tell() > LONGEST_OGG_PAGE
        return self._format == "FLAC" and failed and unread and not 0 < self._promised <= position


def _read_before_failing(file: Any, position: int) -> int:
    try:
        return max(int(file.tell()) - position, 0)
    except soundfile.SoundFileError:
        return 0


_stderr_lock = threading.Lock()


@contextmanager
def _muted_stderr() -> Iterator[None]:
    """mpg123 prints remarks on odd frames, and libsndfile offers no way to tell it not to."""
    with _stderr_lock:
        try:
            saved = os.dup(2)
        except OSError:  # no stderr, as under pythonw
            saved = None
        if saved is None:
            yield
            return
        try:
            with open(os.devnull, "wb", buffering=0) as null:  # noqa: PTH123
                os.dup2(null.fileno(), 2)
            yield
        finally:
            os.dup2(saved, 2)
            os.close(saved)
