"""From samples to frames: the mono mix, the STFT and the Mel bands (paper 3.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from graingraph.analysis.settings import Progress, Settings, no_progress
from graingraph.arrays import Doubles, Flags, Floats, Floats2D

SILENCE_DB = -120.0
AUDIBLE_RANGE_DB = 60.0
_FADE_SECONDS, _FADE_DB, _STEADY_DB = 0.25, 0.02, 0.5
_BLOCK_SAMPLES = 2**18


@dataclass(frozen=True)
class Frames:
    """A recording's frames. Frame i is centred on sample i × hop."""

    roots: Floats2D  # (frames, bands): square roots of the normalised Mel bands (eq. 5)
    entropy: Floats  # of the normalised bands, in bits
    level: Floats  # dB full scale
    mix: Floats  # each channel's weight in the mono mix
    samplerate: int
    sample_count: int
    window: int
    hop: int

    @property
    def count(self) -> int:
        return len(self.level)

    @property
    def per_second(self) -> float:
        return self.samplerate / self.hop

    @property
    def inner(self) -> range:
        """The frames whose window lies wholly in the recording; the middle frame if none does."""
        half = self.window // 2
        inside = range(-(-half // self.hop), (self.sample_count - half) // self.hop + 1)
        return inside or range(self.count // 2, self.count // 2 + 1)

    def playable(self) -> Flags:
        """Whether a voice may land on each frame. Some frame always is.

        It must be inner, and neither silence nor a short fade at one end of a steady sound.
        """
        levels, span = self.level[self.inner.start : self.inner.stop], int(_FADE_SECONDS * self.per_second)
        inner = slice(self.inner.start + _fade(levels, span), self.inner.stop - _fade(levels[::-1], span))
        playable = np.zeros(self.count, np.bool_)
        playable[inner] = self.level[inner] >= self.level[inner].max() - AUDIBLE_RANGE_DB
        return playable


def _fade(levels: Floats, span: int) -> int:
    """How many of the first `span` frames, in a row, are softer than a steady next `span`."""
    if span == 0 or len(levels) < 4 * span or np.ptp(levels[span : 2 * span]) > _STEADY_DB:
        return 0
    softer = levels[:span] < levels[span : 2 * span].min() - _FADE_DB
    return 0 if softer.all() else int(softer.argmin())


def mix_weights(samples: Floats2D) -> Floats:
    """Weights for a mono mix: the mean, with any channel inverted that would cancel the loudest."""
    channels = samples.shape[1]
    some = samples[:: 1 + 2 * (len(samples) // 400_000)].astype(np.float64)
    products = some.T @ some
    energy = np.diag(products)
    loudest = int(energy.argmax())
    opposed = products[loudest] < -0.5 * np.sqrt(energy * energy[loudest])
    weights: Floats = (np.where(opposed, -1.0, 1.0) / channels).astype(np.float32)
    return weights


def mono(samples: Floats2D, mix: Floats, start: int, stop: int) -> Floats:
    """The mono mix from `start` to `stop`, with zeros beyond the recording."""
    out = np.zeros(stop - start, np.float32)
    first, last = max(start, 0), min(stop, len(samples))
    if first < last:
        for channel, weight in enumerate(mix):
            out[first - start : last - start] += weight * samples[first:last, channel]
    return out


def hann(length: int) -> Floats:
    return (0.5 - 0.5 * np.cos(2 * np.pi * np.arange(length) / length)).astype(np.float32)


def mel_edges(samplerate: int, settings: Settings) -> Doubles:
    """The corners of the triangles in Hz, on Slaney's scale: linear up to 1 kHz, then logarithmic."""
    top = min(settings.fmax, samplerate / 2)
    limits = np.array([settings.fmin if settings.fmin < top else 0.0, top])
    step = np.log(6.4) / 27
    low, high = np.where(limits < 1000, limits * 0.015, 15 + np.log(np.maximum(limits, 1) / 1000) / step)
    mels = np.linspace(low, high, settings.bands + 2)
    return np.where(mels < 15, mels / 0.015, 1000 * np.exp(step * (mels - 15)))


def mel_filters(samplerate: int, settings: Settings) -> Floats2D:
    """Triangles of equal area, (bins, bands). librosa has the same, but takes seconds to import."""
    edges = mel_edges(samplerate, settings)
    hertz = np.fft.rfftfreq(settings.window, 1 / samplerate)[:, None]
    rising = (hertz - edges[:-2]) / (edges[1:-1] - edges[:-2])
    falling = (edges[2:] - hertz) / (edges[2:] - edges[1:-1])
    filters: Floats2D = np.maximum(0, np.minimum(rising, falling)) * 2 / (edges[2:] - edges[:-2])
    return filters.astype(np.float32)


def mel_spectrogram(
    samples: Floats2D, mix: Floats, samplerate: int, settings: Settings, progress: Progress = no_progress
) -> tuple[Floats2D, Floats]:
    """The Mel magnitudes (frames, bands) of eq. 2, and each frame's level in dB."""
    from scipy.fft import rfft

    size, hop = settings.window, settings.hop
    count = 1 + len(samples) // hop
    window, filters = hann(size), mel_filters(samplerate, settings)
    bands = np.empty((count, settings.bands), np.float32)
    power = np.empty(count, np.float32)
    step = max(1, _BLOCK_SAMPLES // size)
    for first in range(0, count, step):
        progress(first / count)
        last = min(first + step, count)
        start = first * hop - size // 2
        signal = mono(samples, mix, start, start + (last - first - 1) * hop + size)
        windowed = sliding_window_view(signal, size)[::hop] * window
        power[first:last] = np.einsum("ij,ij->i", windowed, windowed)
        bands[first:last] = np.abs(rfft(windowed)) @ filters
    power /= window @ window
    return bands, 10 * np.log10(np.maximum(power, 10 ** (SILENCE_DB / 10)))


def normalise(bands: Floats2D) -> tuple[Floats2D, Floats]:
    """The `roots` and `entropy` of `Frames`. Overwrites `bands`, which may be large."""
    # The floor gives digital silence a flat spectrum instead of 0 / 0.
    bands += 1e-15
    bands /= bands.sum(axis=1, keepdims=True)
    entropy = np.empty(len(bands), np.float32)
    for first in range(0, len(bands), 4096):
        shares = bands[first : first + 4096].astype(np.float64)
        entropy[first : first + 4096] = -(shares * np.log2(shares)).sum(axis=1)
    return np.sqrt(bands, out=bands), entropy
