"""Records the master output. It reads the mixer's history, so a slow disk never holds up the sound."""

import contextlib
import time
from pathlib import Path

from graingraph.engine.core import Engine
from graingraph.errors import Failure, quoted
from graingraph.files.atomic import write_failure
from graingraph.files.writing import SoundWriter

_WRITE_SECONDS = 0.05
_STALLED_SECONDS = 3.0


class Recorder:
    """The constructor and `run` block, so they belong on a thread."""

    def __init__(self, engine: Engine, path: Path, first_sample: int) -> None:
        self.path = path
        self._engine, self._samplerate = engine, engine.samplerate
        self._first = self._next = first_sample
        self._stop: tuple[int, float] | None = None
        try:
            self._writer = SoundWriter(path, path.suffix, self._samplerate, engine.channels)
        except OSError as error:
            raise write_failure(path, error) from error

    @property
    def seconds(self) -> float:
        return (self._next - self._first) / self._samplerate

    def stop_at(self, sample: int) -> None:
        self._stop = sample, time.monotonic() + _STALLED_SECONDS

    def run(self) -> None:
        """Write until the sample given to `stop_at`. After a failure, the file keeps what it has."""
        try:
            with contextlib.closing(self._writer):
                while self._write_what_is_new():
                    time.sleep(_WRITE_SECONDS)
        except OSError as error:
            raise Failure(
                f"{write_failure(self.path, error)} ({self.seconds:.1f} s were recorded)"
            ) from error

    def _write_what_is_new(self) -> bool:
        engine, history = self._engine, self._engine.mixer.history
        made, stop = engine.clock, self._stop
        end = min(made, stop[0]) if stop else made
        if engine.samplerate != self._samplerate:
            raise Failure(f"the sample rate has changed, so {quoted(self.path)} ends here; record again")
        while self._next < end:
            slot = self._next % len(history)
            block = history[slot : slot + end - self._next].copy()
            if engine.clock - self._next > 0.9 * len(history):
                raise OSError("the disk cannot keep up")
            self._writer.write(block)
            self._next += len(block)
        return not stop or (made < stop[0] and time.monotonic() < stop[1])
