"""What every voice has in the engine: speed, the fade in and out, gain, pan and routing.

A kind of voice supplies a kernel, the C function `kernel(state, line, count)`, which writes its next
`count` samples to the line.
"""

import math

import numpy as np

from graingraph.arrays import Floats, Floats2D, Longs
from graingraph.compiled import realtime
from graingraph.engine.line import (
    FRACTION_BITS,
    LONGEST_STEP,
    ONE,
    Line,
    glide_step,
    is_direct,
    make_room,
    move_on,
    new_line,
    readable,
    resample,
    rest,
)
from graingraph.engine.memory import ZERO, call3
from graingraph.engine.ramp import SMOOTHING_SECONDS, Ramp, aim, equal_power, run, value_of, within
from graingraph.engine.rings import cell
from graingraph.engine.structs import Struct, resident

CHUNK = 256


class Bus(Struct):
    """Where the players add up, with scratch space for one of them."""

    samples: Floats2D  # (channels, CHUNK)
    samplerate: float
    clock: int  # the sample that is being made
    resampled: Floats
    envelope: Floats
    blend: Floats


class Routing(Struct):
    """Gains from each of a voice's channels to each output, on their way from `before` to `after`."""

    before: Floats2D
    after: Floats2D
    blend: Ramp
    gain: float
    pan: float
    out: float


class Player(Struct):
    # Control writes these.
    play: float
    gain: float
    pan: float
    out: float
    rate: float
    fade: float
    freed: float
    hurry: float  # unless 0, no fade takes longer; stored directly, so no command can undo it
    entrance: float  # set before the start: the first fade in takes this long, unless it is 0

    samplerate: float  # of the line
    kernel: int
    state: int
    line_address: int
    line: Line
    routing: Routing
    envelope: Ramp
    envelope_fade: float  # the `fade` that the envelope was aimed with
    finished: Longs  # set once the engine has let go of the player for good


def new_bus(channels: int, samplerate: int) -> Bus:
    scratch = {name: resident(CHUNK) for name in ("resampled", "envelope", "blend")}
    return Bus(samples=resident((channels, CHUNK)), samplerate=samplerate, **scratch)


def new_player(kernel: int, state: Struct, samplerate: int, channels: int, outputs: int) -> Player:
    """A player of `state`, which its caller keeps alive."""
    line, shape = new_line(channels), (channels, outputs)
    routing = Routing(before=resident(shape), after=resident(shape), blend=Ramp(target=1.0), gain=math.nan)
    return Player(
        samplerate=samplerate,
        kernel=kernel,
        state=state.address,
        line_address=line.address,
        line=line,
        routing=routing,
        envelope=Ramp(),
        finished=cell(),
    )


@realtime
def is_silent(player: Player) -> bool:
    return player.envelope.target == 0 and player.envelope.left == 0


@realtime
def play(player: Player, bus: Bus, count: int) -> None:
    """Add the player's next `count` samples to the bus. A silent player holds its place."""
    _follow_settings(player, bus.samplerate)
    line, done = player.line, ZERO
    while done < count and not is_silent(player):
        size = readable(line, within(player.envelope, within(player.routing.blend, count - done)))
        missing = make_room(line, size)
        if missing:
            line.clock = bus.clock + done
            call3(player.kernel, player.state, player.line_address, missing)
            line.written += missing
            line.resuming = 0
        _mix(player, bus, done, size)
        move_on(line, size)
        done += size


@realtime
def _follow_settings(player: Player, samplerate: float) -> None:
    """Ramp toward whatever control has changed. While nothing is heard, there is nothing to ramp."""
    line, routing, envelope = player.line, player.routing, player.envelope
    silent = is_silent(player)
    smoothing = ZERO if silent else int(SMOOTHING_SECONDS * samplerate)
    if silent:
        rest(line)
    step = round(min(player.rate * player.samplerate / samplerate, LONGEST_STEP) * ONE)
    if step != line.step_target:
        glide_step(line, step, smoothing)
    if player.gain != routing.gain or player.pan != routing.pan or player.out != routing.out:
        routing.gain, routing.pan, routing.out = player.gain, player.pan, player.out
        _reroute(routing, smoothing)
    wanted = 0.0 if player.freed else player.play
    fade = min(player.fade, player.hurry or player.fade)
    if wanted != envelope.target or (envelope.left and fade != player.envelope_fade):
        player.envelope_fade = fade
        seconds, player.entrance = player.entrance or fade, 0.0
        aim(envelope, wanted, abs(wanted - value_of(envelope)) * seconds * samplerate)


@realtime
def _reroute(routing: Routing, samples: int) -> None:
    """Channels go to the outputs from `out` up, and fold back where those run out. Mono feeds a pair.

    Pan turns the far side down and leaves the near side alone, so it can never cause clipping.
    """
    before, after, blend = routing.before, routing.after, np.float32(value_of(routing.blend))
    channels, outputs = after.shape
    for channel in range(channels):
        for output in range(outputs):
            before[channel, output] += blend * (after[channel, output] - before[channel, output])
            after[channel, output] = 0
    first = min(int(routing.out), outputs - 1)
    feeds = max(channels, 2)
    width = min(feeds, outputs - first)
    for feed in range(feeds):
        place = feed % width
        sharing = (feeds - place + width - 1) // width
        away = max(0.0, routing.pan if place % 2 == 0 else -routing.pan) if width > 1 else 0.0
        pan = math.cos(away * math.pi / 2) if away < 1 else 0.0
        after[feed % channels, first + place] += routing.gain * pan / sharing
    routing.blend.left, routing.blend.slope = samples, 1 / max(samples, 1)


@realtime
def _mix(player: Player, bus: Bus, offset: int, count: int) -> None:
    line, routing = player.line, player.routing
    steady = player.envelope.left == 0 and routing.blend.left == 0
    envelope, blend = bus.envelope[:count], bus.blend[:count]
    if not steady:
        run(player.envelope, envelope)
        run(routing.blend, blend)
        for index in range(count):
            envelope[index] = equal_power(envelope[index])
    moving = blend[0] < 1 and not steady
    for channel in range(len(line.samples)):
        if is_direct(line):
            signal = line.samples[channel, line.position >> FRACTION_BITS :][:count]
        else:
            signal = bus.resampled[:count]
            resample(line, channel, signal)
        for output in range(len(bus.samples)):
            after = routing.after[channel, output]
            before = routing.before[channel, output] if moving else after
            if before == 0 and after == 0:
                continue
            out = bus.samples[output, offset:]
            if steady:
                for index in range(count):
                    out[index] += signal[index] * after
            else:
                for index in range(count):
                    gain = after - (np.float32(1) - blend[index]) * (after - before)
                    out[index] += signal[index] * (gain * envelope[index])
