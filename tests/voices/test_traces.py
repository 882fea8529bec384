"""What a voice reports of its path is what it plays, and obeys its parameters."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial.distance import jensenshannon

from graingraph.voices import KINDS
from graingraph.voices.granulator import prune
from graingraph.voices.offline import Studio
from tests.support.signals import (
    RATE,
    drums,
    level,
    noise,
    played_positions,
    recording_of,
    render,
    studio_for,
    tone,
    trace,
)

HOP = 512


@cache
def scene(repeats=1):
    """Two swelling tones, hiss and drums. Repeated, it is too long to keep every link."""
    swell = np.linspace(0.1, 1, RATE)
    parts = [tone(220, 1) * swell, noise(1), drums(0.25, 4)[0], tone(700, 1) * swell[::-1]]
    samples = np.tile(np.concatenate(parts), repeats)
    return recording_of(samples + noise(len(samples) / RATE, seed=9) / 30)


def frames_of(jumps):
    return np.round(jumps[:, 1:] * RATE / HOP).astype(int).T


def distance(recording, first, second):
    shares = recording.analysis.frames.roots.astype(float) ** 2
    return jensenshannon(shares[first], shares[second], base=2, axis=-1)


def shortest_reuse(times, first, second):
    last, gaps = {}, [np.inf]
    for time, link in zip(times, zip(first, second, strict=True), strict=True):
        gaps.append(time - last.get(link, -np.inf))
        last[link] = time
    return min(gaps)


def is_restart(recording, jumps):
    return (jumps[:, 1] > recording.sound.duration - 0.1) & (jumps[:, 2] < 0.05)


@pytest.mark.parametrize("repeats", [1, 6])
@pytest.mark.parametrize(
    "values",
    [
        {},
        {"threshold": 0.18, "min_duration": 0.05, "min_distance": 0.5, "level_tolerance": 2},
        {"min_duration": 0.1, "min_distance": 0, "randomness": 0, "forgetfulness": 7, "roam": 0},
        {"threshold": 1, "min_duration": 0.6, "min_distance": 2, "align": 0},
    ],
)
def test_every_jump_of_a_montage_obeys_its_parameters(values, repeats):
    recording, limits = scene(repeats), {**KINDS["montage"].parameters.defaults(), **values}
    jumps = trace("montage", recording, 40, **values)
    assert np.diff(jumps[:, 0], prepend=0).min() >= limits["min_duration"]
    jumps = jumps[~is_restart(recording, jumps)]
    first, second = frames_of(jumps)
    levels = recording.analysis.frames.level
    assert len(jumps) > 20
    assert distance(recording, first, second).max() <= limits["threshold"] + 1e-4
    assert np.abs(levels[first] - levels[second]).max() <= limits["level_tolerance"]
    assert np.abs(jumps[:, 2] - jumps[:, 1]).min() >= limits["min_distance"]
    assert shortest_reuse(jumps[:, 0], first, second) >= limits["forgetfulness"]


def test_between_its_seams_a_montage_plays_the_samples_that_its_trace_names():
    recording = scene()
    out, jumps = render("montage", recording, 10), trace("montage", recording, 10)
    places = np.round(played_positions(jumps, 10, 1 / RATE)[: len(out)] * RATE).astype(int)
    straight = np.ones(len(out), bool)
    for seam in np.round(np.append(jumps[:, 0], [0.01, 10]) * RATE).astype(int):
        straight[max(0, seam - 512) : seam + 512] = False
    assert straight.mean() > 0.8
    np.testing.assert_array_equal(out[straight], recording.sound.samples[places[straight]])


def test_a_montage_without_links_plays_through_and_starts_again():
    recording = recording_of(noise(1))
    jumps = trace("montage", recording, 3.5, threshold=0)
    assert len(jumps) == 3
    assert is_restart(recording, jumps).all()


def test_a_montage_with_links_to_its_start_needs_no_restart():
    recording = recording_of(noise(2))
    jumps = trace("montage", recording, 60)
    assert jumps[:, 2].min() > 0.015
    assert played_positions(jumps, 60).min(where=np.arange(12000) > 6000, initial=2) < 0.1


def test_roaming_leads_a_montage_out_of_a_tail():
    times = np.arange(4 * RATE) / RATE
    recording = recording_of(noise(4) * np.exp(-8 * times) * 2 + tone(440, 4) * np.exp(-times))

    def share_of_attack(roam):
        return np.mean(played_positions(trace("montage", recording, 60, roam=roam), 60) < 0.4)

    assert share_of_attack(0) < 0.04
    assert 0.07 < share_of_attack(1) < 0.14


@pytest.mark.parametrize("repeats", [1, 6])
@pytest.mark.parametrize("start", [0.02, 0.35, 0.55, 0.9])
@pytest.mark.parametrize(
    "values",
    [{}, {"threshold": 0.3, "randomness": 1, "level_tolerance": 3, "forgetfulness": 3, "steady": 0}],
)
def test_every_step_of_a_granulator_obeys_its_parameters(values, start, repeats):
    recording, limits = scene(repeats), {**KINDS["granulator"].parameters.defaults(), **values}
    analysis = recording.analysis
    jumps = trace("granulator", recording, 4, start=start / repeats, phase=0, **values)
    first, second = frames_of(jumps)
    np.testing.assert_array_equal(first[1:], second[:-1])
    np.testing.assert_allclose(np.diff(jumps[:, 0]), HOP / RATE)
    chosen = round(start / repeats * len(recording.sound.samples) / HOP)
    assert set(analysis.labels[second]) == {analysis.labels[chosen]}
    assert np.abs(second[:, None] - np.round(analysis.onsets.samples / HOP)).min() > 2

    linked = second != prune(analysis, 0).following[first]
    first, second, levels = first[linked], second[linked], analysis.frames.level
    assert len(first) > 10
    assert distance(recording, first, second).max() <= limits["threshold"] + 1e-4
    assert np.abs(levels[first] - levels[second]).max() <= limits["level_tolerance"]
    assert shortest_reuse(jumps[linked, 0], first, second) >= limits["forgetfulness"]


def test_without_links_a_granulator_goes_through_its_cluster_in_order():
    recording = recording_of(noise(1))
    first, second = frames_of(trace("granulator", recording, 3, threshold=0, clusters=1))
    forward = second > first
    assert (second - first)[forward].max() == 1
    assert (first - second)[~forward].min() > 70


def test_randomness_is_the_share_of_the_nearest_links_to_choose_from():
    recording, free = recording_of(noise(2)), {"clusters": 1, "threshold": 1, "forgetfulness": 0, "steady": 0}
    everything = np.arange(recording.analysis.frames.count)
    for randomness in (0, 0.2, 1):
        first, second = frames_of(trace("granulator", recording, 3, randomness=randomness, phase=0, **free))
        nearer = distance(recording, first[:, None], everything) < distance(recording, first, second)[:, None]
        assert nearer.mean(axis=1).max() == pytest.approx(randomness, abs=0.05)


def test_without_randomness_forgetfulness_sets_the_length_of_an_exact_cycle():
    recording, periods = recording_of(noise(2)), []
    for forgetfulness in (0, 0.3, 1, 2):
        path = frames_of(
            trace("granulator", recording, 12, randomness=0, forgetfulness=forgetfulness, phase=0)
        )
        late = path[1, -500:]
        periods.append(next(lag for lag in range(1, 300) if (late[lag:] == late[:-lag]).all()) * HOP / RATE)
        assert forgetfulness <= periods[-1] < forgetfulness + 0.5
    assert periods[0] > HOP / RATE


def test_a_steady_granulator_does_not_wander_with_a_fade():
    recording = recording_of(
        tone(330, 4) * np.logspace(0, -2, 4 * RATE) + noise(4) * np.logspace(-2, -4, 4 * RATE)
    )

    def spread(steady):
        out = render("granulator", recording, 6, clusters=1, randomness=0.5, steady=steady)
        return np.std([level(part) for part in np.split(out[RATE:], 100)])

    assert spread(1) < 2.5 < spread(0) / 2


def test_start_chooses_the_part_that_a_granulator_sustains():
    pitches = (220, 523, 1200)
    recording = recording_of(
        np.concatenate([tone(hertz, 1) * gain for hertz, gain in zip(pitches, (0.4, 1, 1), strict=True)])
    )
    studio = studio_for(recording)
    voice = studio.add(KINDS["granulator"], recording, {})
    for start, hertz in zip((0, 0.5, 0.85), pitches, strict=True):
        voice.update({"start": start})
        assert np.abs(np.fft.rfft(studio.render(1.2)[-RATE:, 0])).argmax() == hertz


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("looper", {"end": 0.1}),
        ("montage", {"min_duration": 0.03}),
        ("granulator", {}),
        ("granulator", {"phase": 0}),
    ],
)
@pytest.mark.parametrize("output_rate", [RATE, 48000])
def test_one_seed_gives_the_same_samples_at_any_block_size(kind, values, output_rate):
    def perform(blocksize, seed=5):
        studio = Studio(output_rate, 2, blocksize)
        voice = studio.add(KINDS[kind], scene(), {**values, "seed": seed, "start": 0.3}, time=101)
        voice.update({"gain": 4, "pan": 0.3}, time=5003)
        voice.seek(0.2, time=9001)
        voice.update({"rate": 1.7, "threshold": 0.4}, time=15013)
        voice.update({"play": 0}, time=20011)
        voice.update({"play": 1, "rate": 0.6}, time=22027)
        voice.free(time=33001)
        return studio.render(0.8)

    expected = perform(4096)
    for blocksize in (17, 256, 1000):
        np.testing.assert_array_equal(perform(blocksize), expected)
    assert np.array_equal(perform(4096, seed=6), expected) == (kind == "looper")
