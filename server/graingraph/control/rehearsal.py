"""Runs the daemon's compiled code once, so that nothing is compiled or loaded while the music plays."""

import contextlib
import sys
from collections.abc import Iterator

import numpy as np

from graingraph.analysis.beat import Beat
from graingraph.analysis.clusters import Embedding
from graingraph.analysis.frames import Frames, normalise
from graingraph.analysis.graph import Graph
from graingraph.analysis.linktree import link_tree
from graingraph.analysis.onsets import Onsets
from graingraph.analysis.pipeline import Analysis
from graingraph.engine.stopwatch import new_stopwatch, seconds
from graingraph.files.decode import Sound
from graingraph.files.recording import Recording
from graingraph.voices import KINDS
from graingraph.voices.offline import Studio

_RATE, _HOP, _FRAMES = 44100, 512, 32


@contextlib.contextmanager
def _without_blas() -> Iterator[None]:
    """When numba first runs, it looks for SciPy's BLAS. That takes 0.3 s, and nothing here needs it."""
    name = "scipy.linalg.cython_blas"
    sys.modules.setdefault(name, None)  # type: ignore[arg-type]
    try:
        yield
    finally:
        if sys.modules[name] is None:
            del sys.modules[name]


@_without_blas()
def rehearse() -> None:
    studio, recording = Studio(_RATE, 1), _stand_in()
    for kind in KINDS.values():
        kind.compile()
        if kind.source_noun == "buffer" and not kind.needs_structure({}):
            studio.add(kind, recording, {})
    studio.render(0.001)
    seconds(new_stopwatch())


def _stand_in() -> Recording:
    """Silence, with few links, as a long recording has. A real analysis would import SciPy, for a second."""
    samples, zeros = np.zeros((_FRAMES * _HOP - 1, 1), np.float32), np.zeros(_FRAMES, np.float32)
    bands, mix = np.ones((_FRAMES, 4), np.float32), np.ones(1, np.float32)
    frames = Frames(*normalise(bands), zeros, mix, _RATE, len(samples), 4 * _HOP, _HOP)
    graph = Graph(np.arange(_FRAMES, dtype=np.int32)[::-1, None].copy(), zeros[:, None].copy())
    labels = np.zeros(_FRAMES, np.int32)
    analysis = Analysis(
        frames=frames,
        playable=frames.playable(),
        graph=graph,
        tree=link_tree(frames, graph),
        onsets=Onsets(zeros, np.zeros(0, np.int64)),
        beat=Beat(zeros, 0.0),
        embedding=Embedding(np.ones((1, 1), np.float32), labels, 1),
        labels=labels,
    )
    return Recording(Sound(samples, _RATE), analysis)
