"""The help patches, played as a user would."""

import pytest

from graingraph.voices import KINDS
from tests.clients.max.outside import max_path
from tests.clients.max.runtime import PACKAGE
from tests.clients.max.studio import HERTZ, open_help, voices
from tests.support.signals import cents, level


def complaints(studio):
    """The console, but for the warning that a tone has no sections."""
    return [line for line in studio.console if not line.startswith("graingraph.buffer: warning")]


def feeding(patch, text):
    """The control above a message box."""
    target = (patch.find(text), 0)
    return next(item for item in patch.objects.values() if target in item.cords[0])


@pytest.mark.parametrize("kind", [name for name, kind in KINDS.items() if kind.source_noun == "buffer"])
def test_a_dropped_file_sounds_and_every_control_reaches_the_voice(studio, daemon, client, sound, kind):
    patch = open_help(studio, kind)
    patch.find("dropfile").drop(sound)
    view = patch.find("waveform~")
    studio.until(lambda: view.line)
    left = daemon.listen(0.3)[:, 0]
    assert abs(cents(left, HERTZ)) < 10
    assert level(left) > -30
    assert patch.find("p read").find("buffer~").file == max_path(sound)
    assert 0 < view.line < view.length == 2000

    # The first position may overtake the values that the patch asks for when its voice starts.
    studio.settle()
    (name,) = voices(client)
    view.drag(0.5, 0.75)
    for slider in patch.all("live.slider"):
        slider.move(0.3)
    studio.settle()
    assert client.get(name, "start") == 0.5
    for slider in patch.all("live.slider"):
        assert client.get(name, slider.box["varname"]) == pytest.approx(slider.value)
    for toggle in (item for item in patch.all("toggle") if "hint" in item.box):
        parameter = toggle.cords[0][0][0].box["text"].split()[0]
        assert toggle.value == client.get(name, parameter)
        toggle.take(0, [1 - toggle.value])
        studio.settle()
        assert toggle.value == client.get(name, parameter)
    client.send(f"/voice/{name}/gain", 0.125)
    studio.until(lambda: feeding(patch, "gain $1").value == 0.125)
    assert complaints(studio) == []


def test_the_loopers_help_shows_the_loop_and_reopens_silent_with_its_sound(studio, client, sound):
    studio.files["drumLoop.aif"] = sound
    patch = open_help(studio, "looper")
    patch.find("load drumLoop.aif").click()
    studio.settle()
    for drag in ((0.25, 0.5), (0.9, 0.9)):
        patch.find("waveform~").drag(*drag)
        studio.settle()
        assert patch.find("rslider").span == pytest.approx([0.25, 0.5], abs=0.05)
    patch.close()
    patch = open_help(studio, "looper")
    (name,) = voices(client)
    assert client.get(name, "play") == 0
    assert patch.find("waveform~").length == 2000


def test_the_overview_plays_each_voice(studio, client, sound, folder):
    studio.files["cherokee.aif"], studio.dialog = sound, folder
    patch = studio.open(PACKAGE / "extras/graingraph.overview.maxpat")
    patch.find("load cherokee.aif").click()
    patch.find("read").click()
    studio.settle()
    connected, *switches = patch.all("toggle")
    assert connected.value == 1
    assert sorted(voices(client).values()) == sorted(KINDS)
    assert {client.get(name, "play") for name in voices(client)} == {0}
    for switch in switches:
        switch.take(0, [1])
    studio.settle()
    assert {client.get(name, "play") for name in voices(client)} == {1}


def test_the_messages_in_the_buffers_and_servers_help_work(studio, sound, tmp_path):
    buffer, server = open_help(studio, "buffer"), open_help(studio, "server")
    buffer.find("dropfile").drop(sound)
    studio.settle()
    clicks = [buffer.find(text) for text in ("info", "onsets", "sections", "loops", "free")]
    clicks += [*server.all("gain"), server.find("panic"), *server.all("record"), server.find("devices")]
    clicks += [server.find("save"), *server.all("restore")]
    for message in (item for item in clicks if item.box["maxclass"] == "message"):
        studio.dialog = tmp_path / ("take.wav" if message.box["text"] == "record" else "scene.json")
        message.click()
        studio.settle()
    printed = {tuple(line.split()[:3]) for line in studio.console}
    assert {("buffer:", "done", verb) for verb in ("onsets", "sections", "loops", "free")} < printed
    assert {
        ("server:", "done", verb) for verb in ("panic", "record_stop", "devices", "save", "restore")
    } < printed
    assert not [line for line in complaints(studio) if line.startswith("graingraph")]
