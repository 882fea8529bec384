"""Each grain's nearest grains by divergence, without comparing all pairs.

Grains drawn at random are the centres of cells, and a grain looks only in the cells nearest to it.
"""

from typing import NamedTuple

import numpy as np

from graingraph.analysis.settings import Progress, no_progress
from graingraph.analysis.timbre.divergence import divergence_table
from graingraph.arrays import Floats2D, Ints2D, Longs, Longs2D
from graingraph.compiled import entry

_CELL_GRAINS, _FULLEST_CELL = 64, 1024
_CELLS_SEARCHED = 6
_BLOCK_GRAINS = 1024


class Nearest(NamedTuple):
    """A row for each grain that searched, nearest first. A place left free has an infinite divergence."""

    grains: Ints2D
    apart: Floats2D


def nearest_grains(
    terms: Floats2D,
    count: int,
    random: np.random.Generator,
    progress: Progress = no_progress,
    among: Floats2D | None = None,
) -> Nearest:
    """The `count` nearest rows of `among` to each of `terms`; without `among`, the nearest other rows.

    It is exact among up to `_FULLEST_CELL` grains.
    """
    own, pool = among is None, terms if among is None else among
    found = _nothing(len(terms), count)
    if len(pool) <= _FULLEST_CELL:
        _compare(found, terms, np.arange(len(terms)), pool, np.arange(len(pool)), own)
        return found
    centres = random.choice(len(pool), len(pool) // _CELL_GRAINS, replace=False)
    searched = _nearest_cells(terms, pool[centres], _CELLS_SEARCHED, progress)
    homes = searched[:, :1] if own else _nearest_cells(pool, pool[centres], 1, progress)
    cells = zip(_by_cell(searched, len(centres)), _by_cell(homes, len(centres)), strict=True)
    for cell, (seekers, members) in enumerate(cells):
        progress(cell / len(centres))
        # Grains that are all alike crowd one cell, and any part of it serves as well as the whole.
        parts = -(-len(members) // _FULLEST_CELL)
        for part in range(parts):
            _compare(found, terms, seekers[part::parts], pool, members[part::parts], own)
    return found


def _nothing(rows: int, count: int) -> Nearest:
    return Nearest(np.zeros((rows, count), np.int32), np.full((rows, count), np.inf, np.float32))


def _nearest_cells(terms: Floats2D, centres: Floats2D, count: int, progress: Progress) -> Longs2D:
    found = _nothing(len(terms), count)
    for first in range(0, len(terms), _BLOCK_GRAINS):
        progress(0)
        some = np.arange(first, min(first + _BLOCK_GRAINS, len(terms)))
        _compare(found, terms, some, centres, np.arange(len(centres)), own=False)
    return found.grains.astype(np.int64)


def _by_cell(cells: Longs2D, cell_count: int) -> list[Longs]:
    """For each cell, the rows that name it."""
    rows = np.argsort(cells, axis=None, kind="stable") // cells.shape[1]
    return np.split(rows, np.bincount(cells.ravel(), minlength=cell_count).cumsum()[:-1])


def _compare(
    found: Nearest, terms: Floats2D, seekers: Longs, pool: Floats2D, members: Longs, own: bool
) -> None:
    members = np.ascontiguousarray(members)
    for first in range(0, len(seekers), _BLOCK_GRAINS):
        some = np.ascontiguousarray(seekers[first : first + _BLOCK_GRAINS])
        _keep_nearest(*found, divergence_table(terms[some], pool[members]), some, members, own)


@entry
def _keep_nearest(
    grains: Ints2D, apart: Floats2D, table: Floats2D, seekers: Longs, members: Longs, own: bool
) -> None:
    last = grains.shape[1] - 1
    for row in range(len(seekers)):
        seeker = seekers[row]
        for column in range(len(members)):
            value = table[row, column] if table[row, column] > 0 else np.float32(0)
            if value < apart[seeker, last] and not (own and members[column] == seeker):
                place = last
                while place > 0 and value < apart[seeker, place - 1]:
                    grains[seeker, place] = grains[seeker, place - 1]
                    apart[seeker, place] = apart[seeker, place - 1]
                    place -= 1
                grains[seeker, place], apart[seeker, place] = members[column], value
