"""The audio thread's work: run the commands that are due, add up the players, limit, and hand over."""

from functools import cache
from typing import Any

import numpy as np
from numba import types

from graingraph.arrays import Floats2D, Longs
from graingraph.compiled import c_function, realtime
from graingraph.engine.input import Input, listen
from graingraph.engine.limiter import CEILING, Limiter, limit
from graingraph.engine.line import copy, fill
from graingraph.engine.memory import (
    caster,
    exchange,
    flat,
    load_acquire,
    samples_at,
    store_float,
    store_release,
)
from graingraph.engine.player import CHUNK, Bus, Player, is_silent, play
from graingraph.engine.ramp import SMOOTHING_SECONDS, Ramp, aim, ease, run, value_of
from graingraph.engine.rings import START, Commands
from graingraph.engine.schedule import Schedule, admit, drop_first, next_time
from graingraph.engine.stopwatch import Stopwatch, seconds
from graingraph.engine.structs import Struct

_OUTPUT_UNDERFLOW = 4  # PortAudio's flag
_LOAD_SECONDS = 0.5

_player_at = caster(Player)


class Meters(Struct):
    """A load is the time that a block took, over the time that it lasts. Its work is the processor's part."""

    load: float
    worst_load: float
    worst_work: float
    overloads: int  # blocks whose work was above 1
    stalls: int  # other blocks whose load was
    underruns: int  # as the device reports them
    blocksize: int
    origin: float  # when sample 0 would have been made, by the stopwatch, judging by the last block
    stopwatch: Stopwatch
    work_clock: Stopwatch


class Mixer(Struct):
    gain: float  # control writes this
    gain_ramp: Ramp
    bus: Bus
    players: Longs  # addresses
    player_count: int
    commands: Commands
    schedule: Schedule
    limiter: Limiter
    meters: Meters
    history: Floats2D  # the latest output, a ring of (samples, channels)
    made: Longs  # the number of samples that have been made
    driver: Longs  # the number of the one driver that may run the mixer
    busy: Longs


class Driver(Struct):
    """One device's or clock's hold on the mixer: PortAudio's `userdata`."""

    mixer: Mixer
    number: int
    channels: int
    blocksize: int  # of its latest call; 0 before the first
    input: Input
    level: float  # control writes this, to fade a device in or out; the mixer's history is not touched
    level_ramp: Ramp


@cache
def callback() -> Any:
    """PortAudio's stream callback. The silent clock and offline rendering call it too."""
    pointer, count = types.intp, types.ulong
    return c_function(_callback, types.intc(pointer, pointer, count, pointer, count, Driver._numba_type_))


def _callback(source: int, target: int, count: int, times: int, flags: int, driver: Driver) -> int:
    mixer, out = driver.mixer, samples_at(target, count, driver.channels)
    fill(flat(out), 0.0)
    driver.blocksize = len(out)
    # While devices change, two may call at once. One gets silence; neither waits.
    if len(out) and load_acquire(mixer.driver) == driver.number and exchange(mixer.busy, 1) == 0:
        began, worked = seconds(mixer.meters.stopwatch), seconds(mixer.meters.work_clock)
        mixer.meters.origin = began - mixer.bus.clock / mixer.bus.samplerate
        mixer.meters.underruns += (flags & _OUTPUT_UNDERFLOW) != 0
        listen(driver.input, mixer.bus.clock, source, len(out))
        _render(mixer, out)
        _fade(driver, out)
        _measure(mixer.meters, began, worked, len(out), mixer.bus.samplerate)
        store_release(mixer.busy, 0)
    return 0


@realtime
def _render(mixer: Mixer, out: Floats2D) -> None:
    bus, done = mixer.bus, 0
    admit(mixer.schedule, mixer.commands, bus.clock)
    while done < len(out):
        _run_due_commands(mixer)
        slot = bus.clock % len(mixer.history)
        count = min(len(out) - done, CHUNK, next_time(mixer.schedule) - bus.clock, len(mixer.history) - slot)
        _add_players(mixer, count)
        block = mixer.history[slot : slot + count]
        _master(mixer, block)
        _hand_over(block, out[done:])
        bus.clock += count
        done += count
    store_release(mixer.made, bus.clock)


@realtime
def _fade(driver: Driver, out: Floats2D) -> None:
    ramp = driver.level_ramp
    if driver.level != ramp.target:
        aim(ramp, driver.level, SMOOTHING_SECONDS * driver.mixer.bus.samplerate)
    if ramp.left or ramp.target != 1:
        for index in range(len(out)):
            ramp.left = max(0, ramp.left - 1)
            gain = ease(np.float32(value_of(ramp)))
            for channel in range(out.shape[1]):
                out[index, channel] *= gain


@realtime
def _hand_over(block: Floats2D, out: Floats2D) -> None:
    """A device with fewer channels than the mixer gets the others folded in."""
    if block.shape[1] == out.shape[1]:
        copy(flat(block), flat(out))
        return
    for channel in range(block.shape[1]):
        output = channel % out.shape[1]
        for index in range(len(block)):
            out[index, output] = min(max(out[index, output] + block[index, channel], -CEILING), CEILING)


@realtime
def _run_due_commands(mixer: Mixer) -> None:
    schedule = mixer.schedule
    while next_time(schedule) <= mixer.bus.clock:
        command = schedule.heap[0]
        if command["verb"] == START:
            mixer.players[mixer.player_count] = command["target"]
            mixer.player_count += 1
        else:
            store_float(command["target"], command["value"])
        drop_first(schedule)


@realtime
def _add_players(mixer: Mixer, count: int) -> None:
    bus, kept = mixer.bus, 0
    for channel in range(len(bus.samples)):
        fill(bus.samples[channel, :count], 0.0)
    for index in range(mixer.player_count):
        player = _player_at(mixer.players[index])
        play(player, bus, count)
        if player.freed and is_silent(player):
            store_release(player.finished, 1)
        else:
            mixer.players[kept] = mixer.players[index]
            kept += 1
    mixer.player_count = kept


@realtime
def _master(mixer: Mixer, block: Floats2D) -> None:
    bus = mixer.bus
    if mixer.gain != mixer.gain_ramp.target:
        aim(mixer.gain_ramp, mixer.gain, SMOOTHING_SECONDS * bus.samplerate)
    gains = bus.envelope[: len(block)]
    run(mixer.gain_ramp, gains)
    for channel in range(block.shape[1]):
        row, column = bus.samples[channel], np.uint64(channel)
        for index in range(len(block)):
            block[index, column] = row[index] * gains[index]
    limit(mixer.limiter, block, bus.samplerate)


@realtime
def _measure(meters: Meters, began: float, worked: float, count: int, samplerate: float) -> None:
    lasts = count / samplerate
    work = (seconds(meters.work_clock) - worked) / lasts
    load = (seconds(meters.stopwatch) - began) / lasts
    meters.load += (load - meters.load) * min(1.0, lasts / _LOAD_SECONDS)
    meters.worst_load = max(meters.worst_load, load)
    meters.worst_work = max(meters.worst_work, work)
    meters.overloads += work > 1
    meters.stalls += work <= 1 < load
    meters.blocksize = count
