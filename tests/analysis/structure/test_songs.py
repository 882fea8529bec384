"""From samples to beats, sections and links."""

import subprocess
import sys
from functools import partial
from itertools import pairwise

import mir_eval
import numpy as np
import pytest
import soundfile

from graingraph.analysis.structure import graph
from graingraph.analysis.structure.pipeline import find_structure
from graingraph.analysis.structure.result import DETAILS, NO_LINK, letter
from graingraph.errors import BadArgument
from tests.support.recordings import recording
from tests.support.songs import BEAT, RATE, part, song

FORM = "ABACAB"
STEP = round(BEAT * RATE)


@pytest.fixture(scope="module")
def found():
    return find_structure(song(FORM), RATE)


def assert_form(structure, form, beats=32, within=1):
    starts, _, labels = zip(*structure.sections(), strict=True)
    assert "".join(map(letter, labels)) == form
    assert starts == pytest.approx(beats * BEAT * np.arange(len(form)), abs=(within + 0.1) * BEAT)


def test_the_form_is_found_although_repeats_differ_in_gain(found):
    assert_form(found, FORM)
    assert (found.detail, found.steady, found.note) == (3, 1, "")


def test_a_part_played_twice_running_is_two_sections():
    assert_form(find_structure(song("AABA"), RATE), "AABA")


def test_every_level_covers_the_song_with_its_number_of_types_in_order(found):
    for detail in DETAILS:
        starts, ends, labels = zip(*found.sections(detail), strict=True)
        assert (*starts, len(FORM) * 32 * STEP / RATE) == (0, *ends)
        assert list(dict.fromkeys(labels)) == list(range(detail))


def test_beats_lie_on_the_attacks(found):
    attacks = STEP * np.arange(1, len(FORM) * 32)
    assert len(found.beats) <= len(attacks) + 2
    assert np.abs(found.beats[:, None] - attacks).min(axis=0).max() <= 0.002 * RATE


def test_beats_keep_the_pulse_through_a_rest():
    samples = part("A", 48)
    samples[20 * STEP : 24 * STEP] = 0
    beats = find_structure(samples, RATE).beats
    assert np.abs(beats[:, None] - STEP * np.arange(20, 24)).min(axis=0).max() <= 0.012 * RATE


def test_a_long_silence_does_not_hide_the_beat():
    assert find_structure(np.pad(part("A"), (40 * RATE, 0)), RATE).steady


def test_beats_follow_a_change_of_tempo():
    beats = find_structure(np.concatenate([part("A", 40, beat=0.4), part("A", 40, beat=0.57)]), RATE).beats
    assert np.diff(beats)[2:30] / RATE == pytest.approx(0.4, abs=0.003)
    assert np.diff(beats)[-30:-2] / RATE == pytest.approx(0.57, abs=0.003)


@pytest.mark.parametrize("name", ["punk", "rockabilly"])
def test_beats_agree_with_the_annotation_of_real_drums(name):
    path = recording(f"drums/{name}.flac")
    samples, rate = soundfile.read(path)
    beats = find_structure(samples, rate).beats / rate
    assert mir_eval.beat.f_measure(np.loadtxt(path.with_suffix(".beats")), beats) > 0.9


def test_the_best_link_lands_on_the_same_place_in_a_repetition(found):
    inside = (found.beats // STEP % 32 > 3) & (found.beats // STEP % 32 < 28)
    repeated = inside & (np.array(list(FORM))[found.beats // (32 * STEP)] != "C")
    assert (found.links.targets[repeated, 0] != NO_LINK).all()
    here, there = found.beats[repeated], found.links.landings[repeated, 0]
    parts = np.round((there - here) / (32 * STEP))
    assert np.abs(there - here - parts * 32 * STEP).max() <= 0.001 * RATE
    assert [FORM[at // (32 * STEP)] for at in here] == [FORM[at // (32 * STEP)] for at in there]
    assert parts.all()


def test_links_come_best_first_and_all_keep_the_rhythm(found):
    links = found.links
    assert np.array_equal(links.distances, np.sort(links.distances))
    assert np.array_equal(np.isinf(links.distances), links.targets == NO_LINK)
    lags = (links.landings - found.beats[:, None])[links.targets != NO_LINK]
    assert np.abs(lags - STEP * np.round(lags / STEP)).max() <= 0.004 * RATE


def test_the_plain_method_gives_repeats_one_label():
    structure = find_structure(np.concatenate([part(name) for name in "ABAB"]), RATE, plain=True)
    middles = np.searchsorted(structure.beats, STEP * (16 + 32 * np.arange(4)))
    assert structure.labels(2)[middles].tolist() == [0, 1, 0, 1]
    assert structure.detail == structure.paper_detail


def test_merging_beats_into_nodes_keeps_the_form_to_within_a_node(monkeypatch):
    monkeypatch.setattr(graph, "node_groups", partial(graph.node_groups, most=64))
    assert_form(find_structure(song(FORM), RATE), FORM, within=len(FORM) * 32 / 64)


@pytest.mark.parametrize("rate", [8000, 48000])
def test_rate_and_channels_do_not_matter(rate):
    samples = song("ABAB", 24, rate)
    assert_form(find_structure(np.stack([samples, -samples], axis=1), rate), "ABAB", 24)


def noise(seconds, rate=RATE):
    return np.random.default_rng(0).normal(0, 0.1, round(seconds * rate))


@pytest.mark.parametrize(
    ("make", "rate"),
    [
        pytest.param(lambda: np.zeros(30 * RATE), RATE, id="silence"),
        pytest.param(lambda: noise(40), RATE, id="noise"),
        pytest.param(lambda: noise(9), RATE, id="short noise"),
        pytest.param(lambda: np.sin(np.arange(30 * RATE) / 9), RATE, id="tone"),
        pytest.param(lambda: part("A")[: 3 * RATE], RATE, id="3 s"),
        pytest.param(lambda: noise(0.01), RATE, id="10 ms"),
        pytest.param(lambda: np.ones(1), 192_000, id="one sample"),
        pytest.param(lambda: np.zeros(300), 10, id="10 Hz"),
    ],
)
def test_sound_without_a_beat_is_one_section_on_a_grid(make, rate):
    samples = make()
    structure = find_structure(samples, rate)
    assert structure.sections() == [(0, len(samples) / rate, 0)]
    assert structure.beats.tolist() == list(range(0, len(samples), rate // 2))
    assert not structure.steady
    assert "fixed grid" in structure.note


@pytest.mark.parametrize("samples", [np.zeros(0), np.zeros((2, 5000)), np.array([0, np.nan])])
def test_samples_that_are_no_sound_are_refused(samples):
    with pytest.raises(BadArgument):
        find_structure(samples, RATE)


def test_progress_rises_in_small_steps():
    reports = [0]
    find_structure(song("ABAB"), RATE, reports.append)
    assert reports[-1] == 1
    assert all(0 <= after - before <= 0.15 for before, after in pairwise(reports))


def test_the_daemon_can_hold_a_structure_without_scipy():
    code = "import sys, graingraph.analysis.structure.result; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"scipy", "librosa", "sklearn", "numba"} & set(modules.split())
