"""Routes against brute force, and trees against networkx."""

from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from graingraph.analysis.corpus import routes


def random_distances(count, seed=0):
    """They break the triangle inequality, as the distances between overlapping clusters may."""
    return squareform(np.random.default_rng(seed).random(count * (count - 1) // 2))


def length(distances, route, cycle):
    assert sorted(route) == list(range(len(distances)))
    stops = [*route, route[0]] if cycle else list(route)
    return distances[stops[:-1], stops[1:]].sum()


@pytest.mark.parametrize("cycle", [False, True])
@pytest.mark.parametrize("count", range(1, 9))
def test_small_routes_are_as_short_as_brute_force_finds(count, cycle):
    orders = np.array(list(permutations(range(count))))
    for seed in range(4):
        distances = random_distances(count, seed)
        steps = distances[orders, np.roll(orders, -1, axis=1)]
        shortest = steps[:, : None if cycle else -1].sum(axis=1).min()
        assert length(distances, routes.shortest_route(distances, cycle=cycle), cycle) == pytest.approx(
            shortest
        )


def test_the_shortest_cycle_hidden_among_forty_clusters_is_found():
    random = np.random.default_rng(1)
    order, tolls, detours = random.permutation(40), random.random(40), random_distances(40) / 10
    detours[order, np.roll(order, 1)] = detours[np.roll(order, 1), order] = 0
    # Every cycle pays each toll twice, and only one makes no detour.
    distances = detours + tolls + tolls[:, None]
    assert length(detours, routes.nearest_route(distances, cycle=True), True) > 0.5
    assert length(detours, routes.shortest_route(distances, cycle=True), True) == 0


def test_a_route_too_large_to_solve_exactly_is_near_the_shortest():
    # No cycle through a grid is shorter than one step for each point, and one that short exists.
    grid = np.random.default_rng(0).permutation(np.argwhere(np.ones((16, 16))))
    distances = squareform(pdist(grid))
    found = length(distances, routes.shortest_route(distances, cycle=True), True)
    assert found < 1.05 * 256 < length(distances, routes.nearest_route(distances, cycle=True), True)


def test_the_nearest_route_always_takes_the_shortest_step_left():
    distances = random_distances(30)
    route = routes.nearest_route(distances, cycle=False)
    assert sorted(route) == list(range(30))
    for step in range(29):
        assert distances[route[step], route[step + 1 :]].argmin() == 0


@pytest.mark.parametrize("count", [1, 2, 30])
def test_the_tree_is_the_one_that_networkx_finds_also_with_a_distance_of_zero(count):
    distances = random_distances(count)
    distances[0, -1] = distances[-1, 0] = 0
    graph = nx.complete_graph(count)
    nx.set_edge_attributes(graph, {edge: distances[edge] for edge in graph.edges}, "weight")
    expected = nx.minimum_spanning_tree(graph).edges(data="weight")
    assert list(routes.spanning_tree(distances)) == sorted(expected, key=lambda edge: edge[2])
