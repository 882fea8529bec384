"""Rendering without a device, by the same engine."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from graingraph.analysis.structure.result import Structure
from graingraph.arrays import Floats2D
from graingraph.engine.core import Engine
from graingraph.engine.limiter import LATENCY
from graingraph.files.atlas import Atlas
from graingraph.files.recording import Recording
from graingraph.files.structures import structure_of
from graingraph.parameters import Value
from graingraph.voices.base import JUMP, TRACE, Voice
from graingraph.voices.tour.library import Library

_TENDS_A_SECOND = 100


class Studio:
    """An engine that runs as fast as it is asked to. Commands' times are samples of its output."""

    def __init__(self, samplerate: int, channels: int, blocksize: int = 4096, *, gain: float = 1.0) -> None:
        self.engine = Engine(samplerate, channels)
        self.engine.mixer.gain = self.engine.mixer.gain_ramp.target = gain
        self._blocksize = blocksize
        self._driver = self.engine.new_driver(channels)
        self.engine.hand_to(self._driver)
        self._rates: dict[int, int] = {}
        self._streaming: list[Voice[Any]] = []
        self._jumps: list[tuple[float, float, float]] = []

    def add(
        self,
        kind: type[Voice[Any]],
        source: Recording | Atlas | Library,
        values: Mapping[str, Value],
        *,
        name: str = "",
        time: int = 0,
        trace: bool = False,
        structure: Structure | None = None,
    ) -> Voice[Any]:
        if isinstance(source, Recording) and structure is None and kind.needs_structure(values):
            structure = structure_of(source.sound)
        voice = kind(self.engine, source, values, name, structure)
        voice.player.line.reporting = TRACE if trace else 0
        voice.start(time)
        self._rates[voice.number] = source.samplerate
        self._streaming += [voice] if voice.streams else []
        return voice

    @property
    def jumps(self) -> list[tuple[float, float, float]]:
        """The traced voices' jumps so far: output time, from and to, in seconds."""
        heard = (self.engine.clock - LATENCY) / self.engine.samplerate
        return [jump for jump in self._jumps if jump[0] < heard]

    def blocks(self, count: int) -> Iterator[Floats2D]:
        """The next `count` samples, a block at a time, without the limiter's delay."""
        if self.engine.clock == 0:
            self._block(LATENCY)
        for done in range(0, count, self._blocksize):
            yield self._block(min(self._blocksize, count - done))

    def render(self, seconds: float) -> Floats2D:
        return np.concatenate(list(self.blocks(round(seconds * self.engine.samplerate))))

    def _block(self, count: int) -> Floats2D:
        out = np.empty((count, self.engine.channels), np.float32)
        # Voices are tended at fixed samples, so that the block size makes no difference.
        period, rest = max(1, self.engine.samplerate // _TENDS_A_SECOND), out
        while len(rest):
            size = period - self.engine.clock % period if self._streaming else count
            if size == period:
                for voice in self._streaming:
                    voice.tend()
            self.engine.flush()
            self.engine.render(self._driver, rest[:size])
            rest = rest[size:]
        for number, code, time, left, landed in self.engine.poll():
            if code == JUMP:
                rate = self._rates[number]
                self._jumps.append((time / self.engine.samplerate, left / rate, landed / rate))
        return out
