"""A layout that keeps each grain among its nearest: t-SNE (van der Maaten and Hinton, 2008)."""

from typing import NamedTuple

import numpy as np

from graingraph.analysis.settings import Progress, stage
from graingraph.analysis.timbre.nearest import nearest_grains
from graingraph.analysis.timbre.repulsion import repel, tree_for
from graingraph.arrays import Floats2D, Ints2D
from graingraph.compiled import entry

_NEIGHBOURS, _PERPLEXITY = 24, 12
# At first neighbours pull harder, so that groups can pass through each other and gather.
_EXAGGERATIONS = (8.0, 3.0)
_ROUND_STEPS, _MOST_ROUNDS = 20, 40
_SETTLED = 0.025
_MOMENTUM = np.float32(0.8)
_LONGEST_STEP = np.float32(3)
_ONE = np.float32(1)


class Motion(NamedTuple):
    """Arrays of (grains, 2)."""

    points: Floats2D
    velocities: Floats2D
    gains: Floats2D
    pulls: Floats2D
    pushes: Floats2D


def neighbourly_layout(
    terms: Floats2D, start: Floats2D, random: np.random.Generator, progress: Progress
) -> Floats2D:
    """Refine the layout `start`, until t-SNE's cost has settled."""
    count = len(terms)
    neighbours, apart = nearest_grains(terms, min(_NEIGHBOURS, count - 1), random, stage(progress, 0, 0.3))
    affinities = _affinities(apart) / np.float32(2 * count)
    points: Floats2D = (start - start.mean(axis=0)) / max(float(start.std(axis=0).max()), 1e-9)
    points += np.float32(0.01) * random.standard_normal(points.shape, np.float32)
    motion = Motion(points, np.zeros_like(points), np.ones_like(points), *np.zeros((2, count, 2), np.float32))
    tree, before, done = tree_for(count), np.inf, 0.3
    for exaggeration in _EXAGGERATIONS + (1.0,) * _MOST_ROUNDS:
        for _ in range(_ROUND_STEPS):
            done += (1 - done) / (5 * _ROUND_STEPS)
            progress(done)
            total = repel(tree, points, motion.pushes)
            _attract(points, neighbours, affinities, motion.pulls)
            _move(motion, np.float32(count), np.float32(count / (exaggeration * total)))
        if exaggeration == 1:
            cost = _attraction_cost(points, neighbours, affinities) + np.log(total / count)
            if abs(before - cost) < _SETTLED * cost:
                break
            before = cost
    return points


def _affinities(apart: Floats2D) -> Floats2D:
    """Shares that fall with the divergence, at the rate that gives each grain the same perplexity."""
    known = np.isfinite(apart)
    excess = np.where(known, apart, 0) - np.where(known, apart[:, :1], 0)
    excess /= excess.mean(axis=1, keepdims=True) + np.float32(1e-9)
    entropy = np.log(min(_PERPLEXITY, (apart.shape[1] + 1) / 2))
    log_rate = np.full((len(apart), 1), 3, np.float32)
    for halving in range(10):
        exponents = np.minimum(np.exp(log_rate) * excess, 30)
        shares: Floats2D = np.exp(-exponents) * known
        total = np.maximum(shares.sum(axis=1, keepdims=True), 1)
        shares /= total
        too_even = np.log(total) + (shares * exponents).sum(axis=1, keepdims=True) > entropy
        log_rate += np.where(too_even, _ONE, -_ONE) * (3 / 2**halving)
    return shares


@entry
def _attract(points: Floats2D, neighbours: Ints2D, affinities: Floats2D, pulls: Floats2D) -> None:
    """Add the pull of every link to both of its ends."""
    for grain in range(len(points)):
        x, y = points[grain, 0], points[grain, 1]
        pull_x = pull_y = np.float32(0)
        for place in range(neighbours.shape[1]):
            other = np.uint32(neighbours[grain, place])
            across, up = points[other, 0] - x, points[other, 1] - y
            strength = affinities[grain, place] / (_ONE + across * across + up * up)
            pull_x, pull_y = pull_x + strength * across, pull_y + strength * up
            pulls[other, 0] -= strength * across
            pulls[other, 1] -= strength * up
        pulls[grain, 0] += pull_x
        pulls[grain, 1] += pull_y


def _move(motion: Motion, pull_rate: np.float32, push_rate: np.float32) -> None:
    """One step with momentum, which clears `pulls`. A coordinate gains speed while it keeps its direction."""
    points, velocities, gains, pulls, pushes = motion
    forces = pull_rate * pulls + push_rate * pushes
    onward = forces * velocities > 0
    # 0.2 more, or a fifth less. This is quicker than `np.where`.
    gains += np.float32(0.2) * (onward * (gains + _ONE) - gains)
    np.maximum(gains, np.float32(0.01), out=gains)
    np.clip(_MOMENTUM * velocities + gains * forces, -_LONGEST_STEP, _LONGEST_STEP, out=velocities)
    points += velocities
    pulls.fill(0)


def _attraction_cost(points: Floats2D, neighbours: Ints2D, affinities: Floats2D) -> float:
    across, up = (axis.take(neighbours) - axis[:, None] for axis in points.T)
    return 2 * float((affinities * np.log(1 + across**2 + up**2)).sum(dtype=np.float64))
