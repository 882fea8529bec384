"""Runs every compiled path once, so that nothing is compiled or imported while the music plays."""

import numpy as np

from graingraph.analysis.pipeline import analyze
from graingraph.analysis.settings import Settings
from graingraph.files.decode import Sound
from graingraph.files.recording import Recording


def small_recordings() -> list[Recording]:
    """A short recording, and one whose rate and hop make it count as long."""
    noise = np.random.default_rng(0).normal(0, 0.1, (2**15 + 2**11, 1)).astype(np.float32)
    cases = (44100, Settings()), (1000, Settings(window=128, hop=32, bands=8))
    return [Recording(Sound(noise, rate), analyze(noise, rate, settings)) for rate, settings in cases]


def rehearse() -> None:
    from graingraph.engine.stopwatch import new_stopwatch, seconds
    from graingraph.voices import KINDS
    from graingraph.voices.offline import Studio

    studio = Studio(44100, 1)
    for recording in small_recordings():
        for kind in KINDS.values():
            studio.add(kind, recording, {})
    studio.render(0.001)
    seconds(new_stopwatch())
