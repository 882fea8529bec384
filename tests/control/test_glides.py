"""Parameters that take their time."""

import numpy as np
import pytest

from graingraph.control.buffers import Buffer
from graingraph.control.master import Master
from graingraph.control.slots import Slots
from graingraph.control.structures import Structures
from graingraph.errors import BadArgument
from graingraph.voices import KINDS
from tests.support.daemon import wait_until
from tests.support.signals import RATE, cents, click, recording_of, studio_for, tone, tone_recording


class Rig:
    """Control's voices on an offline engine, served after each block as the daemon's timer would."""

    def __init__(self, recording, blocksize=256, kind="looper", **values):
        self.studio, self.blocksize = studio_for(recording, blocksize), blocksize
        self.voices = Slots(self.studio.engine, Structures(None, print))
        self.master = Master(self.studio.engine)
        buffer = Buffer("b")
        buffer.content = recording
        self.voices.new("v", KINDS[kind], buffer, {"gain": 1.0, **values}, 0, None)
        self.slot = self.voices["v"]
        self.play(0.1)

    def change(self, seconds, time=0, **values):
        self.voices.change(self.slot, values, time, None, seconds)

    def play(self, seconds):
        blocks = []
        for _ in range(round(seconds * RATE / self.blocksize)):
            self.master.advance()
            self.voices.advance_glides()
            self.voices.commit()
            blocks += self.studio.blocks(self.blocksize)
        return np.concatenate(blocks)[:, 0]


@pytest.fixture(scope="module")
def constant():
    return recording_of(np.full(RATE, 0.5))


@pytest.mark.parametrize("blocksize", [64, 2048])
def test_a_gain_glides_in_a_straight_line_from_the_sample_of_its_tag(constant, blocksize):
    rig = Rig(constant, blocksize)
    rig.change(1.0, rig.studio.engine.clock + 5000, gain=0.0)
    heard = rig.play(1.4)
    line = np.interp(np.arange(len(heard)), [5064, 5064 + RATE], [0.5, 0])
    assert np.abs(heard - line).max() < 1e-4


def test_the_master_gain_glides_too(constant):
    rig = Rig(constant)
    rig.master.set(0.5, 0, 0.5)
    heard = rig.play(0.7)
    assert np.abs(heard - np.interp(np.arange(len(heard)), [64, 64 + RATE // 2], [0.5, 0.25])).max() < 1e-4


def test_a_rate_glides_through_the_pitches_between_without_a_click():
    rig = Rig(tone_recording(220, partials=1))
    rig.change(2.0, rate=2.0)
    heard = rig.play(2.5)
    assert abs(cents(heard[round(0.95 * RATE) : round(1.05 * RATE)], 330)) < 10
    assert abs(cents(heard[round(2.1 * RATE) :], 440)) < 1
    assert click(heard * np.hanning(len(heard))) < -80


def test_a_new_value_takes_over_from_where_the_glide_has_got_to(constant):
    rig = Rig(constant)
    rig.change(1.0, gain=0.0, pan=-1.0)
    down = rig.play(0.5)
    rig.change(0.5, gain=1.0)
    heard = np.concatenate([down, rig.play(0.7)])
    assert heard.min() == pytest.approx(0.25, abs=0.03)
    assert np.abs(np.diff(heard)).max() < 2 / RATE
    assert (heard[-1], rig.slot.values["pan"]) == (pytest.approx(0.5), -1)

    rig.change(10.0, gain=0.0)
    rig.play(0.1)
    rig.change(0.0, gain=0.5)
    assert np.allclose(rig.play(0.5)[RATE // 10 :], 0.25)


def test_a_glide_that_was_held_up_catches_up(constant):
    rig = Rig(constant)
    rig.change(1.0, gain=0.0)
    rig.play(0.1)
    rig.studio.render(0.4)
    assert rig.play(0.1)[-1] == pytest.approx(0.2, abs=0.01)


def test_over_osc_a_glide_waits_for_its_voice_and_ends_on_its_value(daemon, client, save):
    with daemon.recording() as take:
        client.send("/buffer/b/load", save(np.full(RATE, 0.5)))
        client.send("/voice/v/new", "looper", "b", "gain", 0)
        client.send("/voice/v/gain", 1, 1)
        client.sync()
        wait_until(lambda: client.get("v", "gain") == 1)
        take.wait(0.2)
    heard = take.samples[:, 0]
    assert (np.argmax(heard > 0.45) - np.argmax(heard > 0.05)) / RATE == pytest.approx(0.8, abs=0.15)
    assert heard[-1] == pytest.approx(0.5)


def test_groups_and_set_glide_and_subscribers_follow(daemon, client, save):
    watcher = daemon.client()
    client.request("/buffer/b/load", save(tone(220)))
    client.request("/voice/v/new", "looper", "b")
    watcher.request("/server/subscribe")
    client.send("/voice/v/query", 0.75, 0.25, 600)
    client.send("/voice/v/set", "pan", 1, "quantize", 1, "glide", 600)
    while not (pan := watcher.wait_for("/voice/v/pan")[0]):
        pass
    start, end = client.get("v", "query")
    assert 0 < pan < 0.1
    assert (0 < start < 0.025, 0.975 < end < 1, client.get("v", "quantize")) == (True, True, 1)


@pytest.mark.parametrize(
    ("message", "cause"),
    [(("play", 0, 4), "send /voice/v/play value"), (("gain", 0, "slow"), "glide needs a number")],
)
def test_a_wrong_glide_changes_nothing(client, save, message, cause):
    client.request("/buffer/b/load", save(tone(220)))
    client.request("/voice/v/new", "looper", "b")
    client.send(f"/voice/v/{message[0]}", *message[1:])
    with pytest.raises(BadArgument, match=cause):
        client.sync()
    assert (client.get("v", "play"), client.get("v", "gain")) == (1, 0.5)
