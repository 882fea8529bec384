"""The last touch to a small map: moving unlike grains out of each other's surroundings.

On a few dozen points t-SNE's neighbourhoods are much of the map, and it leaves some strangers side by side.
This lowers the sum of the ranks, by divergence, of the grains that lie nearest to each grain on the map.
"""

import numpy as np

from graingraph.analysis.settings import Progress
from graingraph.analysis.timbre.divergence import divergence_table
from graingraph.analysis.timbre.square import MARGIN
from graingraph.arrays import Floats2D

MOST_GRAINS = 400  # It compares all pairs.
_SURROUNDINGS = ((2, 0.5), (10, 1.0))  # How many of the nearest points, and how much they count.
_ELBOW_ROOM = 0.06
_STEPS = 100
_SHARPNESS = 5
# In units of the spacing that the points would have on a grid.
_FIRST_STEP, _TOUCHING = 0.15, 0.3


def polish(terms: Floats2D, points: Floats2D, progress: Progress) -> Floats2D:
    """Points near `points`, found by gradient descent with steps that shrink to nothing."""
    count = len(points)
    apart = divergence_table(terms, terms)
    np.fill_diagonal(apart, np.inf)
    ranks = apart.argsort(axis=1, kind="stable").argsort(axis=1).astype(np.float32)
    spacing, points = count**-0.5, points.copy()
    velocity, power = np.zeros_like(points), np.zeros((count, 1), np.float32)
    for step in range(_STEPS):
        progress(step / _STEPS)
        force = _forces(points, ranks, spacing)
        velocity += 0.2 * (force - velocity)
        power += max(0.05, 1 / (step + 1)) * (np.square(force).sum(axis=1, keepdims=True) - power)
        points += _FIRST_STEP * spacing * (1 - step / _STEPS) * velocity / np.sqrt(power + 1e-12)
        # Reflected, since points that were held at the edge would meet in the corners.
        points = 2 * points.clip(MARGIN, 1 - MARGIN) - points
    return points


def _forces(points: Floats2D, ranks: Floats2D, spacing: float) -> Floats2D:
    across, up = (axis - axis[:, None] for axis in points.T / spacing)
    squares = across**2 + up**2 + _TOUCHING**2
    ordered = np.sort(squares, axis=1)
    # Close points push each other away, so that a finger can tell them apart.
    pulls = -_ELBOW_ROOM / (squares * squares)
    for inside, weight in _SURROUNDINGS:
        pulls += weight * _sorting_pulls(squares, ordered[:, min(inside, len(points) // 3), None], ranks)
    pulls = pulls + pulls.T
    np.fill_diagonal(pulls, 0)
    forces: Floats2D = pulls @ points - pulls.sum(axis=1, keepdims=True) * points
    return forces


def _sorting_pulls(squares: Floats2D, rim: Floats2D, ranks: Floats2D) -> Floats2D:
    """Of the grains around the rim of a grain's surroundings, draw the more alike in, and the rest out."""
    outwardness = np.minimum(squares / rim, 20) ** _SHARPNESS
    weights = outwardness / (1 + outwardness) ** 2
    np.fill_diagonal(weights, 0)
    usual = (weights * ranks).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    pulls: Floats2D = weights * (usual - ranks) / squares
    return pulls
