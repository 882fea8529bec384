"""`graingraph structure`, and the cache behind it."""

import json
import shutil

import mir_eval
import numpy as np
import pytest
import soundfile
from matplotlib.image import imread
from typer.testing import CliRunner

from graingraph.analysis.structure import pipeline
from graingraph.cli.app import app
from graingraph.errors import BadArgument, NotFound
from graingraph.files import cache, structures
from graingraph.files.decode import decode
from graingraph.files.structures import structure_of
from tests.support.songs import BEAT, RATE, song

PART = 32 * BEAT


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("songs") / "song.wav"
    soundfile.write(path, song("ABAB"), RATE, "FLOAT")
    return path


def run(*arguments):
    return CliRunner().invoke(app, ["structure", *map(str, arguments)], catch_exceptions=False).stdout


def result(path, *pairs):
    return json.loads(run(path, "--json", *(f"--set={pair}" for pair in pairs)))


def test_json_has_the_sections_every_level_and_the_beats(path):
    found = result(path)
    assert list(found) == ["sections", "detail", "levels", "beats", "note"]
    assert [label for _, _, label in found["sections"]] == list("ABAB")
    assert [end for _, end, _ in found["sections"]] == pytest.approx(PART * np.arange(1, 5), abs=0.6)
    assert list(found["levels"]) == [str(detail) for detail in range(2, 11)]
    assert (found["detail"], found["levels"]["2"]) == (2, found["sections"])
    assert np.median(np.diff(found["beats"])) == pytest.approx(BEAT, abs=0.001)


def test_settings_choose_the_level_and_the_part(path):
    assert {label for _, _, label in result(path, "detail=4")["sections"]} == set("ABCD")
    sections = result(path, f"offset={PART / 2}", f"duration={2 * PART}")["sections"]
    assert [end for _, end, _ in sections] == pytest.approx(PART * np.array([0.5, 1.5, 2]), abs=0.6)


@pytest.mark.parametrize("pair", ["selector=paper", "method=paper"])
def test_the_papers_choice_is_the_most_even_level_of_long_sections(path, pair):
    found = result(path, pair)

    def entropy(sections):
        labels = np.array([label for _, _, label in sections])
        each = labels[np.searchsorted([start for start, _, _ in sections], found["beats"], "right") - 1]
        shares = np.unique(each, return_counts=True)[1] / len(each)
        return -shares @ np.log(shares) if 4 * PART / len(sections) >= 10 else 0

    assert found["sections"] == max(found["levels"].values(), key=entropy)
    assert (found["levels"] == result(path)["levels"]) == (pair == "selector=paper")


def test_labels_and_picture_are_written(path, tmp_path):
    printed = run(path, "--lab", tmp_path / "song.lab", "--plot", tmp_path / "song.png")
    intervals, labels = mir_eval.io.load_labeled_intervals(str(tmp_path / "song.lab"), delimiter="\t")
    assert labels == list("ABAB") == [line.split()[2] for line in printed.splitlines()]
    assert intervals[:, 0] == pytest.approx(PART * np.arange(4), abs=0.6)
    assert imread(tmp_path / "song.png")[..., :3].std() > 0.1


def test_a_click_of_silence_gives_one_section_a_note_and_a_picture(save, tmp_path):
    found = json.loads(run(save(np.zeros(441)), "--json", "--plot", tmp_path / "short.png"))
    assert found["sections"] == [[0, 0.01, "A"]]
    assert "too short" in found["note"]
    assert (tmp_path / "short.png").exists()


def test_mistakes_are_named(path, tmp_path):
    with pytest.raises(BadArgument, match="did you mean 'detail'"):
        run(path, "--set", "detial=3")
    with pytest.raises(NotFound, match="no folder"):
        run(path, "--lab", tmp_path / "absent" / "song.lab")


def test_the_cache_goes_by_content_part_and_code(path, tmp_path, monkeypatch):
    first, calls = structure_of(decode(path)), []
    monkeypatch.setattr(pipeline, "find_structure", lambda *_, **__: calls.append(1) or first)
    again = structure_of(decode(shutil.copy(path, tmp_path / "copy.wav")))
    assert not calls
    np.testing.assert_equal(dict(cache.leaves(again)), dict(cache.leaves(first)))
    structure_of(decode(path, offset=1))
    assert len(calls) == 1
    monkeypatch.setattr(structures, "source_key", lambda *_: "edited")
    structure_of(decode(path))
    assert len(calls) == 2
