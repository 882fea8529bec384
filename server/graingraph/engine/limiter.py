"""The safety limiter. It looks ahead, and below its ceiling it only delays the signal."""

import numpy as np

from graingraph.arrays import Floats, Floats2D
from graingraph.compiled import realtime, vectorised
from graingraph.engine.line import copy
from graingraph.engine.memory import flat
from graingraph.engine.player import CHUNK
from graingraph.engine.structs import Struct, resident

LATENCY = 64
CEILING = np.float32(0.99)
_ABSURD = np.float32(1e9)  # silenced, as NaN is
_SPAN = LATENCY + 1
_RELEASE_SECONDS = 0.2


class Limiter(Struct):
    """The gain is the mean, over the look-ahead, of the least gain needed within the look-ahead.

    So it falls along a ramp, and is low enough by the time that the peak comes out.
    """

    delayed: Floats2D  # (LATENCY + CHUNK, channels)
    needed: Floats  # rings of _SPAN
    allowed: Floats
    count: int
    envelope: float
    busy: int  # samples until the rings hold only ones


def new_limiter(channels: int) -> Limiter:
    ones = np.ones(_SPAN, np.float32)
    delayed = resident((LATENCY + CHUNK, channels))
    return Limiter(delayed=delayed, needed=ones, allowed=ones.copy(), envelope=1.0)


@realtime
def limit(limiter: Limiter, block: Floats2D, samplerate: float) -> None:
    """Limit `block`, shaped (up to CHUNK samples, channels), in place."""
    delayed, count, samples = limiter.delayed, len(block), flat(block)
    arriving, too_loud = flat(delayed[LATENCY:]), 0
    for index in range(len(samples)):
        arriving[index] = sample = samples[index] if abs(samples[index]) < _ABSURD else np.float32(0)
        too_loud += int(abs(sample) > CEILING)
    copy(flat(delayed[:count]), samples)
    for index in range(count if too_loud or limiter.busy else 0):
        peak = np.float32(0)
        for channel in range(block.shape[1]):
            peak = max(peak, abs(delayed[LATENCY + index, channel]))
        if peak > CEILING or limiter.busy:
            gain = _next_gain(limiter, peak, samplerate)
            for channel in range(block.shape[1]):
                block[index, channel] = min(max(gain * block[index, channel], -CEILING), CEILING)
    copy(flat(delayed[count : count + LATENCY]), flat(delayed))


@vectorised
def _next_gain(limiter: Limiter, peak: np.float32, samplerate: float) -> np.float32:
    needed, allowed, slot = limiter.needed, limiter.allowed, limiter.count % _SPAN
    limiter.count += 1
    needed[slot] = CEILING / max(peak, CEILING)
    # Aiming a little above 1 lets the release arrive.
    envelope = min(1.0, limiter.envelope + (1.01 - limiter.envelope) / (_RELEASE_SECONDS * samplerate))
    for index in range(_SPAN):
        envelope = min(envelope, needed[index])
    limiter.envelope = allowed[slot] = envelope
    limiter.busy = _SPAN if envelope < 1 else max(0, limiter.busy - 1)
    total = np.float32(0)
    for index in range(_SPAN):
        total += allowed[index]
    return total / np.float32(_SPAN)
