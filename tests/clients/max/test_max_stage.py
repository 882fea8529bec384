"""Glides, live takes, scenes and exported loops."""

import numpy as np
import pytest
import soundfile

from tests.clients.max.outside import max_path
from tests.clients.max.studio import HERTZ, Studio, open_help, restart, voices
from tests.support.daemon import Daemon
from tests.support.signals import cents, level, tone


def test_parameters_glide_and_a_restart_finds_them_at_their_ends(studio, client, loaded, sound):
    studio.new(f'graingraph.buffer rate "{sound}"')
    voice = studio.new("graingraph.looper tone @name v @query 0.25 0.5")
    studio.settle()
    voice.send("set source rate")
    for text in ("gain 0 100", "query 0.5 0.75 100", "set pan 1 glide 100 rate 2 quantize 1"):
        voice.send(text)
    studio.hub.send("gain 0.5 100")
    studio.until(lambda: 0 < client.get("v", "pan") < 0.2)
    assert ["/server/gain", 0.5, 100] in [message for *_, message in studio.sent]
    assert 0.4 < client.get("v", "gain") < 0.5
    assert 0.25 < client.get("v", "start") < 0.3
    restart(studio, client)
    ends = {"gain": 0, "query": (0.5, 0.75), "pan": 1, "rate": 2, "quantize": 1, "source": "rate"}
    assert {name: client.get("v", name) for name in ends} == ends
    assert client.status()["gain"] == 0.5
    assert studio.console == []


def test_set_keeps_groups_and_regions_whole_and_passes_over_mistakes(studio, client, loaded):
    voice = studio.new("graingraph.explorer m @name v")
    voice.send("set region 0 0 1 0 1 1 glide 2 query 0.25 0.75 radius 0.5 treshold 1")
    studio.new("graingraph.map m tone")
    studio.settle()
    assert [client.get("v", key) for key in ("region", "query", "radius")] == [
        (0, 0, 1, 0, 1, 1),
        (0.25, 0.75),
        0.5,
    ]
    voice.send("set gain 0.25 treshold 1")
    studio.settle()
    assert voice.heard[2][-1][:2] == ["fail", "set"]
    assert client.get("v", "gain") == 0.25


def test_a_fade_in_the_help_glides_and_moves_its_slider(studio, client, sound):
    patch = open_help(studio, "montage")
    patch.find("dropfile").drop(sound)
    studio.settle().sent.clear()
    patch.find("gain 0 4").click()
    (name,) = voices(client)
    assert [message for *_, message in studio.sent] == [[f"/voice/{name}/gain", 0, 4]]
    assert next(s for s in patch.all("live.slider") if s.box["varname"] == "gain").value == 0


@pytest.mark.parametrize("by_max", [True, False])
def test_a_scene_wins_over_attributes_and_silences_the_voices_that_it_lacks(
    studio, daemon, client, loaded, tmp_path, by_max
):
    client.request("/map/m/new", "tone", "grain_hop", 0.25)
    client.request("/voice/lead/new", "looper", "tone", "rate", 1.5)
    studio.dialog = tmp_path / "a scene.json"
    studio.hub.send("save")
    studio.settle()
    for noun in ("map", "buffer"):
        client.request(f"/{noun}/*/free")
    texts = ("looper tone @name lead @rate 1", "montage tone @name other", "map m tone @grain_hop 0.5")
    lead, other, laid = (studio.new(f"graingraph.{text}") for text in texts)
    studio.settle()
    for _ in ("while they wait", "while they run"):
        studio.hub.send("restore") if by_max else client.request("/server/restore", studio.dialog)
        studio.settle()
        assert (client.get("lead", "rate"), client.get("other", "play")) == (1.5, 0)
        assert [m for m in laid.heard[2] if m[:2] == ["info", "grain_hop"]][-1][2] == 0.25
        assert ["rate", 1.5] in lead.heard[2]
        assert ["play", 0] in other.heard[2]
        assert abs(cents(daemon.listen(0.2)[:, 0], 1.5 * HERTZ)) < 5
        lead.send("rate 2")
        other.send("1")
        studio.settle()
        assert (client.get("lead", "rate"), client.get("other", "play")) == (2, 1)
    lead.send("free")
    studio.settle()
    assert voices(client) == {"other": "montage"}
    assert studio.console == []


def test_a_scene_names_its_missing_sound(studio, loaded, sound, tmp_path):
    studio.hub.send("save", str(tmp_path / "set.json"))
    studio.settle()
    sound.unlink()
    studio.hub.send("restore", str(tmp_path / "set.json"), 0.1)
    studio.settle()
    assert loaded.heard[2][-1][:3] == ["fail", "load", "not_found"]
    assert ["done", "restore", str(tmp_path / "set.json"), 1] in studio.hub.heard[1]
    assert [sound.name in line for line in studio.console] == [True]


def test_the_loopers_help_lists_the_best_loops_and_exports_the_one_clicked(studio, client, sound, tmp_path):
    patch = open_help(studio, "looper")
    patch.find("dropfile").drop(sound)
    studio.settle()
    patch.find("loops 8").click()
    studio.settle()
    best = np.reshape(client.pages("/buffer/looper-help/loops", 8), (-1, 3))
    tabs = next(tab for tab in patch.all("tab") if "any" not in tab.names)
    assert tabs.names == [f"{int(100 * start)} to {int(100 * end)} %" for start, end, _ in best]
    tabs.click(1)
    studio.dialog = tmp_path / "a loop.wav"
    patch.find("export").click()
    studio.settle()
    (name,), (start, end) = voices(client), patch.find("rslider").span
    assert client.get(name, "query") == pytest.approx(best[1, :2])
    assert soundfile.info(studio.dialog).duration == pytest.approx(2 * (end - start), abs=0.02)
    patch.find("dropfile").drop(studio.dialog)
    studio.settle()
    assert tabs.names == ["none yet"]


def test_without_inputs_record_says_how_to_get_them_and_write_saves_the_file(studio, loaded, tmp_path):
    studio.dialog = tmp_path / "copy.wav"
    for text in ("record 1", "write"):
        loaded.send(text)
    studio.settle()
    assert ["--inputs" in line for line in studio.console] == [True]
    assert level(soundfile.read(studio.dialog)[0]) == pytest.approx(level(tone(HERTZ, 2)), abs=0.1)


def test_a_take_starts_voices_replaces_the_file_and_is_drawn_once_written(sound, tmp_path):
    with Daemon("--inputs", 1) as daemon, Studio(daemon) as studio:
        client = daemon.client()
        buffer = studio.connect().new("graingraph.buffer live @hop 256")
        studio.new("graingraph.looper live @name v")
        studio.settle()
        buffer.send("record 0.25 channels 1 window 1024")
        studio.settle()
        take = ["/buffer/live/record", 0.25, "channels", 1, "window", 1024, "hop", 256, "window", 1024]
        assert take in [message for *_, message in studio.sent]
        assert (voices(client), buffer.heard[0]) == ({"v": "looper"}, [["bang"]])
        assert "the input is silent" in studio.console[0]

        patch = open_help(studio, "buffer")
        drawn, twin = patch.find("p read").find("buffer~"), patch.all("graingraph.buffer buffer")[0]
        for message in (("load", str(sound)), ("record -0.25",), ("reload",)):
            twin.send(*message)
            studio.settle()
        assert client.info("buffer-help")["duration"] == 0.25
        assert (drawn.file, patch.find("waveform~").length) == (None, 250)
        studio.dialog = tmp_path / "take.wav"
        patch.find("write").click()
        studio.settle()
        assert drawn.file == max_path(studio.dialog)
