"""One picture of a corpus: the histogram of its distances, the network of its sounds, and the routes."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from graingraph.analysis.corpus.result import Clustering
from graingraph.errors import printable
from graingraph.files.atomic import replacing
from graingraph.files.corpus import Corpus
from graingraph.files.networks import colour, home_clusters, path_steps, sound_pairs

_INK, _ACCENT, _FAINT = "#1f3a5f", "#d1495b", "#c4c9d0"
_MOST_LINES, _MOST_NUMBERED, _MOST_LISTED, _NAME_LETTERS = 4000, 80, 28, 34


def plot_corpus(corpus: Corpus, path: Path) -> None:
    """Write the picture to `path`, as a PNG whatever its name."""
    figure = draw_corpus(corpus)
    with replacing(path) as temporary, warnings.catch_warnings():
        # Letters that the font lacks are drawn as boxes, which says enough.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(temporary, format="png")


def draw_corpus(corpus: Corpus) -> Figure:
    """The picture. A notebook shows the result."""
    figure = Figure(figsize=(18, 7.4), dpi=100, layout="constrained")
    panels = figure.subplot_mosaic("hnr;lnr", width_ratios=(3, 5, 5), height_ratios=(1, 2.4))
    _histogram(panels["h"], corpus.clustering)
    _listing(panels["l"], corpus)
    _network(panels["n"], corpus.clustering)
    _routes(panels["r"], corpus)
    for name in "nr":
        panels[name].set(box_aspect=1, xticks=[], yticks=[])
    return figure


def _histogram(axes: Axes, found: Clustering) -> None:
    axes.stairs(found.histogram_counts, found.histogram_edges, fill=True, color=_INK)
    axes.axvline(found.threshold, color=_ACCENT, linestyle="--")
    axes.set(title=f"Distances, and the threshold at {found.threshold:.4g}", ylabel="Pairs of sounds")
    axes.set_xlim(left=0)


def _listing(axes: Axes, corpus: Corpus) -> None:
    found = corpus.clustering
    listed = sorted(found.path, key=lambda cluster: -len(found.clusters[cluster]))[:_MOST_LISTED]
    which = "Clusters" if len(listed) == len(found.path) else "The largest clusters"
    axes.set_title(f"{which} in order: size, central sound", loc="left")
    for row, cluster in enumerate(sorted(listed, key=found.path.index)):
        name = printable(corpus.name(corpus.paths[found.clusters[cluster][0]]))
        short = name if len(name) <= _NAME_LETTERS else f"…{name[1 - _NAME_LETTERS :]}"
        line = f"{cluster:3} {len(found.clusters[cluster]):4}  {short}"
        place = 1 - (row + 1) / _MOST_LISTED
        axes.text(0, place, line, color=colour(cluster), family="monospace", size=9, parse_math=False)
    axes.set_axis_off()


def _network(axes: Axes, found: Clustering) -> None:
    pairs, points = sound_pairs(found), found.sound_points
    near = sorted((pair for pair in pairs if pairs[pair] <= found.threshold), key=pairs.__getitem__)
    lines = [points[list(pair)] for pair in near[:_MOST_LINES]]
    axes.add_collection(LineCollection(lines, colors=_FAINT, linewidths=0.5, zorder=1))
    area = float(np.clip(9000 / len(points), 5, 70))
    colours = [colour(home) for home in home_clusters(found)]
    axes.scatter(points[:, 0], points[:, 1], s=area, c=colours, linewidths=0, zorder=2)
    axes.set_title(f"Sounds ({len(points):,}), with links below the threshold")


def _routes(axes: Axes, corpus: Corpus) -> None:
    found = corpus.clustering
    points, count = found.cluster_points, len(found.clusters)
    few = count <= _MOST_NUMBERED
    tree = [points[[a, b]] for a, b, _ in found.tree]
    path = [points[list(step)] for step in path_steps(corpus)]
    kind = "cycle" if corpus.settings.cycle else "path"
    for lines, shade, width, label in (
        (tree, _FAINT, 6, "Minimum spanning tree"),
        (path, _INK, 1.5, f"{corpus.settings.solver.capitalize()} {kind}"),
    ):
        width *= 1 if few else 0.4
        axes.add_collection(LineCollection(lines, colors=shade, linewidths=width, label=label, zorder=1))
    shares = np.array([len(sounds) for sounds in found.clusters]) / len(found.clusters[0])
    areas = 170 + 500 * shares if few else 6 + 40 * shares
    colours = [colour(cluster) for cluster in range(count)]
    axes.scatter(points[:, 0], points[:, 1], s=areas, c=colours, edgecolors="white")
    for cluster, (x, y) in enumerate(points if few else []):
        axes.text(x, y, str(cluster), color="white", size=8, weight="bold", ha="center", va="center")
    axes.set_title(f"Clusters ({count:,}), and the routes through them")
    axes.margins(0.08)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
