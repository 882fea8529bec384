"""The montage (paper 4.3): follow the recording for a while, then jump to a moment that sounds alike.

Left alone, such a walk settles wherever links are dense, often in a fading tail. So it roams: links into
regions that have had more than their share are closed, and it plays on into those that have had far less.
"""

from collections.abc import Mapping

import numpy as np

from graingraph import limits
from graingraph.arrays import Floats
from graingraph.compiled import realtime
from graingraph.engine.head import Head, best_shift, cut, leap, new_head, play_head, splice
from graingraph.engine.line import Line, report
from graingraph.engine.memory import ZERO
from graingraph.engine.structs import Struct, resident
from graingraph.parameters import Parameter, Table, Value
from graingraph.voices.base import (
    ALIGN,
    COMMON,
    JUMP,
    JUMP_EVENT,
    LEVEL_TOLERANCE,
    NO_SEEK,
    POSITION,
    THRESHOLD,
    BufferVoice,
)
from graingraph.voices.walk import (
    CLOSED,
    NO_LINK,
    Walk,
    clear_of_ends,
    forgetfulness,
    new_walk,
    open_links,
    pick_link,
    randomness,
    remember,
    update_walk,
)

_REGIONS = 256
# In passes over a region, against the mean of all regions.
_WORN = 0.5
_NEGLECTED = -1.0
_REMEMBERED_PASSES = 16
_NO_JUMP = -(2**62)


class MontageState(Struct):
    # Control writes these.
    min_duration: float
    min_distance: float
    roam: float
    align: float
    seek: float

    head: Head
    walk: Walk
    hop: int
    first_sample: int  # the recording, less any silence at its ends
    last_frame: int
    played: int  # samples since the start
    landed: int  # the middle of the last seam
    leave: int  # where the crossfade of a chosen jump will begin, or _NO_JUMP
    land: int
    region_bits: int  # a frame's region is its number shifted by this
    wear: Floats  # passes over each region
    mean_wear: float
    shares: Floats  # each region's weight in the mean: 0 for silence
    counted: int  # the frame up to which the wear is counted


@realtime
def _lead(head: Head) -> int:
    """A jump is chosen this far ahead of its frame, so that its crossfade can centre on either side of it."""
    return head.seam // 2 + (head.reach + 1) // 2


