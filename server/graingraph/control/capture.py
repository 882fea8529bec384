"""A take from the live input. It is copied out of the engine's ring as it comes in."""

import asyncio
from collections.abc import Iterable

import numpy as np

from graingraph import limits
from graingraph.analysis.settings import Progress
from graingraph.engine.core import Engine
from graingraph.engine.input import read
from graingraph.errors import BadArgument, Failure
from graingraph.files.decode import Cleaner, Sound
from graingraph.parameters import Parameter, Table

SECONDS = Parameter(
    "seconds", "float", 0.0, "Length of a take", -limits.INPUT_SECONDS, limits.RECORDING_SECONDS, "s"
)
RECORD_KEYS = Table(
    Parameter("input", "int", 0, "First input channel", 0, limits.RECORDING_CHANNELS - 1),
    Parameter("channels", "int", 0, "How many input channels; 0 is all", 0, limits.RECORDING_CHANNELS),
)
_WAIT_SECONDS = 0.01
_REPORT_SECONDS = 0.1
_VALUES_AT_ONCE = 2**18


class Capture:
    """The `seconds` after sample `time`, or if negative before it. `part` is an offset and a duration."""

    def __init__(
        self,
        engine: Engine,
        time: int,
        seconds: float,
        pairs: Iterable[tuple[str, object]],
        part: tuple[float, float],
    ) -> None:
        if not engine.inputs:
            raise Failure("the audio input is off; start the server with --inputs 1, or 2 for stereo")
        self._engine, self._input = engine, engine.input
        self._channels = _channels(engine.inputs, pairs)
        self._width: int = self._channels.stop - self._channels.start
        self._warnings: list[str] = []
        self.cancelled: Failure | None = None
        self.ended = asyncio.Event()  # once it is in its buffer, or has failed
        rate, time = self._input.samplerate, time or engine.clock
        first, end = sorted((time, time + round(seconds * rate)))
        if first < self._input.since:
            first = self._input.since
            self._warnings.append(f"the input has run for only {(end - first) / rate:.1f} s")
        self._first = first + round(part[0] * rate)
        self._count = min(end - self._first, round(part[1] * rate) or end - first)
        if self._count < 1:
            raise BadArgument(
                "the take would be empty; give the seconds to record, or minus those just played"
            )

    @property
    def nbytes(self) -> int:
        return 4 * self._count * self._width

    async def collect(self, progress: Progress) -> Sound:
        heard, cleaner, audible = self._input, Cleaner(), False
        samples = np.empty((self._count, self._width), np.float32)
        done, reported = 0, 0
        while done < len(samples):
            ready = min(self._check() - self._first, done + _VALUES_AT_ONCE // samples.shape[1])
            block = samples[done : max(ready, done)]
            if len(block):
                read(heard, self._first + done, block, self._channels)
                if self._check() - self._first - done > len(heard.ring):
                    raise Failure("the server was held up, and a part of the input is lost; record again")
                block[:] = cleaner.cleaned(block)
                done, audible = done + len(block), audible or bool(block.any())
            if done - reported > _REPORT_SECONDS * heard.samplerate:
                reported = done
                progress(done / len(samples))
            await asyncio.sleep(0 if len(block) and self._check() > self._first + done else _WAIT_SECONDS)
        if not audible:
            self._warnings.append(
                "the input is silent; check its connection, and on macOS the permission to use the microphone"
            )
        return Sound(samples, heard.samplerate, (*self._warnings, *cleaner.warnings()))

    def _check(self) -> int:
        """The engine's clock, if the take can go on."""
        if self.cancelled:
            raise self.cancelled
        if self._engine.input is not self._input:
            raise Failure("the sample rate changed during the take; record again")
        return self._engine.clock


def _channels(inputs: int, pairs: Iterable[tuple[str, object]]) -> slice:
    values = RECORD_KEYS.defaults() | RECORD_KEYS.parse(pairs)
    first = int(values["input"])
    end = first + int(values["channels"]) if values["channels"] else inputs
    if not first < end <= inputs:
        raise BadArgument(f"there are {inputs} input(s), counted from 0; lower input or channels")
    return slice(first, end)
