"""Likely loops: some starts, each compared with every end over the moments around both.

The work is bounded, so a longer recording is searched from starts that lie further apart.
"""

from typing import NamedTuple

import numpy as np

from graingraph.analysis.pipeline import Analysis
from graingraph.analysis.ranking.settings import LoopSettings
from graingraph.analysis.ranking.sketch import ENERGY_FLOOR, Sketch
from graingraph.analysis.settings import Progress
from graingraph.arrays import Doubles, Floats, Floats2D, Longs

FORM_SHARE = 0.25
FADE_SECONDS = 0.023
_PAIRS = 50_000_000
_STARTS = (32, 1024)
_START_SPACING_SECONDS = 0.1
_QUIET_DB = 45.0
_HINT_SHARE, _HINT_SECONDS = 0.05, (0.25, 4.0)
# The surroundings are this many means, each over so long.
_TAPS, _TAP_SECONDS = 16, 0.093
_BLOCK_CELLS = 2048
_ENDS_EACH = 12
_FAR = 9.0


class Candidates(NamedTuple):
    """The likeliest first."""

    starts: Longs  # in samples
    lags: Longs  # in cells


def choose_starts(
    analysis: Analysis, sketch: Sketch, settings: LoopSettings, lengths: tuple[int, int]
) -> Longs:
    """In each stretch its strongest attack, or else its middle; in samples, and never none."""
    frames, attacks = analysis.frames, analysis.onsets.samples
    last = frames.sample_count - lengths[0]
    grid = np.arange(0, last + 1, sketch.step)
    places = np.concatenate([attacks[attacks <= last], grid])
    places[places < FADE_SECONDS * frames.samplerate] = 0  # There is no room for a crossfade before these.
    # The frame that is centred a little later, since an attack may follow silence.
    heard = np.minimum((places + frames.window // 4) // frames.hop, frames.count - 1)
    is_attack = np.arange(len(places)) < len(places) - len(grid)
    keep = frames.level[heard] >= frames.level[heard].max() - _QUIET_DB
    if settings.position >= 0:
        gaps = np.abs(places - settings.position * frames.sample_count)
        reach = np.clip(_HINT_SHARE * frames.sample_count / frames.samplerate, *_HINT_SECONDS)
        keep &= gaps <= gaps[keep].min() + reach * frames.samplerate
    places, heard, is_attack = places[keep], heard[keep], is_attack[keep]

    most = np.clip(_PAIRS * sketch.step // (lengths[1] - lengths[0] + 1), *_STARTS)
    spacing = max(len(places) * sketch.step / most, _START_SPACING_SECONDS * frames.samplerate)
    stretches, within = np.divmod(places, spacing)
    merit = np.where(is_attack, 1 + np.abs(analysis.onsets.strength[heard]), -np.abs(within / spacing - 0.5))
    order = np.lexsort((-merit, stretches))
    starts: Longs = places[order[np.unique(stretches[order], return_index=True)[1]]]
    # Sounds between long silences each take a stretch of their own.
    return starts[:: max(1, len(starts) // int(most))]


def find_candidates(
    sketch: Sketch, starts: Longs, lengths: tuple[int, int], progress: Progress
) -> Candidates:
    count, tap = len(sketch.cells), max(1, round(_TAP_SECONDS * sketch.samplerate / sketch.step))
    # Each start keeps the best end in each chunk of cells, and then the best few of those.
    around, chunk = _Surroundings(sketch.cells, tap), tap * (1 + (count > _BLOCK_CELLS))
    rows = np.minimum(np.round(starts / sketch.step).astype(np.int64), count - 1)
    least, most = lengths[0] // sketch.step, -(-lengths[1] // sketch.step)
    here, here_energy, here_inside = around.at(rows)
    handicap = sketch.handicap(np.arange(0, count * sketch.step, sketch.step, dtype=np.float64))
    costs = np.full((len(rows), _ENDS_EACH), np.inf)
    lags = np.zeros(costs.shape, np.int64)
    for first in range(0, count, _BLOCK_CELLS):
        progress(first / count)
        size = min(_BLOCK_CELLS, count - first)
        ends = first + np.arange(size + -size % chunk)
        active = slice(*np.searchsorted(rows, [first - most, first + size - least]))
        if active.start >= active.stop:
            continue
        there, there_energy, there_inside = around.at(np.minimum(ends, count - 1))
        # Only the moments that the recording has on both sides count.
        likeness = here[active] @ there.T
        likeness /= (
            np.hstack([here_energy[active], here_inside[active]]) @ np.hstack([there_inside, there_energy]).T
            + ENERGY_FLOOR
        )
        lowest, highest = rows[active] + least - first, np.minimum(rows[active] + most, count - 1) - first
        for row in np.flatnonzero((lowest > 0) | (highest < len(ends) - 1)):
            likeness[row, : max(lowest[row], 0)] = likeness[row, highest[row] + 1 :] = -_FAR
        chunks = likeness.reshape(len(likeness), -1, chunk)
        best = chunks.argmax(axis=2)
        peaks = np.take_along_axis(chunks, best[..., None], 2)[..., 0]
        lag = np.clip(ends[::chunk] + best - rows[active, None], 0, count - 1)
        cost = (1 - FORM_SHARE) * np.sqrt(np.maximum(1 - 2 * peaks, 0)) + FORM_SHARE * sketch.form[lag]
        cost = np.hstack([costs[active], np.where(peaks > -_FAR, cost * handicap[lag], np.inf)])
        kept = np.argpartition(cost, _ENDS_EACH, axis=1)[:, :_ENDS_EACH]
        costs[active] = np.take_along_axis(cost, kept, 1)
        lags[active] = np.take_along_axis(np.hstack([lags[active], lag]), kept, 1)
    order = np.argsort(costs, axis=None, kind="stable")[: np.isfinite(costs).sum()]
    if not len(order):  # The shortest loop reaches past the last cell.
        return Candidates(starts[:1], np.array([least]))
    return Candidates(starts[order // _ENDS_EACH], lags.ravel()[order])


def distinct(starts: Longs | Doubles, ends: Longs | Doubles, overlap: float, count: int) -> list[int]:
    """The first `count` spans that share at most `overlap` of their union with each one kept before."""
    free, kept = np.ones(len(starts), np.bool_), list[int]()
    while len(kept) < count and free.any():
        at = int(free.argmax())
        kept.append(at)
        shared = np.minimum(ends, ends[at]) - np.maximum(starts, starts[at])
        free &= shared <= overlap * (np.maximum(ends, ends[at]) - np.minimum(starts, starts[at]))
        free[at] = False
    return kept


class _Surroundings:
    def __init__(self, cells: Floats2D, tap: int) -> None:
        reach = _TAPS * tap // 2
        self._offsets = np.arange(_TAPS) * tap
        weights = np.hanning(_TAPS + 2)[1:-1]
        self._weights: Floats = (weights / weights.sum()).astype(np.float32)
        span = min(tap, len(cells))
        whole = len(cells) - span + 1
        self._means = np.zeros((len(cells) + 2 * reach, cells.shape[1]), np.float32)
        for shift in range(span):
            self._means[reach : reach + whole] += cells[shift : shift + whole] / span
        self._energy = np.einsum("ij,ij->i", self._means, self._means)
        self._inside = np.zeros(len(self._means), np.float32)
        self._inside[reach : reach + whole] = 1

    def at(self, cells: Longs) -> tuple[Floats2D, Floats2D, Floats2D]:
        """For each cell: the weighted means around it in one row, their energies, and which exist."""
        taps = cells[:, None] + self._offsets
        means = self._means.take(taps, axis=0) * np.sqrt(self._weights)[:, None]
        return means.reshape(len(cells), -1), self._energy[taps] * self._weights, self._inside[taps]
