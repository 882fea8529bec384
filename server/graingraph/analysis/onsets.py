"""Onsets (paper 3.3): by the paper's distance between successive frames, or by spectral flux."""

from dataclasses import dataclass

import numpy as np

from graingraph.analysis.distance import distances
from graingraph.analysis.envelope import STEP, attack_envelope
from graingraph.analysis.frames import AUDIBLE_RANGE_DB, SILENCE_DB, Frames
from graingraph.arrays import Floats, Floats2D, Longs

_MEDIAN_SECONDS = 0.25
_FLUX_LAG_SECONDS = 0.02
_FLUX_RANGE_DB = 70
_FLUX_FLOOR_DB = 1.0
_DISTANCE_FLOOR = 0.05
_SPACING_SECONDS = {"flux": 0.05, "distance": 0.1}


@dataclass(frozen=True)
class Onsets:
    strength: Floats  # for each frame: the detection function less its running median
    samples: Longs  # where each attack begins


def spectral_flux(bands: Floats2D, per_second: float) -> Floats:
    """The mean rise of the Mel bands in dB.

    Each band is compared with the loudest of it and its neighbours a moment before, so that vibrato
    is no rise. A floor below the recording's peak keeps faint noise out.
    """
    floor = max(float(bands.max()) * 10 ** (-_FLUX_RANGE_DB / 20), 1e-10)
    lag = max(1, round(_FLUX_LAG_SECONDS * per_second))
    flux = np.empty(len(bands), np.float32)
    for first in range(0, len(bands), 4096):
        earlier = np.zeros((max(lag - first, 0), bands.shape[1]), np.float32)
        decibels = 20 * np.log10(np.concatenate([earlier, bands[max(first - lag, 0) : first + 4096]]) + floor)
        before = np.pad(decibels[:-lag], ((0, 0), (1, 1)), mode="edge")
        before = np.maximum(before[:, 1:-1], np.maximum(before[:, :-2], before[:, 2:]))
        flux[first : first + 4096] = np.maximum(decibels[lag:] - before, 0).mean(axis=1)
    return flux


def successive_distance(frames: Frames) -> Floats:
    """The paper's detection function: each frame's distance from the one before it."""
    each = np.arange(frames.count, dtype=np.int32)
    return distances(frames, each, np.maximum(each - 1, 0)[:, None])[:, 0]


def find_onsets(samples: Floats2D, frames: Frames, detection: Floats, method: str) -> Onsets:
    """The peaks of `detection` that stand clear of its running median."""
    from scipy.ndimage import maximum_filter1d, median_filter

    usual = median_filter(detection, 2 * round(_MEDIAN_SECONDS * frames.per_second) + 1, mode="reflect")
    strength = np.maximum(detection - usual, 0)
    spacing = max(1, round(_SPACING_SECONDS[method] * frames.per_second))
    peaks = strength >= maximum_filter1d(strength, 2 * (spacing // 2) + 1)
    if method == "flux":
        peaks &= strength > _FLUX_FLOOR_DB + usual
        peaks &= maximum_filter1d(frames.level, 5) > max(frames.level.max() - AUDIBLE_RANGE_DB, SILENCE_DB)
    else:
        peaks &= strength > _DISTANCE_FLOOR
    # The end of the file cuts the sound off, which is no onset.
    peaks[frames.inner.stop :] = False

    found: list[int] = []
    for frame in np.flatnonzero(peaks).tolist():
        attack = _attack_near(samples, frames, frame)
        if not found or attack - found[-1] >= spacing * frames.hop:
            found.append(attack)
    return Onsets(strength, np.array(found, np.int64))


def _attack_near(samples: Floats2D, frames: Frames, frame: int) -> int:
    # A frame hears an attack from half a window before it, so the attack lies mostly after the peak.
    start = max(0, frame * frames.hop - max(frames.hop, frames.window // 4))
    stop = frame * frames.hop + frames.window // 2
    rises = attack_envelope(samples, frames.mix, start, stop, span=frames.samplerate // 200)
    return min(start + STEP * int(rises.argmax()), len(samples) - 1)
