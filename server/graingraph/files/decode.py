"""Any sound file to an array of samples that is safe to play."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from graingraph import limits
from graingraph.arrays import Floats2D
from graingraph.errors import BadArgument, OverLimit, Unreadable, quoted
from graingraph.files.headers import Header, review_header
from graingraph.files.readers import Block, CannotDecode, Reader, SoundfileReader, no_samples
from graingraph.files.source import Source, open_source

LOUDEST = 1000.0
# Smaller values soon become denormal, which makes arithmetic on them many times slower.
QUIETEST = 1e-20
SAMPLE_BYTES = 4
# Few files expand more than this, so a header that says so gets its memory only as the samples arrive.
PLAUSIBLE_EXPANSION = 128
SPARE_SAMPLES = 16_384


@dataclass(frozen=True)
class Sound:
    samples: Floats2D  # (sample_count, channels); owns its data, and is never empty
    samplerate: int
    warnings: tuple[str, ...] = ()

    @property
    def duration(self) -> float:
        """In seconds."""
        return len(self.samples) / self.samplerate

    @property
    def channels(self) -> int:
        return int(self.samples.shape[1])


def decode(
    path: Path,
    *,
    offset: float = 0.0,
    duration: float = 0.0,
    max_bytes: int | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Sound:
    """Read `duration` seconds (0 for all the rest) from `offset` seconds into a file.

    `max_bytes` limits the size of the samples. `progress` is often called with a fraction that rises from
    0 to 1, and may raise to cancel the work.
    """
    for name, seconds in (("offset", offset), ("duration", duration)):
        if not 0 <= seconds < math.inf:
            raise BadArgument(f"{name} must be 0 or more seconds, not {seconds:g}")
    try:
        with open_source(path) as source:
            return _Decoding(source, offset, duration, max_bytes, progress).run()
    except MemoryError:
        pass
    # Raised out here, where no traceback keeps the samples alive.
    raise OverLimit(f"there is not enough memory for {quoted(path)}; free a buffer, or load a shorter part")


@dataclass
class _Decoding:
    source: Source
    offset: float
    duration: float
    max_bytes: int | None
    progress: Callable[[float], None]
    fraction: float = 0.0

    def run(self) -> Sound:
        self.report()
        header = review_header(self.source)
        try:
            return self.read(SoundfileReader(self.source, header), header)
        except CannotDecode:
            self.report()
        # Imported late: it loads all of FFmpeg, which most files do not need.
        from graingraph.files.ffmpeg import FFmpegReader

        try:
            return self.read(FFmpegReader(self.source, header, self.report), header)
        except CannotDecode:
            self.source.check()
            raise _not_sound(self.source, header) from None

    def report(self, fraction: float = 0.0) -> None:
        self.source.check()
        self.fraction = max(self.fraction, fraction)
        self.progress(self.fraction)

    def read(self, reader: Reader, header: Header) -> Sound:
        rate = reader.samplerate
        allowed, too_long = self.allowance(reader)
        start = round(min(self.offset * rate, 2**60))
        wanted = max(round(min(self.duration * rate, 2**60)), 1) if self.duration else 2**60
        stop = start + min(wanted, allowed + 1)
        length = reader.measure(stop, self.report)
        if length - start > allowed:
            raise too_long

        samples = _Samples(reader, max(min(length, stop) - start, 0), allowed, self.source.size)
        end = 0
        with closing(reader.blocks(start, self.report)) as blocks:
            for position, block in blocks:
                end = position + len(block)
                if min(end, stop) - start > allowed:
                    raise too_long
                samples.append(block[max(start - position, 0) : stop - position])
                done = end / min(length, stop) if length else self.source.tell() / self.source.size
                self.report(min(done, 0.99))
                if end >= stop:
                    break
        self.source.check()
        if end == 0:
            raise no_samples(self.source)
        if end <= start:
            raise BadArgument(
                f"offset {self.offset:g} s is past the end of {self.source.label}, "
                f"which lasts {end / rate:g} s"
            )

        warnings = samples.cleaner.warnings()
        if end < stop and (header.cut_short or end < header.promised_samples):
            warnings.insert(0, f"the file is truncated or damaged; it holds {end / rate:g} s of sound")
        elif reader.damaged:
            warnings.insert(0, "the file is truncated or damaged; what could not be decoded is left out")
        self.report(1.0)
        return Sound(samples.finish(), rate, tuple(warnings))

    def allowance(self, reader: Reader) -> tuple[int, OverLimit]:
        """How many samples may be kept, and the failure for any more."""
        label = self.source.label
        if reader.channels > limits.RECORDING_CHANNELS:
            raise OverLimit(
                f"{label} has {reader.channels} channels, and the limit is {limits.RECORDING_CHANNELS}; "
                "export fewer"
            )
        if reader.samplerate > limits.RECORDING_SAMPLERATE:
            raise OverLimit(
                f"{label} has a sample rate of {reader.samplerate} Hz, and the limit is "
                f"{limits.RECORDING_SAMPLERATE}; resample it"
            )
        allowed = limits.RECORDING_SECONDS * reader.samplerate
        cause = f"is longer than the limit of {limits.RECORDING_SECONDS / 60:g} minutes;"
        sample_bytes = SAMPLE_BYTES * reader.channels
        if self.max_bytes is not None and self.max_bytes < allowed * sample_bytes:
            allowed = max(self.max_bytes, 0) // sample_bytes
            cause = f"needs more than the {max(self.max_bytes, 0) / 1e6:.5g} MB of memory left;"
            cause += " free a buffer, or"
        return allowed, OverLimit(f"{label} {cause} load a part of it with offset and duration")


class Cleaner:
    """Makes blocks of samples safe to play, and counts what it had to mend."""

    def __init__(self) -> None:
        self._silenced = self._clipped = 0

    def cleaned(self, block: Block) -> Block:
        size = np.abs(block)
        if not size.max() <= LOUDEST:  # NaN fails every comparison
            finite = np.isfinite(block)
            self._silenced += int(np.count_nonzero(~finite))
            self._clipped += int(np.count_nonzero(finite & (size > LOUDEST)))
            block = np.where(finite, block, 0).clip(-LOUDEST, LOUDEST)
        tiny = size < QUIETEST
        return np.where(tiny, 0, block) if tiny.any() else block

    def warnings(self) -> list[str]:
        warnings = []
        if self._silenced:
            warnings.append(f"NaN or infinite samples became silence ({self._silenced} in all)")
        if self._clipped:
            warnings.append(f"samples beyond +-{LOUDEST:g} were clipped ({self._clipped} in all)")
        return warnings


class _Samples:
    """One array that grows in place, and takes in only values that are safe to play."""

    def __init__(self, reader: Reader, expected: int, allowed: int, file_bytes: int) -> None:
        if expected * reader.channels * SAMPLE_BYTES > file_bytes * PLAUSIBLE_EXPANSION:
            expected = 0
        self._array = np.empty((min(expected + SPARE_SAMPLES, allowed), reader.channels), np.float32)
        self._allowed = allowed
        self._integer = reader.integer
        self._count = 0
        self.cleaner = Cleaner()

    def append(self, block: Block) -> None:
        end = self._count + len(block)
        if end > len(self._array):
            # In small steps, because `resize` writes to all that it adds.
            self._resize(min(end + end // 16, self._allowed))
        if len(block):
            self._array[self._count : end] = block if self._integer else self.cleaner.cleaned(block)
        self._count = end

    def finish(self) -> Floats2D:
        self._resize(self._count)
        return self._array

    def _resize(self, count: int) -> None:
        # No view of the array outlives a statement, and NumPy's own check fails under a debugger.
        self._array.resize((count, self._array.shape[1]), refcheck=False)


def _not_sound(source: Source, header: Header) -> Unreadable:
    if source.is_text():
        cause = "is text (a playlist, a web page or notes), not sound; name the sound file itself"
    elif header.lacks_index:
        cause = "is truncated, and its index is lost with its end; copy, download or export it again"
    else:
        cause = "is damaged, or in no sound format known here; export it as WAV or FLAC"
    return Unreadable(f"{source.label} {cause}")
