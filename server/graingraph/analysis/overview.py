"""A recording in few enough numbers to draw: its outline, and a sample of its links."""

import math

import numpy as np

from graingraph.analysis.graph import neighbourhood
from graingraph.analysis.pipeline import Analysis
from graingraph.arrays import Floats2D

_GOLDEN = (math.sqrt(5) - 1) / 2
_ROWS_AT_ONCE = 256
_BLOCK_VALUES = 2**16


def outline(
    samples: Floats2D, analysis: Analysis, count: int, start: float = 0.0, end: float = 1.0
) -> list[tuple[float, float, float, int]]:
    """The lowest sample, the highest, the RMS and the commonest cluster of `count` equal stretches.

    `start` and `end` are positions 0–1. A stretch has at least one sample, of all channels.
    """
    edges = np.linspace(start * len(samples), end * len(samples), count + 1).round().astype(np.int64)
    hop, labels, rows = analysis.frames.hop, analysis.labels, []
    for first, last in zip(
        np.minimum(edges[:-1], len(samples) - 1).tolist(), edges[1:].tolist(), strict=True
    ):
        last = max(last, first + 1)
        low, high, rms = _extent(samples[first:last].ravel())
        frame = min(round(first / hop), len(labels) - 1)
        cluster = np.bincount(labels[frame : max(round(last / hop), frame + 1)]).argmax()
        rows.append((low, high, rms, int(cluster)))
    return rows


def _extent(values: np.ndarray) -> tuple[float, float, float]:
    """In blocks, so that each is read from memory once and a float32 sum stays accurate."""
    low, high, energy = math.inf, -math.inf, 0.0
    for at in range(0, len(values), _BLOCK_VALUES):
        block = values[at : at + _BLOCK_VALUES]
        low, high = min(low, float(block.min())), max(high, float(block.max()))
        energy += float(block @ block)
    return low, high, math.sqrt(energy / len(values))


def link_sample(analysis: Analysis, count: int) -> list[tuple[float, float, float, float]]:
    """Up to `count` links, nearest first: two positions 0–1, the distance, and the change of level in dB.

    They leave from evenly spaced frames. Their ranks among each frame's links are spread evenly on a
    logarithmic scale, so that a low threshold still has links to show and a high one adds to them.
    Links to adjacent frames are left out.
    """
    frames, graph = analysis.frames, analysis.graph
    playable = np.flatnonzero(analysis.playable)
    gap = min(neighbourhood(frames) // 4, frames.count // 8)
    gap = max(gap, min(neighbourhood(frames), frames.count // 100))
    found: dict[tuple[int, int], float] = {}
    for first in range(0, count if graph.link_count else 0, _ROWS_AT_ONCE):
        turns = np.arange(first, min(first + _ROWS_AT_ONCE, count))
        sources = playable[turns * len(playable) // count]
        targets = graph.targets[sources]
        usable = analysis.playable[targets] & (np.abs(targets - sources[:, None]) > gap)
        ranks = usable.cumsum(axis=1)
        wanted = ((ranks[:, -1] + 1) ** (turns * _GOLDEN % 1)).astype(np.int64)
        columns = (ranks >= wanted[:, None]).argmax(axis=1)
        for source, column, any_usable in zip(sources.tolist(), columns.tolist(), ranks[:, -1], strict=True):
            if any_usable:
                target = int(graph.targets[source, column])
                found[min(source, target), max(source, target)] = float(graph.distances[source, column])
    step = frames.hop / frames.sample_count
    return [
        (one * step, other * step, distance, abs(float(frames.level[one] - frames.level[other])))
        for (one, other), distance in sorted(found.items(), key=lambda link: link[1])
    ]
