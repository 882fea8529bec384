"""Bundles that wait for their time."""

import heapq
import itertools
import time
from collections.abc import Iterator

from graingraph import limits
from graingraph.control.messages import Bundle, Peer
from graingraph.errors import BadArgument, OverLimit


class Timetable:
    """Bundles come out `lead` seconds before their time."""

    def __init__(self, lead: float) -> None:
        self._lead = lead
        self._heap: list[tuple[float, int, Peer, Bundle]] = []
        self._order = itertools.count()
        self._bytes = 0

    def __len__(self) -> int:
        return len(self._heap)

    def add(self, due: float, sender: Peer, bundle: Bundle) -> None:
        ahead = due - time.time()
        if ahead > limits.SCHEDULE_SECONDS:
            raise BadArgument(
                f"the time tag lies {ahead:.0f} s ahead, and the limit is {limits.SCHEDULE_SECONDS} s; "
                "if that is clock skew, set both machines' clocks by the network"
            )
        if len(self) >= limits.SCHEDULED_BUNDLES or self._bytes + bundle.size > limits.SCHEDULED_BYTES:
            raise OverLimit(f"{len(self)} bundles are scheduled already; send them nearer to their time")
        heapq.heappush(self._heap, (due, next(self._order), sender, bundle))
        self._bytes += bundle.size

    def take(self) -> Iterator[tuple[float, Peer, Bundle]]:
        while self._heap and self._heap[0][0] - self._lead <= time.time():
            due, _, sender, bundle = heapq.heappop(self._heap)
            self._bytes -= bundle.size
            yield due, sender, bundle

    def clear(self) -> None:
        self._heap.clear()
        self._bytes = 0
