"""What the Tidal target sends, replayed to the real daemon without Haskell."""

import re

import pytest
import soundfile

from graingraph.voices import KINDS
from tests.clients.livecoding.folder import HIGH, cluster_of, is_among, tones_folder
from tests.clients.livecoding.shapes import SOURCE, finish, messages, play
from tests.clients.livecoding.spectrum import strongest
from tests.support.daemon import wait_until
from tests.support.sampler import loop_points
from tests.support.signals import cents, level, tone
from tools import ROOT
from tools.supercollider.names import capitalised


def test_the_examples_and_the_docs_use_only_words_that_the_target_defines():
    defined = set(re.findall(r"^(?:let| +) (gg\w*)[\w ]* =", SOURCE, re.M))
    for path in ("clients/livecoding/tidal/examples.tidal", "docs/clients/livecoding.md"):
        used = set(re.findall(r"\bgg[A-Z]\w*", (ROOT / path).read_text(encoding="utf-8")))
        assert "ggJukebox" in used
        assert used <= defined


def test_an_event_without_a_voice_sends_nothing():
    assert messages(gain=1, seek=0.5) == []


@pytest.mark.parametrize("kind", KINDS)
def test_one_event_makes_a_voice_and_each_control_reaches_it(client, song, save, kind, tmp_path_factory):
    if KINDS[kind].source_noun == "map":
        play(client, buffer="s", path=save(tone(220, 1)))
        play(client, map="s", map_new="s")
    elif KINDS[kind].source_noun == "corpus":
        play(client, corpus="s", folder=tones_folder(tmp_path_factory))
    else:
        play(client, buffer="s", path=song)
    maker = re.search(rf'gg{capitalised(kind)} = ggNew "(\w+)"', SOURCE)[1]
    for p in (p for p in KINDS[kind].parameters if p.type not in ("text", "points")):
        key = re.search(rf'gg{capitalised(p.name)} = pF "gg_(\w+)"', SOURCE)[1]
        value = 1 - p.default if p.type == "switch" else p.low + (2 if p.type == "int" else 0.375)
        play(client, **{"voice": "a", "kind": maker, "from": "s", key: value})
        assert client.get("a", p.name) == pytest.approx(value)
    assert client.pages("/server/list")[-3:] == ["voice", "a", kind]


def test_events_that_make_the_looper_again_keep_its_section_until_the_query_moves(client, song):
    looper = {"voice": "a", "kind": "looper", "from": "s"}
    play(client, buffer="s", path=song)
    play(client, **looper, section=1)
    play(client, **looper, gain=0.25)
    assert client.get("a", "query") == pytest.approx((0.25, 0.5), abs=0.02)
    play(client, **looper, start=0.125)
    assert (client.get("a", "section"), client.get("a", "start")) == (-1, 0.125)


def test_events_make_a_map_and_touch_trigger_and_enclose_its_timbres(daemon, client, save):
    def place(buffer):
        rows = client.pages("/map/m/points")
        return rows[rows.index(buffer) - 2 :][:2]

    play(client, buffer="low", path=save(tone(220, 1), "low.wav"))
    play(client, buffer="high", path=save(tone(1900, 1), "high.wav"))
    play(client, map="m", map_new="low")
    play(client, map="m", map_add="high")
    play(
        client, **{"voice": "a", "kind": "explorer", "from": "m"}, play=0, region="0.0 5.0e-2 1.0 0.0 1.0 1.0"
    )
    assert client.get("a", "region") == pytest.approx((0, 0.05, 1, 0, 1, 1))

    x, y = place("low")
    play(client, voice="a", finger="1", finger_x=x, finger_y=y, pressure=1)
    assert strongest(daemon.listen(0.2)[:, 0]) == pytest.approx(220, abs=25)
    play(client, voice="a", finger="1", finger_x=x, finger_y=y, pressure=0)
    x, y = place("high")
    play(client, voice="a", region="", x=x, y=y, trigger=30)
    assert strongest(daemon.listen(0.2, skip=0.2)[:, 0]) == pytest.approx(1900, abs=25)

    play(client, map="m", map_remove="low")
    assert set(client.pages("/map/m/points")[2::4]) == {"high"}
    play(client, map="m", free=1)
    assert client.pages("/server/list")[::3] == ["buffer", "buffer"]


def test_events_cluster_a_folder_and_hold_a_tour(daemon, client, tmp_path, tmp_path_factory):
    play(client, corpus="c", folder=tones_folder(tmp_path_factory))
    finish(client, corpus="c", corpus_key="threshold", corpus_value="1")
    assert client.pages("/corpus/c/path") == [0]
    finish(client, corpus="c", corpus_key="threshold", corpus_value="0")
    cluster = cluster_of(client, "c", HIGH[0])
    play(client, **{"voice": "a", "kind": "tour", "from": "c"}, cluster=cluster)
    wait_until(lambda: is_among(strongest(daemon.listen(0.1)[:, 0]), HIGH))
    finish(client, corpus="c", corpus_export=tmp_path / "c.gexf")
    assert "1950.wav" in (tmp_path / "c.gexf").read_text()
    play(client, corpus="c", free=1)
    assert client.pages("/server/list") == []


def test_events_glide_write_files_and_bring_a_scene_back(client, save, tmp_path):
    play(client, buffer="s", path=save(tone(220, 1)))
    play(client, **{"voice": "a", "kind": "looper", "from": "s"}, master=0.5)
    finish(client, buffer="s", write=tmp_path / "copy.wav", voice="a", export=tmp_path / "loop.wav")
    assert soundfile.info(tmp_path / "copy.wav").duration == 1
    assert len(loop_points(tmp_path / "loop.wav")) == 1
    finish(client, save=tmp_path / "set.json")
    play(client, voice="a", pan=1, align=0, master=1, glide=600)
    wait_until(lambda: 0 < client.get("a", "pan") < 0.2)
    assert client.get("a", "align") == 0
    play(client, restore=tmp_path / "set.json", glide=0.05)
    assert (client.get("a", "pan"), client.get("a", "align"), client.status()["gain"]) == (0, 1, 0.5)


def test_events_sound_seek_hush_and_free(daemon, client, save):
    play(client, buffer="s", path=save(tone(220)))
    play(client, **{"voice": "a", "kind": "looper", "from": "s"}, rate=1.5, gain=1)
    sound = daemon.listen(0.3)[:, 0]
    assert abs(cents(sound, 330)) < 10
    assert level(sound) == pytest.approx(level(tone(220)), abs=1)
    assert messages(voice="a", seek=0.5) == [("/voice/a/seek", 0.5)]
    play(client, voice="a", seek=0.5)
    play(client, panic=1)
    wait_until(lambda: client.get("a", "play") == 0)
    play(client, voice="a", free=1)
    assert client.pages("/server/list") == ["buffer", "s", "file"]
    play(client, buffer="s", free=1)
    assert client.pages("/server/list") == []
