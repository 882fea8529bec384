"""`/voice/…`, on the real daemon."""

import numpy as np
import pytest

from graingraph import limits
from graingraph.errors import BadArgument, NotFound, OverLimit, UnknownAddress
from graingraph.voices import KINDS
from tests.support.signals import ON_BUFFERS, RATE, cents, click, level, noise, swing, tone


@pytest.fixture
def playing(client, save):
    """A client whose buffer `b` holds a 220 Hz tone."""
    client.request("/buffer/b/load", save(tone(220)))
    return client


@pytest.mark.parametrize("kind", ON_BUFFERS)
def test_a_voice_sent_right_after_its_load_starts_when_that_is_ready(daemon, client, save, kind):
    client.send("/buffer/b/load", save(tone(220, 6, rate=32000), rate=32000))
    client.send("/voice/v/new", kind, "b")
    client.send("/voice/v/gain", 1)
    client.sync()
    heard = daemon.listen(0.5)
    assert np.array_equal(heard[:, 0], heard[:, 1])
    assert level(heard) == pytest.approx(level(tone(220)), abs=0.5)
    assert abs(cents(heard[:, 0], 220)) < 3


@pytest.mark.parametrize("kind", ON_BUFFERS)
def test_get_answers_with_every_default(playing, kind):
    playing.request("/voice/v/new", kind, "b")
    answers = dict(playing.request("/voice/v/get")[:-1])
    for parameter in KINDS[kind].parameters:
        expected = "b" if parameter.name == "source" else pytest.approx(parameter.default)
        assert answers[f"/voice/v/{parameter.name}"] == (expected,)


@pytest.mark.parametrize(
    ("sent", "kept"), [(7, 1), (-7.5, -1), ("0.25", 0.25), (float("inf"), 1), ("true", 1)]
)
def test_numbers_of_any_kind_are_taken_and_clamped(playing, sent, kept):
    playing.request("/voice/v/new", "looper", "b")
    playing.send("/voice/v/pan", sent)
    assert playing.get("v", "pan") == kept


@pytest.mark.parametrize(
    ("message", "error", "words"),
    [
        (("/voice/v/gain", float("nan")), BadArgument, "gain needs a number"),
        (("/voice/v/gain", "loud"), BadArgument, "not 'loud'"),
        (("/voice/v/gain",), BadArgument, "send /voice/v/gain value"),
        (("/voice/v/query", 0.5), BadArgument, "start end"),
        (("/voice/v/treshold", 0.3), UnknownAddress, "did you mean 'threshold'"),
        (("/voice/v/phase", 1), UnknownAddress, "the looper has no 'phase'"),
        (("/voice/w/gain", 1), NotFound, "no voice 'w'"),
        (("/voice/v/new", "loper", "b"), BadArgument, "did you mean 'looper'"),
        (("/voice/v/new", "montage", "bb"), NotFound, "did you mean 'b'"),
        (("/voice/v/new", "montage", "b", "gian", 1), BadArgument, "did you mean 'gain'"),
        (("/voice/v/new", "montage"), BadArgument, "kind source"),
        (("/voice/v/source", "nothing"), NotFound, "no buffer 'nothing'"),
        (("/voice/v/get", "gian"), BadArgument, "did you mean 'gain'"),
        (("/voice/a.b/new", "looper", "b"), BadArgument, "cannot be a name"),
        (("/voices/v/gain", 1), UnknownAddress, "did you mean '/voice/v/gain'"),
        (("/server/stats",), UnknownAddress, "did you mean 'status'"),
        (("/voice/v",), UnknownAddress, "addresses are"),
        (("/voice/x*/gain", 1), NotFound, "nothing matches"),
        (("/server/*",), BadArgument, "several commands"),
    ],
)
def test_a_wrong_message_fails_by_name_and_changes_nothing(playing, message, error, words):
    playing.request("/voice/v/new", "looper", "b")
    before = playing.request("/voice/v/get")
    with pytest.raises(error, match=words):
        playing.request(*message)
    assert playing.request("/voice/v/get") == before


def test_set_applies_what_it_knows_and_fails_once(playing):
    playing.request("/voice/v/new", "looper", "b")
    with pytest.raises(BadArgument, match=r"'foo'.*'bar'"):
        playing.request("/voice/v/set", "cps", 1, "foo", 1, "query", 0.75, 0.25, "bar", 2, "gain", 0.25)
    playing.send("/voice/v/set", "cps", 1, "cycle", 3, "delta", 1, "orbit", 0, "voice", "v")
    playing.sync()
    assert not playing.inbox
    assert (playing.get("v", "query"), playing.get("v", "gain")) == ((0.25, 0.75), 0.25)


def test_patterns_reach_the_voices_that_they_match(playing):
    for name, kind in (("a1", "looper"), ("a2", "granulator"), ("b", "montage")):
        playing.request(f"/voice/{name}/new", kind, "b")
    playing.send("/voice/a?/gain", 0.25)
    playing.send("/voice/*/randomness", 0.5)
    playing.sync()
    assert [playing.get(name, "gain") for name in ("a1", "a2", "b")] == [0.25, 0.25, 0.5]
    assert [playing.get(name, "randomness") for name in ("a2", "b")] == [0.5, 0.5]
    playing.request("/voice/{a1,b}/free")
    assert playing.pages("/server/list") == ["buffer", "b", "file", "voice", "a2", "granulator"]


