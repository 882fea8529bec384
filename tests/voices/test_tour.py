"""The tour, rendered offline, on folders of sines whose clusters the tests lay down."""

from collections import Counter
from itertools import groupby, pairwise
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from scipy.ndimage import uniform_filter1d

from graingraph.analysis.corpus.settings import CorpusSettings
from graingraph.files.excerpts import read_excerpt
from graingraph.voices import KINDS
from graingraph.voices.offline import Studio
from graingraph.voices.tour.library import Library
from tests.support.signals import RATE, cents, click, level, tone

HERTZ = [300 + 170 * sound for sound in range(9)]
# Clusters 2, 0 and 1 are linked by the sounds 2 and 4. Cluster 3 shares none.
CLUSTERS = ((2, 3, 4), (4, 5, 6), (0, 1, 2), (7, 8))
PATH, TREE = (2, 0, 1, 3), ((0, 2, 0.1), (0, 1, 0.2), (0, 3, 0.3))
SINE_LEVEL = level(tone(300, partials=1))


def corpus_of(paths, clusters=None, path=(0,), tree=(), cycle=0):
    facts = [soundfile.info(path) for path in paths]
    return SimpleNamespace(
        paths=paths,
        durations=[fact.duration for fact in facts],
        samplerates=[fact.samplerate for fact in facts],
        channels=[fact.channels for fact in facts],
        settings=CorpusSettings(cycle=cycle),
        clustering=SimpleNamespace(clusters=clusters or (range(len(paths)),), path=path, tree=tree),
    )


@pytest.fixture
def sines(save):
    paths = [save(tone(hertz, 1.5, 1), f"{hertz}.wav") for hertz in HERTZ]
    return corpus_of(paths, CLUSTERS, PATH, TREE)


def tour(corpus, blocksize=4096, fetch=read_excerpt, **values):
    library = Library(corpus, fetch)
    studio = Studio(library.samplerate, library.channels, blocksize)
    return studio, studio.add(KINDS["tour"], library, {"gain": 1, "overlap": 0.02, **values})


