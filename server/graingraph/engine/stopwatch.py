"""The system's clocks, for compiled code."""

import ctypes
import sys
import time

import numpy as np

from graingraph.arrays import Longs
from graingraph.compiled import entry
from graingraph.engine.memory import call2
from graingraph.engine.structs import Struct, resident


class Stopwatch(Struct):
    """A call of `function(first, second)` fills `reading`. Each thread needs its own."""

    function: int
    first: int
    second: int
    reading: Longs
    seconds_per_tick: float


def new_stopwatch(*, working: bool = False) -> Stopwatch:
    """A `working` one runs only while its thread does. Windows counts that too coarsely, so not there."""
    reading = resident(2, np.int64)
    if sys.platform == "win32":
        frequency = ctypes.c_int64()
        ctypes.windll.kernel32.QueryPerformanceFrequency(ctypes.byref(frequency))
        function, first = ctypes.windll.kernel32.QueryPerformanceCounter, reading.ctypes.data
        tick = 1 / frequency.value
    else:
        first = time.CLOCK_THREAD_CPUTIME_ID if working else time.CLOCK_MONOTONIC
        function, tick = ctypes.CDLL(None).clock_gettime, 1.0
    address = ctypes.cast(function, ctypes.c_void_p).value
    return Stopwatch(
        function=address, first=first, second=reading.ctypes.data, reading=reading, seconds_per_tick=tick
    )


@entry
def seconds(watch: Stopwatch) -> float:
    call2(watch.function, watch.first, watch.second)
    now: float = watch.reading[0] * watch.seconds_per_tick + watch.reading[1] * 1e-9
    return now
