"""The Jensen-Shannon distance between frames (eq. 3), in bits, so that it spans 0–1.

Two frames' overlap, Σ√(pq), is the inner product of their `roots`, and so far cheaper. It brackets the
distance: with h = 1 − overlap, h ≤ distance² ≤ h / ln 2.
"""

import numpy as np

from graingraph.analysis.bits import log2
from graingraph.analysis.frames import Frames
from graingraph.arrays import Floats, Floats2D, Ints, Ints2D
from graingraph.compiled import entry, vectorised

NO_FRAME = -1
NO_DISTANCE = 2.0

_HALF = np.float32(0.5)
_TINY = np.float32(1e-30)
# The difference of entropies is good to about 1e-6, which a square root magnifies near zero.
_SMALL_DIVERGENCE = np.float32(1e-3)


@vectorised
def measure_row(roots: Floats2D, entropy: Floats, source: int, targets: Ints, out: Floats) -> None:
    """The distances from one frame to `targets`: one logarithm a band, with the entropies known.

    A target that is no frame gives NO_DISTANCE.
    """
    # Two passes, since the processor overlaps the work on several pairs only while the loop is short.
    for column in range(len(targets)):
        target = min(max(targets[column], 0), len(roots) - 1)
        # In one order, so that rounding leaves the distance symmetric.
        first, second = roots[min(source, target)], roots[max(source, target)]
        total = np.float32(0)
        for band in range(len(first)):
            mean = _HALF * (first[band] * first[band] + second[band] * second[band]) + _TINY
            total -= mean * log2(mean)
        out[column] = total
    for column in range(len(targets)):
        target = targets[column]
        if not 0 <= target < len(roots):
            out[column] = NO_DISTANCE
            continue
        # Summed apart, or the compiler may subtract them in turn, which is not symmetric.
        both = np.float64(entropy[source]) + entropy[target]
        divergence = out[column] - _HALF * np.float32(both)
        if divergence < _SMALL_DIVERGENCE:
            divergence = _small_divergence(roots[min(source, target)], roots[max(source, target)])
        out[column] = np.sqrt(min(max(divergence, np.float32(0)), np.float32(1)))


@vectorised
def _small_divergence(first: Floats, second: Floats) -> np.float32:
    """With d = (p − q) / (p + q), each band adds (p + q)((1 + d) log(1 + d) + (1 − d) log(1 − d)) / 4."""
    one = np.float32(1)
    total = np.float32(0)
    for band in range(len(first)):
        p, q = first[band] * first[band], second[band] * second[band]
        d = (p - q) / (p + q + _TINY)
        square = d * d
        series = square * (np.float32(1.442695) + square * np.float32(0.240449))
        direct = (one + d) * log2(max(one + d, _TINY)) + (one - d) * log2(max(one - d, _TINY))
        total += (p + q) * (series if square < np.float32(0.01) else direct)
    return np.float32(0.25) * total


@entry
def _measure(roots: Floats2D, entropy: Floats, sources: Ints, targets: Ints2D, out: Floats2D) -> None:
    for row in range(len(sources)):
        measure_row(roots, entropy, sources[row] + 0, targets[row], out[row])


@entry
def _measure_all(roots: Floats2D, entropy: Floats, chosen: Ints, out: Floats2D) -> None:
    for row in range(len(chosen)):
        measure_row(roots, entropy, chosen[row] + 0, chosen[: row + 1], out[row])
        for column in range(row):
            out[column, row] = out[row, column]


def distances(frames: Frames, sources: Ints, targets: Ints2D) -> Floats2D:
    """From each of `sources` to its row of `targets`. A target that is no frame gives NO_DISTANCE."""
    out = np.empty(targets.shape, np.float32)
    sources, targets = np.ascontiguousarray(sources, np.int32), np.ascontiguousarray(targets, np.int32)
    _measure(frames.roots, frames.entropy, sources, targets, out)
    return out


def distance_matrix(frames: Frames, chosen: Ints) -> Floats2D:
    """The distances between all pairs of the `chosen` frames. One minus this is eq. 7's matrix."""
    out = np.empty((len(chosen), len(chosen)), np.float32)
    _measure_all(frames.roots, frames.entropy, np.ascontiguousarray(chosen, np.int32), out)
    return out
