"""A map's points, for a scene. They depend on the map's history, and a little on the machine."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from graingraph.analysis.pointtree import point_tree
from graingraph.analysis.timbre.result import TimbreMap
from graingraph.files.atlas import Atlas


def empty_atlas() -> Atlas:
    """As when a map's last buffer has been removed."""
    points, none = np.zeros((0, 2), np.float32), np.zeros(0, np.int64)
    laid = TimbreMap(points, np.zeros(0, np.int32), none, none, 0.0, 0.0, {})
    return Atlas(laid, point_tree(points), 44100, {}, {})


def layout_of(atlas: Atlas, names: Mapping[int, str]) -> dict[str, bytes]:
    """`names` has the buffer for each of the atlas's sounds."""
    laid = atlas.map
    return {
        name: laid.points[laid.sources == number].astype("<f4").tobytes() for number, name in names.items()
    }


def with_layout(atlas: Atlas, names: Mapping[int, str], layout: Mapping[str, bytes]) -> Atlas:
    """The atlas with the saved points. If a sound no longer has as many grains, none of them fit."""
    points = atlas.map.points.copy()
    for number, name in names.items():
        rows, saved = atlas.map.sources == number, np.frombuffer(layout.get(name, b""), "<f4").reshape(-1, 2)
        if len(saved) != rows.sum():
            return atlas
        points[rows] = saved
    return replace(atlas, map=replace(atlas.map, points=points), tree=point_tree(points))
