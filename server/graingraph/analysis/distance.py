"""The Jensen-Shannon distance between frames (eq. 3), in bits, so that it spans 0–1."""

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
def frame_distance(roots: Floats2D, entropy: Floats, a: int, b: int) -> np.float32:
    """The distance between frames `a` and `b`: one logarithm a band, with the entropies known."""
    first, second = roots[min(a, b)], roots[max(a, b)]
    total = np.float32(0)
    for band in range(len(first)):
        mean = _HALF * (first[band] * first[band] + second[band] * second[band]) + _TINY
        total -= mean * log2(mean)
    divergence = total - _HALF * (entropy[a] + entropy[b])
    if divergence < _SMALL_DIVERGENCE:
        divergence = _small_divergence(first, second)
    result: np.float32 = np.sqrt(min(max(divergence, np.float32(0)), np.float32(1)))
    return result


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


@vectorised
def overlap(roots: Floats2D, a: int, b: int) -> np.float32:
    """Σ√(pq). With h = 1 − overlap, h ≤ distance² ≤ h / ln 2."""
    first, second = roots[a], roots[b]
    total = np.float32(0)
    for band in range(len(first)):
        total += first[band] * second[band]
    return total


@entry
def _measure(roots: Floats2D, entropy: Floats, sources: Ints, targets: Ints2D, out: Floats2D) -> None:
    for row in range(len(sources)):
        for column in range(targets.shape[1]):
            target = np.int64(targets[row, column])
            if 0 <= target < len(roots):
                out[row, column] = frame_distance(roots, entropy, np.int64(sources[row]), target)  # type: ignore[arg-type]
            else:
                out[row, column] = NO_DISTANCE


def distances(frames: Frames, sources: Ints, targets: Ints2D) -> Floats2D:
    """From each of `sources` to its row of `targets`. A target that is no frame gives NO_DISTANCE."""
    out = np.empty(targets.shape, np.float32)
    sources, targets = np.ascontiguousarray(sources, np.int32), np.ascontiguousarray(targets, np.int32)
    _measure(frames.roots, frames.entropy, sources, targets, out)
    return out


def distance_matrix(frames: Frames, chosen: Ints) -> Floats2D:
    """The distances between all pairs of the `chosen` frames. One minus this is eq. 7's matrix."""
    upper = np.tri(len(chosen), k=-1, dtype=np.bool_).T
    matrix = distances(frames, chosen, np.where(upper, chosen, np.int32(NO_FRAME)))
    matrix *= upper
    return matrix + matrix.T