def test_a_button_acts_on_its_press_and_not_on_its_release(playing):
    playing.request("/voice/v/new", "looper", "b")
    playing.send("/voice/v/free", 0.0)
    assert playing.status()["voices"] == 1
    playing.request("/voice/v/free", 1.0)
    assert playing.status()["voices"] == 0


def test_evaluating_the_same_lines_again_leaves_the_sound_untouched(daemon, client, save):
    source = noise(20).astype(np.float32)
    lines = [
        ("/buffer/b/load", save(source)),
        ("/voice/v/new", "montage", "b", "min_duration", 60, "start", 0, "gain", 1),
    ]
    with daemon.recording() as take:
        for _ in range(3):
            for line in lines:
                client.request(*line)
            take.wait(0.2)
    played = np.trim_zeros(take.samples[:, 0], "f")[2000:]
    start = int(np.flatnonzero((source[:-1] == played[0]) & (source[1:] == played[1]))[0])
    assert len(played) > RATE // 4
    assert np.array_equal(played, source[start : start + len(played)])


def test_changes_of_kind_source_and_file_leave_no_gap_or_click(daemon, playing, save):
    playing.request("/buffer/c/load", save(tone(277), "c.wav"))
    changes = [
        ("/voice/v/new", "looper", "b"),
        ("/voice/v/new", "granulator", "c"),
        ("/voice/v/source", "b"),
        ("/voice/v/new", "montage", "c"),
        ("/buffer/c/load", save(tone(370), "d.wav")),
    ]
    with daemon.recording() as take:
        for change in changes:
            playing.send(*change)
            playing.sync()
            take.wait(0.2)
    heard = np.trim_zeros(take.samples[:, 0], "f")
    assert click(heard) < -55
    assert swing(heard[2000:], 220) < 6
    assert abs(cents(daemon.listen(0.5)[:, 0], 370)) < 3


def test_a_source_that_fails_to_load_leaves_the_voice_as_it_was(daemon, playing, tmp_path):
    (tmp_path / "notes.wav").write_text("not a sound")
    playing.request("/voice/v/new", "looper", "b")
    playing.send_bundle(
        [
            ("/buffer/c/load", tmp_path / "notes.wav"),
            ("/voice/v/new", "montage", "c"),
            ("/voice/w/new", "montage", "c"),
        ]
    )
    failures = {address: code for address, code, _ in (playing.wait_for("/fail") for _ in range(3))}
    assert failures == {
        "/buffer/c/load": "unreadable",
        "/voice/v/new": "not_found",
        "/voice/w/new": "not_found",
    }
    assert playing.pages("/server/list") == ["buffer", "b", "file", "voice", "v", "looper"]
    assert abs(cents(daemon.listen(0.3)[:, 0], 220)) < 3


def test_panic_is_quick_whatever_the_fade_and_new_resumes(daemon, playing):
    playing.request("/voice/v/new", "looper", "b")
    playing.request("/voice/w/new", "looper", "b")
    daemon.listen(0.05)
    playing.send("/voice/*/fade", 30)
    playing.request("/voice/w/free")
    playing.request("/server/panic")
    assert not daemon.listen(0.1).any()
    assert (playing.get("v", "play"), playing.get("v", "fade")) == (0, 30)
    playing.request("/voice/v/new", "looper", "b", "fade", 0.01)
    assert level(daemon.listen(0.2)) == pytest.approx(level(tone(220)) - 6, abs=0.3)


def test_seek_and_the_query_move_what_is_heard(daemon, client, save):
    client.request("/buffer/b/load", save(np.concatenate([tone(220, 4), tone(440, 4)])))
    client.request("/voice/m/new", "montage", "b", "min_duration", 60)
    client.request("/voice/m/seek", 0.55)
    assert abs(cents(daemon.listen(0.3)[:, 0], 440)) < 3
    client.request("/voice/m/new", "looper", "b")
    for step in range(200):
        client.send("/voice/m/query", 0.9 - step * 0.004, 0.95 - step * 0.0035)
    client.sync()
    assert abs(cents(daemon.listen(0.3)[:, 0], 220)) < 3


def test_a_storm_of_rebuilds_ends_on_the_last_value(daemon, playing):
    playing.request("/voice/v/new", "granulator", "b", "fade", 20)
    for count in range(40):
        playing.send("/voice/v/clusters", count)
        playing.sync()
    playing.send("/voice/v/set", "fade", 0.01, "rate", 2)
    daemon.listen(0.5)
    playing.request("/server/panic")
    playing.send("/voice/v/play", 1)
    assert abs(cents(daemon.listen(0.3)[:, 0], 440)) < 3


def test_256_voices_sound_together_and_the_next_is_refused(daemon, playing):
    playing.send_bundle((f"/voice/v{n}/new", "looper", "b", "gain", 1 / 256) for n in range(limits.VOICES))
    playing.sync()
    with pytest.raises(OverLimit, match="256 voices"):
        playing.request("/voice/more/new", "looper", "b")
    assert level(daemon.listen(0.2)) == pytest.approx(level(tone(220)), abs=0.2)
    assert len(playing.pages("/server/list")) == 3 * 257


def test_the_master_gain_scales_and_the_limiter_holds(daemon, playing):
    playing.request("/voice/v/new", "looper", "b", "gain", 1)
    playing.send("/server/gain", 0.25)
    assert level(daemon.listen(0.2)) == pytest.approx(level(tone(220)) - 12.04, abs=0.1)
    playing.send("/server/gain", 9)
    playing.send("/voice/v/gain", 4)
    assert 0.9 < np.abs(daemon.listen(0.2)).max() < 1
