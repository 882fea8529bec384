"""What each beat sounds like (paper 4.2): harmony for repetition, timbre for local consistency."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import dct
from scipy.ndimage import uniform_filter1d

from graingraph.analysis.structure.features import Features
from graingraph.arrays import Floats2D, Longs

COEFFICIENTS = 13
_PAPER_RANGE_DB = 80
_FLOOR_DB = 30
_LEVEL_BEATS = 5
_SILENCE_DB = 50
_FAINTEST = 1e-12


@dataclass(frozen=True)
class Descriptors:
    """One row for each beat, in dB."""

    harmony: Floats2D  # the constant-Q spectrum of the beat, and of the one before it
    timbre: Floats2D  # MFCCs


def describe_as_paper(features: Features, beats: Longs) -> Descriptors:
    def decibels(power: Floats2D) -> Floats2D:
        floor = max(float(power.max()) * 10 ** (-_PAPER_RANGE_DB / 10), _FAINTEST)
        return _beat_means(10 * np.log10(np.maximum(power, floor)), beats // features.hop)

    return Descriptors(_with_history(decibels(features.pitches)), _cepstrum(decibels(features.bands)))


def describe(features: Features, beats: Longs) -> Descriptors:
    """As the paper, but relative to the level around each beat, and above a floor that hides faint noise.

    So a repetition is found although it is louder or noisier than the first time.
    """

    def decibels(power: Floats2D) -> Floats2D:
        means = _beat_means(power, beats // features.hop)
        level = uniform_filter1d(means.mean(axis=1, dtype=np.float64), _LEVEL_BEATS, mode="nearest")
        level = np.maximum(level, level.max() * 10 ** (-_SILENCE_DB / 10) + _FAINTEST)
        relative: np.ndarray = 10 * np.log10(means / level[:, None] + 10 ** (-_FLOOR_DB / 10))
        return relative.astype(np.float32)

    return Descriptors(_with_history(decibels(features.pitches)), _cepstrum(decibels(features.bands)))


def _beat_means(values: Floats2D, starts: Longs) -> Floats2D:
    counts = np.maximum(np.diff(starts, append=len(values)), 1)
    return (np.add.reduceat(values, starts) / counts[:, None]).astype(np.float32)


def _with_history(values: Floats2D) -> Floats2D:
    return np.hstack([values, np.concatenate([values[:1], values[:-1]])])


def _cepstrum(decibels: Floats2D) -> Floats2D:
    return np.ascontiguousarray(dct(decibels, norm="ortho")[:, :COEFFICIENTS])
