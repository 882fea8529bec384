"""The whole structure analysis: the paper's Algorithm 2, from samples."""

import numpy as np

from graingraph import limits
from graingraph.analysis.frames import mix_weights
from graingraph.analysis.settings import Progress, no_progress, stage
from graingraph.analysis.structure import graph, recurrence
from graingraph.analysis.structure.beats import GRID_SECONDS, find_beats
from graingraph.analysis.structure.boundaries import label_changes, section_starts
from graingraph.analysis.structure.descriptors import Descriptors, describe, describe_as_paper
from graingraph.analysis.structure.features import extract
from graingraph.analysis.structure.graph import Graph
from graingraph.analysis.structure.labels import clustered, embedding, repaired
from graingraph.analysis.structure.links import find_links, no_links
from graingraph.analysis.structure.result import DETAILS, MOST_DETAIL, Affinity, Structure
from graingraph.analysis.structure.selection import by_entropy, by_fit
from graingraph.analysis.structure.texture import texture, texture_graph
from graingraph.arrays import Floats2D
from graingraph.errors import BadArgument

_NO_BEAT = f"no steady beat was found, so the beats are a fixed grid of {GRID_SECONDS:g} s"
_TOO_SHORT = "the sound is too short to divide, so it is one section"
_UNIFORM = "no division fits the sound, so it is one section"


def find_structure(
    samples: Floats2D, samplerate: int, progress: Progress = no_progress, *, plain: bool = False
) -> Structure:
    """Analyse `samples`, shaped (samples, channels) or (samples,).

    With `plain`, the descriptors, the graph, the labels and the choice of detail are the paper's, unchanged.
    """
    samples = np.asarray(samples, np.float32)
    if samples.ndim not in (1, 2) or samples.size == 0 or samples[0].size > limits.RECORDING_CHANNELS:
        raise BadArgument(f"samples must be shaped (samples,) or (samples, channels), not {samples.shape}")
    samples = samples.reshape(len(samples), -1)
    mix = mix_weights(samples)
    features = extract(samples, mix, samplerate, stage(progress, 0, 0.5))
    pulse = find_beats(samples, mix, features, stage(progress, 0.5, 0.6))
    count = len(pulse.beats)
    levels = np.zeros((MOST_DETAIL, count), np.int32)
    starts = np.array([label_changes(labels) for labels in levels])
    notes = [] if pulse.steady else [_NO_BEAT]

    if count < recurrence.MAJORITY_WINDOW:
        detail = paper_detail = 1
        links, whole = no_links(count), Graph(graph.successive(count), np.ones(count - 1), count)
        notes.append(_TOO_SHORT)
    else:
        descriptors = (describe_as_paper if plain else describe)(features, pulse.beats)
        repetition, sequence = _paper_graphs(descriptors, stage(progress, 0.6, 0.7))
        links = find_links(repetition, pulse, features, len(samples), stage(progress, 0.7, 0.75))
        whole, sound = graph.augmented(repetition, sequence), texture(descriptors)
        if not plain:
            alike = texture_graph(sound, stage(progress, 0.75, 0.8))
            whole += alike.scaled(whole.weights.sum() / alike.weights.sum())
        vectors = graph.eigenvectors(whole, graph.node_groups(sequence), MOST_DETAIL)
        for types in DETAILS:
            progress(0.8 + 0.2 * (types - 1) / MOST_DETAIL)
            points = embedding(vectors, types)
            labels = clustered(points, types)
            levels[types - 1] = labels = labels if plain else repaired(points, sound, labels, types)
            starts[types - 1] = label_changes(labels) if plain else section_starts(labels, repetition.pairs)
        lengths = [
            np.diff(pulse.beats[row][1:], prepend=0, append=len(samples)) / samplerate for row in starts
        ]
        paper_detail = by_entropy(levels, lengths)
        detail = paper_detail if plain else by_fit(levels, lengths, sound)
        if detail == 1:
            notes.append(_UNIFORM)
    progress(1.0)
    return Structure(
        samplerate=samplerate,
        sample_count=len(samples),
        beats=pulse.beats,
        steady=int(pulse.steady),
        note="; ".join(notes),
        levels=levels,
        starts=starts,
        detail=detail,
        paper_detail=paper_detail,
        links=links,
        affinity=Affinity(
            whole.pairs.first.astype(np.int32),
            whole.pairs.second.astype(np.int32),
            whole.weights.astype(np.float32),
        ),
    )


def _paper_graphs(descriptors: Descriptors, progress: Progress) -> tuple[Graph, Graph]:
    """The two terms of eq. 9: repetitions weighted by harmony, and the sequence weighted by timbre."""
    count = len(descriptors.harmony)
    k = recurrence.neighbour_count(count)
    neighbours, harmony_bandwidth = recurrence.nearest(descriptors.harmony, k, stage(progress, 0, 0.6))
    _, timbre_bandwidth = recurrence.nearest(descriptors.timbre, k, stage(progress, 0.6, 1))
    repeats = recurrence.majority(recurrence.mutual(neighbours), count)
    return (
        graph.weighted(descriptors.harmony, repeats, harmony_bandwidth),
        graph.weighted(descriptors.timbre, graph.successive(count), timbre_bandwidth),
    )
