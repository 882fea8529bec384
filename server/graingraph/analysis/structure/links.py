"""The repetitions that a player can jump along, and the sample at which each jump should land."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from graingraph.analysis.settings import Progress, no_progress, stage
from graingraph.analysis.structure.beats import Pulse, standardised
from graingraph.analysis.structure.features import Features
from graingraph.analysis.structure.graph import Graph
from graingraph.analysis.structure.result import LINKS_PER_BEAT, NO_LINK, Links
from graingraph.arrays import Doubles, Flags, Floats, Longs

_SIDE_SECONDS = 1.5
_SEARCH_SECONDS = 0.04
_TOLERANCE_SECONDS = 0.01
_LEAST_CORRELATION, _LEAST_TREBLE_CORRELATION = 0.5, 0.3
_PASSAGE_BEATS = 4
# A link may be this much further than its beat's nearest, and no further than this.
_MARGIN, _FURTHEST = 0.15, 0.6
_BLOCK_PAIRS = 1024


def no_links(count: int) -> Links:
    shape = (count, LINKS_PER_BEAT)
    return Links(
        np.full(shape, NO_LINK, np.int32),
        np.full(shape, np.inf, np.float32),
        np.full(shape, NO_LINK, np.int64),
    )


def find_links(
    repetition: Graph, pulse: Pulse, features: Features, sample_count: int, progress: Progress = no_progress
) -> Links:
    """The edges of `repetition`, both ways. Where there is a pulse, only those that keep to it."""
    first, second, beats = repetition.pairs.first, repetition.pairs.second, pulse.beats
    lags, kept = beats[second] - beats[first], np.ones(len(first), np.bool_)
    if pulse.steady:
        lags, kept = _steady_lags(features, beats[first], beats[second], progress)
    sources, targets = np.concatenate([first, second]), np.concatenate([second, first])
    landings = beats[sources] + np.concatenate([lags, -lags])
    distances, nearest = np.tile(_passage_distances(repetition, len(beats)), 2), np.ones(len(beats))
    np.minimum.at(nearest, sources, distances)
    kept = np.tile(kept, 2) & (distances <= np.minimum(nearest[sources] + _MARGIN, _FURTHEST))
    if pulse.steady:
        # The beat after the seam has to come when it would have come without one.
        following = np.append(beats[1:], sample_count)
        slips = (following[targets] - landings) - (following - beats)[sources]
        kept &= np.abs(slips) <= _TOLERANCE_SECONDS * features.samplerate

    usable = np.flatnonzero(kept & (landings >= 0) & (landings < sample_count))
    order = usable[np.lexsort((distances[usable], sources[usable]))]
    ranks = np.arange(len(order)) - np.searchsorted(sources[order], sources[order])
    order, ranks = order[ranks < LINKS_PER_BEAT], ranks[ranks < LINKS_PER_BEAT]
    links = no_links(len(beats))
    links.targets[sources[order], ranks] = targets[order]
    links.distances[sources[order], ranks] = distances[order]
    links.landings[sources[order], ranks] = landings[order]
    return links


def _steady_lags(features: Features, here: Longs, there: Longs, progress: Progress) -> tuple[Longs, Flags]:
    """The lag in samples at which the onsets around `there` best match those around `here`.

    And whether to trust it: the onsets before the seam, those after it, the treble and the beats must agree.
    """
    tolerance = _TOLERANCE_SECONDS * features.samplerate
    (lags, before, after), match = _aligned(features, features.onsets, here, there, stage(progress, 0, 0.5))
    doubt = np.maximum(np.abs(before - after), np.abs(lags - (there - here)))
    # A guitar may be ahead of the drums in one verse and behind them in the next. No seam suits both then.
    treble, treble_match = _aligned(features, features.treble_onsets, here, there, stage(progress, 0.5, 1))
    drums = np.where(treble_match >= _LEAST_TREBLE_CORRELATION, treble[0], lags)
    trusted = (match >= _LEAST_CORRELATION) & (np.maximum(doubt, np.abs(drums - lags)) <= tolerance)
    return np.round((lags + drums) / 2).astype(np.int64), trusted


def _aligned(
    features: Features, onsets: Floats, here: Longs, there: Longs, progress: Progress
) -> tuple[Doubles, Doubles]:
    """Rows of lags by both sides of the seam, by the one before and by the one after; and correlations."""
    rate = features.ticks_per_second
    side, reach = max(1, round(_SIDE_SECONDS * rate)), max(1, round(_SEARCH_SECONDS * rate))
    envelope = np.pad(standardised(onsets, rate), side + reach + 1)
    windows = sliding_window_view(envelope, 2 * (side + reach))
    here_tick, there_tick = (np.round(beats / features.tick).astype(np.int64) for beats in (here, there))
    shifts, correlation = np.empty((3, len(here))), np.empty(len(here))
    for first in range(0, len(here), _BLOCK_PAIRS):
        progress(first / len(here))
        some = slice(first, first + _BLOCK_PAIRS)
        fixed = windows[here_tick[some] + 1, reach:-reach]
        moving = sliding_window_view(windows[there_tick[some] + 1], 2 * side, axis=1)
        before = np.einsum("pst,pt->ps", moving[..., :side], fixed[:, :side])
        after = np.einsum("pst,pt->ps", moving[..., side:], fixed[:, side:])
        shifts[:, some] = [_summits(curves) - reach for curves in (before + after, before, after)]
        correlation[some] = np.minimum(
            _peak_correlation(before, fixed[:, :side], moving[:, reach, :side]),
            _peak_correlation(after, fixed[:, side:], moving[:, reach, side:]),
        )
    return (there_tick - here_tick + shifts) * features.tick, correlation


def _peak_correlation(products: np.ndarray, one: np.ndarray, other: np.ndarray) -> Doubles:
    peaks: Doubles = products.max(axis=1) / (
        np.linalg.norm(one, axis=1) * np.linalg.norm(other, axis=1) + 1e-9
    )
    return peaks


def _passage_distances(repetition: Graph, count: int) -> Doubles:
    """Each edge's mean distance with its neighbours on the diagonal, where a missing one counts as 1.

    Two beats may be alike by chance; two passages seldom are.
    """
    keys = repetition.pairs.first.astype(np.int64) * 2 * count + repetition.pairs.second
    order, total = np.argsort(keys), np.zeros(len(keys))
    for step in range(-_PASSAGE_BEATS, _PASSAGE_BEATS + 1):
        wanted = keys + step * (2 * count + 1)
        found = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
        total += np.where(keys[found] == wanted, repetition.weights[found], 0)
    return 1 - total / (2 * _PASSAGE_BEATS + 1)


def _summits(curves: np.ndarray) -> Doubles:
    """Where each row peaks, between its samples: the top of a parabola through three of them."""
    peaks = 1 + curves[:, 1:-1].argmax(axis=1)
    before, at, after = np.take_along_axis(curves, peaks[:, None] + np.arange(-1, 2), axis=1).T
    bend = np.minimum(before - 2 * at + after, -1e-9)
    summits: Doubles = peaks + np.clip(0.5 * (before - after) / bend, -1, 1)
    return summits
