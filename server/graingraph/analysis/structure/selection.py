"""The automatic choice of detail.

Row d − 1 of `levels` has the labels at detail d; item d − 1 of `lengths` has its sections in seconds.
"""

from collections.abc import Sequence

import numpy as np

from graingraph.analysis.structure.labels import scatter
from graingraph.arrays import Doubles, Floats2D, Ints2D

_PAPER_MEAN_SECONDS = 10
_USUAL_SECONDS = 20.0
_USUAL_SHARE = 0.25  # of a recording too short for such sections
_SECTION_PRICE = 0.4  # for sections of the usual length
_TYPE_PRICE = 0.015
_LENGTH_WEIGHT = 0.15
_LEAST_EXPLAINED = 0.1  # of the texture's variance, which is 2 unless the sound hardly changes
_CHANCE = 3.0  # how many beats' worth of variance a section can explain in noise


def by_entropy(levels: Ints2D, lengths: Sequence[Doubles]) -> int:
    """Paper 3.3: the most even labels among the levels whose sections last 10 s on average; else 1."""
    entropies = []
    for labels, seconds in zip(levels, lengths, strict=True):
        shares = np.unique(labels, return_counts=True)[1] / len(labels)
        entropies.append(float(-shares @ np.log(shares)) if seconds.mean() >= _PAPER_MEAN_SECONDS else 0.0)
    return 1 + int(np.argmax(entropies))


def by_fit(levels: Ints2D, lengths: Sequence[Doubles], texture: Floats2D) -> int:
    """The level that describes the sound most cheaply; 1 if none explains more than chance would.

    It is a penalised likelihood. The gain is the fall in the logarithm of the unexplained variance, as a
    share of the best level's, so a song of subtle contrasts is divided as finely as one of stark ones.
    """
    count = len(texture)
    left = np.array([scatter(texture, labels) / count for labels in levels]) + 1e-9
    chance = _CHANCE * left[0] * levels.max(axis=1) / count
    real = left[0] - left >= _LEAST_EXPLAINED + chance
    if not real.any():
        return 1
    gains = np.log(left[0] / left)
    prices = [_price(seconds) for seconds in lengths] + _TYPE_PRICE * levels.max(axis=1)
    return 1 + int(np.where(real, gains / gains.max() - prices, -np.inf).argmax())


def _price(seconds: Doubles) -> float:
    """A price for each section, and a broad log-normal prior on the length of the one a moment lies in."""
    usual = min(_USUAL_SECONDS, _USUAL_SHARE * float(seconds.sum()))
    octaves = np.log2(np.minimum(seconds / usual, 1) * np.maximum(seconds / _USUAL_SECONDS, 1))
    oddness = np.average(octaves**2, weights=seconds)
    return float(_SECTION_PRICE * usual / seconds.mean() + _LENGTH_WEIGHT * oddness)
