"""The beat spectrum and the beat (paper 3.3), refined from whole frames to a fraction of a sample."""

from dataclasses import dataclass

import numpy as np

from graingraph.analysis.distance import NO_DISTANCE, distances
from graingraph.analysis.envelope import STEP, attack_envelope
from graingraph.analysis.frames import Frames
from graingraph.arrays import Floats, Floats2D

SHORTEST_SECONDS = 0.1
LONGEST_SECONDS = 4.0
_PEAKS = 3
_LEAST_PROMINENCE = 0.002
_CLEAR_PROMINENCE = 0.03
_CLEAR_LEVEL_PROMINENCE = 0.6
_LEAST_SWING_DB, _LEVEL_RANGE_DB = 2, 30
_RIPPLE = 0.1
_AS_GOOD = 0.7
_PAIRS = 500_000
_REFINED_SECONDS = 60


@dataclass(frozen=True)
class Beat:
    spectrum: Floats  # eq. 8, by lag in frames
    period: float  # in samples; 0 if the spectrum has no peak


def find_beat(samples: Floats2D, frames: Frames, matrix: Floats2D | None = None) -> Beat:
    spectrum, shortest = beat_spectrum(frames, matrix), SHORTEST_SECONDS * frames.per_second
    lag = _beat_lag(spectrum, shortest, _CLEAR_PROMINENCE)
    # The distance ignores loudness, so it hardly sees strokes that sound like what lies between them.
    lag = lag or _beat_lag(_level_likeness(frames, len(spectrum)), shortest, _CLEAR_LEVEL_PROMINENCE)
    lag = lag or _beat_lag(spectrum, shortest, _LEAST_PROMINENCE)
    return Beat(spectrum, _refined(samples, frames, lag * frames.hop) if lag else 0.0)


def _beat_lag(spectrum: Floats, shortest: float, needed: float) -> float:
    """The earliest of the three highest peaks that goes a whole number of times into the highest.

    It is 0 unless some peak has the `needed` prominence.
    """
    from scipy.signal import find_peaks

    peaks, found = find_peaks(spectrum, prominence=_LEAST_PROMINENCE)
    prominence = found["prominences"] * (peaks >= shortest)
    if prominence.max(initial=0) < needed:
        return 0.0
    # Ripples on the slope that falls from lag 0 are high without being repetitions.
    real = prominence >= _RIPPLE * prominence.max()
    peaks, prominence = peaks[real], prominence[real]
    highest = np.argsort(-spectrum[peaks], kind="stable")[:_PEAKS]
    # Among equal repetitions, the highest are merely those that fall nearest to a whole frame.
    eligible = prominence >= _AS_GOOD * np.median(prominence[highest])
    eligible[highest] = True
    # A syncopation makes a high peak too, but whole bars cannot be built from it.
    lags = np.array([_summit(spectrum, peak) for peak in peaks.tolist()])
    times = np.maximum(np.round(lags[highest[0]] / lags), 1)
    eligible &= np.abs(lags - lags[highest[0]] / times) <= 1
    return float(lags[eligible].min())


def beat_spectrum(frames: Frames, matrix: Floats2D | None = None) -> Floats:
    """The mean similarity of frames at each lag, up to half the recording or LONGEST_SECONDS.

    Without the `matrix` of all distances, the means are taken over a random sample of the frames.
    """
    lags = np.arange(min(frames.count // 2 + 2, int(LONGEST_SECONDS * frames.per_second) + 2, frames.count))
    if matrix is not None:
        return np.array([1 - matrix.diagonal(lag).mean() for lag in lags], np.float32)
    sources = np.random.default_rng(0).permutation(frames.count)[: _PAIRS // len(lags)].astype(np.int32)
    apart = distances(frames, sources, sources[:, None] + lags.astype(np.int32))
    real = apart < NO_DISTANCE
    spectrum: Floats = 1 - (apart * real).sum(axis=0) / np.maximum(real.sum(axis=0), 1)
    return spectrum.astype(np.float32)


def _level_likeness(frames: Frames, lags: int) -> Floats:
    """The autocorrelation of the level in dB, 1 at lag 0; all zeros if the level hardly moves."""
    from scipy.fft import irfft, next_fast_len, rfft

    level = np.maximum(frames.level, frames.level.max() - _LEVEL_RANGE_DB)
    level -= level.mean()
    if level.std() < _LEAST_SWING_DB:
        return np.zeros(lags, np.float32)
    size = next_fast_len(len(level) + lags, real=True)
    means = irfft(np.abs(rfft(level, size)) ** 2, size)[:lags] / (len(level) - np.arange(lags))
    likeness: Floats = (means / means[0]).astype(np.float32)
    return likeness


def _summit(curve: Floats, peak: int) -> float:
    """The top of the parabola through a peak and its two neighbours."""
    before, at, after = curve[peak - 1 : peak + 2].tolist()
    bend = before - 2 * at + after
    return peak + (0.5 * (before - after) / bend if bend < 0 and at >= max(before, after) else 0.0)


def _refined(samples: Floats2D, frames: Frames, period: float) -> float:
    """Follow the attacks' autocorrelation out along the multiples of `period`.

    The peak at the k-th multiple gives the period k times more precisely than the first.
    """
    from scipy.fft import irfft, next_fast_len, rfft

    length = min(len(samples), _REFINED_SECONDS * frames.samplerate)
    start = (len(samples) - length) // 2
    rises = attack_envelope(samples, frames.mix, start, start + length, span=frames.samplerate // 400)
    rises -= rises.mean()
    size = next_fast_len(2 * len(rises), real=True)
    likeness = irfft(np.abs(rfft(rises, size)) ** 2, size)[: len(rises)]
    if likeness[0] <= 0:
        return period
    likeness /= likeness[0] * np.linspace(1, 0, len(rises), endpoint=False, dtype=np.float32)

    period, doubt, best = period / STEP, frames.hop / STEP, 0.15
    slack = 0.004 * frames.samplerate / STEP
    for multiple in range(1, int(0.8 * len(rises) / period) + 1):
        reach = min(multiple * doubt + slack, period / 4)
        low = max(1, round(multiple * period - reach))
        high = min(len(rises) - 1, round(multiple * period + reach) + 1)
        peak = low + int(likeness[low:high].argmax())
        # Only a repetition about as true as the truest so far may move the estimate.
        if likeness[peak] >= 0.9 * best:
            best = max(best, min(float(likeness[peak]), 1.0))
            period, doubt = _summit(likeness, peak) / multiple, slack / multiple
    return period * STEP
