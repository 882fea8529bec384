"""The lock-free rings between control and the audio thread. Each has one writer and one reader.

`written` and `read` count rows since the start, and each lies in its own array of one cell.
"""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from graingraph.arrays import Longs
from graingraph.compiled import entry, realtime
from graingraph.engine.memory import load_acquire, store_release
from graingraph.engine.structs import Struct, resident

START, WRITE = range(2)
AT_ONCE = 0

# START adds the player at `target` to the mix. WRITE stores `value` in the float at `target`.
COMMAND = np.dtype([("time", "i8"), ("order", "i8"), ("verb", "i8"), ("target", "i8"), ("value", "f8")])
EVENT = np.dtype([("player", "i8"), ("code", "i8"), ("time", "f8"), ("first", "f8"), ("second", "f8")])

CommandRows = Annotated[NDArray[np.void], COMMAND, 1]
EventRows = Annotated[NDArray[np.void], EVENT, 1]


class Commands(Struct):
    rows: CommandRows
    written: Longs
    read: Longs


class Events(Struct):
    rows: EventRows
    written: Longs
    read: Longs


def cell() -> Longs:
    """One integer for two threads to share, on a cache line of its own."""
    line: Longs = resident(16, np.int64)
    return line[8:9]


@entry
def acquire(cell: Longs) -> int:
    return load_acquire(cell)


@entry
def release(cell: Longs, value: int) -> None:
    store_release(cell, value)


def push(ring: Commands, rows: list[tuple[int, int, int, int, float]]) -> int:
    """Publish as many of `rows` as fit, all in one step, and return how many those were."""
    written, capacity = int(ring.written[0]), len(ring.rows)
    count = min(len(rows), capacity - (written - acquire(ring.read)))
    ring.rows[np.arange(written, written + count) % capacity] = np.array(rows[:count], COMMAND)
    release(ring.written, written + count)
    return count


def drain(ring: Events) -> list[Any]:
    """Take every waiting event, as tuples of EVENT's fields."""
    read, written = int(ring.read[0]), acquire(ring.written)
    if read == written:
        return []
    rows: list[Any] = ring.rows[np.arange(read, written) % len(ring.rows)].tolist()
    release(ring.read, written)
    return rows


@realtime
def post(ring: Events, player: int, code: int, time: float, first: float, second: float) -> None:
    """Add an event. If control has fallen this far behind, the event is lost and the sound goes on."""
    written = ring.written[0]
    if written - load_acquire(ring.read) < len(ring.rows):
        row = ring.rows[written % len(ring.rows)]
        row["player"], row["code"], row["time"] = player, code, time
        row["first"], row["second"] = first, second
        store_release(ring.written, written + 1)
