"""A corpus as nodes and edges: the network of sounds (paper 4.1.8) and that of clusters (5.1.4)."""

import colorsys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from graingraph.analysis.corpus.result import Clustering
from graingraph.arrays import Floats
from graingraph.files.corpus import Corpus

Attribute = str | bool | int | float
Pair = tuple[int, int]

# The paper's networks are complete. Beyond this many nodes, each keeps only its nearest.
MOST_COMPLETE, NEIGHBOURS = 200, 20


@dataclass(frozen=True)
class Node:
    id: str
    label: str
    x: float
    y: float
    cluster: int  # which gives its colour
    attributes: dict[str, Attribute]


@dataclass(frozen=True)
class Edge:
    source: str
    target: str
    weight: float  # Gephi draws heavy edges short, so this falls as the distance grows.
    attributes: dict[str, Attribute]


def colour(cluster: int) -> tuple[float, float, float]:
    """Red, green and blue. Steps of the golden angle keep the hues of the first clusters far apart."""
    return colorsys.hsv_to_rgb((0.6 + 0.381966 * cluster) % 1, 0.7, (0.85, 0.6)[cluster // 8 % 2])


def home_clusters(clustering: Clustering) -> list[int]:
    """For each sound, that one of its clusters whose central sound is nearest."""
    apart, homes = np.full(len(clustering.nearest), np.inf), np.zeros(len(clustering.nearest), np.int64)
    for cluster, sounds in enumerate(clustering.clusters):
        members, distances = np.array(sounds), clustering.between(sounds[:1], sounds)[0]
        nearer = distances < apart[members]
        apart[members[nearer]], homes[members[nearer]] = distances[nearer], cluster
    return [int(home) for home in homes]


def path_steps(corpus: Corpus) -> list[Pair]:
    """The path's pairs of clusters in order, with the way back if it is a cycle."""
    path = corpus.clustering.path
    return list(pairwise(path + path[:1] if corpus.settings.cycle and len(path) > 2 else path))


def sound_pairs(clustering: Clustering) -> dict[Pair, float]:
    everyone = range(len(clustering.nearest))
    columns = np.array(everyone)
    return _near_pairs(clustering.between([sound], columns)[0] for sound in everyone)


def cluster_pairs(corpus: Corpus) -> dict[Pair, float]:
    """These always include the edges of the path and of the tree."""
    distances = corpus.clustering.cluster_distances
    routes = path_steps(corpus) + [(a, b) for a, b, _ in corpus.clustering.tree]
    return _near_pairs(iter(distances)) | {(min(a, b), max(a, b)): float(distances[a, b]) for a, b in routes}


def _near_pairs(rows: Iterator[Floats]) -> dict[Pair, float]:
    pairs = {}
    for node, row in enumerate(rows):
        near = (
            range(len(row)) if len(row) <= MOST_COMPLETE else row.argpartition(NEIGHBOURS)[: NEIGHBOURS + 1]
        )
        for other in map(int, near):
            if other != node:
                pairs[min(node, other), max(node, other)] = float(row[other])
    return dict(sorted(pairs.items()))


def nodes(corpus: Corpus) -> Iterator[Node]:
    found = corpus.clustering
    for sound, (path, home) in enumerate(zip(corpus.paths, home_clusters(found), strict=True)):
        x, y = found.sound_points[sound].tolist()
        facts: dict[str, Attribute] = {"kind": "sound", "path": str(path), "cluster": home}
        yield Node(f"s{sound}", corpus.name(path), x, y, home, facts | {"duration": corpus.durations[sound]})
    steps = {cluster: step for step, cluster in enumerate(found.path)}
    for cluster, sounds in enumerate(found.clusters):
        x, y = found.cluster_points[cluster].tolist()
        facts = {"kind": "cluster", "cluster": cluster, "sounds": len(sounds), "step": steps[cluster]}
        yield Node(f"c{cluster}", f"cluster {cluster}", x, y, cluster, facts)


def edges(corpus: Corpus) -> Iterator[Edge]:
    found = corpus.clustering
    for (a, b), distance in sound_pairs(found).items():
        yield Edge(f"s{a}", f"s{b}", _weight(distance, found), {"kind": "sounds", "distance": distance})
    on_path = {(min(step), max(step)) for step in path_steps(corpus)}
    in_tree = {(a, b) for a, b, _ in found.tree}
    for (a, b), distance in cluster_pairs(corpus).items():
        facts: dict[str, Attribute] = {"kind": "clusters", "distance": distance}
        facts |= {"on_path": (a, b) in on_path, "in_tree": (a, b) in in_tree}
        yield Edge(f"c{a}", f"c{b}", _weight(distance, found), facts)
    for cluster, sounds in enumerate(found.clusters):
        for sound in sounds:
            yield Edge(f"c{cluster}", f"s{sound}", 1.0, {"kind": "member"})


def _weight(distance: float, found: Clustering) -> float:
    """1 for copies, and a half at the threshold."""
    return 1 / (1 + (distance / max(found.threshold, 1e-3)) ** 4)
