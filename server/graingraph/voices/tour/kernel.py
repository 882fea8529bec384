"""The tour's kernel. Control lines up visits and their clips; this decides when each begins.

It never waits: a visit that is not ready comes later, and one that runs out of clips repeats its last few.
"""

import math

import numpy as np

from graingraph.arrays import Floats, Floats2D, Longs
from graingraph.compiled import realtime
from graingraph.engine.line import Line, fill, report
from graingraph.engine.memory import ZERO, caster, load_acquire, store_release
from graingraph.engine.ramp import Ramp, aim, equal_power, run
from graingraph.engine.structs import Struct
from graingraph.voices.base import JUMP, TRACE

SOUND_EVENT = 2
CHUNK = 256
HEADS = 4
KEPT_CLIPS = 3
SHORTEST_TURN, USUAL_TURN, LONGEST_TURN = 0.02, 1.0, 30.0
# A sound plays at least this long, which is also the time in which a head is cleared for the next.
_SHORTEST_SECONDS = 0.005
# An order cuts in with its first sound, does so unless its cluster is playing, or lets the present sound end.
CUT_IN, CUT_IF_OTHER, GO_ON = range(3)


class Clip(Struct):
    samples: Floats2D  # at least twice SHORTEST_TURN long
    sound: int
    start: int  # in its file
    struck: int


class Visit(Struct):
    """One stay in a cluster. Control fills it in before it publishes the first clip."""

    cluster: int
    size: int  # the number of sounds that share the dwell
    entry: int
    clips: Longs  # a ring of addresses
    supplied: Longs
    played: Longs
    onward: Longs  # the address of the next visit, once that has a clip
    taken: int


class TourHead(Struct):
    clip: int  # an address, or 0
    age: int
    ramp: Ramp


class TourState(Struct):
    # Control writes these. Times are in seconds.
    dwell: float
    overlap: float
    sound_duration: float
    order: float  # the address of a visit to go to

    samplerate: float
    visit: Longs  # the address of the present one
    elapsed: int  # in it
    repeats: int
    heads: Longs  # addresses, used in turn
    newest: int
    sound: int
    cluster: int
    gains: Floats
    _scratch = ("gains",)


def turn_seconds(dwell: float, sound_duration: float, size: int) -> float:
    """The longest that one sound plays."""
    share = dwell / min(max(int(dwell / USUAL_TURN), 2), size)
    return min(max(sound_duration if sound_duration else share, SHORTEST_TURN), LONGEST_TURN)


_turn_seconds = realtime(turn_seconds)
_clip_at, _visit_at, _head_at = caster(Clip), caster(Visit), caster(TourHead)


@realtime
def _samples(state: TourState, seconds: float) -> int:
    return math.ceil(seconds * state.samplerate)


@realtime
def _fade_others(state: TourState, longest: int) -> int:
    """Fade out what is sounding, and return how long that takes."""
    present = _head_at(state.heads[state.newest])
    if present.clip:
        longest = min(longest, present.age, len(_clip_at(present.clip).samples) - present.age)
        aim(present.ramp, 0.0, float(longest))
    for back in range(1, HEADS - 1):
        head = _head_at(state.heads[(state.newest - back) % HEADS])
        most = min(longest, _samples(state, _SHORTEST_SECONDS)) if back == HEADS - 2 else longest
        if head.clip and head.ramp.left > most:
            aim(head.ramp, 0.0, float(most))
    return longest


