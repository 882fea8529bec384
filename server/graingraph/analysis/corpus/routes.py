"""Ways through the clusters (5.2): the shortest Hamiltonian path or cycle, and the minimum spanning tree."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, depth_first_order, minimum_spanning_tree

from graingraph.analysis.corpus.features import Array
from graingraph.analysis.settings import Progress, no_progress, stage

MOST_EXACT = 100
# Bounds on the exact search. They count work rather than time, so that a route is the same on every run.
_MOST_ROUNDS, _MOST_BRANCHES = 30, 200
_STARTS = 16
_LONGEST_MOVED = 3
_GAIN = 1e-9


def spanning_tree(distances: Array) -> tuple[tuple[int, int, float], ...]:
    """Kruskal's tree, as two clusters and their distance for each edge, the shortest first."""
    # SciPy takes 0 for no edge. Every tree has as many edges, so adding 1 to each changes nothing.
    ends = minimum_spanning_tree(np.triu(distances.astype(np.float64) + 1, 1)).nonzero()
    edges = [(int(min(a, b)), int(max(a, b)), float(distances[a, b])) for a, b in zip(*ends, strict=True)]
    return tuple(sorted(edges, key=lambda edge: edge[2]))


def route_length(distances: Array, route: Array, *, cycle: bool) -> float:
    steps = distances[route, np.roll(route, -1)]
    return float(steps.sum() if cycle else steps[:-1].sum())


def nearest_route(distances: Array, *, cycle: bool) -> Array:
    """Always on to the nearest cluster not yet visited, from the best of several starts."""
    count = len(distances)
    starts = np.arange(0, count, -(-count // _STARTS))
    routes, barred = np.empty((len(starts), count), np.intp), np.zeros((len(starts), count))
    for step in range(count):
        routes[:, step] = (distances[routes[:, step - 1]] + barred).argmin(axis=1) if step else starts
        barred[np.arange(len(starts)), routes[:, step]] = np.inf
    best: Array = min(routes, key=lambda route: route_length(distances, route, cycle=cycle))
    return best


def shortest_route(distances: Array, *, cycle: bool, progress: Progress = no_progress) -> Array:
    """The shortest route for up to `MOST_EXACT` clusters, and a short one for more."""
    count, route = len(distances), nearest_route(distances, cycle=cycle)
    if count <= 3:  # Every start has been tried.
        return route
    distances = distances.astype(np.float64)
    if not cycle:
        # A path is a cycle through one more stop, which is no distance from any other.
        distances, route = np.pad(distances, (0, 1)), np.append(route, count)
    exact = _exact_cycle(distances, stage(progress, 0, 0.5)) if count <= MOST_EXACT else None
    route = _improved(distances, route if exact is None else exact, stage(progress, 0.5, 1))
    route = np.roll(route, -int(route.argmin() if cycle else route.argmax()))
    return route if cycle else route[1:]


def _exact_cycle(distances: Array, progress: Progress) -> Array | None:
    """Dantzig, Fulkerson and Johnson's integer programme, solved by HiGHS; None if it is too hard.

    Every stop gets two edges. While those form several loops, the loops are forbidden for the next round.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    count = len(distances)
    a, b = np.triu_indices(count, 1)
    touches = coo_array((np.ones(2 * len(a)), (np.r_[a, b], np.tile(np.arange(len(a)), 2))))
    rules = [LinearConstraint(touches, 2, 2)]
    options = {"mip_rel_gap": 0, "node_limit": _MOST_BRANCHES}
    for done in range(_MOST_ROUNDS):
        progress(done / _MOST_ROUNDS)
        found = milp(distances[a, b], constraints=rules, integrality=1, bounds=Bounds(0, 1), options=options)
        if found.x is None:
            break
        used = found.x > 0.5
        graph = coo_array((np.ones(count), (a[used], b[used])), (count, count)).tocsr()
        loops, labels = connected_components(graph, directed=False)
        if loops == 1:
            return np.array(depth_first_order(graph, 0, directed=False, return_predecessors=False), np.intp)
        inside = labels == np.arange(loops)[:, None]
        rules.append(LinearConstraint(coo_array(inside[:, a] & inside[:, b]), 0, inside.sum(axis=1) - 1))
    return None


def _improved(distances: Array, route: Array, progress: Progress) -> Array:
    """A cycle that no reversed stretch (2-opt) and no short stretch put elsewhere (Or-opt) would shorten."""
    waiting = np.ones(len(route), np.bool_)
    while waiting.any():
        progress(1 - float(waiting.mean()))
        for stop in np.flatnonzero(waiting):
            waiting[stop] = False
            ahead = np.roll(route, -int((route == stop).argmax()))
            for turned in (ahead, np.roll(ahead[::-1], 1)):
                if move := _best_move(distances, turned):
                    route, touched = move
                    waiting[touched] = True
                    break
    return route


def _best_move(distances: Array, route: Array) -> tuple[Array, Array] | None:
    """A shorter cycle without the edge from the first stop to the second, and the stops that it affects."""
    after = np.roll(route, -1)
    steps, second = distances[route, after], distances[route[1]]
    gains = (steps[0] + steps - distances[route[0], route] - second[after])[2:]
    if gains.max() > _GAIN:
        end = 2 + int(gains.argmax())
        return np.r_[route[0], route[end:0:-1], route[end + 1 :]], np.r_[route[:2], route[end], after[end]]
    for last in range(1, min(_LONGEST_MOVED, len(route) - 3) + 1):
        saved = steps[0] + steps[last] - distances[route[0], route[last + 1]]
        moved, tail = route[1 : last + 1], distances[route[last]]
        for piece, costs in (
            (moved, second[route] + tail[after]),
            (moved[::-1], tail[route] + second[after]),
        ):
            gains = (saved + steps - costs)[last + 1 :]
            if gains.max() > _GAIN:
                at = last + 1 + int(gains.argmax())
                shorter = np.r_[route[0], route[last + 1 : at + 1], piece, route[at + 1 :]]
                return shorter, np.r_[route[: last + 2], route[at], after[at]]
    return None
