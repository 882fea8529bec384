"""t-SNE's repulsion between all points, in N log N time.

Space is halved into a tree of boxes. The points of one leaf share a list of what pushes them: far boxes
as one mass each, and near points singly. Summing over that list vectorises.
"""

from typing import NamedTuple, cast

import numpy as np

from graingraph.arrays import Floats2D, Ints, Ints2D
from graingraph.compiled import entry, realtime, vectorised

_LEAF_POINTS = 32
_OPENING = 0.7  # A box is one mass if it is smaller than this share of its distance.
_LANES = 32
_FIRST, _STOP, _CHILD = range(3)
_CENTRE, _LOW, _HIGH, _SIZE = 0, 2, 4, 6
_ONE = np.float32(1)
_ROOT = cast(int, np.int64(0))  # For a plain 0, numba would compile a callee a second time.


class Tree(NamedTuple):
    """Working memory. `order` is kept between steps, so that there is little left to sort."""

    order: Ints  # the points, with those of a box together
    spans: Ints2D  # for each box: its first and stop in `order`, and the first of its two children or 0
    boxes: Floats2D  # for each box: x and y of its centre of mass, its low and its high corner; its size
    pending: Ints
    masses: Floats2D  # three rows: x, y and weight


def tree_for(count: int) -> Tree:
    return Tree(
        np.arange(count, dtype=np.int32),
        np.zeros((2 * count, 3), np.int32),
        np.zeros((2 * count, 7), np.float32),
        np.zeros(2 * count, np.int32),
        np.zeros((3, count + _LANES), np.float32),
    )


def repel(tree: Tree, points: Floats2D, pushes: Floats2D) -> float:
    """With w = 1 / (1 + distance²), set each point's Σ w² × offset, and return Σ w over ordered pairs."""
    # Two entries compile sooner than one that calls both.
    return _push_leaves(*tree, _grow(tree.order, tree.spans, tree.boxes, points), points, pushes)


@entry
def _grow(order: Ints, spans: Ints2D, boxes: Floats2D, points: Floats2D) -> int:
    """Build the tree, and return its number of boxes."""
    spans[0, _FIRST], spans[0, _STOP] = 0, len(points)
    box, count = _ROOT, 1
    while box < count:
        first, stop = spans[box, _FIRST], spans[box, _STOP]
        axis = _measure(boxes, box, points, order, first, stop)
        spans[box, _CHILD] = 0
        if stop - first > _LEAF_POINTS:
            middle = _partition(order, first, stop, points, axis, boxes[box, _CENTRE + axis])
            if not first < middle < stop:
                middle = (first + stop) // 2
            spans[box, _CHILD] = count
            spans[count, _FIRST], spans[count, _STOP] = first, middle
            spans[count + 1, _FIRST], spans[count + 1, _STOP] = middle, stop
            count += 2
        box += 1
    return count


@vectorised
def _measure(boxes: Floats2D, box: int, points: Floats2D, order: Ints, first: int, stop: int) -> int:
    """Fill in a box, and return the axis along which it is longer."""
    left = right = points[order[first], 0]
    bottom = top = points[order[first], 1]
    sum_x = sum_y = np.float32(0)
    for place in range(first, stop):
        x, y = points[order[place], 0], points[order[place], 1]
        sum_x, sum_y = sum_x + x, sum_y + y
        left, right, bottom, top = min(left, x), max(right, x), min(bottom, y), max(top, y)
    boxes[box, _CENTRE], boxes[box, _CENTRE + 1] = sum_x / (stop - first), sum_y / (stop - first)
    boxes[box, _LOW], boxes[box, _LOW + 1] = left, bottom
    boxes[box, _HIGH], boxes[box, _HIGH + 1] = right, top
    boxes[box, _SIZE] = max(right - left, top - bottom)
    return 1 if top - bottom > right - left else 0


@realtime
def _partition(order: Ints, first: int, stop: int, points: Floats2D, axis: int, cut: float) -> int:
    """Move the points of a run that lie below `cut` to its front, and return where the others begin."""
    low = first
    for place in range(first, stop):
        point = order[place]
        order[place], order[low] = order[low], point
        low += points[point, axis] < cut
    return low


@entry
def _push_leaves(
    order: Ints,
    spans: Ints2D,
    boxes: Floats2D,
    pending: Ints,
    masses: Floats2D,
    box_count: int,
    points: Floats2D,
    pushes: Floats2D,
) -> float:
    total = 0.0
    for leaf in range(box_count):
        if spans[leaf, _CHILD] == 0:
            count = _list_masses(order, spans, boxes, pending, masses, points, leaf)
            for place in range(spans[leaf, _FIRST], spans[leaf, _STOP]):
                point = order[place]
                x, y, closeness = _push(masses, count, points[point, 0], points[point, 1])
                pushes[point, 0], pushes[point, 1] = x, y
                total += float(closeness) - 1
    return total


@realtime
def _list_masses(
    order: Ints, spans: Ints2D, boxes: Floats2D, pending: Ints, masses: Floats2D, points: Floats2D, leaf: int
) -> int:
    """Fill `masses` with what pushes a leaf's points, themselves included. Returns how many there are."""
    pending[0], waiting, count = 0, 1, 0
    while waiting:
        waiting -= 1
        box = pending[waiting]
        x, y, size = boxes[box, _CENTRE], boxes[box, _CENTRE + 1], boxes[box, _SIZE]
        gap_x = x - min(max(x, boxes[leaf, _LOW]), boxes[leaf, _HIGH])
        gap_y = y - min(max(y, boxes[leaf, _LOW + 1]), boxes[leaf, _HIGH + 1])
        # The kernel is smooth within a distance of about 1, so a much smaller box is one mass even nearby.
        if size * size < _OPENING * _OPENING * (gap_x * gap_x + gap_y * gap_y + 0.05):
            masses[0, count], masses[1, count] = x, y
            masses[2, count] = spans[box, _STOP] - spans[box, _FIRST]
            count += 1
        elif spans[box, _CHILD]:
            pending[waiting], pending[waiting + 1] = spans[box, _CHILD], spans[box, _CHILD] + 1
            waiting += 2
        else:
            for place in range(spans[box, _FIRST], spans[box, _STOP]):
                point = order[place]
                masses[0, count], masses[1, count], masses[2, count] = points[point, 0], points[point, 1], 1
                count += 1
    while count % _LANES:
        masses[2, count] = 0
        count += 1
    return count


@vectorised
def _push(
    masses: Floats2D, count: int, x: np.float32, y: np.float32
) -> tuple[np.float32, np.float32, np.float32]:
    xs, ys, weights = masses[0], masses[1], masses[2]
    push_x = push_y = total = np.float32(0)
    for mass in range(count):
        across, up = x - xs[mass], y - ys[mass]
        closeness = _ONE / (_ONE + across * across + up * up)
        weighted = weights[mass] * closeness
        total += weighted
        push_x += weighted * closeness * across
        push_y += weighted * closeness * up
    return push_x, push_y, total
