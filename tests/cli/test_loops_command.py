"""`graingraph loops`"""

import json

import numpy as np
import pytest
import soundfile
from typer.testing import CliRunner

from graingraph.cli.app import app
from graingraph.errors import BadArgument
from tests.support.sampler import loop_points, played_round
from tests.support.signals import drums

RATE = 11025
SAMPLES, BEAT = drums(0.3, 16, RATE)


def run(*arguments):
    return CliRunner().invoke(app, ["loops", *map(str, arguments)], catch_exceptions=False).stdout


@pytest.fixture
def source(save):
    return save(SAMPLES / 2, rate=RATE)


def test_the_best_loop_is_listed_in_seconds_and_its_export_goes_on_as_the_pattern_would(source, tmp_path):
    found = json.loads(run(source, "--json", "--export", tmp_path / "loop.wav", "--intro"))
    best = found["loops"][0]
    assert (list(found), list(best)) == (["loops"], ["start", "end", "distance"])
    assert best["end"] - best["start"] == pytest.approx(4 * BEAT, abs=0.001)
    assert loop_points(tmp_path / "loop.wav") == [(round(best["start"] * RATE), round(best["end"] * RATE))]
    played = played_round(tmp_path / "loop.wav", 8)[:, 0]
    np.testing.assert_allclose(played, np.resize(SAMPLES / 2, len(played)), atol=1e-6)


def test_flags_and_keys_ask_for_the_same(source):
    lines = run(source, "--count", 2, "--min-duration", 0.5, "--max-duration", 1, "--near", 8 * BEAT)
    keys = ("count=2", "min_duration=0.5", "max_duration=1", "position=0.5")
    assert lines == run(source, *(f"--set={key}" for key in keys))
    ranks, starts, _, lengths, _ = np.loadtxt(lines.splitlines()[1:]).T
    assert list(ranks) == [1, 2]
    assert starts == pytest.approx(8 * BEAT, abs=0.3)
    assert lengths == pytest.approx(0.75, abs=0.25)


def test_another_rank_can_be_exported(source, tmp_path):
    third = json.loads(run(source, "--json", "--export", tmp_path / "a.wav", "--rank", 3, "--bits", 16))[
        "loops"
    ][2]
    read, start = soundfile.read(tmp_path / "a.wav")[0], round(third["start"] * RATE)
    assert len(read) == round(third["end"] * RATE) - start
    np.testing.assert_allclose(read[300:3000], SAMPLES[start + 300 : start + 3000] / 2, atol=2**-15)


def test_mistakes_are_named_and_nothing_is_written(source, tmp_path):
    before, out = source.read_bytes(), tmp_path / "loop.wav"
    for arguments, words in [
        (("--export", source), "own file"),
        (("--export", tmp_path / "loop.mp3"), "must end in .wav"),
        (("--intro",), "add --export"),
        (("--export", out, "--bits", 8), "16, 24"),
        (("--export", out, "--min-duration", 4.7, "--rank", 2), "only 1 loop"),
        (("--near", "nan"), "needs a number"),
        (("--set", "positon=1"), "did you mean 'position'"),
    ]:
        with pytest.raises(BadArgument, match=words):
            run(source, *arguments)
    assert (list(tmp_path.iterdir()), source.read_bytes()) == ([source], before)
