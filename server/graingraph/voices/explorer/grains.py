"""The explorer's fixed pool of grains, and the sound of each."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from graingraph.arrays import Floats, Floats2D, Longs, Longs2D
from graingraph.compiled import realtime
from graingraph.engine.head import read
from graingraph.engine.memory import samples_at
from graingraph.engine.ramp import ease
from graingraph.engine.structs import Struct

POOL_GRAINS = 2048
CHUNK = 256
ENVELOPES = ("sine", "triangle", "percussive")
SINE, TRIANGLE, PERCUSSIVE = range(3)
MEAN_SQUARES = (1 / 2, 1 / 3, 1 / 9)
_ATTACK_SAMPLES = 64
_ADDRESS, _FRAMES, _CHANNELS = range(3)

# `age` counts from the grain's first sample, and is negative until that comes.
GRAIN = np.dtype(
    [(name, "i8") for name in ("stream", "sound", "start", "length", "age", "shape")] + [("gain", "f8")]
)
Grains = Annotated[NDArray[np.void], GRAIN, 1]


class Pool(Struct):
    # For each point of the map: its row of `sounds`, and its place in that sound.
    sound_of: Longs
    starts: Longs
    lengths: Longs
    sounds: Longs2D  # address, frames, channels
    grains: Grains
    count: int
    envelope: Floats
    signal: Floats
    _scratch = ("envelope", "signal")


@realtime
def begin(
    pool: Pool, stream: int, point: int, shift: int, length: int, delay: int, shape: int, gain: float
) -> int:
    """Start a grain `delay` samples on, unless the pool is full. Return where in its sound it begins."""
    sound = pool.sound_of[point]
    start: int = max(0, min(pool.starts[point] + shift, pool.sounds[sound, _FRAMES] - length))
    if pool.count < len(pool.grains):
        grain = pool.grains[pool.count]
        grain["stream"], grain["sound"], grain["start"], grain["length"] = stream, sound, start, length
        grain["age"], grain["shape"], grain["gain"] = -delay, shape, gain
        pool.count += 1
    return start


@realtime
def _shape(grain: Any, first: int, out: Floats) -> None:
    one, gain, step = np.float32(1), np.float32(grain["gain"]), np.float32(1 / grain["length"])
    if grain["shape"] == SINE:
        for index in range(len(out)):
            time = (np.float32(np.int32(first + index)) + np.float32(0.5)) * step
            arch = time * (one - time)  # This polynomial in it is within 0.2% of sin(π × time).
            out[index] = gain * arch * (np.float32(3.1) + np.float32(3.6) * arch)
    elif grain["shape"] == TRIANGLE:
        for index in range(len(out)):
            time = (np.float32(np.int32(first + index)) + np.float32(0.5)) * step
            out[index] = gain * (one - abs(time + time - one))
    else:
        for index in range(len(out)):
            age = np.float32(np.int32(first + index)) + np.float32(0.5)
            left = (one - age * step) * (one - age * step)
            out[index] = gain * left * left * ease(min(age * np.float32(1 / _ATTACK_SAMPLES), one))


@realtime
def add_stream(pool: Pool, stream: int, out: Floats2D, count: int) -> None:
    """Add the next `count` samples of one stream's grains to `out`, shaped (channels, samples)."""
    for number in range(pool.count):
        grain = pool.grains[number]
        first, stop = max(grain["age"], 0), min(grain["age"] + count, grain["length"])
        if grain["stream"] != stream or first >= stop:
            continue
        sound = pool.sounds[grain["sound"]]
        samples = samples_at(sound[_ADDRESS], sound[_FRAMES], sound[_CHANNELS])
        envelope, signal = pool.envelope[: stop - first], pool.signal[: stop - first]
        _shape(grain, first, envelope)
        for channel in range(len(out)):
            read(samples, channel % sound[_CHANNELS], grain["start"] + first, signal)
            row = out[channel, first - grain["age"] :]
            for index in range(len(signal)):
                row[index] += signal[index] * envelope[index]


@realtime
def grow_older(pool: Pool, count: int) -> None:
    """The grains keep their order, so that their sum does not depend on the block size."""
    grains, kept = pool.grains, 0
    for number in range(pool.count):
        grains[number]["age"] += count
        if grains[number]["age"] < grains[number]["length"]:
            grains[kept] = grains[number]
            kept += 1
    pool.count = kept


@realtime
def drop_stream(pool: Pool, stream: int) -> None:
    for number in range(pool.count):
        if pool.grains[number]["stream"] == stream:
            pool.grains[number]["length"] = 0
