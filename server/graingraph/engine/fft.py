"""A real FFT for the audio thread. Libraries' FFTs allocate scratch space on each call.

It is Pease's form: every pass pairs the two halves of the array, so each is one vectorised loop.
"""

from functools import cache

import numpy as np

from graingraph.arrays import Floats, Floats2D, Ints
from graingraph.compiled import realtime, vectorised
from graingraph.engine.structs import Struct, resident


class Fft(Struct):
    """A transform of `size` real samples, by one of half as many complex ones."""

    size: int
    twiddle_real: Floats2D  # (passes, size / 4)
    twiddle_imaginary: Floats2D
    reversal: Ints
    cosine: Floats  # to part the even samples' spectrum from the odd samples'
    sine: Floats
    scratch: Floats2D  # real and imaginary parts, twice


def new_fft(size: int) -> Fft:
    """`size` is a power of two, 8 or more."""
    fft = _tables(size).copy()
    fft.scratch = resident((4, size // 2 + 16))
    return fft


@cache
def _tables(size: int) -> Fft:
    half = size // 2
    passes = np.arange(half.bit_length() - 1)[:, None]
    twiddles = np.exp(-2j * np.pi * (np.arange(half // 2) >> passes << passes) / half)
    reversal = (((np.arange(half) >> passes) & 1) << passes[::-1]).sum(axis=0)
    angles = 2 * np.pi * np.arange(half + 1) / size
    return Fft(
        size=size,
        twiddle_real=twiddles.real.astype(np.float32),
        twiddle_imaginary=twiddles.imag.astype(np.float32),
        reversal=reversal.astype(np.int32),
        cosine=np.cos(angles).astype(np.float32),
        sine=np.sin(angles).astype(np.float32),
    )


@vectorised
def _passes(fft: Fft) -> int:
    """Transform scratch rows 0 and 1. Return the first of the two rows that hold the bit-reversed result."""
    scratch, quarter, source = fft.scratch, fft.size // 4, 0
    for index in range(len(fft.twiddle_real)):
        cos, sin = fft.twiddle_real[index], fft.twiddle_imaginary[index]
        low_re, high_re = scratch[source], scratch[source, quarter:]
        low_im, high_im = scratch[source + 1], scratch[source + 1, quarter:]
        source = 2 - source
        out_re, out_im = scratch[source], scratch[source + 1]
        for k in range(quarter):
            even = np.uint64(2 * k)
            re, im = low_re[k] - high_re[k], low_im[k] - high_im[k]
            sum_re, sum_im = low_re[k] + high_re[k], low_im[k] + high_im[k]
            c, s = cos[k], sin[k]
            out_re[even], out_re[even + np.uint64(1)] = sum_re, re * c - im * s
            out_im[even], out_im[even + np.uint64(1)] = sum_im, re * s + im * c
    return source


@vectorised
def _untangle(fft: Fft, in_re: Floats, in_im: Floats, re: Floats, im: Floats, sign: np.float32) -> None:
    """Between the half-size transform and the real signal's bins: forward with `sign` 1, back with −1."""
    half, cosine, sine, scale = fft.size // 2, fft.cosine, fft.sine, np.float32(0.5)
    for k in range(half + 1):
        mirror = np.uint64(half - k)
        even_re, even_im = in_re[k] + in_re[mirror], in_im[k] - in_im[mirror]
        odd_re, odd_im = in_im[k] + in_im[mirror], in_re[mirror] - in_re[k]
        c, s = sign * cosine[k], sine[k]
        re[k] = scale * (even_re + c * odd_re + s * odd_im)
        im[k] = scale * (even_im + c * odd_im - s * odd_re)


@realtime
def forward(fft: Fft, signal: Floats, real: Floats, imaginary: Floats) -> None:
    """The size / 2 + 1 bins of `signal`, as `numpy.fft.rfft` gives them."""
    scratch, half, reversal = fft.scratch, fft.size // 2, fft.reversal
    re, im = scratch[0], scratch[1]
    for k in range(half):
        re[k], im[k] = signal[np.uint64(2 * k)], signal[np.uint64(2 * k + 1)]
    result = _passes(fft)
    mixed_re, mixed_im, re, im = (
        scratch[result],
        scratch[result + 1],
        scratch[2 - result],
        scratch[3 - result],
    )
    for k in range(half):
        re[k], im[k] = mixed_re[np.uint32(reversal[k])], mixed_im[np.uint32(reversal[k])]
    re[half], im[half] = re[0], im[0]
    _untangle(fft, re, im, real, imaginary, np.float32(1))


@realtime
def inverse(fft: Fft, real: Floats, imaginary: Floats, signal: Floats) -> None:
    """`numpy.fft.irfft`, times size / 2. The outermost bins must be real."""
    scratch, reversal = fft.scratch, fft.reversal
    # Swapping the real and imaginary parts, before and after, turns the transform round.
    _untangle(fft, real, imaginary, scratch[1], scratch[0], np.float32(-1))
    result = _passes(fft)
    im, re = scratch[result], scratch[result + 1]
    for k in range(fft.size // 2):
        at = np.uint32(reversal[k])
        signal[np.uint64(2 * k)], signal[np.uint64(2 * k + 1)] = re[at], im[at]
