"""From a sound to its descriptors: signal modelling (3.1), extraction (3.2) and temporal modelling (3.3)."""

from collections.abc import Callable, Sequence

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from graingraph.analysis.corpus import harmonic, spectral
from graingraph.analysis.corpus.features import SERIES_LENGTH, WIDTHS, Array, Descriptors
from graingraph.analysis.frames import mix_weights, mono
from graingraph.analysis.settings import Progress, no_progress, stage
from graingraph.arrays import Floats, Floats2D

Extractor = Callable[[Array], tuple[dict[str, Array], Array]]

# Below these shares of the peak, the ends of a sound are cut off, and a frame is a pause.
_QUIET_END, _PAUSE = 10 ** (-60 / 20), 10 ** (-70 / 10)
_BLOCK_SAMPLES = 2**17
# Weights of energy itself would leave little but the loudest frame. Its cube root is about loudness.
_WEIGHT_EXPONENT = 1 / 3


def describe(samples: Floats2D, samplerate: int, progress: Progress = no_progress) -> Descriptors:
    """All descriptors of `samples`, (samples, channels). Neither its level nor silence around it counts."""
    signal = model_signal(samples, samplerate)
    fine, energy = _track(
        signal, spectral.spectral_descriptors, spectral.WINDOW, spectral.HOP, stage(progress, 0, 0.5)
    )
    coarse, coarse_energy = _track(
        signal, harmonic.harmonic_descriptors, harmonic.WINDOW, harmonic.HOP, stage(progress, 0.5, 1)
    )
    envelope = resample(median_filter(energy[None]), SERIES_LENGTH)[0]
    return Descriptors(
        np.vstack([resample(median_filter(values), SERIES_LENGTH) for values in (fine, coarse)]),
        envelope / max(envelope.max(), spectral.TINY),
        np.concatenate([_statistics(fine, energy), _statistics(coarse, coarse_energy)], axis=1),
    )


def stack(sounds: Sequence[Descriptors]) -> Descriptors:
    """The descriptors of a corpus, from those of its sounds."""
    return Descriptors(
        np.stack([sound.series for sound in sounds]),
        np.stack([sound.energy for sound in sounds]),
        np.stack([sound.statistics for sound in sounds]),
    )


def model_signal(samples: Floats2D, samplerate: int) -> Floats:
    """One channel at the common rate, without an offset or silent ends, and with a peak of 1."""
    signal = mono(samples, mix_weights(samples), 0, len(samples))
    sizes = np.abs(signal)
    heard = sizes >= _QUIET_END * sizes.max()
    signal = signal[heard.argmax() : len(signal) - heard[::-1].argmax()]
    signal /= max(sizes.max(), spectral.TINY)
    if len(signal) > samplerate // 20:  # In a shorter sound, the mean is part of the waveform.
        signal -= signal.mean()
    resampled: Floats = soxr.resample(signal, samplerate, spectral.SAMPLERATE)
    return resampled if len(resampled) else signal[:1]


def median_filter(series: Array) -> Array:
    """The running median of five along each row, with the first and last values repeated beyond the ends."""
    padded, count = np.pad(series, ((0, 0), (2, 2)), "edge"), series.shape[1]
    a, b, c, d, e = (padded[:, start : start + count] for start in range(5))
    # The least and the greatest of four cannot be the median of five. This is 20 times as quick as sorting.
    low, high = np.maximum(np.minimum(a, b), np.minimum(c, d)), np.minimum(np.maximum(a, b), np.maximum(c, d))
    medians: Array = np.clip(e, np.minimum(low, high), np.maximum(low, high))
    return medians


def resample(series: Array, length: int) -> Array:
    """Each row at `length` points: interpolated if it is shorter, and averaged if it is longer."""
    count = series.shape[1]
    places = np.linspace(0, count - 1, length)
    reach = max(1, (count - 1) / (length - 1))
    shares = np.maximum(0, 1 - np.abs(np.arange(count)[:, None] - places) / reach)
    resampled: Array = (series @ (shares / shares.sum(axis=0))).astype(np.float32)
    return resampled


def _track(
    signal: Floats, extract: Extractor, window: int, hop: int, progress: Progress
) -> tuple[Array, Array]:
    """(coefficients, frames) in the order of `WIDTHS`, and each frame's energy."""
    frames = sliding_window_view(np.pad(signal, window // 2), window)[::hop]
    blocks, energies, step = [], [], _BLOCK_SAMPLES // window
    for first in range(0, len(frames), step):
        progress(first / len(frames))
        earlier = min(first, 1)  # Variation needs the frame before.
        found, energy = extract(frames[first - earlier : first + step])
        blocks.append(np.column_stack([found[name] for name in WIDTHS if name in found])[earlier:])
        energies.append(energy[earlier:])
    return np.ascontiguousarray(np.vstack(blocks).T, np.float32), np.concatenate(energies)


def _statistics(series: Array, energy: Array) -> Array:
    """Each row's mean, deviation and mean step, plain and weighted by energy. Pauses never count."""
    energy = energy.astype(np.float64) + 1e-30
    heard = energy >= _PAUSE * energy.max()
    steps = np.abs(np.diff(series, prepend=series[:, :1]))
    both = []
    for weights in (heard * 1.0, heard * energy**_WEIGHT_EXPONENT):
        weights /= weights.sum()
        mean = series @ weights
        both.append(
            np.column_stack([mean, np.sqrt((series - mean[:, None]) ** 2 @ weights), steps @ weights])
        )
    return np.array(both, np.float32)
