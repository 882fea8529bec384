"""Overlap-add of frames whose phase is synthesised, so that frames from anywhere join into one sound.

RTPGHI gives each bin a way from the frame before. Along it, the phase's gradients are measured in the
recording: in time, from the last frame to what follows it there; in frequency, within the new frame. The
latter means that a bin is simply turned as far as its origin. Unlike an estimate from the magnitudes,
this holds for partials that are too close for the window to part.
"""

import math
from functools import lru_cache

import numpy as np

from graingraph.analysis.frames import hann
from graingraph.arrays import Floats, Floats2D
from graingraph.compiled import realtime, vectorised
from graingraph.engine.fft import Fft, forward, inverse, new_fft
from graingraph.engine.head import dot, read
from graingraph.engine.line import copy, fill
from graingraph.engine.memory import LANES
from graingraph.engine.rtpghi import Estimate, Ways, find_ways, gaussian, integrate, new_estimate, new_ways
from graingraph.engine.structs import Struct, resident

_LEVEL_FRAMES = 16
_MOST_GAIN = 4.0
_SEPARATION = 0.99
_TINY = np.float32(1e-30)
_PULL = 0.0003  # of a bin's frequency, or half a cent
_SINE = tuple(
    np.float32((-1) ** n * (2 * math.pi) ** (2 * n + 1) / math.factorial(2 * n + 1)) for n in range(5)
)


class Makeup(Struct):
    """Synthesised noise partly cancels itself. Two running energies tell how much gain restores it."""

    wanted: float
    made: float
    gain: float
    previous_gain: float


class Resynthesis(Struct):
    """Every channel's bin is turned by the same angle, which keeps the stereo image."""

    samples: Floats2D
    hop: int
    overlap: int  # frames that must be added before the output is whole
    frames: int  # added since the last `restart`
    centre: int  # of the last frame
    # The analysis and the synthesis window, for measured gradients and for estimated ones.
    measuring_windows: Floats2D
    estimating_windows: Floats2D
    fft: Fft
    ways: Ways
    estimate: Estimate
    frame: Floats
    real: Floats2D  # (channels, bins and some padding)
    imaginary: Floats2D
    sequel: Floats2D  # real and imaginary parts, as are the next two
    step: Floats2D
    turn: Floats2D  # unit vectors
    sum: Floats2D  # (channels, window)
    makeup: Makeup
    side_makeup: Makeup  # of a stereo sound's L − R, which cancels more; `makeup` is then that of L + R
    _scratch = ("frame", "real", "imaginary", "sequel", "step")


