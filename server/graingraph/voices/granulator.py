"""The granulator (paper 4.2): a link at every hop, within one cluster and away from onsets."""

from collections.abc import Mapping
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from graingraph.analysis.clusters import MOST_CLUSTERS, cluster_labels
from graingraph.analysis.pipeline import Analysis
from graingraph.arrays import Flags, Floats2D, Ints
from graingraph.compiled import realtime
from graingraph.engine.head import Head, best_shift, new_head, play_head, splice
from graingraph.engine.line import Line, copy, report
from graingraph.engine.ramp import equal_power
from graingraph.engine.resynthesis import Resynthesis, new_resynthesis, next_hop, restart
from graingraph.engine.structs import Struct, resident
from graingraph.files.recording import Recording
from graingraph.parameters import Parameter, Table, Value
from graingraph.voices.base import (
    ALIGN,
    COMMON,
    JUMP,
    LEVEL_TOLERANCE,
    NO_SEEK,
    POSITION,
    THRESHOLD,
    Event,
    Voice,
)
from graingraph.voices.walk import (
    NO_LINK,
    WALK_SETTINGS,
    Walk,
    forgetfulness,
    new_walk,
    open_links,
    pick_link,
    randomness,
    remember,
    steps_since_taken,
    update_walk,
)

ONSET_MARGIN = 2  # frames
_RECENT_PRUNINGS = 4
_GOLDEN = 0.6180339887


class GranulatorState(Struct):
    # Control writes these.
    phase: float
    align: float
    seek: float  # a frame
    disturbed: float  # something has changed that ends a cycle

    walk: Walk
    labels: Ints
    following: Ints
    frame: int
    hop: int
    played: int  # samples since the start
    settled: int  # the walk's step at the last disturbance
    cycle: int  # its length in steps, once the walk has fallen into one
    head: Head  # plays the frames with their own phase
    resynthesis: Resynthesis
    blend: int  # in hops: 0 is the head alone, and the resynthesis' `overlap` is that alone
    grain: Floats2D  # (channels, hop): the hop that is playing
    synthesised: Floats2D
    used: int  # samples of `grain`


@realtime
def _choose_link(state: GranulatorState) -> int:
    walk, labels = state.walk, state.labels
    targets, choices, label, count = walk.targets[state.frame], walk.choices, labels[state.frame], 0
    for index in range(open_links(walk, state.frame, state.played)):
        link = choices[index]
        choices[np.uint64(count)] = link
        count += labels[np.uint32(targets[np.uint32(link)])] == label
    return pick_link(walk, count)


@realtime
def _next_frame(state: GranulatorState) -> int:
    """Take a link, or without one go on to the cluster's next frame.

    Without randomness, the first link to be taken twice closes a cycle, and the walk keeps to it.
    Left to choose afresh, it could wander for hours before it repeated exactly.
    """
    walk, frame = state.walk, state.frame
    if state.cycle:
        step = walk.steps[(walk.step_count + 1 - state.cycle) % len(walk.steps)]
        link, target = step["link"] + 0, step["target"] + 0
    else:
        link = _choose_link(state)
        target = (state.following[frame] if link == NO_LINK else walk.targets[frame, link]) + 0
        if walk.randomness == 0 and link != NO_LINK:
            state.cycle = steps_since_taken(walk, frame, link, state.settled)
    remember(walk, frame, link, target, state.played)
    return int(target)


@realtime
def _move(state: GranulatorState, line: Line, offset: int) -> None:
    if state.disturbed or state.seek != NO_SEEK:
        state.disturbed, state.cycle, state.settled = 0.0, 0, state.walk.step_count
    if state.seek != NO_SEEK:
        state.frame, state.seek = int(state.seek), NO_SEEK
    else:
        target = _next_frame(state)
        report(line, JUMP, offset, state.frame * state.hop, target * state.hop)
        state.frame = target
    state.played += state.hop


