"""Candidates for a long recording's links, found without comparing every pair of frames.

Frames are ranked by their overlap (see `distance`), which is a matrix product and orders them almost
exactly as the Jensen-Shannon distance does. The frames are split into cells of similar sound, and each
frame searches only the cells nearest to it, so that time grows linearly with the recording.
"""

from collections.abc import Iterator

import numpy as np

from graingraph.analysis.bits import LANES, bits_of, flags_above, float_from, lowest_flag
from graingraph.analysis.distance import NO_FRAME
from graingraph.analysis.kmeans import nearest_centre, settle
from graingraph.arrays import Floats, Floats2D, Ints, Ints2D, Longs
from graingraph.compiled import entry, realtime

SEARCHED_FRAMES = 20_000
_CELL_FRAMES = 400
_ABOVE_ALL = np.float32(1.001)


def distant_neighbours(
    roots: Floats2D, *, count: int, gap: int, searched: int = SEARCHED_FRAMES
) -> Iterator[tuple[Ints, Ints2D]]:
    """Yield batches of frames, with the `count` most similar frames more than `gap` away from each.

    Rows are unsorted, and padded with NO_FRAME. Each frame is compared with about `searched` others, so
    up to that many frames the search is exhaustive.
    """
    cells = _cells(roots)
    sizes = np.array([len(cell) for cell in cells], np.int32)
    # `_collect` reads whole groups of LANES; a column of zeros is never above a floor.
    columns = [np.pad(roots[cell].T, ((0, 0), (0, -len(cell) % LANES))) for cell in cells]
    # A cell is judged by its direction: one with a short centre is wide, and reaches further.
    directions = np.array([block.sum(axis=1) for block in columns])
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    for batch in cells:
        queries = roots[batch]
        likeness = queries @ directions.T
        searches = np.empty((len(cells), len(batch)), np.bool_)
        _choose_cells(likeness, sizes, searched, searches)
        scores = np.empty((len(batch), 2 * count), np.float32)
        found = np.empty((len(batch), 2 * count), np.int32)
        filled = np.zeros(len(batch), np.int32)
        floors = np.zeros(len(batch), np.float32)
        # The nearest cells go first: they raise the floors soonest.
        wanted = np.flatnonzero(searches.any(axis=1))
        for cell in wanted[np.argsort(-likeness.sum(axis=0)[wanted], kind="stable")].tolist():
            rows = searches[cell].nonzero()[0]
            overlaps = queries.take(rows, axis=0) @ columns[cell]
            _collect(overlaps, rows, batch, cells[cell], gap, scores, found, filled, floors)
        _finish(scores, found, filled)
        yield batch, found[:, :count]


def _cells(roots: Floats2D) -> list[Ints]:
    """Groups of frames that sound alike. None is empty, or much larger than the others."""
    count = max(1, len(roots) // _CELL_FRAMES)
    random = np.random.default_rng(0)
    sample = roots[random.choice(len(roots), min(32 * count, len(roots)), replace=False)]
    centres, _ = settle(sample, sample[:count], rounds=6)
    labels = nearest_centre(roots, centres)
    order = np.argsort(labels, kind="stable").astype(np.int32)
    groups = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    # Silence and exact repetitions give identical frames, which no centre can separate.
    return [part for group in groups for part in np.array_split(group, 1 + len(group) // (3 * _CELL_FRAMES))]


@entry
def _choose_cells(likeness: Floats2D, sizes: Ints, searched: int, searches: np.ndarray) -> None:
    """Mark in `searches` (cells, queries) the most alike cells that hold `searched` frames between them."""
    for query in range(len(likeness)):
        row = likeness[query]
        low, high = -1, int(bits_of(_ABOVE_ALL))
        while high - low > 1:
            middle = (low + high) // 2
            if _frames_above(row, sizes, float_from(np.int32(middle))) < searched:
                high = middle
            else:
                low = middle
        floor = float_from(np.int32(high))
        missing = searched - _frames_above(row, sizes, floor)
        for cell in range(len(row)):
            tied = missing > 0 and row[cell] == floor
            searches[cell, query] = row[cell] > floor or tied
            if tied:
                missing -= sizes[cell]


@realtime
def _frames_above(likeness: Floats, sizes: Ints, floor: np.float32) -> int:
    count = np.int32(0)
    for cell in range(len(likeness)):
        count = np.int32(count + sizes[cell] * (likeness[cell] > floor))
    return int(count)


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
        frame, floor, used = batch[row], floors[row], np.int64(filled[row])
        row_scores, row_found = scores[row], found[row]
        for first in range(0, len(line), LANES):
            flags = flags_above(line, first, floor)
            while flags:
                column = np.uint64(first + lowest_flag(flags))
                flags &= flags - 1
                row_scores[np.uint64(used)], row_found[np.uint64(used)] = line[column], cell[column]
                used += abs(cell[column] - frame) > gap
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
    low, high = -1, int(bits_of(_ABOVE_ALL))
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
