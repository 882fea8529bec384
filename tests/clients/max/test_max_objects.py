"""The shipped abstractions, run by the interpreter against the daemon."""

import numpy as np
import pytest
import soundfile

from graingraph.voices import KINDS
from tests.clients.max.studio import HERTZ, restart, voices
from tests.support.signals import cents, drums, level, tone


def test_three_objects_make_a_sound_with_the_gain_rate_and_pan_of_their_attributes(offline, daemon, sound):
    offline.files["tone.wav"] = sound
    patch = offline.patch(
        "graingraph.looper tone @gain 0.25 @rate 1.5 @pan -1",
        "graingraph.buffer tone tone.wav",
        offline.hub_text,
    )
    offline.until(lambda: patch.objects[0].heard[0])
    left, right = daemon.listen(0.4).T
    assert abs(cents(left, 1.5 * HERTZ)) < 5
    assert level(left) == pytest.approx(level(0.25 * tone(HERTZ)), abs=0.5)
    assert level(right) < -100
    assert offline.console == []


@pytest.mark.parametrize("kind", KINDS)
def test_every_parameter_works_as_an_attribute_and_as_a_message(studio, client, loaded, folder, kind):
    numbers = [parameter for parameter in KINDS[kind].parameters if parameter.type not in ("text", "points")]
    # A looper's section would move its query, so that has tests of its own.
    numbers = [p for p in numbers if (kind, p.name) != ("looper", "section")]
    first = {p.name: p.parse(p.low + 0.25 * min(p.high - p.low, 4)) for p in numbers}
    second = {p.name: p.parse(p.low + 0.75 * min(p.high - p.low, 4)) for p in numbers}
    if KINDS[kind].source_noun == "map":
        studio.new("graingraph.map tone tone")
    elif KINDS[kind].source_noun == "corpus":
        client.request("/corpus/tone/load", folder)
    voice = studio.new(f"graingraph.{kind} tone @name v " + " ".join(f"@{k} {v}" for k, v in first.items()))
    studio.settle()
    assert voices(client) == {"v": kind}
    assert {name: client.get("v", name) for name in first} == pytest.approx(first)
    for name, value in second.items():
        voice.send(name, value)
    voice.send("bang")
    studio.settle()
    assert {name: client.get("v", name) for name in second} == pytest.approx(second)
    assert {m[0]: m[1] for m in voice.heard[len(KINDS[kind].events)] if m[0] in second} == pytest.approx(
        second
    )
    assert studio.console == []


def test_events_leave_by_their_outlets_and_reach_only_their_own_voice(studio, loaded):
    texts = (
        "looper tone @query 0.5 0.75",
        "granulator tone",
        "montage tone @min_duration 0.05",
        "looper other",
    )
    looper, granulator, montage, idle = (studio.new(f"graingraph.{text}") for text in texts)
    studio.until(lambda: all(v.heard[0] and v.heard[1] for v in (looper, granulator, montage)))
    assert looper.heard[1][-1][:2] == pytest.approx([0.5, 0.75], abs=0.05)
    studio.until(lambda: 0.45 < looper.heard[0][-1][0] < 0.8)
    assert [[len(m) for m in v.heard[1]][-1] for v in (looper, granulator, montage)] == [3, 1, 2]
    assert looper.heard[2] == [["done", "new"]]
    assert not idle.heard


def test_messages_sent_while_a_patch_loads_win_over_attributes_and_are_kept_in_order(offline, client, sound):
    voice = offline.new("graingraph.looper @name v @gain 0.1")
    for text in ("start 0.1", "query 0.2 0.8", "start 0.3", "gain 0.2"):
        voice.send(text)
    offline.connect().new("graingraph.buffer").send("load", str(sound))
    offline.settle()
    assert [client.get("v", name) for name in ("start", "end", "gain")] == pytest.approx([0.3, 0.8, 0.2])
    assert offline.console == []


def test_a_voice_follows_another_clients_buffer_and_changes(studio, client, sound):
    voice, buffer = studio.new("graingraph.montage 7 @name 1"), studio.new("graingraph.buffer 7")
    studio.settle()
    assert voices(client) == {}
    client.request("/buffer/7/load", sound)
    studio.settle()
    assert buffer.heard[0] == [["bang"]]
    client.send("/voice/1/gain", 0.125)
    studio.until(lambda: ["gain", 0.125] in voice.heard[2])
    client.request("/buffer/7/free")
    studio.settle()
    assert voice.heard[2][-1] == buffer.heard[2][-1] == ["free"]
    client.request("/buffer/7/load", sound)
    studio.settle()
    assert client.get("1", "gain") == 0.125


def test_set_changes_the_source_and_a_number_plays_or_stops(studio, client, loaded, sound):
    studio.new(f'graingraph.buffer second "{sound}"')
    voice = studio.new("graingraph.looper tone @name v")
    studio.settle()
    voice.send("set second")
    voice.send("0")
    studio.settle()
    assert (client.get("v", "source"), client.get("v", "play")) == ("second", 0)


