"""Descriptors of sounds whose values are known from how they were made."""

import numpy as np
import pytest
import scipy.ndimage

from graingraph.analysis.corpus.describe import describe, median_filter, resample
from graingraph.analysis.corpus.features import ROWS, SERIES_LENGTH, WIDTHS
from tests.support.signals import noise, tone

RATE = 44100
TIMES = np.arange(RATE // 2) / RATE


def described(samples, rate=RATE):
    return describe(np.asarray(samples, np.float32).reshape(len(samples), -1), rate)


def middle(samples, name, rate=RATE):
    """A descriptor's coefficients halfway through a sound."""
    return described(samples, rate).series[ROWS[name], SERIES_LENGTH // 2]


def sines(hertz, amplitudes=1.0):
    return np.sum(amplitudes * np.sin(2 * np.pi * np.outer(TIMES, hertz)), axis=1) / 10


@pytest.mark.parametrize("hertz", [41.2, 110, 440, 1760, 3520])
def test_the_fundamental_is_within_a_sixth_of_a_semitone(hertz):
    assert middle(tone(hertz, 0.5, partials=4), "fundamental") == pytest.approx(np.log2(hertz), abs=1 / 72)


def test_a_missing_fundamental_is_still_the_pitch():
    assert 2 ** middle(sines([400, 600, 800]), "fundamental") == pytest.approx(200, rel=0.01)


def test_the_partials_give_tristimulus_odd_share_and_deviation():
    sound = sines(200 * np.arange(1, 6), np.array([4, 1, 2, 1, 2]))
    assert middle(sound, "tristimulus") == pytest.approx([0.4, 0.4, 0.2], abs=0.02)
    assert middle(sound, "odd_even") == pytest.approx(24 / 26, abs=0.02)
    # Partials 2 to 6 lie 4/3, 2/3, 2/3, 1 and 2/3 from the mean of themselves and their neighbours.
    assert middle(sound, "harmonic_deviation") == pytest.approx(13 / 30, abs=0.02)


def test_a_mistuned_partial_is_inharmonic():
    amplitudes = np.array([3, 3, 3, 1])
    assert middle(sines([200, 400, 600, 800], amplitudes), "inharmonicity") < 0.002
    # It has 1/28 of the energy and is 0.2 fundamentals off; it also draws the fundamental a little its way.
    assert 2 * 0.2 / 28 < middle(sines([200, 400, 600, 840], amplitudes), "inharmonicity") < 0.06


@pytest.mark.parametrize("share", [0.0, 0.3])
def test_noisiness_is_the_share_of_the_energy_that_is_noise(share):
    sound = np.sqrt(2 - 2 * share) * sines([220]) + np.sqrt(share) * noise(0.5, rate=2 * RATE)[:RATE:2]
    # What lies above 16 kHz is not analysed.
    kept = share * 0.7
    assert middle(sound, "noisiness") == pytest.approx(kept / (kept + 1 - share), abs=0.04)


def test_chroma_and_peaks_name_the_notes_of_a_chord():
    hertz = [523.25, 659.26, 783.99, 1046.5]
    assert sorted(middle(sines(hertz), "chroma").argsort()[-3:]) == [0, 4, 7]
    assert 2 ** middle(sines(hertz), "peaks") == pytest.approx(hertz, rel=0.01)


def test_a_sine_has_the_temporal_and_spectral_values_of_its_frequency():
    sound = sines([1000])
    lags = np.arange(1, 13)
    assert middle(sound, "autocorrelation") == pytest.approx(np.cos(2 * np.pi * lags / 32), abs=0.01)
    assert 2 ** middle(sound, "zero_crossings") == pytest.approx(2000, rel=0.02)
    assert 2 ** middle(sound, "rolloff") == pytest.approx(1000, rel=0.01)
    assert 2 ** middle(sound, "centroid") == pytest.approx(1000, rel=0.15)
    assert middle(sound, "specific_loudness").argmax() == 8  # The band from 920 to 1080 Hz.
    assert middle(sound, "variation") < 0.01


def test_noise_is_flatter_wider_and_more_changing_than_a_tone():
    hiss, note = (
        described(sound).statistics[0, :, 0] for sound in (noise(0.5), sines([1500]) + noise(0.5) / 1000)
    )
    # A periodogram of noise is exponentially distributed, so its mean logarithm is Euler's constant too low.
    assert hiss[ROWS["flatness"]][3] == pytest.approx(-10 * np.log10(np.e) * np.euler_gamma, abs=0.3)
    for name in ("spread", "loudness", "loudness_spread", "variation", "noisiness"):
        assert hiss[ROWS[name]] > note[ROWS[name]], name
    for name in ("kurtosis", "spectral_deviation", "crest"):
        assert hiss[ROWS[name]].max() < note[ROWS[name]].max(), name


def test_a_low_sound_leans_the_other_way_from_a_high_one():
    low, high = (sines([hertz]) + noise(0.5) / 300 for hertz in (70, 9000))
    assert middle(low, "skewness") > middle(high, "skewness")
    assert middle(low, "decrease") < middle(high, "decrease")


def test_level_rate_channels_and_silence_around_a_sound_hardly_count():
    def means(samples, rate=RATE):
        return described(samples, rate).statistics[1, ROWS["mfcc"], 0]

    plain, padded = means(tone(220, 0.5)), np.pad(tone(220, 0.5, rate=96000), 96000) / 100
    changed = means(np.column_stack([padded, -padded]), 96000)
    assert np.linalg.norm(changed - plain) < 0.05 * np.linalg.norm(means(tone(247, 0.5)) - plain)


def test_energy_weighting_favours_the_loud_part():
    sound = described(np.r_[sines([200]), sines([800]) / 100])
    plain, weighted = sound.statistics[:, ROWS["fundamental"].start, 0] - np.log2(200)
    assert plain == pytest.approx(1, abs=0.2)
    assert weighted < 0.3
    assert sound.energy[[16, 48]] == pytest.approx([1, 1e-4], rel=0.1)


@pytest.mark.parametrize("rate", [100, 8000, 192_000])
@pytest.mark.parametrize(
    "samples", [[1], [1, -1], [0] * 500, [0.5] * 20_000, [1] + [0] * 20_000 + [1], [1e-19, 0] * 50], ids=len
)
def test_every_value_is_finite_for_the_oddest_sounds(samples, rate):
    found = described(samples[: 2 * rate], rate)
    assert found.series.shape == (sum(WIDTHS.values()), SERIES_LENGTH)
    assert all(np.isfinite(values).all() for values in (found.series, found.energy, found.statistics))


@pytest.mark.parametrize("length", [1, 3, 200])
def test_the_median_filter_agrees_with_scipy(length):
    series = np.random.default_rng(0).normal(size=(3, length))
    assert np.array_equal(median_filter(series), scipy.ndimage.median_filter(series, (1, 5), mode="nearest"))


def test_resampling_interpolates_a_short_series_and_averages_a_long_one():
    assert resample(np.array([[0.0, 4, 2]]), 5)[0] == pytest.approx([0, 2, 4, 3, 2])
    assert resample(np.tile([[0.0, 2]], 500), 10)[0] == pytest.approx(1, abs=0.02)
