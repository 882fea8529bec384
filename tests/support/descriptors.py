"""Descriptors of sounds that do not exist."""

import numpy as np

from graingraph.analysis.corpus.features import SERIES_LENGTH, WIDTHS, Descriptors


def random_descriptors(count, groups=1, seed=0):
    """Sound i lies near the others of group i % groups."""
    random, width = np.random.default_rng(seed), sum(WIDTHS.values())

    def grouped(*shape):
        centres = 4 * random.normal(size=(groups, *shape))
        return (centres[np.arange(count) % groups] + random.normal(size=(count, *shape))).astype(np.float32)

    energy = random.random((count, SERIES_LENGTH), np.float32)
    return Descriptors(grouped(width, SERIES_LENGTH), energy, grouped(2, width, 3))
