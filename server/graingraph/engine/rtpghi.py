"""Real-time phase gradient heap integration (Průša and Søndergaard, 2016).

Each bin takes its phase from the frame before or from a neighbour, whichever is reached over the louder
bins. The original finds that with a heap; on a line of bins, one sweep up and one down give the same answer.

The gradients along those ways are either measured in the recording, which `resynthesis` does, or estimated
here as in the original: under a Gaussian window, the slopes of the log magnitude give those of the phase.
"""

import math

import numpy as np

from graingraph.analysis.bits import log2
from graingraph.arrays import Doubles, Floats, Ints
from graingraph.compiled import realtime, vectorised
from graingraph.engine.structs import Struct, resident

_WINDOW_EDGE = 0.005


class Ways(Struct):
    power: Floats  # of each bin, above zero; the caller fills this
    previous_power: Floats
    from_below: Floats  # the power of the weakest bin on the loudest way from each side
    from_above: Floats
    origin: Ints  # the bin at which each bin's way comes in from the frame before
    _scratch = ("power", "from_below", "from_above", "origin")


class Estimate(Struct):
    """Phase from magnitudes alone: in turns, at the middle of the window."""

    phase: Floats
    level: Floats  # base-2 logarithms of power
    advance: Floats  # of the phase over a hop, beyond that of the bin's own frequency
    bin_advance: Floats
    rise: Doubles  # of the phase from bin 0 to each bin
    stepped: Floats
    advance_scale: float
    tilt_scale: float
    _scratch = ("level", "rise", "stepped")


def _spread(window: int) -> float:
    """γ, in exp(−π n² / γ)."""
    return -math.pi / 4 * window**2 / math.log(_WINDOW_EDGE)


def gaussian(window: int) -> Floats:
    return np.exp(-np.pi * (np.arange(window) - window // 2) ** 2 / _spread(window)).astype(np.float32)


def new_ways(bins: int) -> Ways:
    rows = {name: resident(bins) for name in ("power", "previous_power", "from_below", "from_above")}
    return Ways(**rows, origin=resident(bins, np.int32))


def new_estimate(window: int, hop: int, size: int) -> Estimate:
    """For frames of `window` samples under `gaussian`, in transforms of `size`."""
    bins, nepers = size // 2 + 1, math.log(2) / 2
    return Estimate(
        **{name: resident(bins) for name in ("level", "advance", "stepped")},
        # Partials that all began in phase would add up to a buzz of peaks.
        phase=np.random.default_rng(0).random(bins, np.float32),
        bin_advance=(np.arange(bins) * hop / size % 1).astype(np.float32),
        rise=resident(bins, np.float64),
        advance_scale=nepers * hop * size / _spread(window) / 2 / (2 * math.pi),
        tilt_scale=-nepers * _spread(window) / (hop * size) / (2 * math.pi),
    )


@realtime
def _higher(a: np.float32, b: np.float32) -> np.float32:
    """One instruction, unlike `max`, which also looks for NaN."""
    return a if a > b else b


@realtime
def _lower(a: np.float32, b: np.float32) -> np.float32:
    return a if a < b else b


@realtime
def find_ways(ways: Ways) -> None:
    """Fill `origin` for the frame in `power`."""
    power, previous, origin = ways.power, ways.previous_power, ways.origin
    below, above, last = ways.from_below, ways.from_above, len(power) - 1
    rising = falling = np.float32(0)
    for k in range(len(power)):
        mirror = np.uint64(last - k)
        below[k], above[mirror] = rising, falling
        rising = _lower(_higher(rising, previous[k]), power[k])
        falling = _lower(_higher(falling, previous[mirror]), power[mirror])
    # A bin that follows a neighbour gets the number of the first bin on that side that does not.
    for k in range(len(power)):
        up, down, own, number = below[k], above[k], previous[k], np.float32(np.int32(k))
        below[k] = np.float32(0) if (up > own) & (up >= down) else number
        above[k] = np.float32(last) if (down > own) & (down > up) else number
    rising, falling = np.float32(0), np.float32(last)
    for k in range(len(power)):
        mirror = np.uint64(last - k)
        below[k] = rising = _higher(rising, below[k])
        above[mirror] = falling = _lower(falling, above[mirror])
    for k in range(len(power)):
        origin[k] = np.int32(below[k] + above[k]) - k


@vectorised
def integrate(state: Estimate, ways: Ways) -> None:
    """Move `phase` on to the frame that `ways` were found for, by the trapezoid rule."""
    level, phase, advance, stepped, rise = state.level, state.phase, state.advance, state.stepped, state.rise
    power, previous, origin, bin_advance = ways.power, ways.previous_power, ways.origin, state.bin_advance
    for k in range(len(level)):
        level[k] = log2(power[k])
        stepped[k] = np.float32(state.tilt_scale / 2) * (level[k] - log2(previous[k]))
    for k in range(1, len(level)):
        rise[k] = rise[k - 1] + stepped[k - 1] + stepped[k]
    for k in range(len(level)):
        now = state.advance_scale * (level[k + 1] - level[k - 1]) if 0 < k < len(level) - 1 else 0.0
        stepped[k], advance[k] = phase[k] + bin_advance[k] + (advance[k] + now) / 2, now
    for k in range(len(level)):
        turns = stepped[origin[k]] + rise[k] - rise[origin[k]]
        phase[k] = turns - np.floor(turns)
