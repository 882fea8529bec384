"""The corpus and the tour, as abstractions and in their help patches."""

import numpy as np
import pytest

from tests.clients.max.outside import max_path
from tests.clients.max.studio import HERTZ, open_help, restart, voices
from tests.support.signals import cents


def facts(client, name):
    values = dict(client.request(f"/corpus/{name}/info"))[f"/corpus/{name}/info"]
    return dict(zip(values[::2], values[1::2], strict=True))


def rows(client, address, width):
    return np.reshape(client.pages(address), (-1, width))


def test_a_corpus_gives_its_lists_and_a_tour_names_its_sounds(studio, client, folder, tmp_path):
    tour = studio.new("graingraph.tour found @dwell 0.2")
    corpus = studio.new(f'graingraph.corpus found "{folder}" @threshold 0.01')
    studio.until(lambda: len({cluster for _, cluster in tour.heard[1]}) > 1)
    members = rows(client, "/corpus/found/clusters", 2).tolist()
    assert all([cluster, index] in members for index, cluster in tour.heard[1])
    assert (corpus.heard[0], corpus.heard[1][-1]) == ([["bang"]], [1.0])
    assert ["info", "sounds", 4] in corpus.heard[2]
    for verb in ("sounds", "skipped", "points", "centres", "histogram", "clusters", "path", "tree"):
        corpus.send(verb)
        studio.settle()
        assert corpus.heard[2][-2:] == [[verb, *client.pages(f"/corpus/found/{verb}")], ["done", verb]]
    studio.dialog = tmp_path / "networks.json"
    corpus.send("export")
    studio.settle()
    assert "tone0.wav" in studio.dialog.read_text()
    (warning,) = studio.console
    assert warning.startswith("graingraph.corpus: warning 'broken.wav' was skipped")


def test_settings_cluster_again_at_once_and_return_after_a_restart(studio, client, folder):
    corpus = studio.new("graingraph.corpus c @mode neat @cycle 1")
    corpus.send("solver nearest")
    corpus.send("load", str(folder), "mode", "neat", "cover", "all")
    corpus.send("threshold 0.5")
    studio.new("graingraph.tour c @name t @route tree")
    studio.settle()
    wanted = {"mode": "neat", "cycle": 1, "solver": "nearest", "cover": "all", "threshold": 0.5}
    assert facts(client, "c").items() >= wanted.items()
    for text, mode in (
        ("mode fuzzy", "fuzzy"),
        ("set mode neat cycle 0", "neat"),
        ("set cycle 0 mode fuzzy", "fuzzy"),
    ):
        corpus.heard.clear()
        corpus.send(text)
        studio.settle()
        assert corpus.heard[0] == [["bang"]]
        assert ["done", "set"] in corpus.heard[2]
        assert ["info", "mode", mode] in corpus.heard[2]
    client.request("/corpus/c/set", "mode", "neat", "threshold", 0.25)
    studio.settle()
    restart(studio, client)
    assert facts(client, "c").items() >= (wanted | {"cycle": 0, "threshold": 0.25}).items()
    assert client.get("t", "route") == "tree"
    assert all("skipped" in line for line in studio.console)


def test_a_missing_folder_fails_and_later_settings_wait(studio):
    corpus = studio.new("graingraph.corpus c nowhere")
    studio.settle()
    assert corpus.heard.pop(2)[0][:3] == ["fail", "load", "not_found"]
    corpus.send("threshold 0.5")
    studio.settle()
    assert corpus.heard[2] == []


def test_the_tours_help_plots_a_dropped_folder_and_plays_it(studio, daemon, client, folder):
    patch = open_help(studio, "tour")
    patch.find("dropfile").drop(folder)
    view = patch.find("lcd")
    studio.until(lambda: view.marks)
    assert abs(cents(daemon.listen(0.25)[:, 0], HERTZ)) < 10
    client.request("/corpus/tour-help/set", "threshold", 0.01)
    studio.settle()

    def pixels(verb, width):
        return rows(client, f"/corpus/tour-help/{verb}", width)[:, :2] * (320, -320) + (10, 330)

    path = pixels("centres", 2)[client.pages("/corpus/tour-help/path")]
    assert np.array(view.dots) == pytest.approx(pixels("points", 3), abs=1.5)
    assert len(set(view.colours)) == len(path) > 1
    assert np.array(view.lines) == pytest.approx(np.hstack([path[1:], path[:-1]]), abs=1.5)

    (name,), tour = voices(client), patch.find("graingraph.tour tour")
    sliders = {slider.box["varname"]: slider for slider in patch.all("live.slider")}
    tour.heard.clear()
    for slider in sliders.values():
        slider.move(0.3)
    patch.find("route tree").click()
    studio.settle().until(lambda: tour.heard[1])
    assert view.marks["playing"] == pytest.approx(view.dots[tour.heard[1][-1][0]], abs=1)
    assert {key: client.get(name, key) for key in sliders} == pytest.approx(
        {key: slider.value for key, slider in sliders.items()}
    )
    assert client.get(name, "route") == "tree"
    assert all("skipped" in line for line in studio.console)


def test_each_message_in_the_corpus_help_works(studio, client, folder, tmp_path):
    patch, studio.dialog = open_help(studio, "corpus"), folder
    patch.find("load").click()
    studio.settle()
    assert ["/corpus/corpus-help/load", max_path(folder)] in [message[:2] for *_, message in studio.sent]
    patch.find("live.slider").move(0.25)
    studio.dialog = tmp_path / "networks.gexf"
    *messages, free = (m for m in patch.all("") if m.box["maxclass"] == "message" and m.x < 500)
    for message in messages:
        message.click()
        studio.settle()
    assert facts(client, "corpus-help")["threshold"] == 0.25
    assert (len(patch.find("lcd").dots), studio.dialog.exists()) == (4, True)
    free.click()
    studio.settle()
    assert patch.find("lcd").dots == []
    printed = [line.split()[1] for line in studio.console if "warning" not in line]
    assert printed == ["sounds", "clusters", "tree", "histogram", "skipped"]
