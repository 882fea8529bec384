import numpy as np
import pytest
from matplotlib.image import imread

from graingraph.errors import Failure
from graingraph.files.plots import draw_analysis, plot_analysis
from tests.support.signals import RATE, drums, noise, recording_of, tone

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def panels(samples):
    figure = draw_analysis(recording_of(samples).analysis)
    return {int(axes.get_title()[0]): axes for axes in figure.axes if axes.get_title()}


@pytest.mark.parametrize("samples", [noise(0.01), np.zeros(RATE)], ids=["10 ms", "silence"])
def test_even_an_awkward_recording_gives_one_picture(tmp_path, samples):
    plot_analysis(recording_of(samples), tmp_path / "plot.png")
    assert [path.name for path in tmp_path.iterdir()] == ["plot.png"]
    assert imread(tmp_path / "plot.png").std() > 0.1


@pytest.mark.parametrize("seconds", [1, 8])
def test_the_panels_show_the_form_of_the_sound(seconds):
    shown = panels(np.concatenate([tone(200, seconds, 1), tone(8000, seconds, 1), tone(200, seconds, 1)]))
    spectrogram, similarity, recurrence = (shown[number].images[0].get_array() for number in (1, 2, 5))
    middles = np.array([1, 3, 5]) * len(similarity) // 6
    low, high, again = spectrogram[:, middles].argmax(axis=0)
    assert low == again < 5 < 50 < high
    alike = [[1, 0, 1], [0, 1, 0], [1, 0, 1]]
    np.testing.assert_allclose(similarity[middles][:, middles], alike, atol=0.05)
    np.testing.assert_array_equal(recurrence[middles][:, middles], alike)
    assert shown[2].get_xlim() == (0, 3 * seconds)
    assert len(similarity) <= 600

    # The middle third lies at the bottom of the circle, and links only to itself.
    ends = np.array([chord.vertices[[0, -1], 1] for chord in shown[6].collections[0].get_paths()])
    assert len(ends) > 20
    assert not ((ends.min(axis=1) < -0.55) & (ends.max(axis=1) > -0.45)).any()


def test_onsets_and_the_beat_are_marked_in_seconds():
    shown = panels(drums(0.25, 16)[0])
    np.testing.assert_allclose(shown[3].lines[1].get_xdata(), np.arange(16) / 4, atol=0.002)
    assert shown[4].lines[1].get_xdata()[0] == pytest.approx(0.5, abs=0.001)


def test_a_place_that_cannot_be_written_is_named(tmp_path):
    with pytest.raises(Failure, match=r"cannot write .*plot\.png"):
        plot_analysis(recording_of(noise(0.1)), tmp_path / "absent" / "plot.png")
