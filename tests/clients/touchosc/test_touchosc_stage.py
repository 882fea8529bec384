"""The stage page, and the tour's controls for its corpus."""

import pytest
import soundfile

from graingraph.voices import KINDS
from tests.clients.touchosc.tablet import Tablet
from tests.support.daemon import Daemon, wait_until
from tests.support.signals import cents, level, tone


@pytest.fixture
def looping(client, tablet, save):
    client.request("/buffer/tone/load", save(tone(220, 2)))
    tablet.launch("looper")


def finished(tablet, name):
    """Tap a button of the stage page, and return what the `done` line then shows."""
    tablet.tap(tablet.find(name, "stage"))
    while tablet.wait_for("/done")[0] != tablet.sent[-1][0]:
        pass
    return tablet.find("done").values["text"]


def test_a_button_records_a_take_that_can_be_launched_and_written():
    with Daemon("--inputs", 1) as daemon, Tablet(daemon.port) as tablet:
        tablet.tap(tablet.find("connect"))
        finished(tablet, "next 1 s")
        assert tablet.find("progress", "stage").values["x"] == 1
        assert "the input is silent" in tablet.find("warning").values["text"]
        finished(tablet, "last 1 s")
        tablet.launch("looper")
        assert tablet.find("source", "looper").values["text"] == "live"
        assert finished(tablet, "write take 3") == str(daemon.folder / "take3.wav")
        assert soundfile.info(daemon.folder / "take3.wav").duration == 1
        assert not tablet.failures


def test_each_record_button_asks_for_its_seconds_and_without_inputs_the_tablet_says_why(tablet):
    tablet.tap(tablet.find("connect"))
    for button in (c for c in tablet.find("stage").children if c.type == "BUTTON" and c.name.endswith(" s")):
        tablet.tap(button)
        when, seconds, _ = button.name.split()
        assert tablet.sent[-1] == ("/buffer/live/record", {"next": 1, "last": -1}[when] * int(seconds))
    tablet.sync()
    assert "--inputs" in tablet.find("failure").values["text"]


@pytest.mark.usefixtures("looping")
def test_a_scene_returns_with_its_sound_and_moves_the_controls(daemon, tablet):
    rate = tablet.find("rate", "looper")
    before = rate.values["x"]
    assert finished(tablet, "save scene 2") == str(daemon.folder / "scene2.json")
    tablet.move(rate, x=1.0)
    finished(tablet, "restore 2")
    assert abs(cents(daemon.listen(0.2)[:, 0], 220)) < 10
    tablet.sync()
    assert rate.values["x"] == pytest.approx(before)
    finished(tablet, "restore in 8 s 2")
    assert tablet.sent[-1] == ("/server/restore", "scene2.json", 8)
    tablet.tap(tablet.find("restore 7"))
    assert "scene7.json" in tablet.wait_for("/fail")[2]


@pytest.mark.usefixtures("looping")
def test_a_button_exports_the_loop(tablet):
    start, end = (tablet.find(f"loop {side}", "looper").values["x"] for side in ("start", "end"))
    path = finished(tablet, "export loop 1")
    assert soundfile.info(path).duration == pytest.approx(2 * (end - start), abs=0.02)


@pytest.mark.usefixtures("looping")
def test_a_slow_fader_glides_when_it_is_let_go_and_turning_the_page_shows_that(daemon, client, tablet):
    tablet.sent.clear()
    with tablet.holding(tablet.find("looper in 16 s"), x=0.0):
        assert tablet.sent == []
    tablet.move(tablet.find("master in 16 s"), x=0.0)
    wait_until(lambda: 0 < client.get("looper", "gain") < 0.5)
    assert client.status()["gain"] == 0
    assert level(daemon.listen(0.05)) > -50
    tablet.move(tablet.find("voices"), page=1)
    tablet.sync()
    assert 0 < tablet.find("gain", "looper").values["x"] < 0.25
    tablet.sent.clear()
    for name in (*KINDS, "master"):
        tablet.move(tablet.find(f"{name} in 4 s"), x=0.5)
    assert tablet.sent == [*((f"/voice/{kind}/gain", 1, 4) for kind in KINDS), ("/server/gain", 1, 4)]


def test_the_tours_page_clusters_the_corpus_again_and_shows_the_sound(client, tablet, folder):
    client.request("/corpus/c/load", folder)
    tablet.launch("tour")
    tablet.move(tablet.find("threshold", "tour"), x=0.25)
    for name in ("neat", "tree"):
        tablet.tap(tablet.find(name, "tour"))
    tablet.move(tablet.find("pad", "tour"), x=0.0)
    shown = [str(number) for number in tablet.wait_for("/voice/tour/sound")]
    assert [tablet.find(f"sound {what}", "tour").values["text"] for what in ("index", "cluster")] == shown
    values = dict(client.request("/corpus/c/info"))["/corpus/c/info"]
    assert set(zip(values[::2], values[1::2], strict=True)) > {("threshold", 0.25), ("mode", "neat")}
    assert client.get("tour", "route") == "tree"
