"""Control's side of the tour: it keeps a few visits lined up, and orders the kernel to leave them."""

import math
from collections import deque
from collections.abc import Mapping

import numpy as np

from graingraph import limits
from graingraph.engine.ramp import Ramp
from graingraph.engine.rings import AT_ONCE, acquire, cell, release
from graingraph.engine.structs import Struct, resident
from graingraph.parameters import Parameter, Table, Value
from graingraph.voices.base import COMMON, LIVE, POSITION, SHORTEST_FADE, Event, Voice, seed_of
from graingraph.voices.tour.kernel import (
    CHUNK,
    CUT_IF_OTHER,
    CUT_IN,
    GO_ON,
    HEADS,
    LONGEST_TURN,
    TourHead,
    TourState,
    kernel,
)
from graingraph.voices.tour.library import ROUTES, Library
from graingraph.voices.tour.visits import AHEAD_SECONDS, Course, Pace, Stay

FOLLOW_ROUTE = -1
_COURSE = {"route", "cluster", "seed"}
_MOST_VISITS_AHEAD = 8


class Tour(Voice[Library]):
    kind = "tour"
    summary = "Plays a corpus along its route: it dwells in each cluster, and crossfades between its sounds."
    source_noun = "corpus"
    parameters = Table(
        Parameter("route", "text", "path", "Follow the shortest path, or walk the tree", choices=ROUTES),
        Parameter(
            "cluster",
            "int",
            FOLLOW_ROUTE,
            "The cluster to stay in; -1 follows the route",
            FOLLOW_ROUTE,
            limits.CORPUS_SOUNDS - 1,
        ),
        Parameter("dwell", "float", 4.0, "Time in each cluster", 0.1, 600, "s"),
        Parameter("overlap", "float", 0.1, "Crossfade between sounds", SHORTEST_FADE, 10, "s"),
        Parameter(
            "sound_duration",
            "float",
            0.0,
            "Longest that one sound plays; 0 shares the dwell among the cluster's sounds",
            0,
            LONGEST_TURN,
            "s",
        ),
        *COMMON,
    )
    events = (POSITION, Event("sound", ("index", "cluster"), "A sound has begun, on a visit to this cluster"))
    streams = True
    state_type = TourState
    kernel = staticmethod(kernel)
    state: TourState

    @classmethod
    def can_start(cls, source: Library, values: Mapping[str, Value], name: str, seek: float | None) -> bool:
        course = _course(source, values, name)
        opening = Stay(course, _first_step(course, values) if seek is None else course.route.step_at(seek))
        opening.supply(source, _pace(values), 0, 1)
        return not opening.waiting

    def prepare(self) -> TourState:
        self._heads = [TourHead(ramp=Ramp()) for _ in range(HEADS)]
        # The orders that the kernel has or will have, and by their addresses all that it may be reading.
        self._orders: deque[Stay] = deque()
        self._stays: dict[int, Stay] = {}
        self._clips: dict[int, Struct] = {}
        self._present: Stay | None = None
        self._ordered_from: Stay | None = None
        self._ordered_for = AT_ONCE
        self._progress: object = None
        state = TourState(
            samplerate=self.source.samplerate,
            visit=cell(),
            heads=np.array([head.address for head in self._heads], np.int64),
            gains=resident(CHUNK),
        )
        state.keep((self._heads, self._orders, self._stays, self._clips))
        return state

    def apply(self, changed: Mapping[str, Value]) -> None:
        self.forward(changed, self.state, Pace._fields)
        if not _COURSE.isdisjoint(changed) and not self._is_on_course():
            self._change_course()
        self._progress = None

    def go_to(self, position: float) -> None:
        """Begin the visit at this position of the route. A tour that is held is then held there."""
        course = _course(self.source, self.values, self.name)
        step = course.route.step_at(position)
        if course.held:
            self.values["cluster"] = self.derived["cluster"] = course.route.cluster_at(step)
        self._order(Stay(course, step, entry=CUT_IN))

    def warm_up(self) -> None:
        self.tend()

    def tend(self) -> None:
        # In this order: once the kernel has an order, it cannot enter the visits of an earlier one.
        order, address = int(self.state.order), acquire(self.state.visit)
        present = self._present = self._stays.get(address)
        while self._orders[0].visit.address != order and any(s.visit.address == order for s in self._orders):
            self._orders.popleft()
        latest = self._orders[-1]
        outdated = (
            not latest.visit.taken and latest.visit.entry == GO_ON and self._ordered_from is not present
        )
        if outdated or latest.course.route is not self.source.routes[str(self.values["route"])]:
            self._time = AT_ONCE
            self._change_course()
        progress = order, address, present and acquire(present.visit.played)
        if progress != self._progress:
            self._progress = progress
            self._line_up()

    def describe(self, code: int, first: float, second: float) -> tuple[str, tuple[Value, ...]]:
        return "sound", (int(first), int(second))

    @property
    def reporting(self) -> int:
        return LIVE

    @property
    def position(self) -> float:
        """Along the route."""
        stay = self._stays.get(acquire(self.state.visit)) or self._orders[0]
        share = self.state.elapsed / self.source.samplerate / self.state.dwell if stay.course.moves else 0.0
        return stay.course.route.position(stay.step, min(max(share, 0.0), 1.0))

    def _is_on_course(self) -> bool:
        """Sequencers send the same values again and again."""
        course = _course(self.source, self.values, self.name)
        if not self._orders or self._orders[-1].course != course:
            return False
        return not course.held or self._orders[-1].visit.cluster == self.values["cluster"]

    def _change_course(self) -> None:
        course = _course(self.source, self.values, self.name)
        latest = self._orders[-1] if self._orders else None
        if course.held or latest is None:
            self._order(Stay(course, _first_step(course, self.values), entry=CUT_IF_OTHER))
            return
        displaced = not latest.visit.taken and latest.visit.entry != GO_ON and self._time <= self._ordered_for
        if displaced or self._present is None:
            sound = latest.course.route.clusters[latest.visit.cluster][0]
            self._order(Stay(course, _step_like(latest, sound, course), entry=latest.visit.entry))
        else:
            # A lap on, so that the sounds come in another order.
            step = _step_like(self._present, self.state.sound, course) + len(course.route.stops)
            self._order(Stay(course, step, avoided=self.state.sound))

    def _order(self, stay: Stay) -> None:
        if not self.number:
            self._orders.clear()
        self._orders.append(stay)
        self._stays[stay.visit.address] = stay
        self._ordered_from, self._ordered_for = self._present, max(self._time, self._ordered_for)
        self.write(self.state, "order", stay.visit.address)
        self._progress = None
        if self.number:  # No time to lose: a timed order has a tenth of a second in which to get ready.
            stay.supply(self.source, _pace(self.values), 0, 1)

    def _line_up(self) -> None:
        """Supply the visits that the kernel may come to, and let go of the others."""
        for stay in self._stays.values():
            self._clips.update((clip.address, clip) for clip, _ in stay.clips)
        # An order that is taken between the two looks is lined up from its own start.
        firsts = [stay for stay in self._orders if not stay.visit.taken]
        self._present = self._stays.get(acquire(self.state.visit))
        firsts += [self._present] if self._present and self._present not in firsts else []
        needed = {stay.visit.address: stay for first in firsts for stay in self._supply_from(first)}
        for address in self._stays.keys() - needed.keys():
            self._stays.pop(address).close()
        self._stays.update(needed)
        for address in self._clips.keys() - {head.clip for head in self._heads}:
            del self._clips[address]

    def _supply_from(self, stay: Stay) -> list[Stay]:
        """The visit, and those that are lined up after it."""
        pace, chain = _pace(self.values), [stay]
        stay.supply(self.source, pace, AHEAD_SECONDS, 2)
        wanted = min(math.ceil(AHEAD_SECONDS / min(pace.dwell, self.state.dwell)), _MOST_VISITS_AHEAD)
        while stay.onward or (stay.course.moves and stay.clips and len(chain) <= wanted):
            before, stay = stay, stay.following()
            chain.append(stay)
            stay.supply(self.source, pace, min(pace.dwell, AHEAD_SECONDS / 2), 1)
            if stay.clips:
                # The kernel may enter it at once, so it has to be known first.
                self._stays[stay.visit.address] = stay
                release(before.visit.onward, stay.visit.address)
        if any(member.waiting or not member.clips for member in chain):
            self._progress = None
        return chain


def _pace(values: Mapping[str, Value]) -> Pace:
    return Pace(*(float(values[name]) for name in Pace._fields))


def _course(library: Library, values: Mapping[str, Value], name: str) -> Course:
    return Course(
        library.routes[str(values["route"])], seed_of(values, name), values["cluster"] != FOLLOW_ROUTE
    )


def _first_step(course: Course, values: Mapping[str, Value]) -> int:
    route = course.route
    return route.stops.index(min(int(values["cluster"]), len(route.clusters) - 1)) if course.held else 0


def _step_like(stay: Stay, sound: int, course: Course) -> int:
    """The step of another course in the same cluster; or, in a new clustering, with the same sound."""
    old, new = stay.course.route, course.route
    if old is new:
        return stay.step
    return new.stops.index(stay.visit.cluster if old.clusters is new.clusters else new.cluster_of(sound))
