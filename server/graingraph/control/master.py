"""The master gain."""

from graingraph.control.glides import Glide
from graingraph.engine.core import Engine
from graingraph.engine.rings import AT_ONCE
from graingraph.parameters import Parameter

GAIN = Parameter("gain", "float", 1.0, "Master gain, before the limiter", 0, 2)


class Master:
    def __init__(self, engine: Engine) -> None:
        self.gain = self.target = 1.0
        self._engine, self._time = engine, AT_ONCE
        self._glide: Glide | None = None

    def set(self, gain: float, time: int, seconds: float = 0.0) -> None:
        self.advance(time)
        self.target, self._glide = (
            gain,
            Glide({"gain": (self.gain, gain)}, seconds, time) if seconds else None,
        )
        if self._glide:
            self.advance()
        else:
            self._write(gain, time)

    def advance(self, until: int = 0) -> None:
        if self._glide and not self._glide.over:
            for time, values in self._glide.steps(self._engine, until):
                self._write(values["gain"], time)

    def _write(self, gain: float, time: int) -> None:
        # As with a voice's parameters, a change never overtakes an earlier one.
        self.gain, self._time = gain, max(time, self._time)
        self._engine.write(self._engine.mixer, "gain", gain, self._time)
