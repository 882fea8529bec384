"""Cutting a sound into grains, and leaving out the silent ones (thesis 3.1 and 4.1)."""

from dataclasses import dataclass

import numpy as np

from graingraph.analysis.frames import Frames, mel_spectrogram, mono, normalise
from graingraph.analysis.onsets import find_onsets, spectral_flux
from graingraph.analysis.settings import Progress, Settings, stage
from graingraph.analysis.timbre.settings import MapSettings
from graingraph.arrays import Doubles, Floats, Floats2D, Longs

_BLOCK_SAMPLES = 2**18
_ONSET_WINDOW_SECONDS = 2048 / 44100
_SHORTEST_LEAD_SECONDS = 0.05


@dataclass(frozen=True)
class Grains:
    starts: Longs
    lengths: Longs


def cut_grains(
    samples: Floats2D, mix: Floats, samplerate: int, settings: MapSettings, progress: Progress
) -> Grains:
    """The grains that are loud enough. A sound shorter than a grain is one grain."""
    length = min(max(1, round(settings.grain * samplerate)), len(samples))
    if settings.segment == "onsets":
        onsets = _onsets(samples, mix, samplerate, stage(progress, 0, 0.9))
        starts, stops = _from_onsets(onsets, length, len(samples), samplerate)
        progress = stage(progress, 0.9, 1)
    else:
        step = max(1.0, settings.grain_hop * samplerate)
        starts = (np.arange(int((len(samples) - length + 0.499) / step) + 1) * step).round().astype(np.int64)
        stops = starts + length
    loud = _power(samples, mix, starts, stops, progress) >= 10 ** (settings.silence / 10)
    return Grains(starts[loud], (stops - starts)[loud])


def _onsets(samples: Floats2D, mix: Floats, samplerate: int, progress: Progress) -> Longs:
    window = max(128, 2 ** round(np.log2(_ONSET_WINDOW_SECONDS * samplerate)))
    hop = window // 4
    bands, level = mel_spectrogram(samples, mix, samplerate, Settings(window=window, hop=hop), progress)
    flux = spectral_flux(bands, samplerate / hop)
    frames = Frames(*normalise(bands), level, mix, samplerate, len(samples), window, hop)
    return find_onsets(samples, frames, flux, "flux").samples


def _from_onsets(onsets: Longs, length: int, sample_count: int, samplerate: int) -> tuple[Longs, Longs]:
    """A grain from each onset, and more end to end while half a grain fits before the next onset."""
    if len(onsets) == 0 or onsets[0] >= _SHORTEST_LEAD_SECONDS * samplerate:
        onsets = np.insert(onsets, 0, 0)
    ends = np.append(onsets[1:], sample_count)
    counts = np.maximum(1, (ends - onsets + length // 2) // length)
    places = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    starts = np.repeat(onsets, counts) + places * length
    return starts, np.minimum(starts + length, np.repeat(ends, counts))


def _power(samples: Floats2D, mix: Floats, starts: Longs, stops: Longs, progress: Progress) -> Doubles:
    """The mean square of each grain's mono mix."""
    power = np.empty(len(starts))
    first = 0
    while first < len(starts):
        progress(first / len(starts))
        origin = int(starts[first])
        some = slice(first, int(np.searchsorted(starts, origin + _BLOCK_SAMPLES)))
        signal = mono(samples, mix, origin, int(stops[some].max()))
        energy = np.append(0, np.square(signal, dtype=np.float64).cumsum())
        power[some] = energy[stops[some] - origin] - energy[starts[some] - origin]
        first = some.stop
    return power / (stops - starts)
