"""`graingraph map`"""

import json

import numpy as np
import pytest
from matplotlib.image import imread
from typer.testing import CliRunner

from graingraph.cli.app import app
from graingraph.errors import BadArgument, NotFound
from tests.support.signals import noise, tone


def run(*arguments):
    return CliRunner().invoke(app, ["map", *map(str, arguments)], catch_exceptions=False).stdout


def test_json_has_each_grain_in_seconds_of_its_own_file(save):
    first, second = save(noise(1), "a.wav"), save(tone(220, 0.5, rate=22050), "b.wav", 22050)
    found = json.loads(run(first, second, "--json"))
    points = found["points"]
    assert (list(found), list(points[0])) == (["points", "stress"], ["x", "y", "file", "start", "duration"])
    assert [point["file"] for point in points] == [str(first)] * 9 + [str(second)] * 4
    assert [point["start"] for point in points] == pytest.approx(np.r_[0:9, 0:4] / 10)
    assert {point["duration"] for point in points} == {0.2}
    assert all(0 <= point[axis] <= 1 for point in points for axis in "xy")
    assert 0 < found["stress"] < 1


def test_settings_choose_the_grains_and_the_part(save):
    lines = run(save(noise(3)), "--set=grain=0.5", "--set=grain_hop=0.25", "--set=duration=1").splitlines()
    assert [line.split()[2:4] for line in lines] == [
        [start, "0.500"] for start in ("0.000", "0.250", "0.500")
    ]


@pytest.mark.parametrize("names", [["one.wav"], ["_a.wav", "$b^$.wav"]])
def test_the_picture_has_coloured_dots(save, tmp_path, names):
    run(*(save(noise(2, seed), name) for seed, name in enumerate(names)), "--plot", tmp_path / "map.png")
    middle = imread(tmp_path / "map.png")[100:800, 150:750, :3]
    assert np.count_nonzero(np.ptp(middle, axis=2) > 0.2) > 300


def test_a_silent_file_among_others_is_named_and_left_out(save, caplog):
    points = json.loads(run(save(np.zeros(9000), "hush.wav"), save(noise(0.3)), "--json"))["points"]
    assert len(points) == 2
    assert "hush.wav' is silent" in caplog.text


def test_mistakes_are_named(save, tmp_path):
    with pytest.raises(BadArgument, match="silent"):
        run(save(np.zeros(9000)))
    with pytest.raises(BadArgument, match="did you mean 'chroma'"):
        run(save(noise(1)), "--set", "features=croma")
    with pytest.raises(NotFound):
        run(tmp_path / "absent.wav")
