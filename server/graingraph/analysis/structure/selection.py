"""The automatic choice of detail. Row d − 1 of `levels` has the labels at detail d."""

import numpy as np

from graingraph.analysis.structure.labels import scatter
from graingraph.arrays import Doubles, Floats2D, Ints, Ints2D

_PAPER_MEAN_SECONDS = 10
_SECTION_PRICE = 0.3  # for sections of the usual length
_USUAL_SECONDS = 20.0
_USUAL_SHARE = 0.25  # of a recording too short for such sections
_LENGTH_WEIGHT = 0.2
_LEAST_EXPLAINED = 0.05


def by_entropy(levels: Ints2D, times: Doubles, duration: float) -> int:
    """Paper 3.3: the most even labels among the levels whose sections last 10 s on average; else 1."""

    def entropy(labels: Ints) -> float:
        if _lengths(labels, times, duration).mean() < _PAPER_MEAN_SECONDS:
            return 0.0
        shares = np.unique(labels, return_counts=True)[1] / len(labels)
        return float(-shares @ np.log(shares))

    return 1 + int(np.argmax([entropy(labels) for labels in levels]))


def by_fit(levels: Ints2D, texture: Floats2D, times: Doubles, duration: float) -> int:
    """The level that describes the sound most cheaply; 1 if none explains anything.

    The cost is a penalised likelihood per beat: the logarithm of the variance that the labels leave
    unexplained, a price for each section, and a broad log-normal prior on the sections' lengths.
    """
    whole = scatter(texture, levels[0]) + 1e-9
    usual = min(_USUAL_SECONDS, _USUAL_SHARE * duration)

    def cost(labels: Ints) -> float:
        unexplained = (scatter(texture, labels) + 1e-9) / whole
        # Otherwise the prior alone would cut an even sound into pieces.
        if labels.any() and unexplained > 1 - _LEAST_EXPLAINED:
            return np.inf
        lengths = _lengths(labels, times, duration)
        octaves = np.log2(np.minimum(lengths / usual, 1) * np.maximum(lengths / _USUAL_SECONDS, 1))
        price = _SECTION_PRICE * usual / lengths.mean()
        return float(np.log(unexplained) + price + _LENGTH_WEIGHT * np.mean(octaves**2))

    return 1 + int(np.argmin([cost(labels) for labels in levels]))


def _lengths(labels: Ints, times: Doubles, duration: float) -> Doubles:
    return np.diff(times[np.flatnonzero(np.diff(labels)) + 1], prepend=0, append=duration)
