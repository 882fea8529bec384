"""Beats: a tempo that may change, then dynamic programming over the onset envelope, then the attacks."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, next_fast_len, rfft
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from graingraph.analysis.envelope import STEP, attack_envelope
from graingraph.analysis.settings import Progress, no_progress, stage
from graingraph.analysis.structure.features import Features
from graingraph.arrays import Doubles, Floats, Floats2D, Longs

GRID_SECONDS = 0.5
_PERIODS = np.geomspace(0.28, 1.0, 160)  # in seconds
_USUAL_PERIOD = 0.5
_TEMPO_WINDOW_SECONDS = 8
_MULTIPLES = (1, 2, 4)
_TEMPO_DRIFT_COST = 0.03  # for each step through _PERIODS
_TEMPO_CHANGE_COST = 1.0
_TIGHTNESS = 1000
_LEAST_CLARITY = 0.1  # for much of the recording
_PLAIN_CLARITY, _PLAIN_SECONDS = 0.3, 12  # or this, for a part of it
_LEAST_RISE_DB = 0.15
_LEAST_SECONDS = 4
_ATTACK_REACH_TICKS = (1.5, 2.5)  # before and after the envelope's peak, which comes a little early
_ATTACK_CONTEXT_TICKS = 12
_ATTACK_CONTRAST = 10.0  # times the mean rise around it
_PULSE_BEATS = 4
_PULSE_REACH_SECONDS = 0.03


@dataclass(frozen=True)
class Pulse:
    beats: Longs  # in samples, ascending, never empty
    steady: bool  # False for a fixed grid


def find_beats(samples: Floats2D, mix: Floats, features: Features, progress: Progress = no_progress) -> Pulse:
    """The beats, or a grid of GRID_SECONDS where the sound has no pulse."""
    rate = features.ticks_per_second
    if len(samples) >= _LEAST_SECONDS * features.samplerate:
        envelope = standardised(features.onsets, rate)
        periods, clarity = _tempo(envelope, rate, stage(progress, 0, 0.4))
        plainly_heard = np.count_nonzero(clarity >= _PLAIN_CLARITY) >= _PLAIN_SECONDS
        if plainly_heard or np.quantile(clarity, 0.6) >= _LEAST_CLARITY:
            ticks = _track(envelope, periods, stage(progress, 0.4, 0.7))
            beats = _placed(samples, mix, features, ticks, stage(progress, 0.7, 1))
            return Pulse(np.unique(beats[beats < len(samples)].clip(0)), True)
    step = max(1, round(GRID_SECONDS * features.samplerate))
    return Pulse(np.arange(0, len(samples), step, dtype=np.int64), False)


def standardised(onsets: Floats, rate: float) -> Floats:
    """The envelope less its local mean, over its local deviation, so that quiet passages count too."""
    smooth = gaussian_filter1d(onsets, 1.0)
    smooth -= uniform_filter1d(smooth, max(1, round(rate)))
    spread = uniform_filter1d(smooth**2, max(1, round(4 * rate)))
    envelope: Floats = smooth / np.sqrt(np.maximum(spread, _LEAST_RISE_DB**2))
    return envelope


def _tempo(envelope: Floats, rate: float, progress: Progress) -> tuple[Doubles, Doubles]:
    """The period in ticks at every tick; and, second by second, the autocorrelation at that period."""
    size, step = max(2, round(_TEMPO_WINDOW_SECONDS * rate)), max(1, round(rate))
    windows = sliding_window_view(np.pad(envelope, size // 2), size)[::step]
    salience = np.zeros((len(windows), len(_PERIODS)))
    for first in range(0, len(windows), 256):
        progress(first / len(windows))
        likeness = irfft(np.abs(rfft(windows[first : first + 256], next_fast_len(2 * size, True))) ** 2)
        likeness = likeness[:, :size] / (size - np.arange(size))
        # Where the envelope was too faint to be brought to unit variance, it stays faint.
        likeness /= np.maximum(likeness[:, :1], 1)
        for multiple in _MULTIPLES:
            lags = multiple * _PERIODS * rate
            below, share = lags.astype(np.intp), lags % 1
            salience[first : first + 256] += likeness[:, below] * (1 - share) + likeness[:, below + 1] * share
    salience /= len(_MULTIPLES)
    path = _best_path(salience * np.exp(-0.5 * np.log2(_PERIODS / _USUAL_PERIOD) ** 2))
    nearest = np.minimum((np.arange(len(envelope)) + step // 2) // step, len(path) - 1)
    return np.maximum(_PERIODS[path] * rate, 2)[nearest], salience[np.arange(len(path)), path]


def _best_path(salience: np.ndarray) -> Longs:
    """Viterbi's path through the tempi: drifting is cheap, and any sudden change has one price."""
    states = np.arange(salience.shape[1])
    costs = np.minimum(_TEMPO_DRIFT_COST * np.abs(states[:, None] - states), _TEMPO_CHANGE_COST)
    origins = np.empty(salience.shape, np.intp)
    score = np.zeros(len(states))
    for second, row in enumerate(salience):
        options = score - costs
        origins[second] = options.argmax(axis=1)
        score = options[states, origins[second]] + row
    path = np.full(len(salience), score.argmax(), np.int64)
    for second in range(len(salience) - 1, 0, -1):
        path[second - 1] = origins[second, path[second]]
    return path


