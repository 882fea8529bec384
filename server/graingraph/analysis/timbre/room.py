"""Finding free space on a map, and moving a layout into it."""

import math

import numpy as np
from scipy.ndimage import label
from scipy.spatial import KDTree

from graingraph.arrays import Doubles, Floats2D, Longs

_CELLS = 128
# In units of the clearance at a room's heart: how far it keeps from other points, and how far it reaches.
_CLEAR, _REACH = 0.4, 1.3
_EDGE_COST = 0.3
_WISH_COST = 0.02  # in clearance, for a unit of distance from where the grains would like to be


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
    """The centres of the cells of one free space, best first: `share` of the square, if it is that large."""
    cells = _lattice(_CELLS)
    clearance = KDTree(taken).query(cells)[0]
    # A space that the square's edge cuts off is smaller than its clearance says.
    width = clearance + _EDGE_COST * np.minimum(np.minimum(cells, 1 - cells).min(axis=1) - clearance, 0)
    heart = int(np.argmax(width - _WISH_COST * np.linalg.norm(cells - wish, axis=1)))
    away = np.linalg.norm(cells - cells[heart], axis=1)
    free = (clearance >= _CLEAR * clearance[heart]) & (away <= _REACH * clearance[heart])
    free[heart] = True
    spaces = label(free.reshape(_CELLS, _CELLS))[0].ravel()
    space = np.flatnonzero(spaces == spaces[heart])
    best_first = space[np.argsort(away[space] - clearance[space], kind="stable")]
    room: Doubles = cells[best_first[: math.ceil(share * _CELLS**2)]]
    return room


def _match(lattice: Doubles, some: Longs, room: Doubles, homes: Doubles) -> None:
    """Give `some` of the lattice a cell of `room` each, by halving both alike, so that neighbours stay so."""
    if len(some) == 1:
        homes[some] = room
        return
    axis = int(np.ptp(room, axis=0).argmax())
    some = some[np.lexsort((lattice[some, 1 - axis], lattice[some, axis]))]
    room = room[np.lexsort((room[:, 1 - axis], room[:, axis]))]
    half = len(some) // 2
    _match(lattice, some[:half], room[:half], homes)
    _match(lattice, some[half:], room[half:], homes)
