"""The link nearest to a loop query (paper 4.1)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from graingraph.analysis.distance import NO_FRAME, distances, measure_row
from graingraph.analysis.linktree import FIRST, LEAST_END, LEAST_START, MOST_END, MOST_START, STOP
from graingraph.analysis.pipeline import Analysis
from graingraph.arrays import Floats, Floats2D, Ints, Ints2D, Longs
from graingraph.compiled import entry, realtime

# A long recording's tree holds few of its links, so the frames around a query are compared afresh:
# all of them up to this far from it, and an ever sparser sample of those beyond.
LOCAL_FRAMES = 256
_ROUNDING = 2e-6


@dataclass(frozen=True)
class Loop:
    """A loop, in samples."""

    start: int
    end: int
    distance: float
    linked: bool = True  # false where no link was allowed, and this is the query itself
    on_beat: bool = False  # a whole number of beats long
    on_onset: bool = False


class _Query(NamedTuple):
    """Positions and lengths are in frames. `beat` is 0 unless lengths are quantised."""

    start: float
    end: float
    threshold: float
    level_tolerance: float
    shortest: float
    beat: float


class _Best(NamedTuple):
    gap: float  # squared, from the query
    start: int
    end: int


def nearest_loop(
    analysis: Analysis,
    start: float,
    end: float,
    *,
    threshold: float = 0.25,
    level_tolerance: float = 9.0,
    min_duration: float = 0.1,
    quantize: bool = False,
) -> Loop:
    """The allowed link nearest to the query, whose ends are positions 0–1 in either order.

    Quantised, a link must span whole beats, and whole beats from an onset always count as a link.
    """
    frames, tree, hop = analysis.frames, analysis.tree, analysis.frames.hop
    first, last = sorted(position * frames.sample_count / hop for position in (start, end))
    beat = analysis.beat.period / hop if quantize else 0.0
    shortest = max(min_duration * frames.per_second, 1.0)
    query = _Query(first, last, float(threshold), float(level_tolerance), shortest, beat)
    stack = np.empty(128, np.int64)
    best = _search_tree(
        query, tree.points, tree.distances, tree.nodes, tree.least_distance, frames.level, stack
    )
    if not analysis.graph.complete:
        best = _search_outward(analysis, query, best)

    if beat:
        gap, onset, beats = _nearest_onset_link(analysis, query)
        if gap < best.gap:
            return _measured(analysis, onset, onset + round(beats * beat * hop), on_beat=True, on_onset=True)
    if best.start == NO_FRAME:
        return _the_query_itself(analysis, query)
    span = best.end - best.start
    length = round(round(span / beat) * beat * hop) if beat else span * hop
    return _measured(analysis, best.start * hop, best.start * hop + length, on_beat=bool(beat))


def _measured(analysis: Analysis, start: int, end: int, **flags: bool) -> Loop:
    frames = analysis.frames
    ends = np.array(
        [[min(round(sample / frames.hop), frames.count - 1) for sample in (start, end)]], np.int32
    )
    return Loop(start, end, float(distances(frames, ends[0, :1], ends[:, 1:])[0, 0]), **flags)


def _the_query_itself(analysis: Analysis, query: _Query) -> Loop:
    frames = analysis.frames
    length = max(query.end - query.start, query.shortest) * frames.hop
    beat = query.beat * frames.hop
    if beat:
        beats = max(round(length / beat), math.ceil(query.shortest / query.beat))
        length = min(beats, frames.sample_count // beat) * beat
    length = min(round(length), frames.sample_count)
    start = min(round(query.start * frames.hop), frames.sample_count - length)
    return _measured(analysis, start, start + length, linked=False, on_beat=bool(beat))


def _nearest_onset_link(analysis: Analysis, query: _Query) -> tuple[float, int, int]:
    """Its squared gap from the query, its onset's sample, and its length in beats."""
    frames = analysis.frames
    starts = analysis.onsets.samples / frames.hop
    # A file cut to whole bars must loop whole, though its first attack comes a little after its start.
    most = np.floor((frames.sample_count / frames.hop + 1 - starts) / query.beat)
    least = math.ceil(query.shortest / query.beat)
    beats = np.minimum(np.maximum(np.round((query.end - starts) / query.beat), least), most)
    gaps = (starts - query.start) ** 2 + (starts + beats * query.beat - query.end) ** 2
    if not (beats >= least).any():
        return math.inf, 0, 0
    best = int(np.where(beats >= least, gaps, np.inf).argmin())
    return float(gaps[best]), int(analysis.onsets.samples[best]), int(beats[best])


