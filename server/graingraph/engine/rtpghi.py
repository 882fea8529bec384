"""Phase from magnitudes: real-time phase gradient heap integration (Průša and Søndergaard, 2016).

Under a Gaussian window, the slopes of the log magnitude give those of the phase. Each bin takes its
phase from the frame before or from a neighbour, whichever is reached over the louder bins. The original
finds that with a heap; on a line of bins, one sweep up and one down give the same answer.
"""

import math

import numpy as np

from graingraph.arrays import Floats
from graingraph.compiled import realtime, vectorised
from graingraph.engine.structs import Struct, resident

_WINDOW_EDGE = 0.005


class Integrator(Struct):
    """Phases are in turns, at the middle of the window. Levels are base-2 logarithms of power."""

    level: Floats  # the caller fills this
    phase: Floats
    previous_level: Floats
    advance: Floats  # of the phase over a hop, beyond that of the bin's own frequency
    bin_advance: Floats
    tilt: Floats  # of the phase from bin to bin
    reached: Floats  # the level of the loudest way to each bin
    advance_scale: float
    tilt_scale: float


def _spread(window: int) -> float:
    """γ, in exp(−π n² / γ)."""
    return -math.pi / 4 * window**2 / math.log(_WINDOW_EDGE)


def gaussian(window: int) -> Floats:
    return np.exp(-np.pi * (np.arange(window) - window // 2) ** 2 / _spread(window)).astype(np.float32)


def new_integrator(window: int, hop: int, size: int) -> Integrator:
    """For frames of `window` samples under `gaussian`, in transforms of `size`."""
    bins, nepers = size // 2 + 1, math.log(2) / 2
    return Integrator(
        **{name: resident(bins) for name in ("level", "previous_level", "advance", "tilt", "reached")},
        # Partials that all began in phase would add up to a buzz of peaks.
        phase=np.random.default_rng(0).random(bins, np.float32),
        bin_advance=(np.arange(bins) * hop / size % 1).astype(np.float32),
        advance_scale=nepers * hop * size / _spread(window) / 2 / (2 * math.pi),
        tilt_scale=-nepers * _spread(window) / (hop * size) / (2 * math.pi),
    )


@realtime
def integrate(state: Integrator) -> None:
    """Move `phase` on to the frame in `level`."""
    _step_in_time(state)
    level, reached, phase, tilt = state.level, state.reached, state.phase, state.tilt
    way, carried = np.float32(-np.inf), np.float32(0)
    for k in range(len(level)):
        here = carried + tilt[k] if way > reached[k] else phase[k]
        phase[k], carried = here, here + tilt[k]
        reached[k] = best = max(way, reached[k])
        way = min(best, level[k])
    way = np.float32(-np.inf)
    for step in range(len(level)):
        k = np.uint64(len(level) - 1 - step)  # type: ignore[assignment]
        here = carried - tilt[k] if way > reached[k] else phase[k]
        phase[k], carried = here, here - tilt[k]
        way = min(max(way, reached[k]), level[k])


@vectorised
def _step_in_time(state: Integrator) -> None:
    """Give every bin the phase that follows from the frame before, by the trapezoid rule."""
    level, previous, phase, advance = state.level, state.previous_level, state.phase, state.advance
    tilt, reached, bin_advance = state.tilt, state.reached, state.bin_advance
    half, scale = np.float32(0.5), np.float32(state.advance_scale)
    above, inner_phase, inner_advance = level[2:], phase[1:], advance[1:]
    for k in range(len(above)):
        now = scale * (above[k] - level[k])
        inner_phase[k] += half * (inner_advance[k] + now)
        inner_advance[k] = now
    for k in range(len(level)):
        turns = phase[k] + bin_advance[k]
        phase[k] = turns - np.floor(turns)
    scale = half * np.float32(state.tilt_scale)
    for k in range(len(level)):
        tilt[k] = scale * (level[k] - previous[k])
        reached[k], previous[k] = previous[k], level[k]
