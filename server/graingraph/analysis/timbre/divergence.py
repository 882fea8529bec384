"""The symmetric Kullback-Leibler divergence between grains (eq. 2.5), its scaling, and the stress.

Less its constant 2d, eq. 2.5 is an inner product. A grain's *terms* are a row of two halves: its moments
a = (Σ + μμᵀ, μ, 1), and its weights b = (Σ⁻¹, −2Σ⁻¹μ, μᵀΣ⁻¹μ − d). Then D(i, j) = aᵢ·bⱼ + aⱼ·bᵢ, so many
pairs are one matrix product. Since aᵢ·bᵢ = 0, it is also (aᵢ − aⱼ)·(bⱼ − bᵢ), which rounds less.
"""

import numpy as np

from graingraph.analysis.settings import Progress, no_progress
from graingraph.analysis.timbre.gaussians import unpack
from graingraph.arrays import Floats, Floats2D, Ints, Longs
from graingraph.compiled import entry, realtime, vectorised

_BLOCK_GRAINS = 512
_LANES = 32
_SAMPLED_PAIRS = 20_000
_SCALED_MEDIAN = 0.5
_SAME = 1e-3


def divergence_terms(models: Floats2D, progress: Progress = no_progress) -> Floats2D:
    """Each grain's terms. Zeros fill each half to a whole number of SIMD vectors."""
    used = models.shape[1] + 1
    half = -(-used // _LANES) * _LANES
    terms = np.zeros((len(models), 2 * half), np.float32)
    for first in range(0, len(models), _BLOCK_GRAINS):
        progress(first / len(models))
        some = slice(first, first + _BLOCK_GRAINS)
        means, covariances = unpack(models[some])
        size = means.shape[1]
        rows, columns = np.triu_indices(size)
        inverses = np.linalg.inv(covariances)
        pulls = np.einsum("nij,nj->ni", inverses, means)
        moments = covariances[:, rows, columns] + means[:, rows] * means[:, columns]
        weights = inverses[:, rows, columns] * np.where(rows == columns, 1, 2)
        terms[some, :used] = np.column_stack([moments, means, np.ones(len(means))])
        terms[some, half : half + used] = np.column_stack(
            [weights, -2 * pulls, (pulls * means).sum(1) - size]
        )
    return terms


@vectorised
def divergence(terms: Floats2D, one: int, other: int) -> np.float32:
    half = terms.shape[1] // 2
    moments, weights = terms[one, :half], terms[one, half:]
    other_moments, other_weights = terms[other, :half], terms[other, half:]
    total = np.float32(0)
    for n in range(half):
        total += (moments[n] - other_moments[n]) * (other_weights[n] - weights[n])
    return total if total > 0 else np.float32(0)


def divergences(terms: Floats2D, ones: Longs, others: Longs) -> Floats:
    """The divergence of each pair of grains."""
    found = np.empty(len(ones), np.float32)
    _fill_divergences(terms, ones.astype(np.int32), others.astype(np.int32), found)
    return found


@entry
def _fill_divergences(terms: Floats2D, ones: Ints, others: Ints, found: Floats) -> None:
    for pair in range(len(found)):
        found[pair] = divergence(terms, ones[pair], others[pair])


def divergence_table(terms: Floats2D, others: Floats2D) -> Floats2D:
    """From each row of `terms` to each of `others`: quicker than pair by pair, and less exact."""
    return terms @ np.roll(others, others.shape[1] // 2, axis=1).T


@realtime
def scaled(apart: float, scale: float) -> float:
    """Eq. 2.6, which rises from 0 to 1."""
    return float(np.exp(-1 / (scale * apart))) if scale * apart > 0 else 0.0


def automatic_scale(terms: Floats2D) -> float:
    """The factor that puts the median pair of differing grains at `_SCALED_MEDIAN`; 0 without any."""
    apart = divergences(terms, *_some_pairs(len(terms)))
    apart = apart[apart > _SAME]
    return float(-1 / (np.log(_SCALED_MEDIAN) * np.median(apart))) if len(apart) else 0.0


def stress(terms: Floats2D, points: Floats2D, scale: float) -> float:
    """Σ(d − g)² / Σg² over scaled divergences d and map distances g, with the map at its best size."""
    ones, others = _some_pairs(len(terms))
    with np.errstate(divide="ignore", over="ignore"):
        d = np.exp(-1 / (scale * divergences(terms, ones, others).astype(np.float64)))
    g = np.linalg.norm(points[ones] - points[others], axis=1).astype(np.float64)
    return max(0.0, float(1 - (d @ g) ** 2 / ((d @ d) * (g @ g)))) if d.any() and g.any() else 0.0


def _some_pairs(count: int) -> tuple[Longs, Longs]:
    """All pairs, or a fixed sample if there are many."""
    if count * (count - 1) // 2 <= _SAMPLED_PAIRS:
        ones, others = np.triu_indices(count, 1)
        return ones, others
    ones = np.arange(_SAMPLED_PAIRS) * count // _SAMPLED_PAIRS
    return ones, (ones + np.random.default_rng(0).integers(1, count, _SAMPLED_PAIRS)) % count
