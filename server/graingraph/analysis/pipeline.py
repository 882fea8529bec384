"""The whole analysis of one recording."""

from dataclasses import dataclass

import numpy as np

from graingraph import limits
from graingraph.analysis.beat import Beat, find_beat
from graingraph.analysis.clusters import Embedding, cluster_labels, embed
from graingraph.analysis.frames import Frames, mel_spectrogram, mix_weights, normalise
from graingraph.analysis.graph import Graph, complete_graph, sparse_graph, whole_matrix
from graingraph.analysis.linktree import LinkTree, link_tree
from graingraph.analysis.onsets import Onsets, find_onsets, spectral_flux, successive_distance
from graingraph.analysis.settings import Progress, Settings, no_progress, stage
from graingraph.arrays import Flags, Floats2D, Ints
from graingraph.errors import BadArgument, OverLimit


@dataclass(frozen=True)
class Analysis:
    frames: Frames
    playable: Flags  # `frames.playable()`
    graph: Graph
    tree: LinkTree
    onsets: Onsets
    beat: Beat
    embedding: Embedding
    labels: Ints  # the automatic clusters


def analyze(
    samples: Floats2D, samplerate: int, settings: Settings | None = None, progress: Progress = no_progress
) -> Analysis:
    """Analyse `samples`, shaped (samples, channels) or (samples,)."""
    settings = settings or Settings()
    samples = np.asarray(samples, np.float32)
    if samples.ndim not in (1, 2) or samples.size == 0 or samples[0].size > limits.RECORDING_CHANNELS:
        raise BadArgument(f"samples must be shaped (samples,) or (samples, channels), not {samples.shape}")
    samples = samples.reshape(len(samples), -1)
    if len(samples) // settings.hop > limits.RECORDING_FRAMES:
        raise OverLimit(
            f"a hop of {settings.hop} cuts this recording into over {limits.RECORDING_FRAMES} frames; "
            "raise hop, or load a part with offset and duration"
        )
    mix = mix_weights(samples)
    bands, level = mel_spectrogram(samples, mix, samplerate, settings, stage(progress, 0, 0.15))
    if not np.isfinite(level).all():
        raise BadArgument("some samples are NaN or infinite; replace them, as numpy.nan_to_num does")
    flux = spectral_flux(bands, samplerate / settings.hop)
    frames = Frames(*normalise(bands), level, mix, samplerate, len(samples), settings.window, settings.hop)
    detection = flux if settings.onset_method == "flux" else successive_distance(frames)
    onsets = find_onsets(samples, frames, detection, settings.onset_method)
    matrix = whole_matrix(frames)
    beat = find_beat(samples, frames, matrix)
    progress(0.2)
    graph = sparse_graph(frames, stage(progress, 0.2, 0.9)) if matrix is None else complete_graph(matrix)
    tree = link_tree(frames, graph)
    progress(0.95)
    embedding = embed(frames, matrix)
    return Analysis(
        frames, frames.playable(), graph, tree, onsets, beat, embedding, cluster_labels(embedding)
    )
