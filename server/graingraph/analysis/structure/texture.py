"""Links between passages that sound alike, whether or not their notes repeat.

In the paper's graph a section is a chain of beats, or a ladder if it repeats, and a long chain is cheap
to cut anywhere. These links tie it into a block, so that cuts fall where the sound changes.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from graingraph.analysis.settings import Progress, no_progress
from graingraph.analysis.structure.descriptors import Descriptors
from graingraph.analysis.structure.features import PITCHES
from graingraph.analysis.structure.graph import Graph, weighted
from graingraph.analysis.structure.recurrence import mutual, nearest, neighbour_count
from graingraph.arrays import Floats2D

_SMOOTHING_BEATS = 2.0
_SHRINKAGE = 0.3
_INAUDIBLE_DB = 0.5
_USUAL_SHARE = 0.85


def texture(descriptors: Descriptors) -> Floats2D:
    """Each beat's timbre and harmony, with equal weight and a variance of 1 each."""
    parts = (descriptors.timbre, descriptors.harmony[:, :PITCHES])
    return np.hstack([_slow(part) for part in parts]).astype(np.float32)


def _slow(values: Floats2D) -> np.ndarray:
    """Whitened by the changes within a bar, which leaves the slower ones between sections standing out."""
    centred = values - np.median(values, axis=0).astype(np.float64)
    changes = centred[2:] - centred[:-2]
    variances, axes = np.linalg.eigh(changes.T @ changes / len(changes))
    whitened = centred @ axes / np.sqrt(variances + _SHRINKAGE * variances.mean() + _INAUDIBLE_DB**2)
    # A few odd beats, such as a fade into silence, must not outweigh the rest of the song.
    norms = np.linalg.norm(whitened, axis=1, keepdims=True) + 1e-9
    whitened *= np.minimum(1, np.quantile(norms, _USUAL_SHARE) / norms)
    # Sound that hardly changes at all is not blown up.
    scaled: np.ndarray = whitened / max(float(np.sqrt(whitened.var(axis=0).sum())), 1.0)
    return scaled


def texture_graph(points: Floats2D, progress: Progress = no_progress) -> Graph:
    """Mutual nearest neighbours among `points`, once each is averaged over about a bar."""
    smooth = gaussian_filter1d(points, _SMOOTHING_BEATS, axis=0)
    neighbours, bandwidth = nearest(smooth, 2 * neighbour_count(len(points)), progress)
    return weighted(smooth, mutual(neighbours), bandwidth)
