"""One loop's length to the sample, and its distance, both from the sound itself."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from graingraph.analysis.frames import Frames, hann, mel_filters, mono
from graingraph.analysis.ranking.candidates import FADE_SECONDS, FORM_SHARE
from graingraph.analysis.ranking.sketch import Sketch, fast_size
from graingraph.analysis.settings import Settings
from graingraph.arrays import Doubles, Floats, Floats2D

_SURROUNDINGS_SECONDS = 1.0
_MATCHED_SECONDS = 0.4
_WINDOW_SECONDS = 0.046
_BANDS = 96
_WAVEFORM_SHARE = 0.05
_WIDE_SECONDS, _WIDE_POINTS, _PART_POINTS = 30, 8192, 256
_UNPROVEN = 0.03
_TINY = 1e-20


class Judge:
    def __init__(self, samples: Floats2D, frames: Frames, sketch: Sketch, lengths: tuple[int, int]) -> None:
        self._samples, self._mix, self._sketch, self._lengths = samples, frames.mix, sketch, lengths
        self._rate = frames.samplerate
        self._fade = max(1, round(FADE_SECONDS * self._rate))
        size = 1 << max(4, round(math.log2(_WINDOW_SECONDS * self._rate)))
        self._window = hann(size)
        self._filters = mel_filters(self._rate, Settings(window=size, hop=size // 2, bands=_BANDS))

    def length(self, start: int, lag: int) -> int:
        """The length near `lag` cells at which the waveforms match best, across the fade and around it."""
        shortest, longest = self._lengths[0], min(self._lengths[1], len(self._samples) - start)
        step = self._sketch.step
        guess = min(max(round(self._finer(start, lag) * step), shortest), longest)
        reach = max(step, self._fade // 2)
        low, high = max(guess - reach, shortest), min(guess + reach, longest)
        around, fade = round(_MATCHED_SECONDS * self._rate), max(start, self._fade)
        mismatch = self._mismatches(start - around, start + around, low, high)
        mismatch += self._mismatches(fade - self._fade, fade, low, high)
        # As a factor, the pull towards the rhythm's own length cannot outweigh an exact repetition.
        pull = 1 + ((np.arange(low, high + 1) - guess) / reach) ** 2
        return low + int(((mismatch + 1e-9) * pull).argmin())

    def distance(self, start: int, length: int) -> float:
        """0 where the recording repeats exactly after `length`, all the way; at most 1."""
        sketch, fade = self._sketch, max(start, self._fade)
        lag = min(length // sketch.step, len(sketch.form) - 1)
        wide = _WIDE_SECONDS * self._rate
        # The cells' grid blurs an exact repetition, which the samples show; they miss any other kind.
        form = min(float(sketch.form[lag : lag + 2].min()), self._apart(start - wide, start + wide, length))
        distance = (
            (1 - FORM_SHARE - _WAVEFORM_SHARE) * self._spectra_apart(start, length)
            + FORM_SHARE * form
            + _WAVEFORM_SHARE * self._apart(fade - self._fade, fade, length)
        )
        # A repetition may be chance if the recording has no room to show it for the loop's whole length.
        distance += _UNPROVEN * max(0.0, 2 - len(self._samples) / length)
        return min(distance * float(sketch.handicap(np.array([float(length)]))[0]), 1.0)

    def _finer(self, start: int, lag: int) -> float:
        """The lag, between cells, at which the cells around `start` recur."""
        cells, reach = self._sketch.cells, round(_MATCHED_SECONDS * self._rate / self._sketch.step) + 1
        middle = start // self._sketch.step
        doubt = max(1, round(_WINDOW_SECONDS * self._rate / self._sketch.step))
        lags = range(max(lag - doubt, 1), lag + doubt + 1)
        first, stop = max(middle - reach, 0), min(middle + reach, len(cells) - lags[-1])
        if first >= stop:
            return lag
        costs = [float(np.square(cells[first:stop] - cells[first + at : stop + at]).sum()) for at in lags]
        best = int(np.argmin(costs))
        if not 0 < best < len(costs) - 1:
            return lags[best]
        before, at, after = costs[best - 1 : best + 2]
        return lags[best] + 0.5 * (before - after) / (before - 2 * at + after + _TINY)

    def _mismatches(self, first: int, stop: int, low: int, high: int) -> Doubles:
        """For each lag from `low` to `high`: the energy of the difference, over that of both sides."""
        first, stop = max(first, 0), min(stop, len(self._samples) - high)
        if first >= stop:
            return np.ones(high - low + 1)
        here = mono(self._samples, self._mix, first, stop).astype(np.float64)
        there = mono(self._samples, self._mix, first + low, stop + high).astype(np.float64)
        size = fast_size(len(there))
        products = np.fft.irfft(np.fft.rfft(there, size) * np.fft.rfft(here, size).conj(), size)
        sums = np.concatenate([[0], np.cumsum(there * there)])
        energies = here @ here + sums[len(here) :] - sums[: -len(here)]
        mismatches: Doubles = np.maximum(energies - 2 * products[: len(energies)], 0) / (energies + _TINY)
        return mismatches

    def _apart(self, first: int, stop: int, length: int) -> float:
        """Between the waveforms from `first` to `stop` and `length` later, from some of the samples.

        It is a mean over parts, so that an intro or an ending counts only by its share of the time.
        """
        first, stop = max(first, 0), min(stop, len(self._samples) - length)
        if first >= stop:
            return 1.0
        stride = (stop - first) // _WIDE_POINTS | 1
        here, there = self._samples[first:stop:stride], self._samples[first + length : stop + length : stride]
        parts = np.arange(0, here.size, _PART_POINTS * here.shape[1])
        difference = np.add.reduceat(np.square(here - there).ravel(), parts)
        energy = np.add.reduceat((np.square(here) + np.square(there)).ravel(), parts)
        apart = np.sqrt(np.minimum(difference / (energy + _TINY), 1))
        return float(apart[energy > 0].mean()) if energy.any() else 1.0

    def _spectra_apart(self, start: int, length: int) -> float:
        """Between the spectra around both ends. Those nearest to the seam weigh most."""
        size, reach = len(self._window), round(_SURROUNDINGS_SECONDS * self._rate)
        first, stop = max(start - reach, 0), min(start + reach, len(self._samples) - length)
        if stop - first < size:
            return 1.0
        here, there = (self._spectra(first + shift, stop + shift) for shift in (0, length))
        away = np.abs(first + size // 2 * (1 + np.arange(len(here))) - start) / reach
        weights = (1 - away) ** 2
        energy = weights @ (np.square(here) + np.square(there)).sum(axis=1)
        apart = math.sqrt(weights @ np.square(here - there).sum(axis=1) / (energy + _TINY))
        # Where the recording's ends cut the surroundings short, a match proves less.
        return min(apart * math.pow(2 * reach / (stop - first), 0.25), 1.0)

    def _spectra(self, first: int, stop: int) -> Floats2D:
        size = len(self._window)
        signal: Floats = mono(self._samples, self._mix, first, stop)
        windowed = sliding_window_view(signal, size)[:: size // 2] * self._window
        roots: Floats2D = np.sqrt(np.abs(np.fft.rfft(windowed)) @ self._filters)
        return roots