def sounds_in(samples, step=0.02):
    """The sine that prevails in each `step` seconds."""
    size = round(step * RATE)
    parts = samples[: len(samples) // size * size, 0].reshape(-1, size) * np.hanning(size)
    waves = np.exp(2j * np.pi * np.outer(np.arange(size) / RATE, HERTZ))
    return np.abs(parts @ waves).argmax(axis=1)


def order_in(samples):
    return [sound for sound, _ in groupby(sounds_in(samples).tolist())]


def visits_in(samples, dwell):
    """The sounds of each `dwell` seconds, without the crossfade that begins them."""
    return [steps[2:].tolist() for steps in sounds_in(samples).reshape(-1, round(dwell / 0.02))]


def assert_unbroken(samples):
    levels = 10 * np.log10(uniform_filter1d(np.square(samples[:, 0], dtype=float), 1024)[2000:-1000] + 1e-20)
    assert levels.min() > SINE_LEVEL - 6
    assert click(np.hanning(len(samples)) * samples[:, 0]) < -70


@pytest.mark.parametrize(
    ("values", "cycle", "expected"),
    [
        ({}, 0, [2, 0, 1, 3, 1, 0, 2, 0]),
        ({}, 1, [2, 0, 1, 3, 2, 0, 1, 3]),
        ({"route": "tree"}, 0, [2, 0, 1, 0, 3, 0, 2, 0]),
        ({"cluster": 1}, 0, [1] * 8),
        ({"cluster": 99}, 0, [3] * 8),
    ],
)
def test_it_dwells_in_each_cluster_of_its_route_and_passes_through_shared_sounds(
    sines, values, cycle, expected
):
    sines.settings = CorpusSettings(cycle=cycle)
    samples = tour(sines, dwell=0.4, **values)[0].render(3.2)
    visits = visits_in(samples, 0.4)
    assert all(
        set(sounds) <= set(CLUSTERS[cluster]) for sounds, cluster in zip(visits, expected, strict=True)
    )
    assert all(len(set(sounds)) == 2 for sounds in visits)
    for (before, cluster), sounds in zip(pairwise(expected), visits[1:], strict=True):
        assert sounds[0] in (set(CLUSTERS[before]) & set(CLUSTERS[cluster]) or CLUSTERS[cluster])
    assert_unbroken(samples)
    assert level(samples) == pytest.approx(SINE_LEVEL, abs=0.2)


def test_every_sound_of_a_cluster_plays_before_any_comes_again(sines):
    order = order_in(tour(corpus_of(sines.paths), sound_duration=0.1)[0].render(1.8))
    assert sorted(order[:9]) == sorted(order[9:18]) == list(range(9))


def test_a_crossfade_lasts_as_long_as_overlap_and_keeps_the_power(save):
    sides = [save(np.outer(np.full(2 * RATE, 0.5), side), f"{side[0]}.wav") for side in ([1, 0], [0, 1])]
    samples = tour(corpus_of(sides), sound_duration=0.5, overlap=0.3)[0].render(0.95)[RATE // 10 :]
    assert np.hypot(*samples.T) == pytest.approx(0.5, abs=1e-5)
    both = np.flatnonzero(samples.all(axis=1)) / RATE + 0.1
    assert (both[0], both[-1]) == pytest.approx((0.5, 0.8), abs=1e-3)


def test_changes_apply_at_their_samples(sines):
    studio, voice = tour(sines, dwell=10)
    voice.seek(0.8, round(0.4 * RATE))
    voice.update({"cluster": 0}, round(0.8 * RATE))
    voice.update({"cluster": -1}, round(1.0 * RATE))
    voice.update({"dwell": 0.4}, round(1.2 * RATE))
    visits = visits_in(studio.render(2), 0.4)
    assert all(set(sounds) <= set(CLUSTERS[c]) for sounds, c in zip(visits, [2, 3, 0, 1, 3], strict=True))
    assert visits[3][0] == 4


def test_position_and_seek_go_along_the_route_and_a_seek_moves_a_hold(sines):
    studio, voice = tour(sines, dwell=0.4)
    positions = [(studio.render(0.4 if visit else 0.1), voice.position)[1] for visit in range(5)]
    assert positions == pytest.approx([0.25 / 4, 1.25 / 4, 2.25 / 4, 3.25 / 4, 2.75 / 4], abs=0.01)
    voice.update({"cluster": 2})
    voice.seek(1.0)
    assert (set(order_in(studio.render(1)[2000:])), voice.derived) == ({7, 8}, {"cluster": 3})


def test_the_same_values_again_change_nothing(sines):
    def play(again):
        studio, voice = tour(sines, dwell=0.4)
        return [(studio.render(0.3), again and voice.update(dict(voice.values)))[0] for _ in range(4)]

    assert np.array_equal(play(False), play(True))


def test_one_seed_gives_the_same_samples_at_any_block_size(sines):
    def play(blocksize, seed):
        studio, voice = tour(sines, blocksize, dwell=0.1, sound_duration=0.02, rate=3.3, seed=seed)
        voice.update({"route": "tree", "overlap": 0.3}, 9001)
        first = studio.render(0.3)
        voice.update({"dwell": 0.3, "sound_duration": 0})
        return np.concatenate([first, studio.render(0.3)])

    assert np.array_equal(play(37, 1), play(RATE, 1))
    assert not np.array_equal(play(RATE, 1), play(RATE, 2))


@pytest.mark.parametrize("seed", range(3))
def test_no_stream_of_changes_clicks_or_breaks_the_sound(sines, seed):
    chance, (studio, voice), parts = np.random.default_rng(seed), tour(sines), []
    for _ in range(120):
        draws = {
            "dwell": 10 ** chance.uniform(-1, 1),
            "overlap": 10 ** chance.uniform(-2, 1),
            "sound_duration": chance.choice([0, 0.01, 0.2, 30]),
            "cluster": int(chance.integers(-1, 3)),
            "route": chance.choice(["path", "tree"]),
            "seed": int(chance.integers(9)),
        }
        name = chance.choice([*draws, "seek", "seek"])
        voice.seek(chance.random()) if name == "seek" else voice.update({name: draws[name]})
        parts.append(studio.render(chance.choice([0.001, 0.01, 0.07])))
    samples = np.concatenate(parts)[:, 0]
    assert click(np.hanning(len(samples)) * samples) < -70
    assert uniform_filter1d(np.square(samples), 4096)[4096:-4096].min() > 10 ** ((SINE_LEVEL - 10) / 10)


def test_a_new_clustering_lets_the_present_sound_play_on(sines):
    studio, voice = tour(sines, dwell=0.6, sound_duration=0.3)
    before = studio.render(0.1)
    (sound,) = order_in(before)
    rest = tuple(other for other in range(8) if other != sound)
    voice.source.adopt(corpus_of(sines.paths, (rest, (sound, 8)), (0, 1), ((0, 1, 0.5),)))
    samples = np.concatenate([before, studio.render(1.1)])
    first, second = visits_in(samples, 0.6)
    assert (first[:12], set(first[14:]), set(second) <= set(rest)) == ([sound] * 12, {8}, True)
    assert_unbroken(samples)


def test_without_new_sounds_it_repeats_its_last_and_then_goes_on(sines):
    stalled = []
    studio, _ = tour(
        sines, fetch=lambda part: None if stalled else read_excerpt(part), dwell=1.2, overlap=0.05
    )
    parts = [studio.render(0.1)]
    stalled.append(True)
    parts.append(studio.render(7))
    stalled.clear()
    parts.append(studio.render(1.5))
    assert_unbroken(np.concatenate(parts))
    late = order_in(parts[1][-2 * RATE :])
    assert len(late) > 2
    assert set(late) <= set(CLUSTERS[1])
    assert {7, 8} & set(order_in(parts[2]))


def test_slow_parts_arrive_while_a_parameter_glides(sines):
    asked = Counter()

    def slowly(part):
        asked[part] += 1
        return read_excerpt(part) if asked[part] > 10 else None

    studio, voice = tour(corpus_of(sines.paths), fetch=slowly)
    parts = []
    for step in range(100):
        voice.update({"sound_duration": 0.05 * 1.2 ** (step % 12)})
        parts.append(studio.render(0.02))
    assert len(set(order_in(np.concatenate(parts)[RATE // 4 :]))) > 6


def test_deleted_sounds_and_clusters_are_passed_over(sines):
    for sound in (0, 1, 2, 5):
        sines.paths[sound].unlink()
    samples = tour(sines, dwell=0.4)[0].render(3)
    assert set(order_in(samples)) == {3, 4, 6, 7, 8}
    assert_unbroken(samples)


def test_only_the_parts_about_to_play_are_in_memory(save):
    paths = [save(tone(220, 40, 1, 8000), f"{number}.wav", 8000) for number in range(12)]
    corpus = corpus_of(paths, [range(n, n + 4) for n in (0, 4, 8)], (0, 1, 2), ((0, 1, 1), (1, 2, 1)))
    studio, voice = tour(corpus)
    held, starts = [], set()
    for step in range(60):
        studio.render(0.5)
        voice.seek(step / 60) if step % 11 == 0 else None
        held.append(sum(excerpt.seconds for excerpt in voice.source._held.values()))
        starts |= {excerpt.start for excerpt in voice.source._held.values()}
    assert 2 < max(held) < 12
    assert max(starts) > 20 * 8000


@pytest.mark.parametrize(("rate", "channels"), [(8000, 1), (22050, 2), (48000, 1), (96000, 6)])
def test_mixed_rates_and_channels_keep_their_pitch_and_level(save, rate, channels):
    odd = save(np.tile(tone(500, 1, 1, rate)[:, None], channels), "odd.wav", rate)
    usual = [save(np.tile(tone(300, 1, 1)[:, None], 2), f"{number}.wav") for number in range(2)]
    samples = tour(corpus_of([odd, *usual], ((0,), (1, 2)), (0, 1), ((0, 1, 1),)))[0].render(0.9)[2000:]
    assert samples.shape[1] == max(channels, 2)
    for channel in samples.T:
        assert (cents(channel, 500), level(channel)) == pytest.approx((0, SINE_LEVEL), abs=0.1)


@pytest.mark.parametrize("padding", [0.7, 25])
def test_silence_around_a_sound_is_left_out(save, padding):
    quiet = np.zeros(round(padding * RATE))
    paths = [save(np.concatenate([quiet, tone(hertz, 0.3, 1), quiet]), f"{hertz}.wav") for hertz in HERTZ[:2]]
    assert_unbroken(tour(corpus_of(paths), sound_duration=0.2)[0].render(1.5))


@pytest.mark.parametrize("length", [1, 50, 2000])
def test_one_very_short_sound_repeats_at_its_full_height(save, length):
    samples = tour(corpus_of([save(np.full(length, 0.5))]), overlap=0.002)[0].render(1)[:, 0]
    assert samples.max() == pytest.approx(0.5, abs=0.01)
    assert np.abs(samples.reshape(10, -1)).max(axis=1).min() > 0.49


def test_a_stroke_keeps_its_attack_under_a_long_overlap(save):
    stroke = tone(1000, 0.6, 1) * np.exp(-np.arange(round(0.6 * RATE)) / RATE * 30)
    samples = tour(corpus_of([save(stroke)]), overlap=1)[0].render(1)[RATE // 20 :, 0]
    assert samples.max() > 0.9 * stroke.max()
