"""Control's side of a visit: which of a cluster's sounds come next, and keeping those in memory."""

import math
import random
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from graingraph.engine.rings import acquire, cell, release
from graingraph.engine.structs import resident
from graingraph.errors import Failure
from graingraph.files.excerpts import Excerpt
from graingraph.voices.tour.kernel import GO_ON, KEPT_CLIPS, Clip, Visit, turn_seconds
from graingraph.voices.tour.library import Library
from graingraph.voices.tour.routes import Route

AHEAD_SECONDS = 2.0
_MOST_AHEAD = 32
_TRIES = 64
_SPARE_SECONDS = 0.01


class Pace(NamedTuple):
    dwell: float
    overlap: float
    sound_duration: float


class Course(NamedTuple):
    """With a step, this fixes every choice of a visit."""

    route: Route
    seed: int
    held: bool

    @property
    def moves(self) -> bool:
        return not self.held and len(self.route.stops) > 1


class Stay:
    """A `Visit`, and the clips that it has. It begins with `pivot`, or else not with `avoided`."""

    def __init__(
        self, course: Course, step: int, *, entry: int = GO_ON, pivot: int | None = None, avoided: int = -1
    ) -> None:
        self.course = course
        self.visit = Visit(
            entry=entry,
            clips=resident(_MOST_AHEAD + KEPT_CLIPS, np.int64),
            supplied=cell(),
            played=cell(),
            onward=cell(),
        )
        self.clips: deque[tuple[Clip, Excerpt]] = deque()
        self.onward: Stay | None = None
        self.waiting = False  # for a clip that is on its way
        self._supplied, self._asked = 0, 0.0
        self._plan(step, pivot, avoided)

    def following(self) -> "Stay":
        if self.onward is None:
            self.onward = Stay(self.course, self.step + 1, pivot=self._exit)
        return self.onward

    def supply(self, library: Library, pace: Pace, seconds: float, least: int) -> None:
        """Work toward having `least` clips that are yet to play, and enough of them for `seconds`."""
        ahead = self._supplied - acquire(self.visit.played)
        while len(self.clips) > ahead + KEPT_CLIPS:
            self.clips.popleft()
        turn = turn_seconds(pace.dwell, pace.sound_duration, self.visit.size)
        for number in range(len(self.clips) - ahead, len(self.clips)):
            seconds -= _lasts(self.clips[number][1], turn, pace)
        self.waiting, tries = False, 0
        while (ahead < least or seconds > 0) and ahead < _MOST_AHEAD and tries < _TRIES:
            turn = turn_seconds(pace.dwell, pace.sound_duration, self.visit.size)
            # What has been asked for stands, or nothing would arrive while a parameter glides.
            self._asked = self._asked or _rounded_up(turn + min(pace.overlap, turn) + _SPARE_SECONDS)
            try:
                excerpt = library.excerpt(*self._wanted, self._asked)
            except Failure:
                tries += 1
                self._pass_over()
                continue
            if excerpt is None:
                self.waiting = True
                return
            self._add(excerpt)
            ahead, seconds = ahead + 1, seconds - _lasts(excerpt, turn, pace)

    def close(self) -> None:
        """Let go of all that it holds, once the kernel cannot come to it any more."""
        self.clips.clear()
        self.onward = None

    def _plan(self, step: int, pivot: int | None, avoided: int) -> None:
        route, chance = self.course.route, random.Random(f"{self.course.seed} {step}")
        sounds = list(route.clusters[route.cluster_at(step)])
        shared = route.shared(step) if self.course.moves else []
        self._exit = chance.choice([sound for sound in shared if sound != pivot] or shared or [None])
        # The sound that leads on is saved for that.
        first = [sound for sound in sounds if sound not in (pivot, self._exit)]
        first = _shuffled(first if first or pivot is not None else sounds, chance, avoided)
        first = first if pivot is None else [pivot, *first]
        self.step, self.visit.cluster, self.visit.size = step, route.cluster_at(step), len(first)
        self._untried, self._sounds = set(sounds), _rounds(first, sounds, chance)
        self._want_next()

    def _want_next(self) -> None:
        self._wanted, self._asked = next(self._sounds), 0.0

    def _pass_over(self) -> None:
        """A visit none of whose sounds can be read becomes the next one."""
        self._untried.discard(self._wanted[0])
        if self._supplied or self._untried or not self.course.moves:
            self._want_next()
        else:
            self._plan(self.step + 1, None, -1)

    def _add(self, excerpt: Excerpt) -> None:
        clip = Clip(
            samples=excerpt.samples, sound=self._wanted[0], start=excerpt.start, struck=excerpt.struck
        )
        self.clips.append((clip, excerpt))
        self.visit.clips[self._supplied % len(self.visit.clips)] = clip.address
        self._supplied += 1
        release(self.visit.supplied, self._supplied)
        self._want_next()


def _rounded_up(seconds: float) -> float:
    """To one of a few lengths, so that small changes of pace ask for the same parts."""
    return float(2 ** (math.ceil(4 * math.log2(seconds)) / 4))


def _lasts(excerpt: Excerpt, turn: float, pace: Pace) -> float:
    return min(turn, excerpt.seconds - min(pace.overlap, excerpt.seconds / 2))


def _shuffled(sounds: list[int], chance: random.Random, avoided: int) -> list[int]:
    order = chance.sample(sounds, len(sounds))
    return order[::-1] if order[:1] == [avoided] else order


def _rounds(order: list[int], sounds: list[int], chance: random.Random) -> Iterator[tuple[int, float]]:
    """Each sound once before any comes again, with the place 0–1 at which a long one begins."""
    while True:
        for sound in order:
            yield sound, chance.random()
        order = _shuffled(sounds, chance, order[-1])
