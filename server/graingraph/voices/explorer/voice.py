"""Control's side of the explorer: it selects the grains, and hands each stream its selection."""

import itertools
from collections import deque
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from graingraph import limits
from graingraph.arrays import Ints
from graingraph.engine.dice import Dice
from graingraph.engine.ramp import SMOOTHING_SECONDS, Ramp
from graingraph.engine.rings import AT_ONCE
from graingraph.engine.structs import resident
from graingraph.files.atlas import Atlas
from graingraph.parameters import Parameter, Table, Value, numbers_in
from graingraph.voices.base import COMMON, LIVE, PLAYER_SETTINGS, POSITION, Event, Gestures, Voice
from graingraph.voices.explorer.grains import CHUNK, ENVELOPES, GRAIN, POOL_GRAINS, Pool
from graingraph.voices.explorer.streams import ExplorerState, Selection, Stream, kernel

_TRIGGERS = 8
_AIM = {"x", "y", "radius", "region"}
_ADSR_TIMES = ("attack", "decay", "release")
_LONGEST_RUN_UP = 0.25


class _Feed:
    """A stream, and the selections that the audio thread has or will have."""

    def __init__(self, nothing: Selection) -> None:
        self.stream = Stream(selection=nothing.address, dice=Dice(), ramp=Ramp())
        self.selections = deque([nothing])
        self.finger: tuple[Value, tuple[float, float, float]] | None = None


