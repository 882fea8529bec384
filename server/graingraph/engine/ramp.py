"""Straight ramps that count samples, so that their values do not depend on the block size."""

import numpy as np

from graingraph.arrays import Floats
from graingraph.compiled import realtime
from graingraph.engine.line import fill
from graingraph.engine.structs import Struct

SMOOTHING_SECONDS = 0.02


class Ramp(Struct):
    target: float
    slope: float
    left: int


@realtime
def value_of(ramp: Ramp) -> float:
    return ramp.target - ramp.slope * ramp.left


@realtime
def aim(ramp: Ramp, target: float, samples: float) -> None:
    """Go from the present value to `target`."""
    length = max(1, int(samples))
    ramp.slope = (target - value_of(ramp)) / length
    ramp.target, ramp.left = target, length


@realtime
def within(ramp: Ramp, count: int) -> int:
    """`count`, or less if the ramp ends sooner."""
    return min(count, ramp.left) if ramp.left else count


@realtime
def run(ramp: Ramp, out: Floats) -> None:
    """Write the ramp's next values."""
    target, slope, left = ramp.target, ramp.slope, ramp.left
    moving = min(left, len(out))
    for index in range(moving):
        out[index] = target - slope * np.int32(left - 1 - index)
    fill(out[moving:], target)
    ramp.left = max(0, left - len(out))


@realtime
def ease(x: np.float32) -> np.float32:
    """From 0 to 1 as `x` goes from 0 to 1, level at both ends."""
    return x * x * (np.float32(3) - np.float32(2) * x)


@realtime
def equal_power(x: np.float32) -> np.float32:
    """A smooth fade in, whose square and that of its mirror image add up to 1."""
    rising = ease(x)
    falling = np.float32(1) - rising
    gain: np.float32 = rising / np.sqrt(rising * rising + falling * falling)
    return gain
