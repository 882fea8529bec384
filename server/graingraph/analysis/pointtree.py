"""A KD-tree over points in the plane, and the three ways to select from it."""

import heapq
from dataclasses import dataclass

import numpy as np

from graingraph.arrays import Doubles, Flags, Floats2D, Ints

_LEAF_POINTS = 64


@dataclass(frozen=True, eq=False)
class PointTree:
    """Node n has the children 2n and 2n + 1, which halve its run of `order`. The root is node 1."""

    points: Floats2D
    order: Ints
    runs: list[tuple[int, int]]
    boxes: list[tuple[float, float, float, float]]  # least x and y, greatest x and y

    def nearest(self, x: float, y: float, count: int = 1) -> Ints:
        """The indices of the `count` nearest points, nearest first."""
        found, gaps = self.order[:0], np.empty(0)
        waiting = [(0.0, 1)] if len(self.order) else []
        while waiting and (len(found) < count or waiting[0][0] < gaps[-1]):
            _, node = heapq.heappop(waiting)
            if 2 * node < len(self.runs):
                for child in (2 * node, 2 * node + 1):
                    heapq.heappush(waiting, (self._gap_to_box(child, x, y), child))
                continue
            leaf = self.order[slice(*self.runs[node])]
            found, gaps = np.concatenate([found, leaf]), np.concatenate([gaps, self._gaps(leaf, x, y)])
            best = np.lexsort((found, gaps))[:count]
            found, gaps = found[best], gaps[best]
        return found

    def within(self, x: float, y: float, radius: float) -> Ints:
        near = self._in_box(x - radius, y - radius, x + radius, y + radius)
        inside: Ints = near[self._gaps(near, x, y) <= radius**2]
        return inside

    def enclosed(self, corners: np.ndarray) -> Ints:
        """The points inside a polygon, shaped (corners, 2), by the even-odd rule."""
        near = self._in_box(*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist())
        x, y = self.points[near].T.copy()
        inside: Flags = np.zeros(len(near), np.bool_)
        for (x0, y0), (x1, y1) in zip(corners.tolist(), np.roll(corners, 1, axis=0).tolist(), strict=True):
            # Without a division, which a nearly level edge would make overflow.
            inside ^= ((y0 > y) != (y1 > y)) & (((x - x0) * (y1 - y0) < (y - y0) * (x1 - x0)) == (y1 > y0))
        return near[inside]

    def _gaps(self, indices: Ints, x: float, y: float) -> Doubles:
        gaps: Doubles = np.square(self.points[indices] - np.array([x, y])).sum(axis=1)
        return gaps

    def _gap_to_box(self, node: int, x: float, y: float) -> float:
        left, bottom, right, top = self.boxes[node]
        return max(left - x, 0, x - right) ** 2 + max(bottom - y, 0, y - top) ** 2

    def _in_box(self, left: float, bottom: float, right: float, top: float) -> Ints:
        """The points of every leaf that meets the box."""
        parts, waiting = [self.order[:0]], [1]
        while waiting:
            node = waiting.pop()
            x0, y0, x1, y1 = self.boxes[node]
            if x0 > right or x1 < left or y0 > top or y1 < bottom:
                continue
            if 2 * node >= len(self.runs) or (left <= x0 and x1 <= right and bottom <= y0 and y1 <= top):
                parts.append(self.order[slice(*self.runs[node])])
            else:
                waiting += (2 * node + 1, 2 * node)
        return np.concatenate(parts)


def point_tree(points: Floats2D) -> PointTree:
    count, order = 2 << (len(points) // _LEAF_POINTS).bit_length(), np.arange(len(points), dtype=np.int32)
    runs, boxes = [(0, len(points))] * count, [(0.0, 0.0, 0.0, 0.0)] * count
    for node in range(1, count if len(points) else 0):
        first, stop = runs[node]
        own = points[order[first:stop]]
        (left, bottom), (right, top) = own.min(axis=0).tolist(), own.max(axis=0).tolist()
        boxes[node] = left, bottom, right, top
        if 2 * node < count:
            half, axis = len(own) // 2, int(top - bottom > right - left)
            order[first:stop] = order[first:stop][np.argpartition(own[:, axis], half)]
            runs[2 * node], runs[2 * node + 1] = (first, first + half), (first + half, stop)
    return PointTree(points, order, runs, boxes)
