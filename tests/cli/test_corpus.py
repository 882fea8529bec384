"""`graingraph corpus`, with its exports and its plot."""

import json
import os
import sys
from itertools import pairwise

import networkx as nx
import pytest
import soundfile
from matplotlib.image import imread
from typer.testing import CliRunner

from graingraph.cli.app import app
from graingraph.errors import BadArgument
from graingraph.files import networks
from tests.support.signals import noise, tone

AWKWARD = ["Rock & Röll 'n' 雨 🎵.wav", r"$x^$ &amp; 100%.wav"]
if os.name != "nt":
    AWKWARD += ['<b>"tab\tand\r\nline" ]]>.wav']
# These cannot be written in XML at all.
ILLEGAL = (
    {"bell\x07.wav": r"bell\x07.wav", "caf\udce9.wav": r"caf\udce9.wav"} if sys.platform == "linux" else {}
)
READERS = {".gexf": nx.read_gexf, ".graphml": nx.read_graphml}


def run(*arguments):
    return CliRunner().invoke(app, ["corpus", *map(str, arguments)], catch_exceptions=False).stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Tones with awkward names, and three noises."""
    folder = tmp_path_factory.mktemp("sounds")
    sounds = {name: tone(220 + 3 * number, 0.3) for number, name in enumerate([*AWKWARD, *ILLEGAL])}
    for name, samples in (sounds | {f"noise {seed}.wav": noise(0.3, seed) for seed in range(3)}).items():
        with (folder / name).open("wb") as file:
            soundfile.write(file, samples, 44100, format="WAV")
    (folder / "notes.txt").write_text("notes")
    return folder


def test_json_names_the_sounds_and_gives_the_rest_by_index(folder, caplog):
    found = json.loads(run(folder, "--json"))
    assert sorted(found["sounds"]) == sorted(str(path) for path in folder.glob("*.wav"))
    noisy = ["noise " in sound for sound in found["sounds"]]
    assert [noisy[other] for other in found["nearest"]] == noisy
    assert [{noisy[sound] for sound in some} for some in found["clusters"]] == [{False}, {True}]
    assert (sorted(found["path"]), found["tree"]) == ([0, 1], [[0, 1]])
    assert 0 < found["threshold"] < 1
    assert "skipped 'notes.txt'" in caplog.text


def test_the_text_has_one_line_for_each_cluster_and_each_sound(folder):
    lines = run(folder).splitlines()
    assert len(lines) == 2 + len(AWKWARD) + len(ILLEGAL) + 3
    assert {"cluster 0", "cluster 1", "  noise 2.wav", f"  {AWKWARD[0]}"} < set(lines)


@pytest.mark.parametrize("suffix", READERS)
def test_both_networks_read_back_with_names_intact(folder, tmp_path, suffix):
    exports = ["--export", tmp_path / f"a{suffix}", "--export", tmp_path / "a.json"]
    run(folder, *exports, "--set", "threshold=0.001")
    graph, found = READERS[suffix](tmp_path / f"a{suffix}"), json.loads((tmp_path / "a.json").read_text())
    assert (found["version"], found["settings"]["threshold"]) == (1, 0.001)
    names = [sound[len(str(folder)) + 1 :] for sound in found["sounds"]]
    assert set(names) > {*AWKWARD, *ILLEGAL}
    for sound, name in enumerate(ILLEGAL.get(name, name) for name in names):
        assert (graph.nodes[f"s{sound}"]["label"], graph.nodes[f"s{sound}"]["path"]) == (
            name,
            str(folder / name),
        )
    for letter, edges in (("s", found["sound_edges"]), ("c", found["cluster_edges"])):
        assert len(edges) == len(names) * (len(names) - 1) // 2
        for a, b, distance in edges:
            assert graph.edges[f"{letter}{a}", f"{letter}{b}"]["distance"] == pytest.approx(distance)
    for flag, pairs in (("on_path", pairwise(found["path"])), ("in_tree", found["tree"])):
        marked = {frozenset(edge[:2]) for edge in graph.edges(data=flag) if edge[2]}
        assert marked == {frozenset([f"c{a}", f"c{b}"]) for a, b in pairs}
    assert all(
        graph.edges[f"c{c}", f"s{some[0]}"]["kind"] == "member" for c, some in enumerate(found["clusters"])
    )


def test_a_large_network_keeps_the_nearest_and_the_routes(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(networks, "MOST_COMPLETE", 3)
    monkeypatch.setattr(networks, "NEIGHBOURS", 1)
    run(folder, "--export", tmp_path / "a.json", "--set", "threshold=0.001", "--set", "cycle=1")
    found = json.loads((tmp_path / "a.json").read_text())
    sounds, clusters = ({frozenset(e[:2]) for e in found[key]} for key in ("sound_edges", "cluster_edges"))
    assert sounds == set(map(frozenset, enumerate(found["nearest"])))
    assert clusters >= set(map(frozenset, [*pairwise(found["path"] * 2), *found["tree"]]))


@pytest.mark.filterwarnings("error")
def test_the_plot_is_a_picture_whatever_the_names(folder, tmp_path):
    run(folder, "--plot", tmp_path / "a.png", "--set", "threshold=0.001")
    picture = imread(tmp_path / "a.png")
    assert all(third.std() > 0.05 for third in (picture[:, :400], picture[:, 500:1000], picture[:, 1200:]))


def test_an_unknown_format_is_refused(folder, tmp_path):
    with pytest.raises(BadArgument, match=r"must end in \.gexf or \.graphml or \.json"):
        run(folder, "--export", tmp_path / "a.gml")
