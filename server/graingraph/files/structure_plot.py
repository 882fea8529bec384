"""One picture of a song's structure: the affinity matrix, and under it every level as a coloured band."""

from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from graingraph.analysis.structure.result import DETAILS, Structure, letter
from graingraph.files.atomic import replacing

_CELLS = 700
_LETTERED_SHARE = 0.018
_ACCENT = "#d1495b"


def plot_structure(structure: Structure, path: Path, detail: int = 0) -> None:
    """Write the picture to `path`, as a PNG whatever its name."""
    figure = draw_structure(structure, detail)
    with replacing(path) as temporary:
        figure.savefig(temporary, format="png")


def draw_structure(structure: Structure, detail: int = 0) -> Figure:
    """The picture, with the level `detail` marked; 0 is the automatic one. A notebook shows the result."""
    figure = Figure(figsize=(9, 12), dpi=100, layout="constrained")
    matrix, bands = figure.subplots(2, 1, sharex=True, height_ratios=(3, 1))
    _matrix(matrix, structure, detail)
    _bands(bands, structure, detail or structure.detail)
    if structure.note:
        figure.suptitle(structure.note.capitalize(), fontsize="medium", wrap=True)
    return figure


def _matrix(axes: Axes, structure: Structure, detail: int) -> None:
    affinity, count = structure.affinity, len(structure.beats)
    run = -(-count // _CELLS)
    edges = np.append(structure.beats[::run] / structure.samplerate, structure.duration)
    cells = np.zeros((len(edges) - 1, len(edges) - 1))
    np.add.at(cells, (affinity.first // run, affinity.second // run), affinity.weights)
    top = float(np.quantile(cells[cells > 0], 0.99)) if cells.any() else 1.0
    axes.pcolormesh(edges, edges, cells + cells.T, cmap="bone_r", norm=PowerNorm(0.6, 0, top))
    for start, _, _ in structure.sections(detail)[1:]:
        axes.axvline(start, color=_ACCENT, linewidth=0.6, alpha=0.7)
        axes.axhline(start, color=_ACCENT, linewidth=0.6, alpha=0.7)
    axes.set(title="Affinity between beats: stripes are repetitions", ylabel="Time (s)")
    axes.set(ylim=(0, structure.duration))


def _bands(axes: Axes, structure: Structure, chosen: int) -> None:
    colours = colormaps["Set3"]
    details = sorted({*DETAILS, chosen})
    for detail in details:
        sections = structure.sections(detail)
        spans = [(start, end - start) for start, end, _ in sections]
        faces = [colours(label) for _, _, label in sections]
        axes.broken_barh(spans, (detail - 0.42, 0.84), facecolors=faces, edgecolors="white", linewidth=0.6)
        for start, end, label in sections:
            if end - start >= _LETTERED_SHARE * structure.duration:
                axes.text((start + end) / 2, detail, letter(label), ha="center", va="center_baseline")
    whole = [(0.0, structure.duration)]
    axes.broken_barh(whole, (chosen - 0.46, 0.92), facecolors="none", edgecolors=_ACCENT, linewidth=2)
    axes.set(title=f"Sections at every detail; {chosen} is chosen", xlabel="Time (s)", ylabel="Detail")
    axes.set(xlim=(0, structure.duration), ylim=(details[-1] + 0.6, details[0] - 0.6), yticks=details)
