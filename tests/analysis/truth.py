"""Material for the analysis tests, and what librosa and SciPy say about it."""

import functools

import numpy as np
from scipy.signal import lfilter
from scipy.spatial.distance import cdist

from graingraph.analysis.pipeline import analyze
from tests.support.outside import librosa
from tests.support.signals import RATE


def melody(seconds, seed=0, rate=RATE):
    """Decaying notes of a few pitches over coloured noise: many moments are alike, and none the same."""
    random, notes, left = np.random.default_rng(seed), [], round(seconds * rate)
    while left:
        times = np.arange(min(left, round(random.uniform(0.15, 0.6) * rate)), dtype=np.float32) / rate
        phase = 2 * np.pi * 110 * 2 ** (int(random.integers(12)) / 4) * times
        note = sum(random.uniform(0.05, 0.2) * np.sin(n * phase) for n in (1, 2, 3, 4))
        hiss = lfilter([0.004], [1, -random.uniform(0, 0.95)], random.normal(size=len(times)))
        notes.append(random.uniform(0.1, 1) * (note * np.exp(-4 * times) + hiss))
        left -= len(times)
    return np.concatenate(notes).astype(np.float32)


@functools.cache
def analysed_melody(seconds):
    return analyze(melody(seconds), RATE)


def librosa_bands(samples, rate=RATE, window=2048, hop=512, bands=64, fmin=20, fmax=16000):
    """Mel magnitudes, shaped (frames, bands)."""
    weights = librosa().filters.mel(sr=rate, n_fft=window, n_mels=bands, fmin=fmin, fmax=fmax)
    return (weights @ np.abs(librosa().stft(samples, n_fft=window, hop_length=hop))).T.astype(np.float64)


def scipy_distances(first, second):
    """Jensen-Shannon distances between two sets of spectra. SciPy's logarithm is the natural one."""
    return cdist(first, second, "jensenshannon") / np.sqrt(np.log(2))


def spectra(frames):
    return frames.roots.astype(np.float64) ** 2
