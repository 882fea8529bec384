"""A short sound of a dull tone and then hiss, which a map keeps apart and a spectrum tells apart."""

import numpy as np

from tests.support.timbres import four_timbres

TONE, HISS = "tone", "hiss"


def two_timbres():
    samples, rate, seconds = four_timbres()
    return samples[round((seconds - 1.5) * rate) : round((seconds + 1.5) * rate), 0]


def places(points):
    """A point of each timbre, from a map's list of x, y, buffer and position."""
    rows = [points[at : at + 4] for at in range(0, len(points), 4)]
    nearest = {name: min(rows, key=lambda row: abs(row[3] - at)) for name, at in ((TONE, 0.2), (HISS, 0.7))}
    return {name: tuple(row[:2]) for name, row in nearest.items()}


def timbre_of(heard, rate=44100):
    """Which of the two has nine tenths of the power, if any does and there is sound."""
    power = np.abs(np.fft.rfft(heard[:, 0] * np.hanning(len(heard)))) ** 2
    hertz = np.fft.rfftfreq(len(heard), 1 / rate)
    bands = {TONE: hertz < 1000, HISS: hertz > 4000}
    found = (name for name, band in bands.items() if power[band].sum() > 0.9 * power.sum())
    return next(found, None) if np.abs(heard).max() > 0.003 else None
