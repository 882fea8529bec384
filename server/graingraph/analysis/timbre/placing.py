"""Placing new grains on a map whose points stay where they are (thesis 4.2)."""

import numpy as np
from scipy.spatial import KDTree

from graingraph.analysis.settings import Progress, stage
from graingraph.analysis.timbre.layout import lay_out
from graingraph.analysis.timbre.nearest import Nearest, nearest_grains
from graingraph.analysis.timbre.room import move_into_room
from graingraph.analysis.timbre.settings import MapSettings
from graingraph.arrays import Doubles, Flags, Floats2D

_NEIGHBOURS = 5
_FAMILIAR = 1.5
_ROUNDING = 1.0  # of a divergence from `divergence_table`, at most


def place_grains(
    points: Floats2D, known: Floats2D, new: Floats2D, settings: MapSettings, progress: Progress
) -> Floats2D:
    """Points for the terms `new`, on a map that has the terms `known` at `points`.

    A grain like some on the map goes among them. The rest get a layout of their own, in free space.
    """
    random = np.random.default_rng(settings.seed)
    likes = nearest_grains(new, min(_NEIGHBOURS, len(known)), random, stage(progress, 0, 0.15), among=known)
    placed = _among_likes(points, likes, random)
    strange = ~_familiar(known, new, likes, random, stage(progress, 0.15, 0.4))
    if strange.any():
        own = lay_out(new[strange], settings, stage(progress, 0.4, 1))
        placed[strange] = move_into_room(own, np.vstack([points, placed[~strange]]), placed[strange])
    return placed.astype(np.float32)


def _familiar(
    known: Floats2D, new: Floats2D, likes: Nearest, random: np.random.Generator, progress: Progress
) -> Flags:
    """Whether each new grain is about as near to a known one as both are to their own neighbours."""

    def reach(terms: Floats2D, progress: Progress) -> Floats2D:
        return nearest_grains(terms, _NEIGHBOURS, random, progress).apart[:, -1]

    usual = np.minimum(
        reach(known, stage(progress, 0, 0.5))[likes.grains[:, 0]], reach(new, stage(progress, 0.5, 1))
    )
    familiar: Flags = likes.apart[:, 0] <= _FAMILIAR * np.where(np.isfinite(usual), usual, 0) + _ROUNDING
    return familiar


def _among_likes(points: Floats2D, likes: Nearest, random: np.random.Generator) -> Doubles:
    """Beside the most similar known grain, and toward those of the next few that lie near it."""
    around = points[likes.grains].astype(np.float64)
    spacing = KDTree(points).query(around[:, 0], [4])[0].clip(0.002, 0.05)
    offsets = np.linalg.norm(around - around[:, :1], axis=2)
    weights = (offsets <= 2 * spacing) * np.isfinite(likes.apart) / np.arange(1, around.shape[1] + 1)
    weights[:, 0] = 1
    placed = np.einsum("nk,nkd->nd", weights, around) / weights.sum(axis=1, keepdims=True)
    # No two grains may share a point, or only one of them could be the nearest to a finger.
    placed += 0.2 * spacing * random.standard_normal(placed.shape)
    reflected: Doubles = 1 - np.abs(1 - np.abs(placed))
    return reflected
