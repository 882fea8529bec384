"""Candidates for a long recording's links, found without comparing every pair of frames.

Frames are ranked by `distance.overlap`, which is a matrix product and orders them almost exactly as
the Jensen-Shannon distance does. The frames are split into cells of similar sound, and each frame
searches only the cells nearest to it, so that time grows linearly with the recording.
"""

from collections.abc import Iterator

import numpy as np

from graingraph.analysis.bits import bits_of, float_from
from graingraph.analysis.distance import NO_FRAME
from graingraph.analysis.kmeans import nearest_centre, settle
from graingraph.arrays import Floats, Floats2D, Ints, Ints2D, Longs
from graingraph.compiled import entry, realtime

SEARCHED_FRAMES = 20_000
_CELL_FRAMES = 320
_BATCH_FRAMES = 4096


def distant_neighbours(roots: Floats2D, *, count: int, gap: int) -> Iterator[tuple[Ints, Ints2D]]:
    """Yield batches of frames, with the `count` most similar frames more than `gap` away from each.

    Rows are unsorted, and padded with NO_FRAME. Up to SEARCHED_FRAMES frames, the search is exhaustive.
    """
    centres, labels = _cells(roots)
    order = np.argsort(labels, kind="stable").astype(np.int32)
    sizes = np.bincount(labels, minlength=len(centres))
    cells = np.split(order, np.cumsum(sizes)[:-1])
    for first in range(0, len(order), _BATCH_FRAMES):
        batch = order[first : first + _BATCH_FRAMES]
        queries = roots[batch]
        searches = _cells_to_search(queries, centres, sizes)
        scores = np.empty((len(batch), 2 * count), np.float32)
        found = np.empty((len(batch), 2 * count), np.int32)
        filled = np.zeros(len(batch), np.int32)
        floors = np.full(len(batch), -1, np.float32)
        # The most wanted cells go first: they raise the floors soonest.
        for cell in np.argsort(-searches.sum(axis=1), kind="stable"):
            rows = np.flatnonzero(searches[cell])
            if len(rows) and sizes[cell]:
                overlaps = queries[rows] @ roots[cells[cell]].T
                _collect(overlaps, rows, batch, cells[cell], gap, scores, found, filled, floors)
        _finish(scores, found, filled)
        yield batch, found[:, :count]


def _cells(roots: Floats2D) -> tuple[Floats2D, Ints]:
    count = max(1, len(roots) // _CELL_FRAMES)
    random = np.random.default_rng(0)
    if len(roots) <= SEARCHED_FRAMES:
        return roots[:count], random.integers(count, size=len(roots), dtype=np.int32)
    sample = roots[random.choice(len(roots), 32 * count, replace=False)]
    centres, _ = settle(sample, sample[:count], rounds=6)
    labels = nearest_centre(roots, centres)
    # Silence and exact repetitions give identical frames, which no centre can separate.
    for crowded in np.flatnonzero(np.bincount(labels) > 4 * _CELL_FRAMES):
        members = np.flatnonzero(labels == crowded)
        parts = len(members) // _CELL_FRAMES
        labels[members] = len(centres) + random.integers(parts, size=len(members))
        centres = np.concatenate([centres, np.repeat(centres[crowded][None], parts, axis=0)])
    return centres, labels


def _cells_to_search(queries: Floats2D, centres: Floats2D, sizes: Longs) -> np.ndarray:
    """(cells, queries): whether a cell is among the nearest that hold SEARCHED_FRAMES between them."""
    # A cell is judged by its direction: one with a short centre is wide, and reaches further.
    order = np.argsort(-(queries @ (centres / np.linalg.norm(centres, axis=1, keepdims=True)).T), axis=1)
    ordered_sizes = sizes.astype(np.int32)[order]
    wanted = np.cumsum(ordered_sizes, axis=1, dtype=np.int32) - ordered_sizes < SEARCHED_FRAMES
    searches = np.empty(order.shape, np.bool_)
    np.put_along_axis(searches, order, wanted, axis=1)
    return np.ascontiguousarray(searches.T)


@entry
def _collect(
    overlaps: Floats2D,
    rows: Longs,
    batch: Ints,
    cell: Ints,
    gap: int,
    scores: Floats2D,
    found: Ints2D,
    filled: Ints,
    floors: Floats,
) -> None:
    """Append each overlap above its row's floor. A full row drops its worse half, raising the floor."""
    capacity = scores.shape[1]
    for index in range(len(rows)):
        row, line = rows[index], overlaps[index]
        floor = floors[row]
        if _count_above(line, floor) == 0:
            continue
        frame, used = batch[row], np.int64(filled[row])
        row_scores, row_found = scores[row], found[row]
        for column in range(len(line)):
            if line[column] > floor and abs(cell[column] - frame) > gap:
                row_scores[used], row_found[used] = line[column], cell[column]
                used += 1
                if used == capacity:
                    floor = _keep_best(row_scores, row_found, capacity // 2)
                    used = np.int64(capacity // 2)
        filled[row], floors[row] = used, floor


@entry
def _finish(scores: Floats2D, found: Ints2D, filled: Ints) -> None:
    count = scores.shape[1] // 2
    for row in range(len(filled)):
        if filled[row] > count:
            _keep_best(scores[row, : filled[row]], found[row], count)
        for column in range(filled[row], count):
            found[row, column] = NO_FRAME


@realtime
def _count_above(values: Floats, floor: np.float32) -> int:
    count = np.int32(0)
    for index in range(len(values)):
        count = np.int32(count + (values[index] > floor))
    return int(count)


@realtime
def _keep_best(scores: Floats, found: Ints, count: int) -> np.float32:
    """Move the best `count` to the front, and return the worst of them.

    Positive floats order as their bits do, so bisecting on those is exact, and counting is SIMD.
    """
    low, high = -1, int(bits_of(np.float32(1.001)))
    while high - low > 1:
        middle = (low + high) // 2
        above = _count_above(scores, float_from(np.int32(middle)))
        if above <= count:
            high = middle
        if above >= count:
            low = middle
    floor = float_from(np.int32(high))
    ties, kept = count - _count_above(scores, floor), 0
    for index in range(len(scores)):
        score = scores[index]
        tied = ties > 0 and score == floor
        scores[kept], found[kept] = score, found[index]
        kept += int(score > floor) + int(tied)
        ties -= int(tied)
    return floor
