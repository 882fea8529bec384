"""One picture of a timbre map: a dot for each grain, coloured by its sound, or by time if there is one."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from graingraph.analysis.timbre.result import TimbreMap
from graingraph.errors import printable
from graingraph.files.atomic import replacing

# From a source's number to its name and its sample rate.
Names = Mapping[int, tuple[str, int]]

_PALETTE = colormaps["tab20"](np.r_[0:20:2, 1:20:2])
_MARKERS = "os^Dv"
_NAMED_SOUNDS, _NAME_LETTERS = 40, 28


def plot_map(timbres: TimbreMap, names: Names, path: Path) -> None:
    """Write the picture to `path`, as a PNG whatever its name."""
    figure = draw_map(timbres, names)
    with replacing(path) as temporary:
        figure.savefig(temporary, format="png")


def draw_map(timbres: TimbreMap, names: Names) -> Figure:
    """The picture. A notebook shows the result."""
    figure = Figure(figsize=(11, 9), dpi=100, layout="compressed")
    axes, count = figure.subplots(), len(timbres.points)
    axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="x", ylabel="y", aspect="equal")
    axes.set_title(f"{count:,} {'grain' if count == 1 else 'grains'}, stress {timbres.stress:.3f}")
    area, sources = float(np.clip(40_000 / max(count, 1), 1, 60)), list(timbres.models)
    if len(sources) == 1:
        name, samplerate = names[sources[0]]
        x, y = timbres.points.T
        dots = axes.scatter(x, y, area, timbres.starts / samplerate, linewidths=0, vmin=0)
        figure.colorbar(dots, label=f"Time in {_label(name)} (s)")
        return figure
    keys = []
    for place, source in enumerate(sources):
        colour, marker = _PALETTE[place % len(_PALETTE)], _MARKERS[place // len(_PALETTE) % len(_MARKERS)]
        x, y = timbres.points[timbres.sources == source].T
        axes.scatter(x, y, area, color=colour, marker=marker, linewidths=0)
        keys.append(Line2D([], [], color=colour, marker=marker, linestyle=""))
    if 0 < len(sources) <= _NAMED_SOUNDS:
        labels = [_label(names[source][0]) for source in sources]
        figure.legend(keys, labels, loc="outside right center", fontsize="small", frameon=False)
    return figure


def _label(name: str) -> str:
    short = name if len(name) <= _NAME_LETTERS else f"{name[: _NAME_LETTERS - 1]}…"
    # matplotlib reads text between dollar signs as a formula.
    return printable(short).replace("$", r"\$")
