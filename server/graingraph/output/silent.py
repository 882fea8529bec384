"""The `null` device: it runs the engine in real time, and nothing is heard."""

import threading
import time

import numpy as np

from graingraph.engine.core import Engine
from graingraph.output.devices import SILENT

# After a longer hold-up, such as the computer's sleep, the lost time is skipped rather than made up.
_LONGEST_CATCH_UP = 1.0


class SilentClock:
    name, input_name = SILENT, ""

    def __init__(self, engine: Engine, blocksize: int) -> None:
        self.driver = engine.new_driver(engine.channels)
        self.samplerate, self.blocksize = engine.samplerate, blocksize
        self._engine = engine
        self._closed = False
        threading.Thread(target=self._run, name="silent clock", daemon=True).start()

    def close(self) -> None:
        self._closed = True

    def _run(self) -> None:
        block = np.empty((self.blocksize, self.driver.channels), np.float32)
        due = time.perf_counter()
        while not self._closed:
            self._engine.render(self.driver, block)
            due += self.blocksize / self.samplerate
            wait = due - time.perf_counter()
            if wait > 0:
                time.sleep(wait)
            elif wait < -_LONGEST_CATCH_UP:
                due -= wait