def test_a_freed_voice_stays_away_until_new_and_a_renamed_one_leaves_nothing(studio, client, loaded):
    voice = studio.new("graingraph.looper tone @name v @gain 0.25")
    studio.settle()
    voice.send("free")
    loaded.send("reload")
    studio.settle()
    assert voices(client) == {}
    voice.send("new")
    studio.settle()
    voice.send("name w")
    studio.settle()
    assert voices(client) == {"w": "looper"}
    assert client.get("w", "gain") == 0.25
    assert studio.console == []


def test_mistakes_are_explained_in_the_console_and_at_the_outlet(studio, client, loaded):
    voice = studio.new("graingraph.looper tone @treshold 0.3")
    studio.settle()
    assert studio.console == ["graingraph.looper: no such attribute: treshold 0.3"]
    voice.send("treshold 0.3")
    loaded.send("load nowhere.wav")
    studio.settle()
    assert voice.heard[2][-1][:3] == ["fail", "treshold", "unknown_address"]
    assert loaded.heard[2][-1][:3] == ["fail", "load", "not_found"]
    assert "did you mean" in studio.console[1]
    assert "nowhere.wav" in studio.console[2]
    assert len(voices(client)) == 1


def test_a_buffer_reports_progress_info_and_whole_lists(studio, client, save):
    samples, _ = drums(beats=8)
    studio.dialog = save(samples, "drums.wav")
    buffer = studio.new("graingraph.buffer drums @duration 3 @hop 128")
    buffer.send("read")
    studio.settle()
    assert buffer.heard[0] == [["bang"]]
    assert buffer.heard[1][-1] == [1.0]
    assert ["info", "duration", 3.0] in buffer.heard[2]
    for verb in ("clusters", "onsets", "clusters"):
        buffer.send(verb)
        studio.settle()
        assert buffer.heard[2][-2:] == [[verb, *client.pages(f"/buffer/drums/{verb}")], ["done", verb]]
    assert len(buffer.heard[2][-2]) > 1000
    buffer.send("load", str(studio.dialog), "duration", 1)
    studio.settle()
    assert client.info("drums")["duration"] == 1


def test_the_hub_sets_the_gain_records_and_panics(studio, client, loaded, tmp_path):
    studio.dialog, hub = tmp_path / "a take.wav", studio.hub
    voice = studio.new("graingraph.looper tone @name v")
    hub.send("gain 0.5")
    hub.send("record")
    studio.settle()
    heard = len(voice.heard[0])
    studio.until(lambda: len(voice.heard[0]) > heard + 4 and soundfile.info(studio.dialog).duration > 0.2)
    for verb in ("record_stop", "panic", "bang"):
        hub.send(verb)
    studio.settle()
    peak = np.abs(soundfile.read(studio.dialog)[0][-2000:]).max()
    assert peak == pytest.approx(0.25 * np.abs(tone(HERTZ)).max(), rel=0.1)
    assert ["status", "gain", 0.5] in hub.heard[1]
    assert ["play", 0] in voice.heard[2]


def test_patches_come_back_when_the_server_has_forgotten_everything(studio, client, loaded, save):
    voice = studio.new("graingraph.montage tone @name v")
    studio.new("graingraph.buffer tone").send("load", str(save(tone(330, 1), "later.wav")))
    voice.send("threshold 0.5")
    studio.hub.send("gain 0.5")
    studio.settle()
    restart(studio, client)
    assert client.get("v", "threshold") == client.status()["gain"] == 0.5
    assert client.info("tone")["path"].endswith("later.wav")
    assert [m[0] for *_, m in studio.sent].count("/buffer/tone/load") == 3


def test_without_a_server_the_hub_says_once_how_to_start_one(offline):
    offline.ports.clear()
    hub = offline.new(offline.hub_text)
    offline.run()
    for _ in range(10):
        offline.tick()
    assert hub.heard[0] == [[0]]
    assert ["graingraph serve" in line for line in offline.console] == [True]


def test_a_connection_that_is_answered_stays_up(studio):
    for _ in range(5):
        studio.tick()
        studio.settle()
    assert studio.hub.heard[0] == [[1]]


def test_hubs_share_one_connection_and_hand_it_over(offline, client, sound):
    first = offline.patch(offline.hub_text, "graingraph.looper @name a")
    second = offline.patch(
        "graingraph.server", f'graingraph.buffer sound "{sound}"', "graingraph.montage @name b"
    )
    offline.hub = second.objects[0]
    offline.until(lambda: offline.hub.heard[0] == [[1]])
    offline.settle().sent.clear()
    second.objects[2].send("gain 0.25")
    assert [message for *_, message in offline.sent] == [["/voice/b/gain", 0.25]]
    first.close()
    offline.until(lambda: second.objects[2].heard[2].count(["done", "new"]) == 2)
    assert voices(client) == {"b": "montage"}
    assert offline.console == []


@pytest.mark.parametrize("hub_last", [False, True])
def test_closing_a_patch_frees_its_voices_whichever_object_goes_first(offline, client, sound, hub_last):
    patch = offline.patch(offline.hub_text, f'graingraph.buffer sound "{sound}"', *["graingraph.looper"] * 2)
    offline.until(lambda: len(voices(client)) == 2)
    patch.close(reverse=hub_last)
    offline.until(lambda: not voices(client))
