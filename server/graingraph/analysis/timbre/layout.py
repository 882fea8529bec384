"""From grains to points in the unit square."""

import numpy as np

from graingraph.analysis.settings import Progress, no_progress, stage
from graingraph.analysis.timbre.chalmers import chalmers_layout
from graingraph.analysis.timbre.divergence import automatic_scale
from graingraph.analysis.timbre.neighbourly import neighbourly_layout
from graingraph.analysis.timbre.polish import MOST_GRAINS, polish
from graingraph.analysis.timbre.settings import MapSettings
from graingraph.analysis.timbre.square import fill_square
from graingraph.arrays import Floats2D

# With fewer grains than this, all are each other's neighbours, and their distances say more.
_FEWEST_FOR_NEIGHBOURS = 8
_BLUR = 0.002


def lay_out(terms: Floats2D, settings: MapSettings, progress: Progress = no_progress) -> Floats2D:
    """A point for each row of `divergence_terms`."""
    if len(terms) == 1:
        return np.full((1, 2), 0.5, np.float32)
    random = np.random.default_rng(settings.seed)
    scale = settings.scale or automatic_scale(terms)
    if scale == 0:
        return fill_square(random.random((len(terms), 2), np.float32))
    if settings.layout == "chalmers" or len(terms) < _FEWEST_FOR_NEIGHBOURS:
        points = chalmers_layout(terms, scale, random, progress)
        # Springs draw grains that are all but identical onto one spot, where a finger finds only one.
        blur = np.float32(_BLUR * max(float(np.ptp(points, axis=0).max()), 0.01))
        return fill_square(points + blur * random.standard_normal(points.shape, np.float32))
    outline = chalmers_layout(terms, scale, random, stage(progress, 0, 0.15), rough=True)
    points = fill_square(neighbourly_layout(terms, outline, random, stage(progress, 0.15, 0.9)))
    return polish(terms, points, stage(progress, 0.9, 1)) if len(terms) <= MOST_GRAINS else points
