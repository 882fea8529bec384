"""From the time of day, as in a time tag, to a sample of the engine."""

import time
from collections import deque

from graingraph.engine.core import Engine
from graingraph.engine.stopwatch import new_stopwatch, seconds

_READINGS = 100
_SLACK_SECONDS = 0.002


class SampleClock:
    """Each block tells when sample 0 would have been made. A block can only be late, so the earliest counts.

    The estimate moves only once it is `_SLACK_SECONDS` out. Until then, tags keep their exact spacing.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine, self._stopwatch = engine, new_stopwatch()
        self._readings: deque[float] = deque(maxlen=_READINGS)
        self._origin = time.time()
        self._source = (0, 0)

    def observe(self) -> None:
        """Take a reading. Call it about 100 times a second."""
        mixer = self._engine.mixer
        source = int(mixer.driver[0]), self._engine.samplerate
        if source != self._source:
            self._source = source
            self._readings.clear()
        elif mixer.meters.origin:
            self._readings.append(mixer.meters.origin - seconds(self._stopwatch) + time.time())
            if abs(min(self._readings) - self._origin) > _SLACK_SECONDS:
                self._origin = min(self._readings)

    def sample_at(self, unix_time: float) -> int:
        return round((unix_time - self._origin) * self._engine.samplerate)
