"""Synthetic songs whose beats and form are known exactly."""

import numpy as np

RATE = 22050
BEAT = 0.4713
# For each letter: the lowest pitch in Hz, the number of partials, and how fast a note dies away.
_PARTS = {"A": (110, 3, 6), "B": (311, 8, 12), "C": (185, 1, 3)}


def part(letter, beats=32, rate=RATE, beat=BEAT):
    """A tune of one struck note a beat, the same on every call."""
    lowest, partials, decay = _PARTS[letter]
    random = np.random.default_rng(ord(letter))
    times = np.arange(round(beat * rate)) / rate
    hit = random.normal(0, 0.3, len(times)) * np.exp(-times * 150)
    pitches = lowest * 2 ** (random.integers(0, 12, beats) / 12)
    notes = sum(np.sin(2 * np.pi * n * pitches[:, None] * times) / n for n in range(1, partials + 1))
    return (0.2 * notes * np.exp(-times * decay) * np.minimum(1, 50 * times[::-1]) + hit).ravel()


def song(form, beats=32, rate=RATE):
    """Every appearance of a part has its own gain and noise."""
    random = np.random.default_rng(0)
    parts = [part(letter, beats, rate) for letter in form]
    varied = [random.uniform(0.4, 1.5) * (each + random.normal(0, 0.002, len(each))) for each in parts]
    return np.concatenate(varied).astype(np.float32)