@realtime
def _play_own_phase(state: GranulatorState) -> None:
    """Crossfade over the hop into the frame, so that a grain is two hops long and peaks on its frame."""
    head, hop = state.head, state.hop
    landing = (state.frame - 1) * hop
    if state.align:
        landing += best_shift(head, head.position + hop // 2, landing + hop // 2, head.reach)
    splice(head, landing, hop)
    done = 0
    while done < hop:
        done += play_head(head, state.grain, done, hop - done)


@realtime
def _next_grain(state: GranulatorState) -> None:
    resynthesis, before = state.resynthesis, state.blend
    whole = resynthesis.overlap
    if state.phase or before:
        out = state.grain if state.phase and before == whole else state.synthesised
        next_hop(resynthesis, state.frame * state.hop, out)
    else:
        restart(resynthesis)
    if not state.phase:
        state.blend = max(0, before - 1)
    elif resynthesis.frames > whole:
        state.blend = min(whole, before + 1)
    if min(before, state.blend) < whole:
        _play_own_phase(state)
        if max(before, state.blend) > 0:
            _blend(state, before / whole, (state.blend - before) / whole / state.hop)


@realtime
def _blend(state: GranulatorState, start: float, slope: float) -> None:
    for channel in range(len(state.grain)):
        own, synthesised = state.grain[channel], state.synthesised[channel]
        for index in range(state.hop):
            share = np.float32(start + slope * index)
            own[index] = own[index] * equal_power(np.float32(1) - share) + synthesised[index] * equal_power(
                share
            )


def _kernel(state: GranulatorState, line: Line, count: int) -> None:
    done = 0
    while done < count:
        if state.used == state.hop:
            _move(state, line, done)
            _next_grain(state)
            state.used = 0
        size = min(count - done, state.hop - state.used)
        for channel in range(len(state.grain)):
            copy(
                state.grain[channel, state.used : state.used + size],
                line.samples[channel, line.written + done :],
            )
        state.used += size
        done += size


@dataclass(frozen=True)
class Pruning:
    """The graph as the granulator sees it (paper 4.2.1)."""

    labels: Ints
    usable: Flags  # playable, and clear of onsets
    following: Ints  # where to go from a frame without a link: the next of its cluster


def prune(analysis: Analysis, clusters: int) -> Pruning:
    labels = cluster_labels(analysis.embedding, clusters) if clusters else analysis.labels
    usable = analysis.playable.copy()
    onsets = np.round(analysis.onsets.samples / analysis.frames.hop).astype(np.int64)
    usable[np.clip(onsets[:, None] + np.arange(-ONSET_MARGIN, ONSET_MARGIN + 1), 0, len(usable) - 1)] = False
    following = np.empty(len(labels), np.int32)
    for label in range(labels.max() + 1):
        members = np.flatnonzero(labels == label)
        # A cluster may be all onsets, or all silence.
        stops = members[usable[members]]
        if len(stops) < 2:
            stops = members[analysis.playable[members]]
        if len(stops) < 2:
            stops = np.flatnonzero(analysis.playable)
        following[members] = stops[np.searchsorted(stops, members, side="right") % len(stops)]
    return Pruning(labels, usable, following)


_prunings: WeakKeyDictionary[Recording, dict[int, Pruning]] = WeakKeyDictionary()


def _shared_pruning(recording: Recording, clusters: int) -> Pruning:
    known = _prunings.setdefault(recording, {})
    known[clusters] = known.pop(clusters, None) or prune(recording.analysis, clusters)
    if len(known) > _RECENT_PRUNINGS:
        del known[next(iter(known))]
    return known[clusters]


class Granulator(Voice):
    kind = "granulator"
    summary = "Sustains one cluster of similar frames, as a steady tone or a texture."
    parameters = Table(
        Parameter("start", "float", 0.0, "Chooses the cluster; 0 is where the sound has got going"),
        THRESHOLD,
        LEVEL_TOLERANCE,
        randomness(0.1),
        forgetfulness(1.0),
        Parameter(
            "phase", "switch", 1, "Synthesise the phase, best for tones; 0 keeps the original, best for noise"
        ),
        Parameter("clusters", "int", 0, "Number of clusters; 0 is automatic", 0, MOST_CLUSTERS),
        ALIGN,
        *COMMON,
    )
    events = (POSITION, Event("cluster", ("label",), "The cluster that is playing"))
    rebuilding = frozenset({"clusters"})
    state_type = GranulatorState
    kernel = staticmethod(_kernel)
    state: GranulatorState

    def prepare(self) -> GranulatorState:
        sound, analysis = self.recording.sound, self.recording.analysis
        frames, pruning = analysis.frames, _shared_pruning(self.recording, int(self.values["clusters"]))
        resynthesis = new_resynthesis(sound.samples, frames.window, frames.hop)
        return GranulatorState(
            walk=new_walk(analysis, pruning.usable),
            labels=pruning.labels,
            following=pruning.following,
            hop=frames.hop,
            head=new_head(sound.samples, frames.mix, frames.window),
            resynthesis=resynthesis,
            blend=resynthesis.overlap * int(self.values["phase"]),
            grain=resident((sound.channels, frames.hop)),
            synthesised=resident((sound.channels, frames.hop)),
            used=frames.hop,
        )

    def warm_up(self) -> None:
        """Fill the overlap. Then run on by a different part of a hop for each seed, to spread their work."""
        line, hop = self.player.line.copy(), self.state.hop
        line.samples, line.written, line.reporting = resident((len(self.state.grain), hop)), 0, 0
        stagger = int(self.seed * _GOLDEN % 1 * hop)
        hops = min(self.state.resynthesis.overlap + 2, 18)
        for count in [hop] * hops + [stagger]:
            self.run_kernel(line, count)

    def apply(self, changed: Mapping[str, Value]) -> None:
        update_walk(self, self.state.walk, changed)
        self.forward(changed, self.state, ("phase", "align"))
        if not changed.keys().isdisjoint(WALK_SETTINGS):
            self.write(self.state, "disturbed", 1.0)
        if "start" in changed:
            self.go_to(float(changed["start"]))

    def go_to(self, position: float) -> None:
        frames = self.recording.analysis.frames
        wanted = round(position * frames.sample_count / frames.hop) if position else self._opening()
        frame = min(wanted, frames.count - 1)
        if not self.state.walk.usable[frame]:
            frame = int(self.state.following[frame])
        self.write(self.state, "seek", frame)
        self.notify("cluster", int(self.state.labels[frame]))

    def _opening(self) -> int:
        """The first usable frame with about the recording's level: past any silence or fade at its start."""
        level = np.where(self.state.walk.usable, self.recording.analysis.frames.level, -np.inf)
        typical = 10 * np.log10(np.mean(10 ** (self.recording.analysis.frames.level / 10)))
        return int((level >= min(typical - 3, level.max())).argmax())

    @property
    def sample(self) -> int:
        return self.state.frame * self.state.hop
