"""The temporal, energy and spectral descriptors of Table 1, frame by frame, after Peeters (2004)."""

from functools import cache

import numpy as np
from scipy.fft import dct, rfft

from graingraph.analysis.corpus.features import WIDTHS, Array
from graingraph.analysis.frames import hann, mel_filters
from graingraph.analysis.settings import Settings

SAMPLERATE = 32_000
WINDOW, HOP = 1024, 384
TINY = np.float32(1e-20)
_HERTZ = np.fft.rfftfreq(WINDOW, 1 / SAMPLERATE)
# Zwicker's critical bands.
_BARK_EDGES = np.array([
    20, 100, 200, 300, 400, 510, 630, 770, 920, 1080, 1270, 1480, 1720,
    2000, 2320, 2700, 3150, 3700, 4400, 5300, 6400, 7700, 9500, 12000, 15500,
])  # fmt: skip
_BARK_OCTAVES = np.log2((_BARK_EDGES[:-1] + _BARK_EDGES[1:]) / 2).astype(np.float32)
_OCTAVE_BINS = np.searchsorted(_HERTZ, [250, 500, 1000, 2000, 4000])
_LOUDNESS_EXPONENT = 0.23
_BAND_VARIANCE = 0.01
_ROLLOFF_SHARE = 0.95
_MEL = Settings(window=WINDOW, bands=40, fmin=20, fmax=10_500)
# Without a floor, rounding noise and a codec's gaps would decide a sound's timbre.
_FLOOR = np.float32(1e-8)


def spectral_descriptors(frames: Array) -> tuple[dict[str, Array], Array]:
    """Each descriptor as (frames, coefficients) or (frames,), and each frame's energy.

    `frames` is (frames, WINDOW). The first frame has no earlier one, so its variation is 0.
    """
    window, bark, mel, lags = _tables()
    spectra = rfft(frames * window)
    power = spectra.real**2 + spectra.imag**2
    energy = power.sum(axis=1)
    floor = _FLOOR * power.max(axis=1, keepdims=True) + TINY
    perceptual = _perceptual(power @ bark, floor * bark.sum(axis=0))
    power += floor
    signs = np.signbit(frames)
    crossings = np.count_nonzero(signs[:, 1:] != signs[:, :-1], axis=1)
    correlation = power @ lags
    found = {
        "autocorrelation": correlation[:, 1:] / correlation[:, :1],
        "zero_crossings": np.log2(np.maximum(crossings, 1) * SAMPLERATE / (WINDOW - 1)),
        "mfcc": dct(10 * np.log10(power @ mel), norm="ortho")[:, 1 : WIDTHS["mfcc"] + 1],
        "variation": _variation(np.sqrt(power)),
    }
    return found | perceptual | _peakiness(power), energy


@cache
def _tables() -> tuple[Array, Array, Array, Array]:
    """The window, and what takes a power spectrum to Bark bands, Mel bands and autocorrelations."""
    window = hann(WINDOW)
    # The power spectrum then adds up to the frame's mean square.
    window *= np.sqrt(2 / (WINDOW * (window @ window)))
    # The middle ear, as the inverse of Terhardt's threshold of hearing.
    kilohertz = np.maximum(_HERTZ, 20)[:, None] / 1000
    ear_db = -3.64 * kilohertz**-0.8 + 6.5 * np.exp(-0.6 * (kilohertz - 3.3) ** 2) - 1e-3 * kilohertz**4
    inside = (_HERTZ[:, None] >= _BARK_EDGES[:-1]) & (_HERTZ[:, None] < _BARK_EDGES[1:])
    bark = inside * 10 ** (ear_db / 10)
    lags = np.cos(2 * np.pi * np.outer(_HERTZ / SAMPLERATE, np.arange(WIDTHS["autocorrelation"] + 1)))
    return window, bark.astype(np.float32), mel_filters(SAMPLERATE, _MEL), lags.astype(np.float32)


def _perceptual(bands: Array, floor: Array) -> dict[str, Array]:
    """What is measured on the Bark bands. Frequencies are in octaves above 1 Hz."""
    specific = np.maximum((bands + floor) ** _LOUDNESS_EXPONENT - floor**_LOUDNESS_EXPONENT, 1e-9)
    loudness = specific.sum(axis=1)
    shares = specific / loudness[:, None]
    centroid = shares @ _BARK_OCTAVES
    offsets = _BARK_OCTAVES - centroid[:, None]
    squares = shares * offsets**2
    # Each band has a width of its own. Without it, a pure tone would have no variance to divide by.
    variance = squares.sum(axis=1) + _BAND_VARIANCE
    fourth = (squares * offsets**2).sum(axis=1) + 6 * _BAND_VARIANCE * variance - 3 * _BAND_VARIANCE**2
    rising = bands.cumsum(axis=1)
    envelope = (shares[:, :-2] + shares[:, 1:-1] + shares[:, 2:]) / 3
    steps = 1 / np.arange(1, shares.shape[1], dtype=np.float32)
    return {
        "loudness": loudness,
        "loudness_spread": (1 - shares.max(axis=1)) ** 2,
        "specific_loudness": shares,
        "centroid": centroid,
        "spread": np.sqrt(variance),
        "skewness": (squares * offsets).sum(axis=1) / variance**1.5,
        "kurtosis": np.log2(fourth / variance**2),
        "decrease": (shares[:, 1:] - shares[:, :1]) @ steps / shares[:, 1:].sum(axis=1),
        "rolloff": _BARK_OCTAVES[(rising >= _ROLLOFF_SHARE * rising[:, -1:]).argmax(axis=1)],
        "spectral_deviation": np.abs(shares[:, 1:-1] - envelope).sum(axis=1),
    }


def _variation(magnitudes: Array) -> Array:
    """The distance between each frame's spectrum and the one before, both of length 1."""
    units = magnitudes / np.linalg.norm(magnitudes, axis=1, keepdims=True)
    distances: Array = np.linalg.norm(np.diff(units, axis=0, prepend=units[:1]), axis=1)
    return distances


def _peakiness(power: Array) -> dict[str, Array]:
    """Flatness and crest in dB, in the four octaves from 250 Hz."""
    power, starts = power[:, : _OCTAVE_BINS[-1]], _OCTAVE_BINS[:-1]
    sizes = np.diff(_OCTAVE_BINS).astype(np.float32)
    mean = np.log10(np.add.reduceat(power, starts, axis=1) / sizes)
    return {
        "flatness": 10 * (np.add.reduceat(np.log10(power), starts, axis=1) / sizes - mean),
        "crest": 10 * (np.log10(np.maximum.reduceat(power, starts, axis=1)) - mean),
    }
