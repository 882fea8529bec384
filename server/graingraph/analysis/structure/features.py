"""From samples to frames (paper 4.2): constant-Q power, Mel power and an onset envelope.

The recording is taken a block at a time. One FFT of the block serves both to resample it to about
22,050 Hz and to split it into constant-Q bands.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import ifft, irfft, next_fast_len, rfft
from scipy.ndimage import maximum_filter1d

from graingraph.analysis.frames import hann, mel_filters, mono
from graingraph.analysis.settings import Progress, Settings, no_progress
from graingraph.arrays import Floats, Floats2D
from graingraph.errors import BadArgument

LOWEST_HERTZ = 32.703
PITCHES = 72
TICKS_PER_FRAME = 4
_RATE, _HOP = 22050, 512
_MEL = Settings(window=2048, hop=_HOP, bands=64, fmin=0, fmax=_RATE / 2)
_ONSET = Settings(window=512, hop=_HOP // TICKS_PER_FRAME, bands=24, fmin=0, fmax=_RATE / 2)
_BLOCK_FRAMES = 512
_MARGIN_FRAMES = 24  # longer than the lowest constant-Q filter rings
_ONSET_LAG = 2
_ONSET_RANGE_DB = 45
_TREBLE_BANDS = 4
_FAINTEST = 1e-12


@dataclass(frozen=True)
class Features:
    """Frame i is centred on sample i × hop of the source, and tick i on sample i × hop / TICKS_PER_FRAME."""

    pitches: Floats2D  # (frames, PITCHES): constant-Q power, a semitone apart
    bands: Floats2D  # (frames, bands): Mel power
    onsets: Floats  # for each tick, the mean rise of the spectrum in dB
    treble_onsets: Floats  # the same above about 6 kHz, where drums prevail
    hop: int
    samplerate: int

    @property
    def tick(self) -> float:
        """In samples of the source."""
        return self.hop / TICKS_PER_FRAME

    @property
    def ticks_per_second(self) -> float:
        return self.samplerate / self.tick


def extract(samples: Floats2D, mix: Floats, samplerate: int, progress: Progress = no_progress) -> Features:
    hop = int(next_fast_len(max(1, round(_HOP * samplerate / _RATE))))
    rate = round(samplerate * _HOP / hop)
    count = 1 + len(samples) // hop
    pitches = np.empty((count, PITCHES), np.float32)
    bands = np.empty((count, _MEL.bands), np.float32)
    onsets = np.empty((2, count * TICKS_PER_FRAME), np.float32)
    octaves = _octave_filters(samplerate / hop / _BLOCK_FRAMES)
    mel, onset_mel = mel_filters(rate, _MEL), mel_filters(rate, _ONSET)
    step = _BLOCK_FRAMES - 2 * _MARGIN_FRAMES
    for first in range(0, count, step):
        progress(first / count)
        last, start = min(first + step, count), (first - _MARGIN_FRAMES) * hop
        spectrum = _spectrum(mono(samples, mix, start, start + _BLOCK_FRAMES * hop))
        signal = irfft(spectrum, norm="forward")
        inner = slice(_MARGIN_FRAMES, _MARGIN_FRAMES + last - first)
        ticks = slice(inner.start * TICKS_PER_FRAME, inner.stop * TICKS_PER_FRAME)
        pitches[first:last] = np.concatenate([_band_power(spectrum, *each) for each in octaves]).T[inner]
        bands[first:last] = _power(signal, _MEL)[inner] @ mel
        fine = _power(signal, _ONSET) @ onset_mel
        for row, some in zip(onsets, (fine, fine[:, -_TREBLE_BANDS:]), strict=True):
            row[first * TICKS_PER_FRAME : last * TICKS_PER_FRAME] = _rises(some)[ticks]
    return Features(pitches, bands, onsets[0], onsets[1], hop, samplerate)


def _spectrum(block: Floats) -> np.ndarray:
    """The block's spectrum, cut or padded to that of _BLOCK_FRAMES × _HOP samples."""
    if not np.isfinite(block).all():
        raise BadArgument("some samples are NaN or infinite; replace them, as numpy.nan_to_num does")
    spectrum = np.zeros(_BLOCK_FRAMES * _HOP // 2 + 1, np.complex64)
    kept = rfft(block, norm="forward")[: len(spectrum)]
    spectrum[: len(kept)] = kept
    return spectrum


def _octave_filters(bin_hertz: float) -> list[tuple[np.ndarray, Floats2D]]:
    """For each octave, the FFT bins of its 12 bands and their weights.

    A band is the main lobe of a Hann window that is Q periods long, so it is a semitone wide.
    """
    centres = LOWEST_HERTZ * 2 ** (np.arange(PITCHES).reshape(-1, 12, 1) / 12) / bin_hertz
    octaves = []
    for centre in centres:
        reach = 2 * (2 ** (1 / 12) - 1) * centre
        size = _BLOCK_FRAMES * int(np.ceil(2 * reach.max() / _BLOCK_FRAMES))
        bins = np.ceil(centre - reach).astype(np.intp) + np.arange(size)
        offset = (bins - centre) / reach
        weights = np.where((offset < 1) & (bins < _BLOCK_FRAMES * _HOP // 2), np.cos(np.pi / 2 * offset), 0)
        octaves.append((np.where(weights > 0, bins, 0), np.square(weights).astype(np.float32)))
    return octaves


def _band_power(spectrum: np.ndarray, bins: np.ndarray, weights: Floats2D) -> Floats2D:
    """Each band's mean power in each frame, (bands, frames)."""
    power = np.abs(ifft(spectrum[bins] * weights, norm="forward")) ** 2
    each = power.shape[1] // _BLOCK_FRAMES
    means: Floats2D = np.roll(power, each // 2, axis=1).reshape(len(power), -1, each).mean(axis=2)
    return means


def _power(signal: Floats, settings: Settings) -> Floats2D:
    """The power spectrogram, with frame i centred on sample i × hop."""
    size = settings.window
    frames = sliding_window_view(np.pad(signal, size // 2), size)[: len(signal) : settings.hop]
    power: Floats2D = np.abs(rfft(frames * (hann(size) * np.float32(4 / size)))) ** 2
    return power


def _rises(bands: Floats2D) -> Floats:
    """Spectral flux, above a floor that follows the music's level, so that gain does not change it."""
    loudest = maximum_filter1d(bands.max(axis=1), 2 * _MARGIN_FRAMES * TICKS_PER_FRAME - 16)
    floor = loudest[:, None] * 10 ** (-_ONSET_RANGE_DB / 10) + _FAINTEST
    before = np.roll(bands, _ONSET_LAG, axis=0)
    rises: Floats = 10 * np.log10(np.maximum((bands + floor) / (before + floor), 1)).mean(axis=1)
    return rises
