"""Each frame's MFCCs (thesis 2.1) or chroma (4.2).

Frames are set in seconds and bands in hertz, so sounds of different sample rates are comparable.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import dct, next_fast_len, rfft

from graingraph.analysis.frames import hann, mono
from graingraph.analysis.settings import Progress
from graingraph.arrays import Doubles, Floats, Floats2D

COEFFICIENTS = 18
_HOP_SECONDS = 512 / 44100
_WINDOW_SECONDS = {"mfcc": 1024 / 44100, "chroma": 4096 / 44100}
_BANDS, _LOWEST_HERTZ, _HIGHEST_HERTZ = 40, 20, 10_500
_RANGE_DB, _FLOOR_DB = 70, -110
_USUAL_DB = -55  # Taken from every band, to keep the first coefficient small for float32.
_MIDDLE_C_HERTZ = 261.626
_CHROMA_OCTAVES = (-1.5, 4.0)
# The length of a chroma vector. Differences of 1 then matter about as little as they do in MFCCs.
_CHROMA_LENGTH = 30
_BLOCK_SAMPLES = 2**18


@dataclass(frozen=True)
class Features:
    values: Floats2D  # (frames, dimensions); frame i is centred on sample i × hop
    hop: float
    window: int


def frame_features(
    samples: Floats2D, mix: Floats, samplerate: int, kind: str, progress: Progress
) -> Features:
    size, hop = max(4, round(_WINDOW_SECONDS[kind] * samplerate)), _HOP_SECONDS * samplerate
    padded = next_fast_len(size, real=True)
    window = hann(size)
    # The squared magnitudes then add up to the frame's mean square.
    window *= np.sqrt(2 / (padded * (window @ window)))
    hertz = np.arange(padded // 2 + 1, dtype=np.float64) * samplerate / padded
    hertz = hertz[hertz <= _HIGHEST_HERTZ]
    filters, finish = (_mel_filters(hertz), _cepstrum) if kind == "mfcc" else (_pitch_filters(hertz), _chroma)
    centres = (np.arange(int(len(samples) / hop) + 1) * hop).round().astype(np.int64)
    step, blocks = max(1, _BLOCK_SAMPLES // size), []
    for first in range(0, len(centres), step):
        progress(first / len(centres))
        starts = centres[first : first + step] - size // 2
        signal = mono(samples, mix, int(starts[0]), int(starts[-1]) + size)
        spectra = rfft(sliding_window_view(signal, size)[starts - starts[0]] * window, padded)[
            :, : len(hertz)
        ]
        blocks.append(finish((spectra.real**2 + spectra.imag**2) @ filters))
    return Features(np.concatenate(blocks), hop, size)


def _mel_filters(hertz: Doubles) -> Floats2D:
    """Triangles of equal area on the scale of eq. 2.1, (bins, bands)."""
    low, high = np.log1p(np.array([_LOWEST_HERTZ, _HIGHEST_HERTZ]) / 700)
    edges = 700 * np.expm1(np.linspace(low, high, _BANDS + 2))
    rising = (hertz[:, None] - edges[:-2]) / (edges[1:-1] - edges[:-2])
    falling = (edges[2:] - hertz[:, None]) / (edges[2:] - edges[1:-1])
    widths = edges[2:] - edges[:-2]
    filters: Floats2D = np.maximum(0, np.minimum(rising, falling)) * widths[0] / widths
    return filters.astype(np.float32)


def _cepstrum(power: Floats2D) -> Floats2D:
    # Without a floor, rounding noise far below a pure tone would decide its timbre.
    floor = power.max(axis=1, keepdims=True) * 10 ** (-_RANGE_DB / 10) + 10 ** (_FLOOR_DB / 10)
    return np.ascontiguousarray(dct(10 * np.log10(power + floor) - _USUAL_DB, norm="ortho")[:, :COEFFICIENTS])


def _pitch_filters(hertz: Doubles) -> Floats2D:
    """Each bin's share in the two pitch classes around it, (bins, 12), from C."""
    octaves = np.log2(np.maximum(hertz, 1) / _MIDDLE_C_HERTZ)[:, None]
    apart = np.abs((12 * octaves - np.arange(12) + 6) % 12 - 6)
    heard = (octaves >= _CHROMA_OCTAVES[0]) & (octaves <= _CHROMA_OCTAVES[1])
    filters: Floats2D = np.maximum(0, 1 - apart) * heard
    return filters.astype(np.float32)


def _chroma(power: Floats2D) -> Floats2D:
    power = power + 10 ** (_FLOOR_DB / 10)
    chroma: Floats2D = _CHROMA_LENGTH * np.sqrt(power / power.sum(axis=1, keepdims=True))
    return chroma
