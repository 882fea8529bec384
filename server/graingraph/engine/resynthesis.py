"""Overlap-add of frames whose phase is synthesised, so that frames from anywhere join into one sound."""

import math
from functools import lru_cache

import numpy as np

from graingraph.analysis.bits import log2
from graingraph.analysis.frames import hann
from graingraph.arrays import Floats, Floats2D
from graingraph.compiled import realtime, vectorised
from graingraph.engine.fft import Fft, forward, inverse, new_fft
from graingraph.engine.head import dot, read
from graingraph.engine.line import copy
from graingraph.engine.rtpghi import Integrator, gaussian, integrate, new_integrator
from graingraph.engine.structs import Struct, resident

_LEVEL_FRAMES = 16
_TINY = np.float32(1e-30)
_SINE = tuple(
    np.float32((-1) ** n * (2 * math.pi) ** (2 * n + 1) / math.factorial(2 * n + 1)) for n in range(5)
)


class Resynthesis(Struct):
    """Every channel's bin is turned by the same angle, which keeps the stereo image."""

    samples: Floats2D
    hop: int
    overlap: int  # frames that must be added before the output is whole
    frames: int  # added since the last `restart`
    analysis_window: Floats
    synthesis_window: Floats
    fft: Fft
    integrator: Integrator
    frame: Floats
    real: Floats2D  # (channels, bins)
    imaginary: Floats2D
    turn_real: Floats
    turn_imaginary: Floats
    sum: Floats2D  # (channels, window)
    # Synthesised noise partly cancels itself. These running energies tell how much gain restores it.
    energy_scale: float
    wanted: float
    made: float
    gain: float


def new_resynthesis(samples: Floats2D, window: int, hop: int) -> Resynthesis:
    size, channels = 1 << (window - 1).bit_length(), samples.shape[1]
    bins = size // 2 + 1
    analysis, synthesis = _windows(window, hop, size)
    return Resynthesis(
        samples=samples,
        hop=hop,
        overlap=math.ceil(window / hop),
        analysis_window=analysis,
        synthesis_window=synthesis,
        fft=new_fft(size),
        integrator=new_integrator(window, hop, size),
        frame=resident(size),
        real=resident((channels, bins)),
        imaginary=resident((channels, bins)),
        turn_real=resident(bins),
        turn_imaginary=resident(bins),
        sum=resident((channels, window)),
        energy_scale=hop / float(analysis @ analysis),
        gain=1.0,
    )


@lru_cache(16)
def _windows(window: int, hop: int, size: int) -> tuple[Floats, Floats]:
    """The second is tapered, and scaled so that unchanged frames would add up to the recording."""
    analysis, taper, places = gaussian(window), hann(window), np.arange(window) % hop
    return analysis, (taper / np.bincount(places, analysis * taper)[places] / (size / 2)).astype(np.float32)


@realtime
def restart(state: Resynthesis) -> None:
    state.frames, state.wanted, state.made = 0, 0.0, 0.0


@realtime
def next_hop(state: Resynthesis, centre: int, out: Floats2D) -> None:
    """Add the frame around sample `centre`, and write the hop that is now finished to `out`."""
    wanted = _analyse(state, centre)
    if state.frames == 0:
        copy(state.integrator.level, state.integrator.previous_level)
    integrate(state.integrator)
    _find_turns(state)
    made = _synthesise(state)
    state.frames += 1
    gain = state.gain
    if state.frames >= state.overlap:
        state.wanted += (wanted - state.wanted) / _LEVEL_FRAMES
        state.made += (made - state.made) / _LEVEL_FRAMES
        state.gain = min(math.sqrt((state.wanted + 1e-20) / max(state.made, 1e-20)), 2.0)
    start, slope = np.float32(gain), np.float32((state.gain - gain) / state.hop)
    for channel in range(len(out)):
        total, row = state.sum[channel], out[channel]
        for index in range(state.hop):
            row[index] = total[index] * (start + slope * np.float32(np.int32(index)))
        copy(total[state.hop :], total)
        fresh = total[len(total) - state.hop :]
        for index in range(len(fresh)):
            fresh[index] = 0


@vectorised
def _analyse(state: Resynthesis, centre: int) -> float:
    """Find each channel's bins and their common level. Return the energy that a hop of this frame has."""
    window, frame, level = state.analysis_window, state.frame, state.integrator.level
    margin = len(frame) // 2 - len(window) // 2
    part, energy = frame[margin : margin + len(window)], 0.0
    if margin:
        for index in range(len(frame)):
            frame[index] = 0
    for k in range(len(level)):
        level[k] = _TINY
    for channel in range(len(state.real)):
        read(state.samples, channel, centre - len(window) // 2, part)
        for index in range(len(part)):
            part[index] *= window[index]
        energy += float(dot(part, part))
        real, imaginary = state.real[channel], state.imaginary[channel]
        forward(state.fft, frame, real, imaginary)
        for k in range(len(level)):
            level[k] += real[k] * real[k] + imaginary[k] * imaginary[k]
    for k in range(len(level)):
        level[k] = log2(level[k])
    return energy * state.energy_scale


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
def _find_turns(state: Resynthesis) -> None:
    """The unit vectors that turn each bin from its own phase to the synthesised one.

    "Its own" is that of a mix with complex weights, in which neither equal nor opposite channels cancel.
    """
    turn_re, turn_im, phase = state.turn_real, state.turn_imaginary, state.integrator.phase
    copy(state.real[0], turn_re)
    copy(state.imaginary[0], turn_im)
    for channel in range(1, len(state.real)):
        cos, sin = np.float32(0.7 * math.cos(1.3 * channel)), np.float32(0.7 * math.sin(1.3 * channel))
        real, imaginary = state.real[channel], state.imaginary[channel]
        for k in range(len(phase)):
            turn_re[k] += cos * real[k] - sin * imaginary[k]
            turn_im[k] += cos * imaginary[k] + sin * real[k]
    for k in range(len(phase)):
        # The transform's phases are at the frame's start: half a turn more for each bin.
        turns = phase[k] + np.float32(0.5) * np.float32(np.int32(k & 1))
        cos, sin = _sine(turns + np.float32(0.25)), _sine(turns)
        re, im = turn_re[k], turn_im[k]
        scale = np.float32(1) / np.sqrt(re * re + im * im + _TINY)
        turn_re[k], turn_im[k] = scale * (cos * re + sin * im), scale * (sin * re - cos * im)


@vectorised
def _synthesise(state: Resynthesis) -> float:
    """Turn the bins and add the frame to the sum. Return the energy by which the sum grows."""
    window, frame, turn_re, turn_im = (
        state.synthesis_window,
        state.frame,
        state.turn_real,
        state.turn_imaginary,
    )
    part, growth = frame[len(frame) // 2 - len(window) // 2 :], np.float32(0)
    for channel in range(len(state.real)):
        real, imaginary, total = state.real[channel], state.imaginary[channel], state.sum[channel]
        for k in range(len(real)):
            re, im = real[k], imaginary[k]
            real[k], imaginary[k] = re * turn_re[k] - im * turn_im[k], re * turn_im[k] + im * turn_re[k]
        imaginary[0] = imaginary[len(real) - 1] = 0
        inverse(state.fft, real, imaginary, frame)
        for index in range(len(window)):
            added, before = part[index] * window[index], total[index]
            growth += added * (added + before + before)
            total[index] = before + added
    return float(growth)
