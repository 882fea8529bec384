"""The quark in real sclang against the real daemon. sclang is slow to start, so each script covers much."""

import shlex
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
import soundfile

from tests.clients.supercollider import sclang
from tests.support.daemon import GRAINGRAPH, wait_until
from tests.support.signals import RATE, cents, drums, level, tone

SKIP = RATE // 5


def _another_client(client):
    client.wait_for("/voice/signal/new")
    client.request("/voice/theirs/new", "montage", "tone", "randomness", 0.5)
    client.send("/voice/a/threshold", 0.125)


def test_a_session_plays_what_it_asks_for(daemon, client, save, song, tmp_path):
    path, (beats, beat) = save(tone(220), "a 'tone'.wav"), drums()
    save(beats, "drums.wav")
    client.request("/server/subscribe")
    with ThreadPoolExecutor() as pool:
        pool.submit(_another_client, client)
        ran = sclang.run("playing.scd", tmp_path, daemon.port, {"SONG": str(song)})

    _check_buffers(ran, path, beat)
    _check_parameters(ran)
    _check_events(ran)
    _check_cmd_period(ran)
    _check_patterns(ran)
    _check_window(ran)
    _check_sections(ran)
    _check_failures(ran)


def _check_buffers(ran, path, beat):
    assert ran.loaded == [True, 3, RATE, 1, str(path.resolve())]
    assert ran.ready_after_sync
    assert ran.progress == sorted(ran.progress)
    assert ran.progress[-1] == 1
    assert np.median(np.diff(ran.onsets)) == pytest.approx(beat, abs=0.01)
    assert len(ran.clusters) == ran.info["frames"] == pytest.approx(16 * beat * RATE / 128, rel=0.02)
    assert ["voice", "cuts", "montage"] in ran.list
    assert (ran.status["voices"], ran.status["buffers"]) == (2, 2)
    assert "null" in ran.devices
    assert ran.voices_after_free == ["a"]


def _check_parameters(ran):
    left, right = ran.audio("left")[SKIP:].T, ran.audio("right")[SKIP:].T
    assert abs(cents(left[0], 220)) < 10
    assert level(left[0]) == pytest.approx(level(tone(220)), abs=0.5)
    assert abs(cents(right[1], 330)) < 10
    assert level(right[1]) == pytest.approx(level(tone(220)) - 12, abs=0.5)
    assert max(level(left[1]), level(right[0])) < -90
    assert ran.getters == [1.5, 0.3, 120, 1, [0.2, 0.6]]
    assert [ran.values[key] for key in ("levelTolerance", "quantize", "source")] == [120, 1, "tone"]
    assert ran.one_value == pytest.approx(0.3)
    assert ran.same_object == [True, True, 1.5]
    assert ran.theirs == [0.5, "tone"]


def _check_events(ran):
    assert ran.loop[:2] == pytest.approx([0.2, 0.6], abs=0.03)
    assert len(ran.jump) == 2
    assert 0 <= min(ran.jump) < max(ran.jump) <= 1


def _check_cmd_period(ran):
    assert level(ran.audio("stopped")[SKIP:]) < -90
    assert not ran.playing_after_cmd_period
    assert level(ran.audio("resumed")[SKIP:]) > -40
    assert ran.loops_after_cmd_period > 0
    assert ran.gain_after_panic == 0.25


def _check_patterns(ran):
    left, right = ran.audio("pattern").T
    sounding = np.flatnonzero(np.abs(left) > 1e-4)
    starts = sounding[np.diff(sounding, prepend=-RATE) > RATE // 20]
    assert len(starts) == 3
    levels = [level(left[start + RATE // 25 : start + RATE // 10]) - level(tone(220)) for start in starts]
    assert levels == pytest.approx([0, -6, -12], abs=1)
    assert level(right) < -90, "the default event's pan has reached the voice"
    assert [ran.after_pbind[key] for key in ("start", "end", "pan")] == pytest.approx([0.1, 0.3, -1])
    assert ran.pattern_failures == []


def _check_window(ran):
    assert ran.slider_sets == pytest.approx(0.75)
    assert ran.slider_follows == [0.25, False]
    assert ran.loop_bar[:2] == pytest.approx(ran.loop_bar[2][:2], abs=1e-6)


def _check_sections(ran):
    starts, ends, labels = np.transpose(ran.sections)
    assert labels.tolist() == [0, 1, 0, 1]
    assert starts / ends[-1] == pytest.approx([0, 0.25, 0.5, 0.75], abs=0.02)
    assert {label for *_, label in ran.coarse_sections} == {0}
    assert ran.looped_section == [1, pytest.approx([0.25, 0.5], abs=0.02)]
    assert ran.own_section == ran.servers_section == -1
    assert ran.entered == ran.song_progress == 1


def _check_failures(ran):
    assert ran.failures_so_far == ran.failures_after_free == []
    assert [code for code, _ in ran.failures] == ["bad_argument", "not_found", "not_found"]
    assert ran.unborn == [False, ["a"]]
    assert len(ran.errors) == 3
    assert "/voice/a/set" in ran.errors[0]
    assert "did you mean" in ran.errors[0]
    assert "nothing.wav" in ran.errors[1]
    assert not hasattr(ran, "lost_action")
    causes = ["cannot be a name", "cannot be a name", "is a looper", "is nil", "not pairs", "then a path"]
    causes += ["no voice nobody", "inside a bundle", "not running"]
    for cause, refusal in zip(causes, ran.refusals, strict=True):
        assert cause in refusal


def _boot(folder):
    media, program = folder / 'it\'s "$(media)"; here', folder / "home/.local/bin/graingraph"
    media.mkdir()
    soundfile.write(media / "tone.wav", tone(220), RATE)
    program.parent.mkdir(parents=True)
    # The real home holds the compiled engine.
    program.write_text(f'#!/bin/sh\nexec env {sclang.real_home()} {shlex.join(GRAINGRAPH)} "$@"\n')
    program.chmod(0o755)
    return sclang.run("booting.scd", folder, env={"PATH": "/usr/bin:/bin"})


@sclang.job(_boot)
def test_sclang_boots_and_quits_a_daemon_that_is_not_on_its_path(ran):
    assert all("did not answer" in error for error in (ran.absent, ran.no_program, ran.crash))
    remedies = ["graingraph serve", "GrainGraph.program", "status 1"]
    for remedy, (_, message) in zip(remedies, ran.failures, strict=True):
        assert remedy in message
    assert "cannot boot on" in ran.remote
    assert ran.windows[0] == '"C:\\a & b\\\\"'
    assert all("cmd.exe" in refusal for refusal in ran.windows[1:])
    assert ran.one_process
    assert ran.playing_after_cmd_period == 0
    assert abs(cents(ran.audio("booted")[SKIP:, 0], 220)) < 10
    assert ran.media == [["sound", "tone.wav"]]
    assert ran.take == [0.25, 1, None]
    assert soundfile.info(ran.written).duration == 0.25
    assert ran.after_quit == [False, None, False, False]
    assert ran.second_list == ran.later_failures == []
    assert len(set(ran.pids)) == 2
    wait_until(lambda: _has_ended(ran.pids[1]), what="the daemon to end with sclang")


def _has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