def _track(envelope: Floats, periods: Doubles, progress: Progress) -> Longs:
    """The ticks that best trade strong onsets against even spacing."""
    count, margin = len(envelope), int(1.5 * periods.max()) + 2
    score = np.zeros(margin + count)
    previous = np.empty(count, np.int64)
    first = 0
    while first < count:
        progress(first / count)
        period = periods[first]
        gaps = np.arange(max(1, int(period / 2)), int(1.5 * period) + 1)
        # Ticks less than the shortest gap apart do not depend on one another.
        ticks = np.arange(first, min(first + gaps[0], count))
        options = score[margin + ticks[:, None] - gaps] - _TIGHTNESS * np.log(gaps / period) ** 2
        previous[ticks] = ticks - gaps[options.argmax(axis=1)]
        score[margin + ticks] = envelope[ticks] + options.max(axis=1)
        first += len(ticks)
    tail = min(count, int(periods[-1]))
    found = [count - tail + int(score[-tail:].argmax())]
    while previous[found[-1]] >= 0:
        found.append(int(previous[found[-1]]))
    return np.array(found[::-1], np.int64)


def _placed(samples: Floats2D, mix: Floats, features: Features, ticks: Longs, progress: Progress) -> Longs:
    """Each beat on the sample where its attack begins; or, without a clear attack, on the local pulse."""
    coarse = np.round(ticks * features.tick).astype(np.int64)
    around = max(round(_ATTACK_CONTEXT_TICKS * features.tick / STEP), 2)
    early, late = (round(reach * features.tick / STEP) for reach in _ATTACK_REACH_TICKS)
    attacks, struck = coarse.copy(), np.zeros(len(ticks), np.bool_)
    for index, beat in enumerate(coarse.tolist()):
        progress(index / len(ticks))
        start, stop = beat - around * STEP, beat + around * STEP
        rises = attack_envelope(samples, mix, start, stop, span=features.samplerate // 200)
        peak = around - early + int(rises[around - early : around + late + 1].argmax())
        if rises[peak] > _ATTACK_CONTRAST * rises.mean():
            attacks[index], struck[index] = start + STEP * peak, True
    pulse = _evened(attacks)
    # Far from the even pulse, the tempo itself has changed.
    kept = struck | (np.abs(pulse - attacks) > _PULSE_REACH_SECONDS * features.samplerate)
    beats: Longs = np.where(kept, attacks, pulse)
    return beats


def _evened(beats: Longs) -> Longs:
    """Where its neighbours put each beat: the median of the midpoints of the pairs around it."""
    padded = np.pad(beats, _PULSE_BEATS, mode="reflect", reflect_type="odd")
    windows = sliding_window_view(padded, 2 * _PULSE_BEATS + 1)
    evened: Longs = np.median((windows + windows[:, ::-1]) / 2, axis=1).round().astype(np.int64)
    return evened
