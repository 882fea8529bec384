"""Sections and the jukebox, on the real daemon."""

import numpy as np
import pytest

from graingraph.errors import Failure
from tests.support.signals import level, noise
from tests.support.songs import BEAT, RATE, song


@pytest.fixture
def loading(client, save):
    client.send("/buffer/b/load", save(song("ABAB"), rate=RATE))
    return client


def test_sections_come_from_the_buffer_even_once_the_file_has_gone(loading, tmp_path):
    loading.sync()
    (tmp_path / "sound.wav").unlink()
    rows = np.reshape(loading.pages("/buffer/b/sections", 0), (-1, 3))
    assert rows[:, 2].tolist() == [0, 1, 0, 1]
    assert rows[:, 1] == pytest.approx(32 * BEAT * np.arange(1, 5), abs=1)
    assert len(set(loading.pages("/buffer/b/sections", 4)[2::3])) == 4


def test_a_short_sound_is_one_section_with_a_note(client, save):
    client.request("/buffer/b/load", save(noise(3)))
    replies = dict(client.request("/buffer/b/sections"))
    assert replies["/buffer/b/sections"] == (0, 3, 0, 3, 0)
    assert "short" in replies["/buffer/b/warning"][0]


def test_a_jukebox_waits_for_the_structure_and_reports_the_sections_that_it_enters(daemon, loading):
    loading.request("/server/subscribe")
    loading.request("/voice/j/new", "jukebox", "b")
    assert loading.wait_for("/voice/j/entered") == (0,)
    loading.send("/voice/j/section", "B")
    assert loading.wait_for("/voice/j/entered") == (1,)
    assert loading.get("j", "section") == 1
    assert level(daemon.listen(0.5)) > -40


def test_a_playing_looper_takes_a_section_until_its_query_is_moved(loading):
    loading.request("/voice/l/new", "looper", "b")
    loading.send("/voice/l/section", 1)
    loading.sync()
    assert loading.get("l", "query") == pytest.approx((0.25, 0.5), abs=0.02)
    loading.send("/voice/l/end", 0.75)
    assert loading.get("l", "section") == -1
    assert loading.get("l", "query") == pytest.approx((0.25, 0.75), abs=0.02)


def test_a_voice_plays_on_if_the_search_for_its_jukebox_dies(daemon, client, save):
    client.request("/buffer/b/load", save(noise(200, seed=7)))
    client.request("/voice/v/new", "montage", "b")
    client.send("/voice/v/new", "jukebox", "b")
    client.wait_for("/voice/v/progress")
    daemon.kill_workers()
    with pytest.raises(Failure, match="worker"):
        client.sync()
    assert client.pages("/server/list")[-1] == "montage"
    assert level(daemon.listen(0.2)) > -40
