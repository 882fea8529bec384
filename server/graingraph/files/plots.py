"""One picture of a recording's analysis: the paper's figures 1–6.

Each panel is reduced to about the pixels that it has, so an hour takes little longer than a second.
"""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path as Curve

from graingraph.analysis.clusters import THRESHOLD
from graingraph.analysis.distance import distance_matrix
from graingraph.analysis.frames import Frames
from graingraph.analysis.pipeline import Analysis
from graingraph.arrays import Ints, Ints2D
from graingraph.files.atomic import replacing
from graingraph.files.recording import Recording

_COLUMNS = 600
_RANGE_DB = 80
_CHORDS = 250
_ARCS = 120
_INK, _ACCENT = "#1f3a5f", "#d1495b"


def plot_analysis(recording: Recording, path: Path) -> None:
    """Write the figures to `path`, as a PNG whatever its name."""
    with replacing(path) as temporary, temporary.open("wb") as file:
        draw_analysis(recording.analysis).savefig(file, format="png")


def draw_analysis(analysis: Analysis) -> Figure:
    """The six panels, in the paper's order. A notebook shows the result."""
    figure = Figure(figsize=(16, 9.6), dpi=100, layout="constrained")
    panels = figure.subplot_mosaic("134;256", height_ratios=(2, 3))
    frames = analysis.frames
    chosen = np.linspace(0, frames.count - 1, min(frames.count, _COLUMNS)).round().astype(np.int32)
    apart = distance_matrix(frames, chosen)
    _spectrogram(panels["1"], frames)
    _matrix(panels["2"], frames, 1 - apart, "2. Self-similarity", "viridis")
    _onsets(panels["3"], analysis)
    _beat_spectrum(panels["4"], analysis)
    _matrix(panels["5"], frames, apart <= THRESHOLD, f"5. Recurrence: distance ≤ {THRESHOLD}", "Greys")
    _circle(panels["6"], analysis)
    figure.colorbar(panels["1"].images[0], label="dB", pad=0.01)
    figure.colorbar(panels["2"].images[0], label="1 − distance", pad=0.01, shrink=0.8)
    return figure


def _seconds(frames: Frames) -> float:
    return frames.sample_count / frames.samplerate


def _column_starts(frames: Frames) -> Ints:
    return np.linspace(0, frames.count, min(frames.count, _COLUMNS), endpoint=False).astype(np.int32)


def _spectrogram(axes: Axes, frames: Frames) -> None:
    columns = []
    starts = _column_starts(frames)[1:]
    for roots, level in zip(np.split(frames.roots, starts), np.split(frames.level, starts), strict=True):
        # The analysis keeps each frame's shape and its level apart.
        power = roots.astype(np.float64) ** 4
        columns.append((power * (10 ** (level / 10) / power.sum(axis=1))[:, None]).mean(axis=0))
    decibels = 10 * np.log10(np.transpose(columns) + 1e-30)
    top = max(float(decibels.max()), -60.0)
    extent = (0, _seconds(frames), 0, len(decibels))
    axes.imshow(decibels, "magma", aspect="auto", origin="lower", extent=extent, clim=(top - _RANGE_DB, top))
    axes.set(title="1. Mel spectrogram", xlabel="Time (s)", ylabel="Mel band")


def _matrix(axes: Axes, frames: Frames, values: np.ndarray, title: str, colours: str) -> None:
    extent = (0, _seconds(frames), 0, _seconds(frames))
    axes.imshow(values, colours, origin="lower", extent=extent, clim=(0, 1))
    axes.set(title=title, xlabel="Time (s)", ylabel="Time (s)")


def _onsets(axes: Axes, analysis: Analysis) -> None:
    frames, onsets = analysis.frames, analysis.onsets
    starts = _column_starts(frames)
    strength = np.maximum.reduceat(onsets.strength, starts)
    top = float(strength.max()) or 1.0
    axes.plot(starts / frames.per_second, strength, color=_INK, linewidth=0.8)
    times = onsets.samples / frames.samplerate
    axes.plot(times, np.full(len(times), 1.06 * top), "|", color=_ACCENT)
    axes.set(title=f"3. Onset detection function, and onsets ({len(times)})", xlabel="Time (s)")
    axes.set(xlim=(0, _seconds(frames)), ylim=(0, 1.12 * top), ylabel="Strength")


def _beat_spectrum(axes: Axes, analysis: Analysis) -> None:
    frames, spectrum = analysis.frames, analysis.beat.spectrum
    beat = analysis.beat.period / frames.samplerate
    axes.plot(np.arange(len(spectrum)) / frames.per_second, spectrum, color=_INK, linewidth=1)
    if beat:
        axes.axvline(beat, color=_ACCENT, linestyle="--", linewidth=1)
    found = f"the beat is {beat:.3f} s" if beat else "no beat"
    axes.set(title=f"4. Beat spectrum: {found}", xlabel="Lag (s)", ylabel="Mean similarity")
    axes.margins(x=0)


def _circle(axes: Axes, analysis: Analysis) -> None:
    count = analysis.frames.count

    def place(frame: np.ndarray) -> np.ndarray:
        angle = 2 * np.pi * frame / count
        return np.stack([np.sin(angle), np.cos(angle)], axis=-1)

    bend = [Curve.MOVETO, Curve.CURVE3, Curve.CURVE3]
    chords = [Curve([start, 0.2 * (start + end), end], bend) for start, end in place(_chords(analysis))]
    axes.add_collection(PathCollection(chords, facecolors="none", edgecolors=_INK, linewidths=0.6, alpha=0.4))
    dots = _column_starts(analysis.frames)
    x, y = 1.03 * place(dots).T
    axes.scatter(x, y, c=analysis.labels[dots] % 20, cmap="tab20", clim=(0, 19), s=30)
    for share in (0, 1 / 8, 3 / 8, 5 / 8, 7 / 8):
        x, y = (1.25 if share else 1.14) * place(np.array(share * count))
        axes.text(x, y, f"{share * _seconds(analysis.frames):.4g} s", ha="center", va="center")
    title = f"6. The nearest links, and clusters ({analysis.labels.max() + 1})"
    axes.set(title=title, xlim=(-1.1, 1.1), ylim=(-1.1, 1.22), aspect="equal")
    axes.set_axis_off()


def _chords(analysis: Analysis) -> Ints2D:
    """The nearest links, at most one between any two arcs of the circle, so that they can be told apart."""
    tree, count = analysis.tree, analysis.frames.count
    some = slice(None, None, 1 + len(tree.distances) // 2_000_000)
    points, lengths = tree.points[some], tree.distances[some]
    arcs = points.astype(np.int64) * _ARCS // count
    allowed = np.flatnonzero((lengths <= THRESHOLD) & (arcs[:, 1] - arcs[:, 0] > 2))
    nearest_first = allowed[np.argsort(lengths[allowed], kind="stable")]
    _, firsts = np.unique(arcs[nearest_first] @ (_ARCS, 1), return_index=True)
    chords: Ints2D = points[nearest_first[np.sort(firsts)[:_CHORDS]]]
    return chords
