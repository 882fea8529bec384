"""A real FFT for the audio thread. Libraries' FFTs allocate scratch space on each call.

It is Stockham's form: every pass pairs the two halves of the array and weaves the results together,
in runs twice as long as the last pass's. So all of it works on `Lanes`, and no bits need reversing.
"""

from functools import cache

import numpy as np

from graingraph.arrays import Floats, Floats2D
from graingraph.compiled import realtime
from graingraph.engine.memory import (
    LANES,
    Lanes,
    backward,
    load,
    spread,
    store,
    unweave,
    weave1,
    weave2,
    weave4,
)
from graingraph.engine.structs import Struct, resident

_WOVEN_PASSES = 3  # those whose runs are shorter than LANES


class Fft(Struct):
    """A transform of `size` real samples, by one of half as many complex ones."""

    size: int
    twiddle_real: Floats2D  # (_WOVEN_PASSES, size / 4)
    twiddle_imaginary: Floats2D
    turns: Floats2D  # every LANES-th twiddle factor, its square and its cube: real and imaginary parts
    cosine: Floats  # to part the even samples' spectrum from the odd samples'
    sine: Floats
    scratch: Floats2D  # real and imaginary parts, twice
    _scratch = ("scratch",)


def new_fft(size: int) -> Fft:
    """`size` is a power of two, 32 or more."""
    fft = _tables(size).copy()
    fft.scratch = resident((4, size // 2 + 2 * LANES))
    return fft


@cache
def _tables(size: int) -> Fft:
    half, passes = size // 2, np.arange(_WOVEN_PASSES)[:, None]
    twiddles = np.exp(-2j * np.pi * (np.arange(half // 2) >> passes << passes) / half)
    turns = twiddles[0, : half // 4 : LANES, None] ** np.arange(1, 4)
    angles = 2 * np.pi * np.arange(half) / size
    return Fft(
        size=size,
        twiddle_real=twiddles.real.astype(np.float32),
        twiddle_imaginary=twiddles.imag.astype(np.float32),
        turns=turns.astype(np.complex64).view(np.float32),
        cosine=np.cos(angles).astype(np.float32),
        sine=np.sin(angles).astype(np.float32),
    )


@realtime
def _store_woven(out: Floats, start: int, a: Lanes, b: Lanes, index: int) -> None:
    low, high = weave1(a, b) if index == 0 else weave2(a, b) if index == 1 else weave4(a, b)
    store(out, start, low)
    store(out, start + LANES, high)


@realtime
def _woven_pass(fft: Fft, index: int, re: Floats, im: Floats, out_re: Floats, out_im: Floats) -> None:
    quarter, cosines, sines = fft.size // 4, fft.twiddle_real[index], fft.twiddle_imaginary[index]
    for group in range(quarter // LANES):
        k = group * LANES
        a_re, a_im, b_re, b_im = load(re, k), load(im, k), load(re, k + quarter), load(im, k + quarter)
        cos, sin, less_re, less_im = load(cosines, k), load(sines, k), a_re - b_re, a_im - b_im
        _store_woven(out_re, 2 * k, a_re + b_re, less_re * cos - less_im * sin, index)
        _store_woven(out_im, 2 * k, a_im + b_im, less_re * sin + less_im * cos, index)


@realtime
def _double_pass(fft: Fft, run: int, re: Floats, im: Floats, out_re: Floats, out_im: Floats) -> None:
    """Two passes in one, on runs of LANES or more, which share their twiddle factors."""
    eighth, turns = fft.size // 8, fft.turns
    for group in range(eighth // LANES):
        k = group * LANES
        first = k & -run
        a_re, a_im, c_re, c_im = load(re, k), load(im, k), load(re, k + 2 * eighth), load(im, k + 2 * eighth)
        b_re, b_im = load(re, k + eighth), load(im, k + eighth)
        d_re, d_im = load(re, k + 3 * eighth), load(im, k + 3 * eighth)
        a_re, a_im, c_re, c_im = a_re + c_re, a_im + c_im, a_re - c_re, a_im - c_im
        b_re, b_im, d_re, d_im = b_re + d_re, b_im + d_im, b_re - d_re, b_im - d_im
        at, row = k + 3 * first, turns[np.uint64(first // LANES)]
        store(out_re, at, a_re + b_re)
        store(out_im, at, a_im + b_im)
        _store_turned(out_re, out_im, at + run, c_re + d_im, c_im - d_re, row[0], row[1])
        _store_turned(out_re, out_im, at + 2 * run, a_re - b_re, a_im - b_im, row[2], row[3])
        _store_turned(out_re, out_im, at + 3 * run, c_re - d_im, c_im + d_re, row[4], row[5])


@realtime
def _store_turned(
    out_re: Floats, out_im: Floats, at: int, re: Lanes, im: Lanes, cos: float, sin: float
) -> None:
    store(out_re, at, re * spread(cos) - im * spread(sin))
    store(out_im, at, re * spread(sin) + im * spread(cos))


@realtime
def _last_pass(part: Floats, quarter: int) -> None:
    for group in range(quarter // LANES):
        k = group * LANES
        a, b = load(part, k), load(part, k + quarter)
        store(part, k, a + b)
        store(part, k + quarter, a - b)


@realtime
def _transform(fft: Fft) -> tuple[Floats, Floats]:
    """The complex transform of scratch rows 0 and 1, in two of the rows."""
    re, im, out_re, out_im = fft.scratch[0], fft.scratch[1], fft.scratch[2], fft.scratch[3]
    for index in range(_WOVEN_PASSES):
        _woven_pass(fft, index, re, im, out_re, out_im)
        re, im, out_re, out_im = out_re, out_im, re, im
    run = 1 << _WOVEN_PASSES
    while 8 * run <= fft.size:
        _double_pass(fft, run, re, im, out_re, out_im)
        re, im, out_re, out_im, run = out_re, out_im, re, im, 4 * run
    if 4 * run == fft.size:
        _last_pass(re, run)
        _last_pass(im, run)
    return re, im


@realtime
def _untangle(fft: Fft, in_re: Floats, in_im: Floats, re: Floats, im: Floats, sign: float) -> None:
    """Between the half-size transform and the real signal's bins: forward with `sign` 1, back with −1."""
    half, cosine, sine, scale, way = fft.size // 2, fft.cosine, fft.sine, spread(0.5), spread(sign)
    for group in range(half // LANES):
        k = group * LANES
        mirror = half - k - LANES + 1
        a_re, a_im = load(in_re, k), load(in_im, k)
        b_re, b_im = backward(load(in_re, mirror)), backward(load(in_im, mirror))
        odd_re, odd_im, cos, sin = a_im + b_im, b_re - a_re, way * load(cosine, k), load(sine, k)
        store(re, k, scale * (a_re + b_re + cos * odd_re + sin * odd_im))
        store(im, k, scale * (a_im - b_im + cos * odd_im - sin * odd_re))


@realtime
def forward(fft: Fft, signal: Floats, real: Floats, imaginary: Floats) -> None:
    """The size / 2 + 1 bins of `signal`, as `numpy.fft.rfft` gives them."""
    half, re, im = fft.size // 2, fft.scratch[0], fft.scratch[1]
    for group in range(half // LANES):
        k = group * LANES
        even, odd = unweave(load(signal, 2 * k), load(signal, 2 * k + LANES))
        store(re, k, even)
        store(im, k, odd)
    re, im = _transform(fft)
    re[half], im[half] = re[0], im[0]
    _untangle(fft, re, im, real, imaginary, 1.0)
    real[half], imaginary[half] = re[0] - im[0], 0


@realtime
def inverse(fft: Fft, real: Floats, imaginary: Floats, signal: Floats) -> None:
    """`numpy.fft.irfft`, times size / 2. The outermost bins must be real."""
    # Swapping the real and imaginary parts, before and after, turns the transform round.
    _untangle(fft, real, imaginary, fft.scratch[1], fft.scratch[0], -1.0)
    im, re = _transform(fft)
    for group in range(fft.size // 2 // LANES):
        k = group * LANES
        low, high = weave1(load(re, k), load(im, k))
        store(signal, 2 * k, low)
        store(signal, 2 * k + LANES, high)
