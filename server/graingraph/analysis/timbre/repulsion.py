"""t-SNE's repulsion between all points, in N log N time.

Space is halved into a tree of boxes. The points of one leaf share a list of what pushes them: far boxes
as one mass each, and near points singly. Summing over that list vectorises.
"""

from typing import NamedTuple

import numpy as np

from graingraph.arrays import Floats2D, Ints, Ints2D
from graingraph.compiled import entry, realtime, vectorised

_LEAF_POINTS = 32
_OPENING = 0.7  # A box is one mass if it is smaller than this share of its distance.
_LANES = 32
_FIRST, _STOP, _CHILD = range(3)
_CENTRE, _LOW, _HIGH = 0, 2, 4
_ONE = np.float32(1)


class Tree(NamedTuple):
    """Working memory. `order` is kept between steps, so that there is little left to sort."""

    order: Ints  # the points, with those of a box together
    spans: Ints2D  # for each box: its first and stop in `order`, and the first of its two children or 0
    boxes: Floats2D  # for each box: x and y of its centre of mass, its low corner and its high corner
    pending: Ints
    masses: Floats2D  # three rows: x, y and weight


def tree_for(count: int) -> Tree:
    return Tree(
        np.arange(count, dtype=np.int32),
        np.zeros((2 * count, 3), np.int32),
        np.zeros((2 * count, 6), np.float32),
        np.zeros(2 * count, np.int32),
        np.zeros((3, count + _LANES), np.float32),
    )


@entry
def repel(tree: Tree, points: Floats2D, pushes: Floats2D) -> float:
    """With w = 1 / (1 + distance²), set each point's Σ w² × offset, and return Σ w over ordered pairs."""
    total = 0.0
    for leaf in range(_grow(tree, points)):
        if tree.spans[leaf, _CHILD] == 0:
            count = _list_masses(tree, points, leaf)
            for point in tree.order[tree.spans[leaf, _FIRST] : tree.spans[leaf, _STOP]]:
                x, y, closeness = _push(tree.masses, count, points[point, 0], points[point, 1])
                pushes[point, 0], pushes[point, 1] = x, y
                total += float(closeness) - 1
    return total


@realtime
def _grow(tree: Tree, points: Floats2D) -> int:
    """Build the tree, and return its number of boxes."""
    spans, boxes = tree.spans, tree.boxes
    spans[0, _FIRST], spans[0, _STOP] = 0, len(points)
    box, count = 0, 1
    while box < count:
        first, stop = spans[box, _FIRST], spans[box, _STOP]
        _measure(boxes, box, points, tree.order[first:stop])
        spans[box, _CHILD] = 0
        if stop - first > _LEAF_POINTS:
            wide, tall = _extent(boxes, box, 0), _extent(boxes, box, 1)
            axis = 0 if wide >= tall else 1
            middle = first + _partition(tree.order[first:stop], points, axis, boxes[box, _CENTRE + axis])
            if middle in (first, stop):
                middle = (first + stop) // 2
            spans[box, _CHILD] = count
            spans[count, _FIRST], spans[count, _STOP] = first, middle
            spans[count + 1, _FIRST], spans[count + 1, _STOP] = middle, stop
            count += 2
        box += 1
    return count


@vectorised
def _measure(boxes: Floats2D, box: int, points: Floats2D, members: Ints) -> None:
    left = right = points[members[0], 0]
    bottom = top = points[members[0], 1]
    sum_x = sum_y = np.float32(0)
    for point in members:
        x, y = points[point, 0], points[point, 1]
        sum_x, sum_y = sum_x + x, sum_y + y
        left, right, bottom, top = min(left, x), max(right, x), min(bottom, y), max(top, y)
    boxes[box, _CENTRE], boxes[box, _CENTRE + 1] = sum_x / len(members), sum_y / len(members)
    boxes[box, _LOW], boxes[box, _LOW + 1], boxes[box, _HIGH], boxes[box, _HIGH + 1] = (
        left,
        bottom,
        right,
        top,
    )


@realtime
def _extent(boxes: Floats2D, box: int, axis: int) -> float:
    return float(boxes[box, _HIGH + axis] - boxes[box, _LOW + axis])


@realtime
def _partition(members: Ints, points: Floats2D, axis: int, cut: float) -> int:
    """Move the members below `cut` to the front, and count them."""
    low, high = 0, len(members) - 1
    while low <= high:
        if points[members[low], axis] < cut:
            low += 1
        elif points[members[high], axis] >= cut:
            high -= 1
        else:
            members[low], members[high] = members[high], members[low]
            low, high = low + 1, high - 1
    return low


@realtime
def _list_masses(tree: Tree, points: Floats2D, leaf: int) -> int:
    """Fill `masses` with what pushes a leaf's points, themselves included. Returns how many there are."""
    spans, boxes, masses = tree.spans, tree.boxes, tree.masses
    tree.pending[0], waiting, count = 0, 1, 0
    while waiting:
        waiting -= 1
        box = tree.pending[waiting]
        x, y = boxes[box, _CENTRE], boxes[box, _CENTRE + 1]
        gap_x = max(boxes[leaf, _LOW] - x, x - boxes[leaf, _HIGH], np.float32(0))
        gap_y = max(boxes[leaf, _LOW + 1] - y, y - boxes[leaf, _HIGH + 1], np.float32(0))
        size = max(_extent(boxes, box, 0), _extent(boxes, box, 1))
        # The kernel is smooth within a distance of about 1, so a much smaller box is one mass even nearby.
        if size * size < _OPENING**2 * (gap_x * gap_x + gap_y * gap_y + 0.05):
            masses[0, count], masses[1, count] = x, y
            masses[2, count] = spans[box, _STOP] - spans[box, _FIRST]
            count += 1
        elif spans[box, _CHILD]:
            tree.pending[waiting], tree.pending[waiting + 1] = spans[box, _CHILD], spans[box, _CHILD] + 1
            waiting += 2
        else:
            for point in tree.order[spans[box, _FIRST] : spans[box, _STOP]]:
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