@realtime
def _gap_if_allowed(query: _Query, level: Floats, start: int, end: int) -> float:
    """The squared gap from the query to a link, or infinity if its length or its levels forbid it."""
    span = end - start
    if span < query.shortest or abs(level[start] - level[end]) > query.level_tolerance:
        return math.inf
    if query.beat > 0 and abs(span - max(1.0, np.rint(span / query.beat)) * query.beat) > 0.5:
        return math.inf
    return (start - query.start) ** 2 + (end - query.end) ** 2


@realtime
def _gap_to_box(query: _Query, box: np.ndarray) -> float:
    across = max(box[LEAST_START] - query.start, query.start - box[MOST_START], 0.0)
    along = max(box[LEAST_END] - query.end, query.end - box[MOST_END], 0.0)
    gap: float = across * across + along * along
    return gap


@entry
def _search_tree(
    query: _Query, points: Ints2D, lengths: Floats, nodes: Ints2D, least: Floats, level: Floats, stack: Longs
) -> _Best:
    best = _Best(math.inf, NO_FRAME, NO_FRAME)
    stack[0], depth = 1, 1
    while depth:
        depth -= 1
        node = stack[depth]
        box = nodes[node]
        too_short = box[MOST_END] - box[LEAST_START] < query.shortest
        if too_short or least[node] > query.threshold or _gap_to_box(query, box) >= best.gap:
            continue
        if 2 * node < len(nodes):
            nearer = int(_gap_to_box(query, nodes[2 * node + 1]) < _gap_to_box(query, nodes[2 * node]))
            stack[depth], stack[depth + 1] = 2 * node + 1 - nearer, 2 * node + nearer
            depth += 2
            continue
        for index in range(box[FIRST], box[STOP]):
            if lengths[index] <= query.threshold:
                start, end = points[index, 0] + 0, points[index, 1] + 0
                gap = _gap_if_allowed(query, level, start, end)
                if gap < best.gap:
                    best = _Best(gap, start, end)
    return best


def _search_outward(analysis: Analysis, query: _Query, best: _Best) -> _Best:
    """Improve on `best` in widening squares around the query, until no nearer link can lie outside."""
    count = analysis.frames.count
    # The nearest loop that is long enough may be far from the query.
    length = max(query.end - query.start, query.shortest)
    start = max(min((query.start + query.end - length) / 2, count - length), 0)
    least_gap = (start - query.start) ** 2 + (start + length - query.end) ** 2
    reach = LOCAL_FRAMES // 16
    while True:
        best = _search_square(analysis, query, best, (round(start), round(start + length)), reach)
        if best.gap <= least_gap + (reach - 1) ** 2 or reach >= count:
            break
        reach *= 4
    if reach > LOCAL_FRAMES and best.start != NO_FRAME:
        # Links come in patches, and a sample or the tree seldom holds a patch's nearest edge.
        best = _search_square(analysis, query, best, (best.start, best.end), LOCAL_FRAMES // 4)
    return best


def _search_square(
    analysis: Analysis, query: _Query, best: _Best, middle: tuple[int, int], reach: int
) -> _Best:
    frames, sampled = analysis.frames, reach > LOCAL_FRAMES

    def side(centre: int, step: int) -> Ints:
        near = np.arange(max(centre - reach, 0), min(centre + reach + 1, frames.count), step, dtype=np.int32)
        playable: Ints = near[analysis.playable[near]]
        return playable

    # With unequal steps, a sample holds loops of every length.
    step = max(1, min(reach, frames.count // 2) // LOCAL_FRAMES)
    starts, ends = side(middle[0], step), side(middle[1], step + sampled)
    overlaps = frames.roots[starts] @ frames.roots[ends].T
    # A sample considers only the pairs whose overlap proves them to be links, so it measures few.
    least = 1 - query.threshold**2 * (math.log(2) if sampled else 1) - _ROUNDING
    scratch = np.empty(1, np.float32)
    return _search_pairs(
        query, best, starts, ends, overlaps >= least, frames.roots, frames.entropy, frames.level, scratch
    )


@entry
def _search_pairs(
    query: _Query,
    best: _Best,
    starts: Ints,
    ends: Ints,
    possible: np.ndarray,
    roots: Floats2D,
    entropy: Floats,
    level: Floats,
    distance: Floats,
) -> _Best:
    for row in range(len(starts)):
        start = starts[row] + 0
        if (start - query.start) ** 2 >= best.gap:
            continue
        for column in range(len(ends)):
            if possible[row, column]:
                gap = _gap_if_allowed(query, level, start, ends[column] + 0)
                if gap < best.gap:
                    measure_row(roots, entropy, start, ends[column : column + 1], distance)
                    if distance[0] <= query.threshold:
                        best = _Best(gap, start, ends[column] + 0)
    return best