def new_resynthesis(samples: Floats2D, window: int, hop: int) -> Resynthesis:
    size, channels = 1 << (window - 1).bit_length(), samples.shape[1]
    measuring, estimating = _windows(window, hop, size)
    width = size // 2 + LANES
    return Resynthesis(
        samples=samples,
        hop=hop,
        overlap=math.ceil(window / hop),
        measuring_windows=measuring,
        estimating_windows=estimating,
        fft=new_fft(size),
        ways=new_ways(size // 2 + 1),
        estimate=new_estimate(window, hop, size),
        frame=resident(size),
        **{name: resident((channels, width)) for name in ("real", "imaginary")},
        **{name: resident((2, width)) for name in ("sequel", "step", "turn")},
        sum=resident((channels, window)),
        makeup=Makeup(gain=1.0),
        side_makeup=Makeup(gain=1.0),
    )


@lru_cache(16)
def _windows(window: int, hop: int, size: int) -> tuple[Floats2D, ...]:
    """Scaled so that an analysed frame has a hop's energy, and unchanged frames add up to the recording."""
    taper, places, pairs = hann(window), np.arange(window) % hop, []
    for shape in (taper, gaussian(window)):
        analysis = shape * math.sqrt(hop / float(shape @ shape))
        synthesis = taper / np.bincount(places, analysis * taper)[places] / (size / 2)
        pairs.append(np.array([analysis, synthesis], np.float32))
    return tuple(pairs)


@realtime
def restart(state: Resynthesis) -> None:
    state.frames = 0


@realtime
def next_hop(state: Resynthesis, centre: int, measured: bool, out: Floats2D) -> None:
    """Add the frame around sample `centre`, and write the hop that is now finished to `out`."""
    ways, windows = state.ways, state.measuring_windows if measured else state.estimating_windows
    wanted = _analyse(state, centre, windows[0])
    if state.frames == 0:
        copy(ways.power, ways.previous_power)
    find_ways(ways)
    if measured:
        _measure_steps(state, windows[0])
        _turn_by_steps(state)
    else:
        integrate(state.estimate, ways)
        _turn_to_estimate(state)
    copy(ways.power, ways.previous_power)
    stereo = len(out) == 2
    shared_before = float(dot(state.sum[0], state.sum[1])) if stereo else 0.0
    made = _synthesise(state, windows[1])
    state.centre, state.frames = centre, state.frames + 1
    wanted_shared = made_shared = 0.0
    if stereo:
        # Leaving a trace of each in the other keeps the gain of an empty side or middle in bounds.
        wanted_shared = _SEPARATION * wanted * _likeness(state)
        made_shared = _SEPARATION * 2 * (float(dot(state.sum[0], state.sum[1])) - shared_before)
    age = state.frames - state.overlap
    _follow(state.makeup, wanted + wanted_shared, made + made_shared, age)
    _follow(state.side_makeup, wanted - wanted_shared, made - made_shared, age)
    _finish_hop(state, out)


@realtime
def _likeness(state: Resynthesis) -> float:
    """2 L·R / (L·L + R·R), for the frame's two channels."""
    product = energy = 0.0
    for part in (state.real, state.imaginary):
        product += float(dot(part[0], part[1]))
        energy += float(dot(part[0], part[0]) + dot(part[1], part[1]))
    return 2 * product / (energy + 1e-30)


@realtime
def _follow(makeup: Makeup, wanted: float, made: float, age: int) -> None:
    """Take in a frame's energies. `age` counts frames since the overlap became whole."""
    makeup.previous_gain = makeup.gain
    if age < 0:
        makeup.wanted = makeup.made = 0.0
        return
    makeup.wanted += (wanted - makeup.wanted) / _LEVEL_FRAMES
    makeup.made += (made - makeup.made) / _LEVEL_FRAMES
    makeup.gain = min(math.sqrt((makeup.wanted + 1e-20) / max(makeup.made, 1e-20)), _MOST_GAIN)


@realtime
def _finish_hop(state: Resynthesis, out: Floats2D) -> None:
    hop, scale, half = state.hop, np.float32(1 / state.hop), np.float32(0.5)
    start, rise = (
        np.float32(state.makeup.previous_gain),
        np.float32(state.makeup.gain - state.makeup.previous_gain),
    )
    for channel in range(len(out)):
        total, row = state.sum[channel], out[channel]
        for index in range(hop):
            row[index] = total[index] * (start + rise * scale * np.float32(np.int32(index)))
    if len(out) == 2:
        side = state.side_makeup
        start, rise = (
            np.float32(side.previous_gain) - start,
            np.float32(side.gain - side.previous_gain) - rise,
        )
        left, right, out_left, out_right = state.sum[0], state.sum[1], out[0], out[1]
        for index in range(hop):
            more = half * (left[index] - right[index]) * (start + rise * scale * np.float32(np.int32(index)))
            out_left[index] += more
            out_right[index] -= more
    for channel in range(len(out)):
        total = state.sum[channel]
        copy(total[hop:], total)
        fill(total[len(total) - hop :], 0.0)


@realtime
def _spectrum(state: Resynthesis, channel: int, centre: int, window: Floats, re: Floats, im: Floats) -> None:
    """Leave the windowed samples in `frame`, and their bins in `re` and `im`."""
    frame = state.frame
    margin = len(frame) // 2 - len(window) // 2
    part = frame[margin : margin + len(window)]
    if len(part) < len(frame):
        fill(frame, 0.0)
    read(state.samples, channel, centre - len(window) // 2, part)
    for index in range(len(part)):
        part[index] *= window[index]
    forward(state.fft, frame, re, im)


@vectorised
def _analyse(state: Resynthesis, centre: int, window: Floats) -> float:
    """Find each channel's bins and their common power. Return the energy that a hop of this frame has."""
    power, energy = state.ways.power, 0.0
    fill(power, float(_TINY))
    for channel in range(len(state.real)):
        real, imaginary = state.real[channel], state.imaginary[channel]
        _spectrum(state, channel, centre, window, real, imaginary)
        energy += float(dot(state.frame, state.frame))
        for k in range(len(power)):
            power[k] += real[k] * real[k] + imaginary[k] * imaginary[k]
    return energy


@vectorised
def _measure_steps(state: Resynthesis, window: Floats) -> None:
    """The angle from each new bin to that of the last frame's sequel, as a sum of the channels' vectors."""
    step_re, step_im, sequel_re, sequel_im = state.step[0], state.step[1], state.sequel[0], state.sequel[1]
    fill(step_re, 1e-15)
    fill(step_im, 0.0)
    if state.frames == 0:
        fill(state.turn[0], 1.0)
        fill(state.turn[1], 0.0)
        return
    for channel in range(len(state.real)):
        real, imaginary = state.real[channel], state.imaginary[channel]
        _spectrum(state, channel, state.centre + state.hop, window, sequel_re, sequel_im)
        for k in range(len(real)):
            step_re[k] += sequel_re[k] * real[k] + sequel_im[k] * imaginary[k]
        for k in range(len(real)):
            step_im[k] += sequel_im[k] * real[k] - sequel_re[k] * imaginary[k]


@vectorised
def _turn_by_steps(state: Resynthesis) -> None:
    """Add the steps to the last frame's turns, and give each bin that of its origin.

    A slight pull toward no turn at all keeps partials that share bins from drifting apart.
    """
    step_re, step_im, turn_re, turn_im = state.step[0], state.step[1], state.turn[0], state.turn[1]
    origin, pull = state.ways.origin, np.float32(_PULL * 2 * math.pi * state.hop / state.fft.size)
    for k in range(len(step_re)):
        re = turn_re[k] * step_re[k] - turn_im[k] * step_im[k]
        im = turn_re[k] * step_im[k] + turn_im[k] * step_re[k]
        angle = min(pull * np.float32(np.int32(k)), np.float32(0.1))
        re += angle * abs(im) + np.float32(1e-18)
        scale = np.float32(1) / np.sqrt(re * re + im * im + np.float32(1e-37))
        step_re[k], step_im[k] = scale * re, scale * im
    for k in range(len(origin)):
        source = np.uint32(origin[k])
        turn_re[k], turn_im[k] = step_re[source], step_im[source]


@realtime
def _turn_to_estimate(state: Resynthesis) -> None:
    """Turn each bin from its own phase to the estimated one.

    "Its own" is that of a mix with complex weights, in which neither equal nor opposite channels cancel.
    """
    phase, mix_re, mix_im = state.estimate.phase, state.step[0], state.step[1]
    copy(state.real[0], mix_re)
    copy(state.imaginary[0], mix_im)
    for channel in range(1, len(state.real)):
        cos, sin = 0.7 * math.cos(1.3 * channel), 0.7 * math.sin(1.3 * channel)
        real, imaginary = state.real[channel], state.imaginary[channel]
        for k in range(len(phase)):
            mix_re[k] += cos * real[k] - sin * imaginary[k]
            mix_im[k] += cos * imaginary[k] + sin * real[k]
    turn_re, turn_im = state.turn[0], state.turn[1]
    for k in range(len(phase)):
        # The transform's phases are at the frame's start: half a turn more for each bin.
        turns = phase[k] + np.float32(0.5) * np.float32(np.int32(k & 1))
        cosine, sine, re, im = _sine(turns + np.float32(0.25)), _sine(turns), mix_re[k], mix_im[k]
        scale = np.float32(1) / np.sqrt(re * re + im * im + _TINY)
        turn_re[k], turn_im[k] = scale * (cosine * re + sine * im), scale * (sine * re - cosine * im)


@vectorised
def _sine(turns: np.float32) -> np.float32:
    """sin(2π × turns), by a series on a quarter turn."""
    quarter, half = np.float32(0.25), np.float32(0.5)
    shifted = turns + quarter
    x = quarter - abs(shifted - np.floor(shifted) - half)
    square = x * x
    series = _SINE[0] + square * (_SINE[1] + square * (_SINE[2] + square * (_SINE[3] + square * _SINE[4])))
    result: np.float32 = x * series
    return result


@vectorised
def _synthesise(state: Resynthesis, window: Floats) -> float:
    """Turn the bins and add the frame to the sum. Return the energy by which the sum grows."""
    frame, turn_re, turn_im = state.frame, state.turn[0], state.turn[1]
    part, growth = frame[len(frame) // 2 - len(window) // 2 :], np.float32(0)
    for channel in range(len(state.real)):
        real, imaginary, total = state.real[channel], state.imaginary[channel], state.sum[channel]
        for k in range(len(real)):
            re, im = real[k], imaginary[k]
            real[k], imaginary[k] = re * turn_re[k] - im * turn_im[k], re * turn_im[k] + im * turn_re[k]
        imaginary[0] = imaginary[len(frame) // 2] = 0
        inverse(state.fft, real, imaginary, frame)
        for index in range(len(window)):
            added, before = part[index] * window[index], total[index]
            growth += added * (added + before + before)
            total[index] = before + added
    return float(growth)
