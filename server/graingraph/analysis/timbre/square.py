"""Fitting a layout to the unit square, so that a finger finds grains all over it."""

import numpy as np
from scipy.fft import dctn, idctn
from scipy.ndimage import map_coordinates

from graingraph.arrays import Doubles, Floats2D

MARGIN = 0.02
_CELLS = 64
_TURNS = 18
_FLOW_STEPS = 12
_MOST_FLOWS, _ENOUGH_COVERAGE = 4, 0.4
# Empty space resists as if it held this share of the mean density, so gaps between groups remain.
_BACKGROUND = 0.6


def fill_square(points: Floats2D) -> Floats2D:
    """Turn and stretch `points` to the square, and let crowded parts swell into empty ones."""
    even = _stretch(_turn(points.astype(np.float64)))
    for _ in range(_MOST_FLOWS):
        even = _stretch(_even_out(even))
        if _coverage(even) >= _ENOUGH_COVERAGE:
            break
    return np.ascontiguousarray(MARGIN + (1 - 2 * MARGIN) * even, np.float32)


def _coverage(points: Doubles) -> float:
    """The share of cells that hold a point, in a grid of at most 10 × 10 that the points could fill."""
    side = min(10, max(1, int(np.sqrt(len(points) / 2))))
    return float(np.mean(np.histogram2d(points[:, 0], points[:, 1], side)[0] > 0))


def _turn(points: Doubles) -> Doubles:
    """Turned so that the longer side of the bounding box is shortest, which needs the least stretching."""
    angles = np.arange(2 * _TURNS) * np.pi / (2 * _TURNS)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    best = int(np.ptp(directions @ points.T, axis=1).reshape(2, _TURNS).max(axis=0).argmin())
    turned: Doubles = points @ directions[[best, best + _TURNS]].T
    return turned


def _stretch(points: Doubles) -> Doubles:
    spans = np.ptp(points, axis=0)
    return np.where(spans > 0, (points - points.min(axis=0)) / np.maximum(spans, 1e-300), 0.5)


def _even_out(points: Doubles) -> Doubles:
    """Carry the points along a smooth flow that takes their blurred density to an even one."""
    places = (MARGIN + (1 - 2 * MARGIN) * points.T) * _CELLS - 0.5
    cells = np.ravel_multi_index(tuple(places.round().astype(np.intp)), (_CELLS, _CELLS))
    counts = np.bincount(cells, minlength=_CELLS**2).reshape(_CELLS, _CELLS) * _CELLS**2 / len(points)
    waves = (np.pi * np.arange(_CELLS) / _CELLS) ** 2
    waves = waves[:, None] + waves
    blur = _CELLS * max(0.03, 0.7 / np.sqrt(len(points)))
    spectrum = dctn(counts, norm="ortho") * np.exp(-waves * blur**2 / 2)
    density = idctn(spectrum, norm="ortho")
    waves[0, 0] = np.inf
    flux = np.gradient(-idctn(spectrum / waves, norm="ortho"))
    for time in (np.arange(_FLOW_STEPS) + 0.5) / _FLOW_STEPS:
        mass = _FLOW_STEPS * ((1 - time) * density + time + _BACKGROUND)
        places += [map_coordinates(part / mass, places, order=1, mode="nearest") for part in flux]
    return places.T