class Explorer(Voice[Atlas]):
    kind = "explorer"
    summary = "Plays the grains around a point of a timbre map, under fingers, or in a drawn region."
    source_noun = "map"
    parameters = Table(
        Parameter("x", "float", 0.5, "Where on the map to play"),
        Parameter("y", "float", 0.5, "Where on the map to play"),
        Parameter("radius", "float", 0.0, "Play any grain this near; 0 plays the nearest", 0, 1.5),
        Parameter("region", "points", "", "Play any grain within these corners, x y x y…; none turns it off"),
        Parameter("density", "float", 20.0, "Grains a second", 0.1, 20000, "Hz"),
        Parameter("jitter", "float", 0.0, "How much the time between grains varies"),
        Parameter("grain_duration", "float", 0.0, "Length of a grain; 0 is its length on the map", 0, 4, "s"),
        Parameter("envelope", "text", "sine", "Shape of a grain", choices=ENVELOPES),
        Parameter("attack", "float", 0.01, "Of a triggered sound", 0.001, 60, "s"),
        Parameter("decay", "float", 0.1, "Of a triggered sound", 0.001, 60, "s"),
        Parameter("sustain", "float", 0.7, "Level of a triggered sound after its decay"),
        Parameter("release", "float", 0.3, "Of a triggered sound", 0.002, 60, "s"),
        *COMMON,
    )
    events = (
        POSITION,
        Event("grain", ("index",), "The point that has begun to play, up to 100 times a second a finger"),
    )
    groups: ClassVar = {"query": ("x", "y")}
    # `play` stops only the pointer's stream, so that fingers and triggers sound without it.
    player_settings = tuple(name for name in PLAYER_SETTINGS if name != "play")
    state_type = ExplorerState
    kernel = staticmethod(kernel)
    state: ExplorerState

    def prepare(self) -> ExplorerState:
        atlas = self.source
        self._positions = atlas.positions()
        self._pool = _new_pool(atlas)
        nothing = Selection(points=np.zeros(0, np.int32))
        self._feeds = [_Feed(nothing) for _ in range(1 + limits.TOUCHES + _TRIGGERS)]
        self._pointer, self._fingers = self._feeds[0], self._feeds[1:-_TRIGGERS]
        self._triggers = itertools.cycle(self._feeds[-_TRIGGERS:])
        self._audible = False
        state = ExplorerState(
            pool=self._pool,
            streams=np.array([feed.stream.address for feed in self._feeds], np.int64),
            samplerate=atlas.samplerate,
            sum=resident((atlas.channels, CHUNK)),
            gains=resident(CHUNK),
        )
        state.keep((atlas, self._feeds))
        return state

    def apply(self, changed: Mapping[str, Value]) -> None:
        self.forward(changed, self.state, ("density", "jitter", "grain_duration"))
        if "envelope" in changed:
            self.write(self.state, "envelope", ENVELOPES.index(str(changed["envelope"])))
        if "seed" in changed:
            for number, feed in enumerate(self._feeds):
                self.write(feed.stream.dice, "new_seed", self.seed + (number << 32))
        if not _AIM.isdisjoint(changed):
            self._select(self._pointer, self._aimed_at())
        if "radius" in changed:
            for feed in self._fingers:
                if feed.finger:
                    self._select(feed, self._around(*feed.finger[1][:2]))
        if "play" in changed:
            self._level_pointer(self.number_of("fade"))
            if changed["play"]:
                self._be_audible()

    def perform(self, gestures: Gestures, time: int) -> None:
        self._time = time
        self._follow_fingers(gestures.touches)
        for seconds in gestures.triggers:
            feed, rate = next(self._triggers), self.source.samplerate
            self._select(feed, self._pointer.selections[-1].points)
            for name in _ADSR_TIMES:
                self.write(feed.stream, name, self.number_of(name) * rate)
            self.write(feed.stream, "sustain", self.number_of("sustain"))
            self.write(feed.stream, "gate", max(seconds * rate, 1))
        if gestures.touches or gestures.triggers:
            self._be_audible()

    def hush(self) -> None:
        self._audible = False
        self.write(self.player, "play", 0)

    def free(self, time: int = AT_ONCE) -> None:
        if self._audible:
            self.update({"fade": self.values["fade"]}, time)
        super().free(time)

    def run_up(self) -> None:
        """Begin with the grains already overlapping, so that a crossfade to this voice has no dip."""
        line = self.player.line.copy()
        line.samples, line.written = resident((self.source.channels, 16 * CHUNK)), 0
        line.reporting = line.resuming = 0
        while self.state.clock < _LONGEST_RUN_UP * self.source.samplerate:
            self.run_kernel(line, 16 * CHUNK)

    def go_to(self, position: float) -> None:
        """Point at the grain that begins nearest to this position of its sound."""
        if len(self._positions):
            x, y = self.source.map.points[np.abs(self._positions - position).argmin()].tolist()
            self.derived.update(x=x, y=y, region="")
            self.values.update(self.derived)
            self._select(self._pointer, self._aimed_at())

    def describe(self, code: int, first: float, second: float) -> tuple[str, tuple[Value, ...]]:
        return "grain", (int(first),)

    @property
    def reporting(self) -> int:
        return LIVE

    @property
    def position(self) -> float:
        return float(self._positions[self.state.point]) if len(self._positions) else 0.0

    def _be_audible(self) -> None:
        if not self._audible:
            self._audible = True
            # What is not the pointer's stream has an envelope of its own, which a slow fade would spoil.
            fade = self.number_of("fade") if self.values["play"] else self.parameters["fade"].low
            self.write(self.player, "fade", fade)
            self.write(self.player, "play", 1)

    def _follow_fingers(self, touches: Mapping[Value, tuple[float, float, float]]) -> None:
        smoothing, touched = SMOOTHING_SECONDS * self.source.samplerate, self._is_touched()
        feeds = {feed.finger[0]: feed for feed in self._fingers if feed.finger}
        for name in feeds.keys() - touches.keys():
            feeds[name].finger = None
            self.write(feeds[name].stream, "level", 0)
        for name, touch in touches.items():
            feed = feeds.get(name) or next(feed for feed in self._fingers if not feed.finger)
            if feed.finger != (name, touch):
                feed.finger = name, touch
                self._select(feed, self._around(*touch[:2]))
                self.write(feed.stream, "fade", smoothing)
                self.write(feed.stream, "level", touch[2])
        if touched != self._is_touched():
            self._level_pointer(SMOOTHING_SECONDS)

    def _is_touched(self) -> bool:
        return any(feed.finger for feed in self._fingers)

    def _level_pointer(self, seconds: float) -> None:
        """Fingers take the pointer's place while they are down."""
        self.write(self._pointer.stream, "fade", seconds * self.source.samplerate)
        self.write(self._pointer.stream, "level", bool(self.values["play"]) and not self._is_touched())

    def _around(self, x: float, y: float) -> Ints:
        tree, radius = self.source.tree, self.number_of("radius")
        return found if radius and len(found := tree.within(x, y, radius)) else tree.nearest(x, y)

    def _aimed_at(self) -> Ints:
        corners = np.reshape(numbers_in(str(self.values["region"])), (-1, 2))
        if not len(corners):
            return self._around(self.number_of("x"), self.number_of("y"))
        found = self.source.tree.enclosed(corners)
        return found if len(found) else self.source.tree.nearest(*corners.mean(axis=0).tolist())

    def _select(self, feed: _Feed, points: Ints) -> None:
        # Writes arrive in order, so what came before the stream's present selection is done with.
        present = int(feed.stream.selection)
        while feed.selections[0].address != present and feed.selections[1].address != present:
            feed.selections.popleft()
        mean_length = float(self._pool.lengths[points].mean()) if len(points) else 0.0
        feed.selections.append(Selection(points=np.ascontiguousarray(points), mean_length=mean_length))
        self.write(feed.stream, "selection", feed.selections[-1].address)


def _new_pool(atlas: Atlas) -> Pool:
    numbers = sorted(atlas.sounds)
    played = [atlas.converted.get(number, atlas.sounds[number]).samples for number in numbers]
    rows = np.searchsorted(numbers, atlas.map.sources).astype(np.int64)
    stretch = np.array([atlas.samplerate / atlas.sounds[number].samplerate for number in numbers])[rows]
    return Pool(
        sound_of=rows,
        starts=np.round(atlas.map.starts * stretch).astype(np.int64),
        lengths=np.round(atlas.map.lengths * stretch).astype(np.int64),
        sounds=np.array([(s.ctypes.data, *s.shape) for s in played], np.int64).reshape(-1, 3),
        grains=resident(POOL_GRAINS, GRAIN),
        envelope=resident(CHUNK),
        signal=resident(CHUNK),
    )
