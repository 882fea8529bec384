"""The harmonic descriptors of Table 1, frame by frame. Frequencies are in octaves above 1 Hz."""

from functools import cache

import numpy as np
from scipy.fft import irfft, rfft

from graingraph.analysis.corpus.features import WIDTHS, Array
from graingraph.analysis.corpus.spectral import SAMPLERATE, TINY
from graingraph.analysis.frames import hann

WINDOW, HOP = 4096, 1536
_BIN_HERTZ = SAMPLERATE / WINDOW
_BINS = WINDOW // 4  # Up to 8 kHz.
_SHORTEST_LAG, _LONGEST_LAG = 7, WINDOW // 4
# A period's multiples correlate as well as it does, so the first lag this near to the best one wins.
_NEARLY_BEST = 0.9
_HARMONICS = 12
_REACH = 0.3  # How far from its place a partial is looked for, in fundamentals.
_SEARCH_POINTS = 25
_MIDDLE_C_HERTZ = 261.626
_CHROMA_HERTZ = (100, 5000)


def harmonic_descriptors(frames: Array) -> tuple[dict[str, Array], Array]:
    """As `spectral_descriptors`, for frames of this module's WINDOW."""
    window, window_correlation, pitch_classes = _tables()
    spectra = rfft(frames * window)
    power = spectra.real**2 + spectra.imag**2
    energy = power.sum(axis=1)
    power += TINY
    correlation = irfft(power)[:, : _LONGEST_LAG + 1] / window_correlation
    hertz, periodicity = _fundamental(correlation / correlation[:, :1])
    power = power[:, :_BINS]
    chroma = power @ pitch_classes
    found = {
        "fundamental": np.log2(hertz),
        "noisiness": 1 - periodicity,
        "chroma": np.sqrt(chroma / chroma.sum(axis=1, keepdims=True)),
        "peaks": _peaks(power),
    }
    return found | _partials(power, hertz / _BIN_HERTZ), energy


@cache
def _tables() -> tuple[Array, Array, Array]:
    window = hann(WINDOW)
    correlation = irfft(np.abs(rfft(window)) ** 2)[: _LONGEST_LAG + 1]
    hertz = np.maximum(np.arange(_BINS) * _BIN_HERTZ, 1)[:, None]
    apart = np.abs((12 * np.log2(hertz / _MIDDLE_C_HERTZ) - np.arange(12) + 6) % 12 - 6)
    classes = np.maximum(0, 1 - apart) * (hertz >= _CHROMA_HERTZ[0]) * (hertz <= _CHROMA_HERTZ[1])
    return window, correlation / correlation[0], classes.astype(np.float32)


def _summit(left: Array, middle: Array, right: Array) -> tuple[Array, Array]:
    """The offset and height of the top of a parabola through three points, within half a step."""
    slope, bend = (right - left) / 2, np.maximum(2 * middle - left - right, np.float32(1e-9))
    offset = np.clip(slope / bend, -0.5, 0.5)
    return offset, middle + slope * offset / 2


def _fundamental(correlation: Array) -> tuple[Array, Array]:
    """Hertz, and how periodic each frame is from 0 to 1, by Boersma's (1993) corrected autocorrelation."""
    left, middle, right = (correlation[:, _SHORTEST_LAG + step :][:, : _LONGEST_LAG - _SHORTEST_LAG]
                           for step in (-1, 0, 1))  # fmt: skip
    offsets, heights = _summit(left, middle, right)
    # Ripples on the slope down from lag 0 are no periods.
    fallen = np.arange(_SHORTEST_LAG, _LONGEST_LAG) > (correlation < 0).argmax(axis=1)[:, None]
    heights = np.maximum(heights, 0) * ((middle > left) & (middle >= right) & fallen)
    best = heights.max(axis=1, keepdims=True)
    rows, lags = np.arange(len(heights)), (heights >= _NEARLY_BEST * best).argmax(axis=1)
    periods = np.where(best[:, 0] > 0, _SHORTEST_LAG + lags + offsets[rows, lags], _LONGEST_LAG)
    return SAMPLERATE / periods, np.minimum(best[:, 0], 1)


def _partials(power: Array, fundamental: Array) -> dict[str, Array]:
    """What is measured on the strongest peak near each multiple of `fundamental`, which is in bins."""
    numbers, rows = np.arange(1, _HARMONICS + 1), np.arange(len(power))[:, None]
    places = fundamental[:, None] * numbers
    around = fundamental[:, None, None] * np.linspace(-_REACH, _REACH, _SEARCH_POINTS)
    tried = np.clip(np.rint(places[:, :, None] + around).astype(np.intp), 1, _BINS - 2)
    bins = tried[rows, numbers - 1, power[rows[:, :, None], tried].argmax(axis=2)]
    offsets, heights = _summit(*(np.log(power[rows, bins + step]) for step in (-1, 0, 1)))
    energies = np.exp(heights - heights.max(axis=1, keepdims=True)) * (places < _BINS - 2) + 1e-12
    energies /= energies.sum(axis=1, keepdims=True)
    amplitudes = np.sqrt(energies)
    amplitudes /= amplitudes.sum(axis=1, keepdims=True)
    envelope = (amplitudes[:, :-2] + amplitudes[:, 1:-1] + amplitudes[:, 2:]) / 3
    strays = np.minimum(2 * np.abs(bins + offsets - places) / fundamental[:, None], 1)
    return {
        "inharmonicity": (strays * energies).sum(axis=1),
        "tristimulus": np.add.reduceat(amplitudes, [0, 1, 4], axis=1),
        # The odd partials' share rather than the ratio, which has no bound.
        "odd_even": energies[:, ::2].sum(axis=1),
        "harmonic_deviation": np.abs(amplitudes[:, 1:-1] - envelope).sum(axis=1),
    }


def _peaks(power: Array) -> Array:
    """The frequencies of the strongest peaks, from low to high."""
    middle, count = power[:, 1:-1], WIDTHS["peaks"]
    heights = middle * ((middle > power[:, :-2]) & (middle >= power[:, 2:]))
    rows, bins = np.arange(len(power)), np.empty((len(power), count), np.intp)
    for rank in range(count):
        bins[:, rank] = heights.argmax(axis=1)
        heights[rows, bins[:, rank]] = 0
    octaves: Array = np.log2((np.sort(bins) + 1) * _BIN_HERTZ)
    return octaves