@realtime
def _next_chance(state: MontageState) -> int:
    """The next frame from which the voice may jump."""
    head = state.head
    rested = state.landed + int(state.min_duration * state.walk.samplerate) + 1 - head.seam // 2
    return min((max(head.position, rested) + _lead(head) + state.hop - 1) // state.hop, state.last_frame)


@realtime
def _count_wear(state: MontageState, frame: int) -> None:
    wear, bits = state.wear, state.region_bits
    while state.counted <= frame:
        region = state.counted >> bits
        stop = min(frame + 1, (region + 1) << bits)
        passes = (stop - state.counted) / (1 << bits)
        wear[region] += passes
        state.mean_wear += passes * state.shares[region]
        state.counted = stop
    if state.mean_wear > _REMEMBERED_PASSES:
        state.mean_wear /= 2
        for region in range(len(wear)):
            wear[region] /= 2


@realtime
def _wear_from(state: MontageState, frame: int, stretch: int) -> float:
    """How much more than the mean a `stretch` of frames has been played."""
    early, late = (frame + stretch // 4) >> state.region_bits, (frame + 3 * stretch // 4) >> state.region_bits
    return float(state.wear[early] + state.wear[late]) / 2 - state.mean_wear


@realtime
def _is_neglected(state: MontageState, frame: int) -> bool:
    region = min(frame, state.last_frame) >> state.region_bits
    return bool(state.shares[region] > 0 and state.wear[region] - state.mean_wear < _NEGLECTED)


@realtime
def _choose_link(state: MontageState, frame: int) -> int:
    walk, reach, worn = state.walk, state.head.reach, np.inf
    stretch = (int(state.min_duration * walk.samplerate) + state.head.seam) // state.hop + 1
    latest = state.last_frame - stretch
    if state.roam:
        ahead, worn = max(stretch // 2, 1 << state.region_bits), _WORN
        if frame + ahead <= state.last_frame and _is_neglected(state, frame + ahead):
            return NO_LINK
        # An attack at the very start may have no links to it. Then the only way there is past the end.
        opening = state.first_sample // state.hop + ahead
        if frame + 2 * ahead > state.last_frame and _is_neglected(state, opening):
            latest, worn = min(latest, opening), np.inf
    nearest = (state.min_distance * walk.samplerate + reach) / state.hop
    targets, choices, count = walk.targets[frame], walk.choices, 0
    for index in range(open_links(walk, frame, state.played - reach)):
        target = targets[choices[index]] + 0
        if abs(target - frame) >= nearest and target <= latest:
            choices[count] = choices[index]
            count += _wear_from(state, target, stretch) < worn
    link = pick_link(walk, count)
    if count and state.roam:
        other = pick_link(walk, count)
        if _wear_from(state, targets[other] + 0, stretch) < _wear_from(state, targets[link] + 0, stretch):
            link = other
    return link


@realtime
def _consider_jump(state: MontageState, frame: int) -> None:
    head, walk = state.head, state.walk
    _count_wear(state, frame)
    link = _choose_link(state, frame)
    if link != NO_LINK:
        target = walk.targets[frame, link] + 0
        remember(walk, frame, link, target, state.played)
        leave, land = frame * state.hop, target * state.hop
        shift = best_shift(head, leave, land, head.reach - 2) if state.align and head.reach > 2 else 0
        # Sharing the shift keeps both ends close to the frames that were compared.
        state.leave = leave - shift // 2 - head.seam // 2
        state.land = land + shift - shift // 2 - head.seam // 2


@realtime
def _arrive(state: MontageState, line: Line, offset: int) -> None:
    """Note a jump that has just begun."""
    head = state.head
    middle = head.fade_left // 2
    state.leave, state.landed = _NO_JUMP, head.position + middle
    state.counted = max(0, (state.landed + state.hop // 2) // state.hop)
    if head.fade_left:
        report(line, JUMP, offset + middle, head.leaving + middle, state.landed)


@realtime
def _steer(state: MontageState, line: Line, offset: int) -> int:
    """Between crossfades: jump if it is time to. Return how long to play before asking again."""
    head = state.head
    if state.seek != NO_SEEK:
        if line.resuming and offset == 0:
            cut(head, int(state.seek))
        else:
            leap(head, int(state.seek), 2 * head.seam)
        state.seek = NO_SEEK
        _arrive(state, line, offset)
    if head.fade_left == 0 and state.leave == _NO_JUMP:
        frame = _next_chance(state)
        wait = frame * state.hop - _lead(head) - head.position
        if wait > 0:
            return wait
        if wait == 0:
            _consider_jump(state, frame)
        if state.leave == _NO_JUMP and frame < state.last_frame:
            return 1
        if state.leave == _NO_JUMP:
            leap(head, state.first_sample, 2 * head.seam)
            _arrive(state, line, offset)
    if head.position == state.leave:
        splice(head, state.land, head.seam)
        _arrive(state, line, offset)
    return head.fade_left if head.fade_left else state.leave - head.position


def _kernel(state: MontageState, line: Line, count: int) -> None:
    head, done = state.head, ZERO
    if line.resuming:
        cut(head, head.position)
    while done < count:
        size = head.fade_left if head.fade_left else _steer(state, line, done)
        size = play_head(head, line.samples, line.written + done, min(size, count - done))
        state.played += size
        done += size


class Montage(BufferVoice):
    kind = "montage"
    summary = "Plays stretches of the recording, and jumps between moments that sound alike."
    parameters = Table(
        Parameter("start", "float", 0.0, "Where to begin; a change goes there"),
        THRESHOLD,
        LEVEL_TOLERANCE,
        Parameter(
            "min_duration", "float", 0.25, "Shortest time between jumps", 0, limits.RECORDING_SECONDS, "s"
        ),
        Parameter("min_distance", "float", 0.25, "Shortest jump", 0, limits.RECORDING_SECONDS, "s"),
        forgetfulness(2.0),
        randomness(1.0),
        Parameter("roam", "switch", 1, "Keep visiting the whole recording; 0 is the paper's free walk"),
        ALIGN,
        *COMMON,
    )
    events = (POSITION, JUMP_EVENT)
    state_type = MontageState
    kernel = staticmethod(_kernel)
    state: MontageState

    def prepare(self) -> MontageState:
        analysis = self.recording.analysis
        frames, head = analysis.frames, new_head(self.recording.sound.samples, analysis.frames)
        playable = clear_of_ends(frames, analysis.playable, head.seam, head.seam)
        first, last = int(analysis.playable.argmax()), frames.count - 1 - int(playable[::-1].argmax())
        bits = max(2, (frames.count // _REGIONS).bit_length())
        audible = np.logical_or.reduceat(playable, np.arange(0, frames.count, 1 << bits))
        return MontageState(
            head=head,
            walk=new_walk(analysis, np.where(playable, 0, CLOSED).astype(np.int32)),
            hop=frames.hop,
            first_sample=max(0, first - frames.inner.start) * frames.hop,
            last_frame=last,
            leave=_NO_JUMP,
            region_bits=bits,
            wear=resident(len(audible)),
            shares=(audible / audible.sum()).astype(np.float32),
        )

    def apply(self, changed: Mapping[str, Value]) -> None:
        update_walk(self, self.state.walk, changed)
        self.forward(changed, self.state, ("min_duration", "min_distance", "roam", "align"))
        if "start" in changed:
            self.go_to(float(changed["start"]))

    def go_to(self, position: float) -> None:
        state, sample = self.state, position * len(self.recording.sound.samples)
        # From the very end it could only start again.
        at_end = sample > 0 and sample + 3 * state.head.seam > state.last_frame * state.hop
        self.write(state, "seek", state.first_sample if at_end else sample)

    @property
    def sample(self) -> int:
        return self.state.head.position
