import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graingraph import limits
from graingraph.analysis.loops import nearest_loop
from graingraph.analysis.pipeline import analyze
from graingraph.analysis.settings import Settings
from graingraph.errors import BadArgument, OverLimit
from graingraph.files.cache import leaves
from tests.analysis.truth import melody
from tests.support.signals import RATE, noise

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

AWKWARD = {
    "silence": np.zeros(RATE),
    "DC": np.full(RATE, 0.5),
    "10 ms": noise(0.01),
    "one sample": np.ones(1),
    "one click": np.eye(1, RATE, 20000)[0],
    "Nyquist": np.resize([1, -1], RATE),
    "very loud": 1000 * np.sign(noise(1)),
    "very quiet": 1e-18 * noise(1),
    "long DC": np.full(21 * RATE, 0.5),
}


def assert_safe_to_play(analysis):
    """The engine indexes by these without checking."""
    frames, graph = analysis.frames, analysis.graph
    for name, value in leaves(analysis):
        assert name == "tree.least_distance" or np.isfinite(value).all(), name
    assert len(analysis.labels) == len(graph.targets) == 1 + frames.sample_count // frames.hop
    assert ((graph.targets >= 0) & (graph.targets < frames.count)).all()
    assert ((graph.distances >= 0) & (graph.distances <= 1)).all()
    assert ((analysis.onsets.samples >= 0) & (analysis.onsets.samples < frames.sample_count)).all()
    assert analysis.playable.any()
    for threshold in (0, 1):
        for quantize in (False, True):
            loop = nearest_loop(analysis, 0.3, 1, threshold=threshold, quantize=quantize)
            assert 0 <= loop.start < loop.end <= frames.sample_count + frames.hop
            assert 0 <= loop.distance <= 1


@pytest.mark.parametrize(
    ("name", "method"),
    [(name, "flux") for name in AWKWARD] + [(name, "distance") for name in ("silence", "DC", "10 ms")],
)
def test_awkward_sounds_give_an_analysis_that_is_safe_to_play(name, method):
    assert_safe_to_play(analyze(AWKWARD[name], RATE, Settings(onset_method=method)))


def test_silence_is_one_cluster_without_onsets_or_beat():
    analysis = analyze(AWKWARD["silence"], RATE)
    assert (analysis.labels.max(), len(analysis.onsets.samples), analysis.beat.period) == (0, 0, 0)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    rate=st.sampled_from([1, 50, 1000, 8000, 44100, 192000, 768000]),
    window=st.sampled_from([128, 129, 1000, 2048, 16384]),
    overlap=st.sampled_from([2, 3, 4, 64]),
    bands=st.sampled_from([4, 13, 256]),
    fmin=st.sampled_from([0, 99, 15000]),
    frame_count=st.sampled_from([0.01, 1, 2.5, 9, 40, 150]),
    pulse=st.integers(2, 30),
)
def test_any_rate_and_settings_give_an_analysis_that_is_safe_to_play(
    rate, window, overlap, bands, fmin, frame_count, pulse
):
    hop = max(32, window // overlap)
    places = np.arange(max(1, round(frame_count * hop)))
    samples = np.where(places // hop % pulse, np.sin(places) / 4, noise(len(places), rate=1))
    assert_safe_to_play(analyze(samples, rate, Settings(window, hop, bands, fmin)))


def test_the_same_sound_has_the_same_links_at_another_sample_rate():
    from soxr import resample

    samples, bands = melody(2), {"fmax": 8000}
    usual = analyze(samples, RATE, Settings(**bands))
    double = analyze(resample(samples, RATE, 2 * RATE), 2 * RATE, Settings(4096, 1024, **bands))
    np.testing.assert_allclose(double.graph.distances, usual.graph.distances, atol=0.005)


def test_the_result_is_the_same_every_time_and_the_samples_are_untouched():
    samples = melody(21)
    first, second = analyze(samples, RATE), analyze(samples, RATE)
    np.testing.assert_equal(dict(leaves(first)), dict(leaves(second)))
    assert np.array_equal(samples, melody(21))


def test_progress_rises_in_small_steps_and_can_cancel():
    reports = []
    analyze(melody(30), RATE, progress=reports.append)
    steps = np.diff([0, *reports, 1])
    assert 0 <= steps.min() <= steps.max() < 0.35

    def cancel(done):
        if done > 0.5:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        analyze(melody(30), RATE, progress=cancel)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("samples", "cause"),
    [(np.zeros(0), "shaped"), (np.zeros((2, RATE)), "shaped"), (np.array([0, np.nan, 0]), "NaN")],
)
def test_samples_that_are_no_sound_are_refused(samples, cause):
    with pytest.raises(BadArgument, match=cause):
        analyze(samples, RATE)


def test_too_many_frames_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "RECORDING_FRAMES", 50)
    with pytest.raises(OverLimit, match="raise hop"):
        analyze(noise(1), RATE)


def test_a_window_given_alone_keeps_the_overlap():
    assert Settings.parse([("window", "4096")]) == Settings(window=4096, hop=1024)
    assert Settings.parse([("hop", 256), ("window", 4096)]) == Settings(window=4096, hop=256)


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [([("hop", 2048)], "half the window"), ([("fmin", 17000)], "below fmax"), ([("band", 8)], "bands")],
)
def test_impossible_settings_are_refused(pairs, cause):
    with pytest.raises(BadArgument, match=cause):
        Settings.parse(pairs)
