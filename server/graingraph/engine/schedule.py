"""Commands that wait for their sample: a binary heap, ordered by time and then by arrival."""

from typing import Any

from graingraph.compiled import realtime
from graingraph.engine.memory import load_acquire, store_release
from graingraph.engine.rings import CommandRows, Commands
from graingraph.engine.structs import Struct

NEVER = 2**62


class Schedule(Struct):
    heap: CommandRows
    count: int


@realtime
def _before(a: Any, b: Any) -> bool:
    earlier: bool = a["time"] < b["time"] or (a["time"] == b["time"] and a["order"] < b["order"])
    return earlier


@realtime
def admit(schedule: Schedule, ring: Commands, now: int) -> None:
    """Move the ring's commands into the schedule. Those that are overdue keep their order of arrival."""
    heap, read, written = schedule.heap, ring.read[0], load_acquire(ring.written)
    while read < written and schedule.count < len(heap):
        command = ring.rows[read % len(ring.rows)]
        command["time"] = max(command["time"], now)
        hole = schedule.count
        while hole > 0 and _before(command, heap[(hole - 1) // 2]):
            heap[hole] = heap[(hole - 1) // 2]
            hole = (hole - 1) // 2
        heap[hole] = command
        schedule.count += 1
        read += 1
    store_release(ring.read, read)


@realtime
def next_time(schedule: Schedule) -> int:
    time: int = schedule.heap[0]["time"] if schedule.count else NEVER
    return time


@realtime
def drop_first(schedule: Schedule) -> None:
    heap = schedule.heap
    schedule.count -= 1
    last, hole = heap[schedule.count], 0
    while 2 * hole + 1 < schedule.count:
        child = 2 * hole + 1
        if child + 1 < schedule.count and _before(heap[child + 1], heap[child]):
            child += 1
        if not _before(heap[child], last):
            break
        heap[hole] = heap[child]
        hole = child
    heap[hole] = last
