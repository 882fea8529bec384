"""Selection on the map, against brute force."""

import numpy as np
import pytest
from matplotlib.path import Path

from graingraph.analysis.pointtree import point_tree


@pytest.fixture(params=[0, 1, 2, 63, 64, 129, 5000])
def points(request):
    random = np.random.default_rng(request.param)
    clumped = random.random((request.param, 2)) ** 3
    clumped[: request.param // 4] = 0.25
    return clumped.astype(np.float32)


def test_the_nearest_points_are_those_of_brute_force(points):
    tree = point_tree(points)
    for x, y in np.random.default_rng(1).random((40, 2)).tolist():
        gaps = np.hypot(*(points - np.array([x, y])).T)
        for count in (1, 7, 200):
            np.testing.assert_allclose(gaps[tree.nearest(x, y, count)], np.sort(gaps)[:count])


def test_a_radius_selects_what_brute_force_does(points):
    tree = point_tree(points)
    for x, y, radius in np.random.default_rng(2).random((40, 3)).tolist():
        expected = np.flatnonzero(np.hypot(*(points - np.array([x, y])).T) <= radius**2)
        assert sorted(tree.within(x, y, radius**2)) == expected.tolist()


def test_a_region_selects_what_matplotlib_finds_inside(points):
    tree, random = point_tree(points), np.random.default_rng(3)
    for corners in (random.random((count, 2)) for count in (3, 4, 9, 40)):
        assert (
            sorted(tree.enclosed(corners)) == np.flatnonzero(Path(corners).contains_points(points)).tolist()
        )


@pytest.mark.filterwarnings("error")
def test_a_region_may_have_an_edge_that_is_all_but_level(points):
    tree, corners = point_tree(points), np.array([[0, 0], [1, 1e-44], [1, 1]])
    assert sorted(tree.enclosed(corners)) == sorted(tree.enclosed(corners.round()))
