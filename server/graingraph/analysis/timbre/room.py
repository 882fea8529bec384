"""Finding free space on a map, and moving a layout into it."""

import math

import numpy as np
from scipy.spatial import KDTree

from graingraph.arrays import Doubles, Floats2D, Longs

_CELLS = 128
# Free space is further from every point than this share of the widest clearance.
_CLEAR = 0.35
_MOST_OF_THE_FREE_SPACE = 0.6
# What a unit of distance costs in clearance: from where the grains would like to be, and from their room.
_WISH_COST, _SCATTER_COST = 0.02, 0.25


def move_into_room(layout: Floats2D, taken: Doubles, wishes: Doubles) -> Doubles:
    """Bend `layout`, which fills the unit square, into the widest space between the points `taken`.

    Of spaces that are about as wide, it takes the one nearest to `wishes`.
    """
    room = _free_cells(taken, wishes.mean(axis=0), len(layout) / (len(layout) + len(taken)))
    side = math.isqrt(len(room))
    homes = np.empty((side * side, 2))
    _match(_lattice(side), np.arange(side * side), room[: side * side], homes)
    cell, within = np.divmod(layout.astype(np.float64) * side, 1)
    moved: Doubles = homes[(cell @ (side, 1)).astype(np.intp)] + (within - 0.5) / _CELLS
    return moved


def _lattice(side: int) -> Doubles:
    """The centres of side × side cells of the unit square."""
    centres: Doubles = (np.indices((side, side)).reshape(2, -1).T + 0.5) / side
    return centres


def _free_cells(taken: Doubles, wish: Doubles, share: float) -> Doubles:
    """The centres of free cells, best first: `share` of the square, if there is that much."""
    cells = _lattice(_CELLS)
    clearance = KDTree(taken).query(cells)[0]
    free = clearance >= _CLEAR * clearance.max()
    cells, clearance = cells[free], clearance[free]
    heart = cells[np.argmax(clearance - _WISH_COST * np.linalg.norm(cells - wish, axis=1))]
    order = np.argsort(_SCATTER_COST * np.linalg.norm(cells - heart, axis=1) - clearance, kind="stable")
    room: Doubles = cells[order[: math.ceil(min(share * _CELLS**2, _MOST_OF_THE_FREE_SPACE * len(cells)))]]
    return room


def _match(lattice: Doubles, some: Longs, room: Doubles, homes: Doubles) -> None:
    """Give `some` of the lattice a cell of `room` each, by halving both alike, so that neighbours stay so."""
    if len(some) == 1:
        homes[some] = room
        return
    axis = int(np.ptp(room, axis=0).argmax())
    some = some[np.lexsort((lattice[some, 1 - axis], lattice[some, axis]))]
    room = room[np.lexsort((room[:, 1 - axis], room[:, axis]))]
    # Cut at the widest gap if the room is in pieces, and otherwise in the middle.
    gaps = np.diff(room[:, axis])
    half = int(gaps.argmax()) + 1 if gaps.max() > 1.5 / _CELLS else len(some) // 2
    _match(lattice, some[:half], room[:half], homes)
    _match(lattice, some[half:], room[half:], homes)
