"""Chalmers' force-directed layout (thesis 2.3.1).

Springs join each grain to a neighbour set, the nearest grains that it has met so far, and to a random
set that is drawn anew at every step. A spring's length at rest is the scaled divergence.
"""

import math
from typing import NamedTuple

import numpy as np

from graingraph.analysis.settings import Progress
from graingraph.analysis.timbre.divergence import divergence, scaled
from graingraph.arrays import Floats2D, Ints2D
from graingraph.compiled import entry, realtime

NEIGHBOURS, STRANGERS = 4, 6
# Successive grains share a random set, which then stays in the processor's cache.
_SHARING = 8
_DAMPING = 0.5
_ROUND_STEPS, _MOST_ROUNDS = 10, 100
# A small map takes more steps to a round, or its stress would be too noisy to judge.
_ROUND_MOVES, _MOST_ROUND_STEPS = 4000, 50
_SETTLED = 0.01
_COOLING, _COLD = 0.3, 0.02


class Springs(NamedTuple):
    """The state of a layout."""

    points: Floats2D
    velocities: Floats2D
    neighbours: Ints2D  # (grains, NEIGHBOURS); −1 is a free place
    lengths: Floats2D  # of the springs to them


def chalmers_layout(
    terms: Floats2D, scale: float, random: np.random.Generator, progress: Progress, *, rough: bool = False
) -> Floats2D:
    """Points whose distances match the scaled divergences.

    Whenever the stress has settled the steps shrink, which calms the random sets' jitter, until it has
    settled at the smallest. A `rough` layout ends after a few rounds, with only its outline right.
    """
    count = len(terms)
    springs = Springs(
        random.random((count, 2), np.float32),
        np.zeros((count, 2), np.float32),
        np.full((count, NEIGHBOURS), -1, np.int32),
        np.full((count, NEIGHBOURS), np.inf, np.float32),
    )
    rounds = 2 if rough else _MOST_ROUNDS
    steps = min(max(_ROUND_STEPS, _ROUND_MOVES // count), _MOST_ROUND_STEPS)
    stiffness, before, done = 1.0, np.inf, 0.0
    for _ in range(rounds):
        stress = 0.0
        for _ in range(steps):
            done += (1 - done) / (steps * min(rounds, 10))
            progress(done)
            strangers = random.integers(count, size=(-(-count // _SHARING), STRANGERS), dtype=np.int32)
            stress += _step(springs, terms, strangers, scale, stiffness) / steps
        if stress >= (1 - _SETTLED) * before:
            stiffness *= _COOLING
            if stiffness < _COLD:
                break
        before = stress
    return springs.points


@entry
def _step(springs: Springs, terms: Floats2D, strangers: Ints2D, scale: float, stiffness: float) -> float:
    """Move every grain by the force of eq. 2.7. Returns the stress of the random sets."""
    points, velocities = springs.points, springs.velocities
    errors = squares = 0.0
    for grain in range(len(points)):
        force_x = force_y = 0.0
        for place in range(NEIGHBOURS):
            other = springs.neighbours[grain, place]
            if other >= 0:
                x, y, _ = _spring(points, grain, other, np.float64(springs.lengths[grain, place]))
                force_x, force_y = force_x + x, force_y + y
        for place in range(STRANGERS):
            other = strangers[grain // _SHARING, place]
            if other != grain and not _is_neighbour(springs.neighbours, grain, other):
                # With the types of its other caller, so that it is compiled once.
                length = scaled(float(divergence(terms, np.int32(grain), other)), scale)  # type: ignore[arg-type]
                x, y, apart = _spring(points, grain, other, length)
                force_x, force_y = force_x + x, force_y + y
                errors, squares = errors + (apart - length) * (apart - length), squares + apart * apart
                _offer(springs.neighbours, springs.lengths, grain, other, length)
        for axis in range(2):
            push = stiffness * (force_y if axis else force_x) / (NEIGHBOURS + STRANGERS)
            velocities[grain, axis] = _DAMPING * velocities[grain, axis] + push
            points[grain, axis] += velocities[grain, axis]
    return errors / squares if squares > 0 else 0.0


@realtime
def _spring(points: Floats2D, grain: int, other: int, length: float) -> tuple[float, float, float]:
    """The force on `grain` in x and y, and the distance between the two."""
    x, y = points[other, 0] - points[grain, 0], points[other, 1] - points[grain, 1]
    apart = math.sqrt(x * x + y * y)
    tension = (apart - length) / (apart + 1e-12)
    return tension * x, tension * y, apart


@realtime
def _is_neighbour(neighbours: Ints2D, grain: int, other: int) -> bool:
    found = False
    for place in range(NEIGHBOURS):
        found |= neighbours[grain, place] == other
    return found


@realtime
def _offer(neighbours: Ints2D, lengths: Floats2D, grain: int, other: int, length: float) -> None:
    """Put `other` in the neighbour set, nearest first, if it is nearer than the last there."""
    place = NEIGHBOURS - 1
    if length < lengths[grain, place]:
        while place > 0 and length < lengths[grain, place - 1]:
            neighbours[grain, place] = neighbours[grain, place - 1]
            lengths[grain, place] = lengths[grain, place - 1]
            place -= 1
        neighbours[grain, place], lengths[grain, place] = other, length
