"""Values on their way to a target.

The engine smooths every change over SMOOTHING_SECONDS. A glide sends a change once in that time, a little
ahead and timed to the sample, so that the engine's ramps join into one straight line.
"""

from collections.abc import Iterator, Mapping

from graingraph.engine.core import Engine
from graingraph.engine.ramp import SMOOTHING_SECONDS
from graingraph.parameters import Parameter

GLIDE = Parameter("glide", "float", 0.0, "Time in which to reach the value", 0, 3600, "s")
_AHEAD_SECONDS = 0.03


class Glide:
    """`ends` has each name's first and last value. It begins at sample `time`, or when first stepped."""

    def __init__(self, ends: Mapping[str, tuple[float, float]], seconds: float, time: int) -> None:
        self.ends = dict(ends)
        self._time, self._taken = time, 0
        self._count = max(1, round(seconds / SMOOTHING_SECONDS))

    @property
    def over(self) -> bool:
        return self._taken == self._count or not self.ends

    @property
    def seconds_left(self) -> float:
        return (self._count - self._taken + 1) * SMOOTHING_SECONDS

    def steps(self, engine: Engine, until: int = 0) -> Iterator[tuple[int, dict[str, float]]]:
        """The samples and values that have to be sent now, or that come before sample `until`."""
        now, length = engine.clock, int(SMOOTHING_SECONDS * engine.samplerate)
        if not self._taken:
            self._time = max(self._time, now)
        until = max(until, now + engine.mixer.meters.blocksize + int(_AHEAD_SECONDS * engine.samplerate))
        # Of the steps that a hold-up has left behind, only the last matters.
        first = max(self._taken, min((now - self._time) // length, self._count - 1))
        for step in range(first, self._count):
            if self._time + step * length >= until:
                return
            self._taken, left = step + 1, 1 - (step + 1) / self._count
            yield self._time + step * length, {k: b - (b - a) * left for k, (a, b) in self.ends.items()}
