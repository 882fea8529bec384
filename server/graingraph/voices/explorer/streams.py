"""The explorer's kernel. The pointer, each finger and each triggered sound is a stream of grains."""

import math

import numpy as np

from graingraph.arrays import Floats, Floats2D, Ints, Longs
from graingraph.compiled import realtime
from graingraph.engine.dice import Dice, uniform
from graingraph.engine.line import Line, fill, report
from graingraph.engine.memory import ZERO, caster
from graingraph.engine.ramp import Ramp, aim, run
from graingraph.engine.structs import Struct
from graingraph.voices.base import JUMP, TRACE
from graingraph.voices.explorer.grains import (
    CHUNK,
    MEAN_SQUARES,
    POOL_GRAINS,
    Pool,
    add_stream,
    begin,
    drop_stream,
    grow_older,
)

GRAIN_EVENT = 2
_MOST_OVERLAP = 0.75 * POOL_GRAINS
_EVENTS_A_SECOND = 100
# Copies of one grain at even intervals would be a comb filter, so overlapping ones are read a little apart.
_SPREAD_SECONDS = 0.015
_SPREAD_OVERLAP = 1.5


class Selection(Struct):
    points: Ints
    mean_length: float


class Stream(Struct):
    # Control writes these. Times are in samples.
    selection: float  # an address
    level: float
    fade: float
    gate: float  # above 0, it triggers the ADSR, which is released after so long
    attack: float
    decay: float
    sustain: float
    release: float

    dice: Dice
    ramp: Ramp
    sounding: int
    next_grain: float  # by the voice's clock
    density: float  # for which that was set
    next_event: int
    # The ADSR: when it began and from which gain, how long it is held, and its latest gain.
    began: int
    origin: float
    held: float
    gain: float


class ExplorerState(Struct):
    # Control writes these.
    density: float
    jitter: float
    grain_duration: float
    envelope: float

    pool: Pool
    streams: Longs  # addresses
    samplerate: float
    clock: int
    point: int  # of the latest grain
    start: int  # and where in its sound that began
    sum: Floats2D
    gains: Floats
    _scratch = ("sum", "gains")


_selection_at, _stream_at = caster(Selection), caster(Stream)


@realtime
def _wake(state: ExplorerState, stream: Stream) -> None:
    """Take up what control has written."""
    if stream.gate > 0:
        stream.began, stream.origin, stream.held, stream.gate = state.clock, stream.gain, stream.gate, 0.0
    elif stream.level != stream.ramp.target:
        aim(stream.ramp, stream.level, stream.fade if state.clock else 0.0)
    else:
        return
    if not stream.sounding:
        stream.sounding, stream.next_grain, stream.density = 1, state.clock, state.density


@realtime
def _start_grains(
    state: ExplorerState, number: int, stream: Stream, line: Line, offset: int, count: int
) -> None:
    selection, rate, dice = _selection_at(int(stream.selection)), state.samplerate, stream.dice
    if len(selection.points) == 0:
        stream.next_grain = state.clock + count
        return
    wanted, shape = state.grain_duration * rate, int(state.envelope)
    usual = wanted if wanted else selection.mean_length
    interval = max(rate / state.density, usual / _MOST_OVERLAP)
    if stream.density != state.density:
        stream.density, stream.next_grain = state.density, min(stream.next_grain, state.clock + interval)
    # The powers of unrelated grains add up.
    gain = 1 / math.sqrt(max(1.0, usual / interval * MEAN_SQUARES[shape]))
    spread = _SPREAD_SECONDS * rate if usual / interval > _SPREAD_OVERLAP else 0.0
    while round(stream.next_grain) < state.clock + count:
        delay = max(round(stream.next_grain) - state.clock, 0)
        point = selection.points[int(uniform(dice) * len(selection.points))] + 0
        shift = int(spread * (uniform(dice) - uniform(dice)))
        length = max(2, round(wanted) if wanted else state.pool.lengths[point])
        start = begin(state.pool, number, point, shift, length, delay, shape, gain)
        if line.reporting == TRACE:
            report(line, JUMP, offset + delay, state.start, start)
        elif state.clock + delay >= stream.next_event:
            stream.next_event = state.clock + delay + int(rate / _EVENTS_A_SECOND)
            report(line, GRAIN_EVENT, offset + delay, point, ZERO)
        state.point, state.start = point, start
        stream.next_grain += interval * (1 + state.jitter * (2 * uniform(dice) - 1))


@realtime
def _adsr(stream: Stream, age: float) -> float:
    time = min(age, stream.held)
    if time < stream.attack:
        gain = stream.origin + (1 - stream.origin) * time / stream.attack
    else:
        gain = 1 + (stream.sustain - 1) * min((time - stream.attack) / stream.decay, 1.0)
    return gain * max(0.0, 1 - (age - time) / stream.release)


@realtime
def _run_gains(state: ExplorerState, stream: Stream, gains: Floats) -> bool:
    """Write the stream's next gains, and return whether it goes on after them."""
    if not stream.held:
        run(stream.ramp, gains)
        return stream.ramp.left > 0 or stream.ramp.target > 0
    for index in range(len(gains)):
        stream.gain = gains[index] = _adsr(stream, float(state.clock + index - stream.began))
    return state.clock + len(gains) - stream.began <= stream.held + stream.release


@realtime
def _play_stream(state: ExplorerState, number: int, line: Line, offset: int, count: int) -> None:
    stream, gains = _stream_at(state.streams[number]), state.gains[:count]
    _wake(state, stream)
    if not stream.sounding:
        return
    _start_grains(state, number, stream, line, offset, count)
    stream.sounding = _run_gains(state, stream, gains)
    for channel in range(len(state.sum)):
        fill(state.sum[channel, :count], 0.0)
    add_stream(state.pool, number, state.sum, count)
    for channel in range(len(state.sum)):
        total, out = state.sum[channel], line.samples[channel, line.written + offset :]
        for index in range(count):
            out[index] += total[index] * gains[index]
    if not stream.sounding:
        drop_stream(state.pool, number)


def kernel(state: ExplorerState, line: Line, count: int) -> None:
    if line.resuming and state.clock:
        _forget_triggers(state)
    done = ZERO
    while done < count:
        size = min(count - done, CHUNK)
        for channel in range(len(state.sum)):
            fill(line.samples[channel, line.written + done :][:size], 0.0)
        for number in range(len(state.streams)):
            _play_stream(state, number, line, done, size)
        grow_older(state.pool, size)
        state.clock += size
        done += size


@realtime
def _forget_triggers(state: ExplorerState) -> None:
    """After a panic, what was sounding must not come back."""
    for number in range(len(state.streams)):
        stream = _stream_at(state.streams[number])
        if stream.held or stream.level == 0:
            stream.sounding, stream.gain = 0, 0.0
            stream.ramp.target, stream.ramp.left = np.float64(0), 0
            drop_stream(state.pool, number)
