"""`/map/…` and the explorer, on the real daemon."""

import numpy as np
import pytest

from graingraph.errors import BadArgument, NotFound, OverLimit, UnknownAddress
from tests.support.signals import RATE, cents, click, level, noise, tone


@pytest.fixture
def mapped(client, save):
    """Buffers `low` and `high`, and the map `m` of the first, all still on their way."""
    client.send("/buffer/low/load", save(tone(220, partials=2), "low.wav"))
    client.send("/buffer/high/load", save(tone(1500, 2, partials=2, rate=48000), "high.wav", 48000))
    client.send("/map/m/new", "low")
    return client


def rows(client, *request):
    values = client.pages(*(request or ["/map/m/points"]))
    return list(zip(*(values[column::4] for column in range(4)), strict=True))


def test_points_info_and_nearest_describe_the_map(mapped):
    points = rows(mapped)
    assert [position * 3 for *_, position in points] == pytest.approx(np.arange(29) * 0.1, abs=1e-4)
    assert {name for _, _, name, _ in points} == {"low"}
    by_distance = sorted(points, key=lambda row: np.hypot(row[0] - 0.25, row[1] - 0.75))
    assert rows(mapped, "/map/m/nearest", 0.25, 0.75, 3) == by_distance[:3]
    assert dict(mapped.request("/map/m/info"))["/map/m/info"][:4] == ("points", 29, "buffers", 1)
    assert mapped.pages("/server/list")[-3:] == ["map", "m", "mfcc"]


def test_buffers_come_and_go_while_it_plays_and_the_other_points_stay(daemon, mapped):
    before = rows(mapped)
    mapped.request("/voice/e/new", "explorer", "m", "query", *before[5][:2], "density", 400, "gain", 0.25)
    with daemon.recording() as take:
        take.wait(0.3)
        mapped.request("/map/m/add", "high")
        both = rows(mapped)
        mapped.request("/map/m/remove", "high")
        take.wait(0.2)
    assert (both[:29], len(both), rows(mapped)) == (before, 29 + 19, before)
    heard = take.samples[RATE // 4 :, 0]
    assert click(np.hanning(len(heard)) * heard) < -70
    mapped.request("/map/m/add", "high")
    mapped.send("/voice/e/query", *rows(mapped)[35][:2])
    assert abs(cents(daemon.listen(0.5, skip=0.3)[:, 0], 1500)) < 5


def test_a_map_follows_its_buffers_and_evaluating_again_changes_nothing(daemon, mapped, save):
    mapped.request("/map/m/add", "high")
    before = rows(mapped)
    assert len(mapped.request("/map/m/new", "low")) == len(mapped.request("/map/m/add", "high")) == 1
    mapped.request("/buffer/high/load", save(noise(1), "noise.wav"))
    assert (rows(mapped)[:29], len(rows(mapped))) == (before[:29], 29 + 9)
    mapped.request("/voice/e/new", "explorer", "*")
    mapped.request("/buffer/*/free")
    assert rows(mapped) == []
    assert not daemon.listen(0.1).any()
    mapped.request("/map/m/free")
    assert mapped.status()["voices"] == 0


def test_subscribers_hear_when_a_map_has_followed_a_buffer(mapped, save):
    mapped.request("/map/m/add", "high")
    mapped.request("/server/subscribe")
    # Even the client that changed the buffer is told, since it gets no `/done` for the map.
    mapped.send("/buffer/high/load", save(noise(1), "noise.wav"))
    assert mapped.wait_for("/map/m/add") == ("high",)
    assert len(rows(mapped)) == 29 + 9
    mapped.send("/buffer/low/free")
    assert mapped.wait_for("/map/m/remove") == ("low",)
    assert [name for _, _, name, _ in rows(mapped)] == ["high"] * 9


def test_silence_and_mistakes_get_a_plain_message_and_leave_the_map_alone(mapped, save):
    before = rows(mapped)
    mapped.request("/buffer/quiet/load", save(np.zeros(RATE)))
    mapped.request("/voice/l/new", "looper", "low")
    for message, error, words in [
        (("/map/other/new", "quiet"), BadArgument, "silen"),
        (("/map/m/new", "quiet"), BadArgument, "silen"),
        (("/map/m/add", "quiet"), BadArgument, "silen"),
        (("/map/m/new", "low", "features", "mfc"), BadArgument, "did you mean 'mfcc'"),
        (("/map/m/remove", "high"), NotFound, "it has: low"),
        (("/voice/e/new", "explorer", "low"), NotFound, "no map 'low'"),
        (("/voice/e/new", "explorer", "m", "region", 0, 0, 1, 1), BadArgument, "three corners"),
        (("/voice/l/trigger",), UnknownAddress, "looper has no 'trigger'"),
    ]:
        with pytest.raises(error, match=words):
            mapped.request(*message)
    assert (rows(mapped), mapped.status()["maps"]) == (before, 1)


def test_a_region_is_set_read_back_and_cleared(mapped):
    mapped.request("/voice/e/new", "explorer", "m", "region", 0, 0, 1, 0, 0.5, 2, "density", 50)
    assert (mapped.get("e", "region"), mapped.get("e", "density")) == ((0, 0, 1, 0, 0.5, 1), 50)
    mapped.send("/voice/e/region", *np.random.default_rng(0).random(2000))
    assert len(mapped.get("e", "region")) == 250
    mapped.send("/voice/e/region")
    assert mapped.get("e", "region") == ()


def test_fingers_and_triggers_sound_without_play_until_a_panic(daemon, mapped):
    mapped.request("/server/subscribe")
    mapped.request("/voice/e/new", "explorer", "m", "play", 0, "gain", 0.1)
    assert not daemon.listen(0.1).any()
    for finger in range(10):
        mapped.send("/voice/e/touch", finger, 0.5, 0.5, 1)
    with pytest.raises(OverLimit, match="fingers"):
        mapped.request("/voice/e/touch", 10, 0.5, 0.5, 1)
    nearest = rows(mapped, "/map/m/nearest", 0.5, 0.5)[0]
    assert rows(mapped)[mapped.wait_for("/voice/e/grain")[0]] == nearest
    mapped.request("/voice/e/trigger", 600)
    assert level(daemon.listen(0.2)) > -40
    mapped.request("/server/panic")
    assert not daemon.listen(0.1).any()
    mapped.request("/voice/e/trigger", 0.3)
    assert level(daemon.listen(0.2, skip=0)) > -55
    assert not daemon.listen(0.1, skip=0.7).any()
