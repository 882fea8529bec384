"""Whole maps: building them, adding to them and taking from them."""

import copy
import dataclasses

import numpy as np
import pytest
import soxr
from scipy.spatial import KDTree

from graingraph import limits
from graingraph.analysis.timbre.pipeline import build_map, extend_map
from graingraph.analysis.timbre.settings import MapSettings
from graingraph.errors import BadArgument, OverLimit
from tests.support.timbres import four_timbres

SAMPLES, RATE, SECONDS = four_timbres()
SAMPLES.flags.writeable = False
PARTS = [(part, RATE) for part in np.split(SAMPLES, 4)]
HISS = PARTS[1][0]
USUAL = MapSettings()
both_layouts = pytest.mark.parametrize("layout", ["neighbours", "chalmers"])


def map_of(samples, **settings):
    return build_map({0: (np.float32(samples).reshape(len(samples), -1), RATE)}, MapSettings(**settings))


def purity(points, labels):
    """The share of points whose nearest other point has their label."""
    return np.mean(labels[KDTree(points).query(points, 2)[1][:, 1]] == labels)


def assert_valid(found, count):
    assert (found.points.shape, found.points.dtype) == ((count, 2), np.float32)
    assert [(len(column), column.dtype) for column in (found.sources, found.starts, found.lengths)] == [
        (count, dtype) for dtype in (np.int32, np.int64, np.int64)
    ]
    assert ((found.points >= 0) & (found.points <= 1)).all()
    assert len(np.unique(found.points, axis=0)) == count
    assert 0 <= found.stress <= 1


