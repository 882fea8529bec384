"""Places for drawing the network of sounds (4.1.8). No cluster or route depends on them."""

import numpy as np

from graingraph.analysis.corpus.features import Array

MARGIN = 0.04
_LANDMARKS = 300
_STEPS = 60
_MOST_STRETCH = 1.5


def lay_out(distances: Array) -> Array:
    """A point in the unit square for each sound, with near sounds near each other.

    Classical scaling makes a start, and stress majorisation refines it. Each sound is placed by its distances
    to some landmarks, so the cost grows only with the number of sounds.
    """
    marks = np.arange(0, len(distances), -(-len(distances) // _LANDMARKS))
    wanted = distances[:, marks].astype(np.float64)
    if wanted.max() == 0:
        return np.full((len(distances), 2), 0.5, np.float32)
    # Squared distances spread groups apart, which in many dimensions are all about as far from each other.
    wanted = (wanted / wanted.max()) ** 2
    points = _classical(wanted, marks)
    weights = 1 / (wanted + 0.02)
    weights[marks, np.arange(len(marks))] = 0
    weights /= weights.sum(axis=1, keepdims=True)
    for _ in range(_STEPS):
        offsets = points[:, None] - points[marks]
        goals = weights @ points[marks] + (offsets * (weights * wanted / (np.abs(offsets) + 1e-9))).sum(
            axis=1
        )
        points = (points + 3 * goals) / 4
    square = np.column_stack([points.real, points.imag])
    square -= (square.min(axis=0) + square.max(axis=0)) / 2
    spans = square.max(axis=0)
    placed: Array = 0.5 + (0.5 - MARGIN) * square / np.maximum(spans, spans.max() / _MOST_STRETCH + 1e-12)
    return placed.astype(np.float32)


def _classical(wanted: Array, marks: Array) -> Array:
    """Points as complex numbers, from the two main axes of the landmarks."""
    squares = wanted**2
    products = squares[marks].mean(axis=0) - squares
    products = (products - products.mean(axis=1, keepdims=True)) / 2
    values, vectors = np.linalg.eigh(products[marks])
    points: Array = products @ (vectors[:, -2:] / np.sqrt(np.maximum(values[-2:], 1e-9))) @ [1j, 1]
    return points
