"""The order in which a tour visits the clusters, without end."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Route:
    """A step counts the visits from the beginning, and goes on rising with each lap."""

    clusters: Sequence[Sequence[int]]
    stops: Sequence[int]  # the clusters of one lap
    outward: int  # how many of those the positions 0–1 span; the rest are the way back

    def cluster_at(self, step: int) -> int:
        return self.stops[step % len(self.stops)]

    def step_at(self, position: float) -> int:
        # OSC's floats may fall just short of a stop's position.
        return min(int(position * self.outward + 1e-3), self.outward - 1)

    def position(self, step: int, share: float) -> float:
        """Where a tour is when `share` of the step's dwell has passed."""
        stop = step % len(self.stops)
        return (stop + share if stop < self.outward else len(self.stops) - stop + 1 - share) / self.outward

    def cluster_of(self, sound: int) -> int:
        return next((number for number, sounds in enumerate(self.clusters) if sound in sounds), 0)

    def shared(self, step: int) -> list[int]:
        """The sounds that the step's cluster has in common with the next one's."""
        here, there = (self.clusters[self.cluster_at(step + ahead)] for ahead in (0, 1))
        return sorted(set(here).intersection(there))


def along_path(clusters: Sequence[Sequence[int]], path: Sequence[int], closed: bool) -> Route:
    """An open path's ends are far apart, so the tour returns the way that it came."""
    return Route(clusters, path if closed else [*path, *path[-2:0:-1]], len(path))


def around_tree(clusters: Sequence[Sequence[int]], edges: Iterable[Sequence[int]], root: int) -> Route:
    """Depth first, into each branch and back out of it, in the order of `edges`."""
    branches: list[list[int]] = [[] for _ in clusters]
    for one, other in edges:
        branches[one].append(other)
        branches[other].append(one)
    stops, trail = [], [root]
    while trail:
        here = trail[-1]
        stops.append(here)
        if branches[here]:
            trail.append(branches[here].pop(0))
            branches[trail[-1]].remove(here)
        else:
            trail.pop()
    lap = stops[:-1] or stops
    return Route(clusters, lap, len(lap))