@realtime
def _begin_sound(state: TourState, visit: Visit, line: Line, offset: int) -> None:
    played, supplied = visit.played[0], load_acquire(visit.supplied)
    number = played
    if played == supplied:
        number -= min(supplied, KEPT_CLIPS) - state.repeats % min(supplied, KEPT_CLIPS)
    state.repeats = state.repeats + 1 if played == supplied else 0
    address = visit.clips[number % len(visit.clips)]
    clip, before = _clip_at(address), _head_at(state.heads[state.newest])
    if line.reporting == TRACE and before.clip:
        report(line, JUMP, offset, _clip_at(before.clip).start + before.age, clip.start)
    report(line, SOUND_EVENT, offset, clip.sound, visit.cluster)

    fade = _fade_others(state, min(_samples(state, state.overlap), len(clip.samples) // 2))
    state.newest, state.sound, state.cluster = (state.newest + 1) % HEADS, clip.sound, visit.cluster
    head = _head_at(state.heads[state.newest])
    head.clip, head.age, head.ramp.target, head.ramp.slope = address, 0, 1.0, 1 / fade
    # A stroke keeps its attack; and after a silence, the player does the fading.
    head.ramp.left = 0 if clip.struck or (line.resuming and offset == 0) else fade
    store_release(visit.played, min(played + 1, supplied))


@realtime
def _take_order(state: TourState, line: Line, offset: int) -> bool:
    """Return whether a sound has to begin."""
    order, first = _visit_at(int(state.order)), state.visit[0] == 0
    if order.taken or load_acquire(order.supplied) == 0:
        return False
    store_release(state.visit, int(state.order))
    order.taken = 1
    if not (
        first or order.entry == CUT_IN or (order.entry == CUT_IF_OTHER and order.cluster != state.cluster)
    ):
        return False
    state.elapsed = 0
    if line.resuming and offset == 0:
        for address in state.heads:
            _head_at(address).clip = 0
    return True


@realtime
def _steer(state: TourState, line: Line, offset: int) -> int:
    """Begin a sound if one is due. Return the samples until that may be so again, or 0 if one has begun."""
    head, shortest = _head_at(state.heads[state.newest]), _samples(state, _SHORTEST_SECONDS)
    if head.clip and head.age < shortest:
        return shortest - head.age
    if not _take_order(state, line, offset):
        if not head.clip:
            return CHUNK
        visit, length = _visit_at(state.visit[0]), len(_clip_at(head.clip).samples)
        overlap = _samples(state, state.overlap)
        turn = _samples(state, _turn_seconds(state.dwell, state.sound_duration, visit.size))
        sound_left = min(turn, length - min(overlap, length // 2)) - head.age
        onward = load_acquire(visit.onward)
        dwell_left = _samples(state, state.dwell) - state.elapsed
        if sound_left > 0 and (dwell_left > 0 or not onward):
            return min(sound_left, dwell_left) if onward else sound_left
        # No sound begins only to be faded out at once. What that takes from this dwell goes to the next.
        if onward and dwell_left < min(overlap, turn // 2):
            state.elapsed = -dwell_left if dwell_left > -shortest else 0
            store_release(state.visit, onward)
    _begin_sound(state, _visit_at(state.visit[0]), line, offset)
    return 0


@realtime
def _add(head: TourHead, gains: Floats, line: Line, offset: int) -> None:
    samples, fading = _clip_at(head.clip).samples[head.age :], min(head.ramp.left, len(gains))
    run(head.ramp, gains)
    for index in range(fading):
        gains[index] = equal_power(gains[index])
    for channel in range(len(line.samples)):
        out, column = line.samples[channel, line.written + offset :], np.uint64(channel % samples.shape[1])
        for index in range(min(len(gains), len(samples))):
            out[index] += samples[index, column] * gains[index]
    head.age += len(gains)
    if head.ramp.target == 0 and head.ramp.left == 0:
        head.clip = 0


def kernel(state: TourState, line: Line, count: int) -> None:
    done = ZERO
    while done < count:
        size = min(count - done, CHUNK, _steer(state, line, done))
        for channel in range(len(line.samples)):
            fill(line.samples[channel, line.written + done :][:size], 0.0)
        for address in state.heads:
            if _head_at(address).clip:
                _add(_head_at(address), state.gains[:size], line, done)
        state.elapsed += size
        done += size
