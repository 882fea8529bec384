"""The granulator (paper 4.2): a link at every hop, within one cluster and away from onsets."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from graingraph.analysis.clusters import MOST_CLUSTERS, cluster_labels
from graingraph.analysis.frames import Frames
from graingraph.analysis.pipeline import Analysis
from graingraph.arrays import Flags, Floats, Floats2D, Ints, Longs
from graingraph.compiled import realtime
from graingraph.engine.head import Head, best_shift, new_head, play_head, seam_length, splice
from graingraph.engine.line import Line, copy, report
from graingraph.engine.memory import ZERO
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
    BufferVoice,
    Event,
)
from graingraph.voices.walk import (
    CLOSED,
    NO_LINK,
    WALK_SETTINGS,
    Walk,
    clear_of_ends,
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
_DRAWS = 3
_LEVEL_RANGE_DB = 12
_RARE_SHARE = 0.15  # of a cluster's frames, at each end of its range of levels
_OPENING_SECONDS = 1.0
_RECENT_PRUNINGS = 4
_GOLDEN = 0.6180339887


class GranulatorState(Struct):
    # Control writes these.
    phase: float
    steady: float
    align: float
    seek: float  # a frame
    disturbed: float  # something has changed that ends a cycle

    walk: Walk
    anchors: Floats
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
    """Of a few draws, the one nearest to the anchor: small steps in level would add up to a fade."""
    walk, frame = state.walk, state.frame
    count = open_links(walk, frame, state.played)
    link = pick_link(walk, count)
    if count and state.steady:
        targets, level, anchor = walk.targets[frame], walk.level, state.anchors[walk.groups[frame]]
        for _ in range(_DRAWS - 1):
            other = pick_link(walk, count)
            if abs(level[targets[other]] - anchor) < abs(level[targets[link]] - anchor):
                link = other
    return link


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
    done = ZERO
    while done < hop:
        done += play_head(head, state.grain, done, hop - done)


@realtime
def _next_grain(state: GranulatorState) -> None:
    resynthesis, before = state.resynthesis, state.blend
    whole = resynthesis.overlap
    if state.phase or before:
        out = state.grain if state.phase and before == whole else state.synthesised
        centre = state.frame * state.hop
        if state.align and resynthesis.frames:
            centre += best_shift(state.head, resynthesis.centre + state.hop, centre, state.head.reach)
        next_hop(resynthesis, centre, state.align != 0, out)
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
            own[index] *= equal_power(np.float32(1) - share)
            own[index] += synthesised[index] * equal_power(share)


def _kernel(state: GranulatorState, line: Line, count: int) -> None:
    done = ZERO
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
    groups: Ints  # the labels, but CLOSED for silence and around onsets
    following: Ints  # where to go from a frame without a link: the next of its cluster
    anchors: Floats  # for each cluster, the level nearest to the recording's that it can sustain
    opening: int  # the frame that position 0 stands for


def prune(analysis: Analysis, clusters: int) -> Pruning:
    frames, level = analysis.frames, analysis.frames.level
    labels = cluster_labels(analysis.embedding, clusters) if clusters else analysis.labels
    margin = frames.window // 2 + seam_length(frames) // 2
    playable = clear_of_ends(frames, analysis.playable, margin, margin + frames.hop)
    usable = playable.copy()
    onsets = np.round(analysis.onsets.samples / frames.hop).astype(np.int64)
    usable[np.clip(onsets[:, None] + np.arange(-ONSET_MARGIN, ONSET_MARGIN + 1), 0, len(usable) - 1)] = False
    typical = 10 * np.log10(np.mean(10 ** (level / 10)))
    following, anchors = np.empty(len(labels), np.int32), np.empty(labels.max() + 1, np.float32)
    for label in range(len(anchors)):
        members = np.flatnonzero(labels == label)
        # A cluster may be all onsets, or all silence.
        stops = _first_with_two(
            members[usable[members]], members[playable[members]], np.flatnonzero(playable)
        )
        levels, rare = np.sort(level[stops]), int(_RARE_SHARE * len(stops))
        anchors[label] = np.clip(typical, levels[rare], levels[-1 - rare])
        stops = _first_with_two(stops[np.abs(level[stops] - anchors[label]) <= _LEVEL_RANGE_DB], stops)
        following[members] = stops[np.searchsorted(stops, members, side="right") % len(stops)]
    opening = _opening(frames, labels, usable if usable.any() else playable, typical)
    return Pruning(labels, np.where(usable, labels, np.int32(CLOSED)), following, anchors, opening)


def _first_with_two(*choices: Longs) -> Longs:
    return next((choice for choice in choices if len(choice) > 1), choices[-1])


def _opening(frames: Frames, labels: Ints, usable: Flags, typical: float) -> int:
    """A frame of the cluster that prevails once the sound has got going, past any silence, fade or attack."""
    level = np.where(usable, frames.level, -np.inf)
    first = int((level >= min(typical - _LEVEL_RANGE_DB, level.max())).argmax())
    early = slice(first, first + 1 + min(round(_OPENING_SECONDS * frames.per_second), frames.count // 4))
    votes = 10 ** (np.minimum(level[early] - typical, 0) / 20)
    # A large cluster has more to vary the sound with.
    sizes = np.bincount(labels, usable)
    winner = (np.bincount(labels[early], votes, len(sizes)) * np.sqrt(sizes)).argmax()
    return first + int((votes * (labels[early] == winner)).argmax())


_prunings: WeakKeyDictionary[Recording, dict[int, Pruning]] = WeakKeyDictionary()


def _shared_pruning(recording: Recording, clusters: int) -> Pruning:
    known = _prunings.setdefault(recording, {})
    known[clusters] = known.pop(clusters) if clusters in known else prune(recording.analysis, clusters)
    if len(known) > _RECENT_PRUNINGS:
        del known[next(iter(known))]
    return known[clusters]


class Granulator(BufferVoice):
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
        Parameter("steady", "switch", 1, "Keep near the recording's level; 0 is the paper's free walk"),
        replace(ALIGN, help=f"{ALIGN.help}, and synthesises the phase from the magnitudes alone"),
        *COMMON,
    )
    events = (POSITION, Event("cluster", ("label",), "The cluster that is playing"))
    rebuilding = frozenset({"clusters"})
    state_type = GranulatorState
    kernel = staticmethod(_kernel)
    state: GranulatorState

    def prepare(self) -> GranulatorState:
        sound, analysis = self.recording.sound, self.recording.analysis
        frames = analysis.frames
        pruning = self._pruning = _shared_pruning(self.recording, int(self.values["clusters"]))
        resynthesis = new_resynthesis(sound.samples, frames.window, frames.hop)
        return GranulatorState(
            walk=new_walk(analysis, pruning.groups),
            anchors=pruning.anchors,
            following=pruning.following,
            hop=frames.hop,
            head=new_head(sound.samples, frames),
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
        self.forward(changed, self.state, ("phase", "steady", "align"))
        if not changed.keys().isdisjoint(WALK_SETTINGS):
            self.write(self.state, "disturbed", 1.0)
        if "start" in changed:
            self.go_to(float(changed["start"]))

    def go_to(self, position: float) -> None:
        frames, pruning = self.recording.analysis.frames, self._pruning
        wanted = round(position * frames.sample_count / frames.hop) if position else pruning.opening
        frame = min(wanted, frames.count - 1)
        if pruning.groups[frame] == CLOSED:
            frame = int(pruning.following[frame])
        self.write(self.state, "seek", frame)
        self.notify("cluster", int(pruning.labels[frame]))

    @property
    def sample(self) -> int:
        return self.state.frame * self.state.hop
