import heapq
from itertools import pairwise

import numpy as np
import pytest

from graingraph.compiled import entry
from graingraph.engine.rtpghi import find_ways, gaussian, integrate, new_estimate, new_ways
from tests.support.signals import RATE, drums, file_recording, noise, tone

WINDOW, HOP, BINS = 2048, 512, 1025
GAMMA = -np.pi / 4 * WINDOW**2 / np.log(0.005)


@entry
def step(estimate, ways):
    find_ways(ways)
    integrate(estimate, ways)


def heap_steps(previous, power):
    """Průša and Søndergaard's algorithm 1: each bin in turn, and the neighbour that reaches it, or None."""
    heap = [(-value, False, k) for k, value in enumerate(previous)]
    heapq.heapify(heap)
    left = set(range(len(power)))
    while left:
        _, is_current, k = heapq.heappop(heap)
        for reached in (k - 1, k + 1) if is_current else (k,):
            if reached in left:
                left.remove(reached)
                heapq.heappush(heap, (-power[reached], True, reached))
                yield reached, k if is_current else None


def powers(samples, count=12):
    starts = np.random.default_rng(0).integers(len(samples) - WINDOW, size=count)
    spectra = np.fft.rfft([samples[start : start + WINDOW] * gaussian(WINDOW) for start in starts])
    return (np.abs(spectra) ** 2 + 1e-20).astype(np.float32)


def advance_of(power):
    """The phase's advance over a hop in radians, from the slope of the log magnitude."""
    slope = np.zeros(BINS)
    slope[1:-1] = (np.log(power[2:], dtype=float) - np.log(power[:-2], dtype=float)) / 4
    return HOP * WINDOW / GAMMA * slope + 2 * np.pi * HOP * np.arange(BINS) / WINDOW


SOURCES = {
    "noise": noise,
    "drums": lambda: drums()[0],
    "tone": lambda: tone(220) + noise() / 100,
    "speech": lambda: file_recording("textures/speech_1.ogg").sound.samples[:, 0],
}


@pytest.mark.parametrize("source", SOURCES)
def test_the_scan_finds_the_ways_and_phases_that_a_heap_does(source):
    frames, ways, estimate = powers(SOURCES[source]()), new_ways(BINS), new_estimate(WINDOW, HOP, WINDOW)
    ways.previous_power[:] = ways.power[:] = frames[0]
    step(estimate, ways)
    for previous, power in pairwise(frames):
        in_time = 2 * np.pi * estimate.phase + (advance_of(previous) + advance_of(power)) / 2
        tilt = -GAMMA / (HOP * WINDOW) * np.log(power / previous, dtype=float) / 2
        origin, phase = np.empty(BINS, int), np.empty(BINS)
        for k, neighbour in heap_steps(previous.tolist(), power.tolist()):
            if neighbour is None:
                origin[k], phase[k] = k, in_time[k]
            else:
                origin[k] = origin[neighbour]
                phase[k] = phase[neighbour] + (k - neighbour) * (tilt[k] + tilt[neighbour]) / 2
        ways.previous_power[:], ways.power[:] = previous, power
        step(estimate, ways)
        np.testing.assert_array_equal(ways.origin, origin)
        assert np.abs(np.angle(np.exp(1j * (2 * np.pi * estimate.phase - phase)))).max() < 1e-2


@pytest.mark.parametrize("hertz", [330.0, 1234.5])
def test_a_partial_advances_at_its_own_frequency(hertz):
    ways, estimate = new_ways(BINS), new_estimate(WINDOW, HOP, WINDOW)
    ways.previous_power[:] = ways.power[:] = powers(tone(hertz, partials=1))[0]
    peak = ways.power.argmax()
    step(estimate, ways)
    before = estimate.phase[peak]
    step(estimate, ways)
    error = estimate.phase[peak] - before - hertz * HOP / RATE
    assert abs(error - round(error)) < 0.002
