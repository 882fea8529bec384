"""[graingraph.map] and [graingraph.explorer], in real Pd, against the real daemon."""

import pytest

from tests.clients.pd.patches import complaints, opener
from tests.clients.pd.relay import Relay
from tests.clients.pd.two_timbres import HISS, TONE, places, timbre_of, two_timbres
from tests.support.daemon import wait_until
from tests.support.signals import level, tone


@pytest.fixture
def start(tmp_path, save):
    save(two_timbres(), "two.wav")
    with opener(tmp_path) as start:
        yield start


def buffers_in(client, name):
    return set(client.pages(f"/map/{name}/points")[2::4])


def test_aiming_a_region_a_finger_and_a_trigger_each_play_their_timbre(daemon, client, start):
    pd = start(daemon.port, v="explorer * name a grain_duration 0.05", m="map m b", b="buffer b two.wav")
    pd.take("v", 1, "done", "new")
    pd.send("m", "points")
    points = pd.take("m", 0, "points")
    assert list(points) == pytest.approx(client.pages("/map/m/points"), abs=1e-5)
    at = places(points)
    pd.send("m", "nearest", *at[HISS])
    assert pd.take("m", 0, "nearest") == pytest.approx((*at[HISS], "b", 0.7), abs=0.03)

    def after(*message):
        pd.send("v", *message)
        pd.sync()
        return daemon.listen(0.1)

    x, y = at[TONE]
    assert timbre_of(after("query", *at[HISS])) == HISS
    assert points[4 * int(pd.all("v", 0, "grain")[-1][0]) :][:2] == at[HISS]
    assert timbre_of(after("region", x - 0.01, y - 0.01, x + 0.01, y - 0.01, x, y + 0.01)) == TONE
    assert timbre_of(after("region")) == HISS
    pd.send("v", 0)
    assert timbre_of(after("touch", 1, x, y, 1)) == TONE
    assert level(after("touch", 1, x, y, 0)) < -60
    assert timbre_of(after("trigger", 30)) == HISS
    assert not complaints(pd)


def test_a_region_among_pairs_takes_all_its_numbers_and_is_remembered(daemon, client, start):
    voice = "explorer m region 0 0 1 0 0.5 1 name a envelope triangle"
    pd = start(daemon.port, v=voice, m="map m b", b="buffer b two.wav")
    pd.take("v", 1, "done", "new")
    assert (client.get("a", "region"), client.get("a", "envelope")) == ((0, 0, 1, 0, 0.5, 1), "triangle")
    square = (0, 0, 1, 0, 1, 1, 0, 1)
    for pairs, region, pan in [(("pan", 1, "region", *square), square, 1), (("region", "pan", -1), (), -1)]:
        for message in (("set", *pairs), ("free",), ("bang",)):
            pd.send("v", *message)
        pd.sync()
        assert (client.get("a", "region"), client.get("a", "pan")) == (region, pan)
    assert not complaints(pd)


def test_a_map_waits_quietly_for_its_buffers_and_takes_them_to_a_server_that_lacks_it(
    daemon, client, start, save
):
    with Relay(daemon.port) as relay:
        relay.open = True
        objects = {"m": "map m b seed 3", "b": "buffer b", "more": "buffer 2", "v": "explorer m"}
        pd = start(relay.port, {"m": "add 2"}, **objects)
        pd.take("server", 0, "connected", 1)
        pd.sync()
        pd.send("b", "load", "two.wav")
        pd.take("v", 0, "grain")
        pd.take("m", 0, "loaded")
        pd.send("more", "load", save(tone(220, 1.5)))
        pd.take("m", 0, "loaded")
        assert buffers_in(client, "m") == {"b", "2"}
        pd.send("m", "remove", "b")
        pd.take("m", 0, "loaded")
        pd.sync()
        relay.open = False
        client.request("/map/m/free")
        pd.heard.clear()
        pd.send("server", "connect", "127.0.0.1", daemon.port)
        pd.take("m", 1, "done", "remove")
        pd.take("v", 0, "grain")
        assert buffers_in(client, "m") == {"2"}
        pd.send("m", "info")
        assert pd.take("m", 0, "info", "seed") == (3,)
        assert not complaints(pd)


def test_a_map_of_the_latest_buffer_follows_it_until_freed_and_reports_a_mistake(daemon, client, start, save):
    pd = start(daemon.port, m="map m", b="buffer b two.wav")
    pd.take("b", 0, "loaded")
    pd.send("m", "new", "missing")
    pd.take("m", 1, "fail", "new", "not_found")
    wait_until(lambda: "/map/m/new: there is no buffer 'missing'" in pd.log)
    pd.send("m", "new")
    pd.take("m", 0, "loaded")
    client.request("/buffer/c/load", save(tone(220, 1.5)))
    pd.take("m", 0, "loaded")
    assert buffers_in(client, "m") == {"c"}
    pd.send("m", "free")
    pd.send("b", "load", "two.wav")
    pd.take("b", 0, "loaded")
    pd.sync()
    assert client.status()["maps"] == 0
