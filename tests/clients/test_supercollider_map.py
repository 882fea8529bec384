"""The map, the explorer and its plot in real sclang against the real daemon."""

import numpy as np
import pytest

from graingraph.voices import KINDS
from tests.clients.livecoding.spectrum import strongest
from tests.clients.supercollider import sclang
from tests.support.signals import RATE, level, tone
from tests.support.timbres import four_timbres

SKIP = RATE // 5
TONE, HISS, BUZZ, RUMBLE = (180, 260), (4000, RATE / 2), (900, 3100), (1, 180)


def test_the_mouse_and_patterns_play_the_timbre_that_they_aim_at(daemon, save, tmp_path):
    save(four_timbres()[0], "four.wav")
    save(tone(440, 1), "tone.wav")
    ran = sclang.run("exploring.scd", tmp_path, daemon.port, seconds=90)

    heard = {"dragged": TONE, "drawn": HISS, "held": BUZZ, "triggered": RUMBLE, "touched": HISS}
    for take, (low, high) in heard.items():
        sound = ran.audio(take)[SKIP:, 0]
        assert level(sound) > -40, take
        assert low <= strongest(sound) <= high, take
    assert level(ran.audio("let_go")[SKIP:]) < -90
    _check_map(ran)
    _check_controls(ran)


def _check_map(ran):
    assert ran.ready
    assert ran.same_map
    assert ran.info["grain_hop"] == 1 / 32
    assert len(ran.points) == ran.info["points"] > 500
    assert ran.points_again == ran.points
    assert ran.after_remove["points"] == len(ran.points)
    by_distance = sorted(ran.points, key=lambda row: np.hypot(row[0] - 0.25, row[1] - 0.75))
    assert ran.nearest == by_distance[:3]
    assert ran.grain[2:] == ["four", pytest.approx(0.125, abs=0.1)]
    assert ran.voices_without_the_buffer == ["e"]
    assert ran.voices_without_the_map == []
    assert ran.list == [["buffer", "tone", "file"]]


def _check_controls(ran):
    assert len(ran.drawn_region) >= 6
    assert ran.servers_region == pytest.approx(ran.drawn_region, abs=1e-5)
    assert ran.cleared_region == []
    assert 0 < ran.radius < 0.05
    assert ran.envelope == KINDS["explorer"].parameters["envelope"].choices[1]
    assert ran.failures_so_far == []
    assert [code for code, _ in ran.failures] == ["bad_argument"]
    assert ran.after_mistakes == [8, ran.envelope]
    assert "not a GrainGraphBuffer" in ran.refusal
