"""A recording in a few numbers for each hundredth of a second, and how well it repeats at each lag."""

from dataclasses import dataclass

import numpy as np

from graingraph.analysis.frames import Frames
from graingraph.analysis.pipeline import Analysis
from graingraph.arrays import Doubles, Floats, Floats2D

# Added to energies that are 1 at the loudest, so that two silences are not alike.
ENERGY_FLOOR = 3e-4
_CELLS_A_SECOND = 86
_DIMENSIONS = 16
_BLOCK_CELLS = 8192
_BAR_SECONDS = (1.55, 4.2)
_SHORTEST_BEAT_SECONDS = 0.25
_DUPLE, _OTHER = (1, 2, 4, 8, 16, 32), (3, 5, 6, 7, 12, 24)
_CLEARLY_BETTER = 0.93
_LEAST_PULSE = 0.02
_OFF_BAR = 1.35
_BAR_SLACK_SECONDS, _TEMPO_DOUBT = 0.04, 0.004


@dataclass(frozen=True)
class Sketch:
    """Cell i is centred on sample i × `step`, to within a cell."""

    cells: Floats2D  # (cells, dimensions): the square roots of the Mel magnitudes, on their main axes
    step: int
    samplerate: int
    form: Floats  # by lag in cells: the distance, 0–1, between the recording and itself so much later
    bar: float  # in samples; 0 without a beat

    def handicap(self, lengths: Doubles) -> Doubles:
        """What a loop's distance is multiplied by: 1 for whole bars, and more for other lengths."""
        if not self.bar:
            return np.ones_like(lengths)
        off = np.abs(lengths - np.maximum(np.round(lengths / self.bar), 1) * self.bar)
        slack = _BAR_SLACK_SECONDS * self.samplerate + _TEMPO_DOUBT * lengths
        factors: Doubles = 1 + (_OFF_BAR - 1) * np.clip(off / slack - 1, 0, 1)
        return factors


def sketch_of(analysis: Analysis) -> Sketch:
    frames = analysis.frames
    pooled = max(1, min(round(frames.per_second / _CELLS_A_SECOND), frames.count))
    cells, step = _cells(frames, pooled), pooled * frames.hop
    form = _form(cells)
    bar = _bar(form, analysis.beat.period / step, frames.samplerate / step) * step
    return Sketch(cells, step, frames.samplerate, form, bar)


def fast_size(least: int) -> int:
    """A length that the FFT is quick at. SciPy has this, but takes long to import."""
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15))


def _cells(frames: Frames, pooled: int) -> Floats2D:
    gains = (10 ** ((frames.level - frames.level.max()) / 40))[:, None]
    sparse = slice(None, None, 1 + frames.count // _BLOCK_CELLS)
    some = (frames.roots[sparse] * gains[sparse]).astype(np.float64)
    axes = np.linalg.eigh(some.T @ some)[1][:, -_DIMENSIONS:].astype(np.float32)
    count = frames.count // pooled
    projected = (frames.roots @ axes * gains)[: count * pooled]
    cells: Floats2D = projected.reshape(count, pooled, -1).mean(axis=1) if pooled > 1 else projected
    return cells


def _form(cells: Floats2D) -> Floats:
    count, size = len(cells), fast_size(2 * len(cells))
    power = np.zeros(size // 2 + 1)
    for column in cells.T:
        power += np.abs(np.fft.rfft(column.astype(np.float64), size)) ** 2
    products = np.fft.irfft(power, size)[:count]
    energy = np.einsum("ij,ij->i", cells, cells).astype(np.float64) + ENERGY_FLOOR / 2
    both = np.cumsum(energy)[::-1] + np.cumsum(energy[::-1])[::-1]
    squares = 1 - 2 * products / both
    # A dip takes the bottom of its parabola, or lags that fall on whole cells would seem the best.
    before, at, after = squares[:-2], squares[1:-1], squares[2:]
    dips = np.flatnonzero((at < before) & (at < after))
    at[dips] -= (before - after)[dips] ** 2 / (8 * (before - 2 * at + after)[dips])
    form: Floats = np.sqrt(np.clip(squares, 0, 1)).astype(np.float32)
    return form


def _bar(form: Floats, beat: float, per_second: float) -> float:
    """The number of beats, of a bar's usual duration, at which the recording repeats best; in cells."""

    def distance(lag: float) -> float:
        lags = [
            min(round(lag * times), len(form) - 1)
            for times in (1, 2, 3)
            if times == 1 or lag * times < len(form) / 2
        ]
        return float(np.mean([form[max(at - 1, 0) : at + 2].min() for at in lags]))

    low, high = (seconds * per_second for seconds in _BAR_SECONDS)
    if beat < 1:
        return 0.0
    # The analysis' beat ignores loudness, so among strokes of one colour it may span any number of them.
    parts = range(1, max(int(beat / (_SHORTEST_BEAT_SECONDS * per_second)), 1) + 1)
    beat /= max(part for part in parts if distance(beat / part) * _CLEARLY_BETTER <= distance(beat))
    bar, least = 0.0, np.inf
    # A pattern of two beats repeats after six as well as after four, so the usual metres come first.
    for beats in (*_DUPLE, *_OTHER):
        lag = beats * beat
        if low <= lag <= min(high, 0.75 * len(form)) and distance(lag) < least * _CLEARLY_BETTER:
            # Twice a bar is whole bars already.
            if not bar or round(lag / beat) % round(bar / beat):
                bar = lag
            least = distance(lag)
    if not bar or least > (1 - _LEAST_PULSE) * np.median(form[round(bar / 2) : round(1.5 * bar)]):
        return 0.0
    return bar
