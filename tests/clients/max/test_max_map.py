"""The map and the explorer, as abstractions and in their help patches."""

import numpy as np
import pytest

from tests.clients.max.studio import open_help, restart, voices
from tests.support.signals import level, noise
from tests.support.timbres import RATE, four_timbres

TONE, HISS = 0, 1


@pytest.fixture
def timbres(save):
    """A second of each of the four."""
    samples, _, _ = four_timbres()
    return save(samples.reshape(4, -1)[:, :RATE].reshape(-1), "timbres.wav")


def rows(client, name):
    return list(zip(*[iter(client.pages(f"/map/{name}/points"))] * 4, strict=True))


def buffers(client, name):
    return {row[2] for row in rows(client, name)}


def centroid(samples):
    power = np.abs(np.fft.rfft(samples * np.hanning(len(samples)))) ** 2
    return np.average(np.fft.rfftfreq(len(samples), 1 / RATE), weights=power)


def test_a_map_waits_for_its_buffer_and_returns_with_its_additions_and_voice(studio, client, timbres, sound):
    voice = studio.new("graingraph.explorer m @name v @region 0 0 1 0 1 1 @envelope triangle")
    laid = studio.new("graingraph.map m a @grain_hop 0.25")
    for text in ("add 7", "add c", "remove c"):
        laid.send(text)
    studio.settle().patch(f'graingraph.buffer a "{timbres}"', f'graingraph.buffer 7 "{sound}"')
    studio.until(lambda: voice.heard[1] and ["done", "add"] in laid.heard[2])
    laid.send("new a")
    studio.settle()
    before = rows(client, "m")
    assert buffers(client, "m") == {"a", "7"}
    assert ["info", "grain_hop", 0.25] in laid.heard[2]
    assert client.get("v", "region") == (0, 0, 1, 0, 1, 1)
    for verb, *arguments in (["points"], ["nearest", 0.5, 0.5, 3]):
        laid.send(verb, *arguments)
        studio.settle()
        assert laid.heard[2][-2] == [verb, *client.pages(f"/map/m/{verb}", *arguments)]

    outline = [number / 256 for number in range(256)]
    voice.send("region", *outline)
    restart(studio, client)
    assert rows(client, "m") == before
    assert client.get("v", "envelope") == "triangle"
    assert client.get("v", "region") == pytest.approx(outline)
    voice.send("region")
    laid.send("remove a")
    studio.settle()
    restart(studio, client)
    assert buffers(client, "m") == {"7"}
    assert client.get("v", "region") == ()
    assert studio.console == []


def test_a_map_gives_way_to_a_later_object_or_client_and_stays_away_once_freed(studio, client, sound):
    buffer, _, first = studio.patch(
        f'graingraph.buffer a "{sound}"', f'graingraph.buffer b "{sound}"', "graingraph.map m a"
    ).objects.values()
    studio.settle()
    second = studio.new("graingraph.map m b")

    def after_a_reload():
        studio.settle()
        buffer.send("reload")
        studio.settle()
        return buffers(client, "m") if "map" in client.pages("/server/list") else None

    assert after_a_reload() == {"b"}
    first.send("new a")
    assert after_a_reload() == {"a"}
    bangs = len(second.heard[0])
    client.request("/map/m/new", "b")
    assert after_a_reload() == {"b"}
    assert len(second.heard[0]) == bangs + 1
    first.send("new a")
    studio.settle()
    second.send("free")
    assert after_a_reload() is None
    assert studio.console == []


def test_the_explorers_help_plots_a_dropped_file_and_plays_it(studio, daemon, client, timbres, save):
    patch = open_help(studio, "explorer")
    view = patch.find("lcd")
    view.press((5, 5))
    view.release((5, 5))
    patch.find("dropfile").drop(timbres)
    studio.until(lambda: view.marks)
    (name,), points = voices(client), rows(client, "explorer-help")
    assert np.array(view.dots) == pytest.approx(
        np.array([(10 + 320 * x, 330 - 320 * y) for x, y, *_ in points]), abs=1
    )

    def dot_of(timbre):
        return view.dots[np.abs(np.array([row[3] for row in points]) - (timbre + 0.4) / 4).argmin()]

    def listen():
        studio.settle()
        return daemon.listen(0.15, skip=0.1)[:, 0]

    (play,) = (toggle for toggle in patch.all("toggle") if "hint" in toggle.box)
    play.take(0, [0])
    sliders = {slider.box["varname"]: slider for slider in patch.all("live.slider")}
    sliders["grain_duration"].move(0.06)
    view.press(dot_of(TONE))
    assert 200 < centroid(listen()) < 300
    view.release(dot_of(TONE))
    view.press(dot_of(HISS), button_first=False)
    assert centroid(listen()) > 5000
    studio.until(lambda: view.marks["playing"] == pytest.approx(dot_of(HISS), abs=2))
    view.release(dot_of(HISS))
    assert level(listen()) < -80
    patch.all("trigger")[0].click()
    triggered = listen()
    assert level(triggered) > -45
    assert centroid(triggered) > 5000

    for slider in sliders.values():
        slider.move(0.3)
    for text in ("envelope percussive", "region 0"):
        patch.find(text).click()
    patch.find("dropfile").drop(save(noise(1), "noise.wav"))
    studio.settle()
    assert {key: client.get(name, key) for key in sliders} == pytest.approx(
        {key: slider.value for key, slider in sliders.items()}
    )
    assert (client.get(name, "envelope"), len(client.get(name, "region"))) == ("percussive", 8)
    assert len(view.dots) == len(rows(client, "explorer-help")) < len(points)
    assert studio.console == []


def test_the_plot_follows_each_message_in_the_maps_help(studio, client, timbres, sound):
    studio.files["cherokee.aif"] = sound
    patch = open_help(studio, "map")
    patch.find("dropfile").drop(timbres)
    studio.settle()
    view, counts = patch.find("lcd"), []
    for text in ("add map", "features chroma", "remove", "nearest", "free", "new"):
        patch.find(text).click()
        studio.settle()
        counts.append(len(view.dots))
    own = len(rows(client, "map-help"))
    assert counts[0] == counts[1] > own
    assert counts[2:] == [own, own, 0, own]
    assert len(voices(client)) == 1
    assert "map: features chroma" in studio.console
    assert not [line for line in studio.console if line.startswith("graingraph")]
