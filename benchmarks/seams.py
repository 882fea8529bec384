"""Measures of a loop's seam that no loop finder here optimises. They judge a plain cut."""

from pathlib import Path

import librosa
import numpy as np
from scipy.signal import lfilter

_ORDER = 32
_CLICK_SECONDS = 0.025
_RHYTHM_SECONDS = 4
_BEATS_A_BAR = 4


def click_db(mono: np.ndarray, rate: int, start: int, end: int) -> float:
    """How far the cut raises the peak error of a linear predictor, over that at either place left uncut."""
    reach = round(_CLICK_SECONDS * rate)
    padded = np.pad(mono.astype(np.float64), reach)
    landing, leaving = padded[start : start + 2 * reach], padded[end : end + 2 * reach]
    predictor = librosa.lpc(leaving, order=_ORDER)

    def peak(signal: np.ndarray) -> float:
        return float(np.abs(lfilter(predictor, 1, signal)[reach : reach + _ORDER]).max()) + 1e-9

    cut = np.concatenate([leaving[:reach], landing[reach:]])
    return float(20 * np.log10(peak(cut) / max(peak(leaving), peak(landing))))


def rhythm_match(mono: np.ndarray, rate: int, start: int, end: int) -> float:
    """The correlation of librosa's onset strength around the start with that around the end."""
    before, after = min(_RHYTHM_SECONDS * rate, start), min(_RHYTHM_SECONDS * rate, len(mono) - end)
    first, second = (
        librosa.onset.onset_strength(y=mono[at - before : at + after], sr=rate) for at in (start, end)
    )
    return float(np.corrcoef(first, second)[0, 1])


def bar_error_ms(path: Path, rate: int, start: int, end: int) -> float | None:
    """How far a loop is from whole bars, by the beats that people annotated, if there are any."""
    if not path.with_suffix(".beats").exists():
        return None
    beats = np.loadtxt(path.with_suffix(".beats"))
    period = float(np.median(np.diff(beats)))
    times = np.concatenate([[beats[0] - 8 * period], beats, [beats[-1] + 8 * period]])
    counts = np.concatenate([[-8], np.arange(len(beats)), [len(beats) + 7]])
    first, last = np.interp([start / rate, end / rate], times, counts)
    bars = (last - first) / _BEATS_A_BAR
    return float(1000 * abs(bars - max(round(bars), 1)) * _BEATS_A_BAR * period)