@both_layouts
@pytest.mark.parametrize("seed", range(3))
def test_four_timbres_lie_apart(layout, seed):
    found = map_of(SAMPLES, layout=layout, seed=seed)
    assert_valid(found, 159)
    labels = (found.starts + found.lengths // 2) // round(SECONDS * RATE)
    assert purity(found.points, labels) >= 0.95
    aims = [np.median(found.points[labels == label], axis=0) for label in range(4)]
    assert labels[KDTree(found.points).query(aims)[1]].tolist() == [0, 1, 2, 3]


@both_layouts
def test_the_seed_decides_the_map(layout):
    first, again, other = (map_of(HISS, layout=layout, seed=seed).points for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other, atol=0.05)


def test_the_map_fills_the_square_even_with_one_odd_grain():
    found = map_of(np.vstack([HISS, PARTS[0][0][:4410]]), grain_hop=0.02)
    assert np.ptp(found.points, axis=0).min() > 0.9
    assert np.count_nonzero(np.histogram2d(*found.points.T, bins=5, range=[(0, 1)] * 2)[0]) >= 18


def test_tight_groups_swell_until_a_finger_can_move_in_them():
    found = build_map(dict(enumerate(PARTS)), MapSettings(layout="chalmers"))
    assert min(np.ptp(found.points[found.sources == n], axis=0).max() for n in range(4)) > 0.1


def test_fixed_grains_lie_at_their_steps_and_silent_ones_are_left_out():
    samples = np.vstack([HISS[:RATE], 1e-3 * HISS[:RATE], HISS[:RATE]])
    found = map_of(samples, grain=0.25, grain_hop=0.5)
    assert (found.starts / RATE).tolist() == [0, 0.5, 2, 2.5]
    assert set(found.lengths) == {RATE // 4}
    assert len(map_of(samples, grain=0.25, grain_hop=0.5, silence=-90).points) == 6


def test_grains_begin_at_onsets_and_end_before_the_next():
    times, samples = [0.3, 0.45, 1.0, 1.37], np.zeros((2 * RATE, 1))
    for time in times:
        samples[round(time * RATE) :][:4410] = HISS[:4410] * np.geomspace(1, 1e-5, 4410)[:, None]
    found = map_of(samples, segment="onsets")
    assert found.starts / RATE == pytest.approx(times, abs=0.005)
    assert found.lengths / RATE == pytest.approx([0.15, 0.2, 0.2, 0.2], abs=0.005)


def test_a_sound_without_onsets_is_cut_end_to_end():
    assert map_of(HISS[:RATE], segment="onsets").starts / RATE == pytest.approx(np.arange(5) / 5, abs=0.02)


def test_chroma_groups_octaves_and_mfccs_do_not():
    time = np.arange(2 * RATE)[:, None] / RATE
    sines = [np.sin(2 * np.pi * hertz * time) for hertz in (440, 1760, 523.25, 2093)]
    sounds = {n: (np.float32(0.2 * sine + 0.1 * HISS[: len(time)]), RATE) for n, sine in enumerate(sines)}

    def nearest_to_the_first(features):
        found = build_map(sounds, MapSettings(features=features, layout="chalmers"))
        centres = np.array([found.points[found.sources == n].mean(axis=0) for n in range(4)])
        return 1 + np.linalg.norm(centres[1:] - centres[0], axis=1).argmin()

    assert (nearest_to_the_first("chroma"), nearest_to_the_first("mfcc")) == (1, 2)


@both_layouts
@pytest.mark.parametrize("segment", ["fixed", "onsets"])
@pytest.mark.parametrize("features", ["mfcc", "chroma"])
@pytest.mark.parametrize("length", [1, 441, 8820])
def test_a_sound_no_longer_than_a_grain_is_one_point(layout, segment, features, length):
    found = map_of(HISS[100:][:length], layout=layout, segment=segment, features=features)
    assert_valid(found, 1)
    assert found.starts[0] + found.lengths[0] == length


@both_layouts
@pytest.mark.parametrize("count", [2, 3, 8, 40])
@pytest.mark.parametrize("sound", [HISS, np.full((5 * RATE, 1), 0.5)], ids=["different", "identical"])
def test_few_or_identical_grains_get_a_point_each(layout, count, sound):
    assert_valid(map_of(sound[: (count + 1) * 2205], layout=layout, grain=0.1, grain_hop=0.05), count)


def test_what_cannot_be_mapped_is_named(monkeypatch):
    with pytest.raises(BadArgument, match="silent"):
        map_of(np.zeros(RATE))
    with pytest.raises(BadArgument, match="NaN"):
        map_of(np.full(RATE, np.nan))
    known = map_of(HISS)
    with pytest.raises(BadArgument, match="features"):
        extend_map(known, {1: PARTS[0]}, MapSettings(features="chroma"))
    monkeypatch.setattr(limits, "MAP_GRAINS", 77)
    with pytest.raises(OverLimit, match="77 grains"):
        extend_map(known, {1: PARTS[0]}, USUAL)


@both_layouts
def test_progress_rises_to_the_end(layout):
    reports, settings = [], MapSettings(layout=layout)
    build_map(dict(enumerate(PARTS)), settings, reports.append)
    assert reports == sorted(reports)
    assert 0 <= reports[0] < 0.1 < 0.7 < reports[-1] <= 1


@both_layouts
def test_new_timbres_get_room_of_their_own_and_move_nothing(layout):
    settings = MapSettings(layout=layout)
    found = build_map({0: PARTS[0]}, settings)
    for source in (1, 2, 3):
        known, before = found, copy.deepcopy(found)
        found = extend_map(known, {source: PARTS[source]}, settings)
        np.testing.assert_equal(dataclasses.asdict(known), dataclasses.asdict(before))
        assert np.array_equal(found.points[: len(known.points)], known.points)
        assert_valid(found, 39 * (source + 1))
        assert KDTree(known.points).query(found.points[found.sources == source])[0].min() > 0.02
    assert purity(found.points, found.sources) >= 0.95


def test_a_known_timbre_joins_its_group_whatever_its_rate_and_channels():
    known = build_map(dict(enumerate(PARTS)), USUAL)
    stereo = np.repeat(soxr.resample(HISS[1000:], RATE, 48000), 2, axis=1)
    found = extend_map(known, {9: (stereo, 48000)}, USUAL)
    apart, nearest = KDTree(known.points).query(found.points[found.sources == 9])
    assert set(known.sources[nearest]) == {1}
    assert np.median(apart) < 0.03
    assert set(found.lengths[found.sources == 9]) == {9600}


def test_removing_a_source_leaves_the_rest_and_it_can_come_back():
    known = build_map(dict(enumerate(PARTS[:3])), USUAL)
    less = known.without(1)
    assert np.array_equal(less.points, known.points[known.sources != 1])
    assert np.array_equal(less.starts, known.starts[known.sources != 1])
    for start in (less, known):
        assert extend_map(start, {1: PARTS[1]}, USUAL).sources.tolist() == [0] * 39 + [2] * 39 + [1] * 39
    empty = less.without(0).without(2)
    assert_valid(empty, 0)
    assert np.array_equal(extend_map(empty, {0: PARTS[1]}, USUAL).points, map_of(HISS).points)


@pytest.mark.parametrize("added", [1, 2, 39])
@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("part", [0, 1])
def test_a_tiny_map_takes_more(count, added, part):
    more = {1: (PARTS[part][0][: (added + 1) * 4410], RATE)}
    assert_valid(extend_map(map_of(HISS[: (count + 1) * 4410]), more, USUAL), count + added)
