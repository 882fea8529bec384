"""Takes from an engine whose input counts its own samples."""

import asyncio

import numpy as np
import pytest

from graingraph.control.capture import Capture
from graingraph.engine.core import Engine
from graingraph.errors import BadArgument, Failure

RATE, BLOCK, STEP = 8000, 3000, 2.0**-21


class Rig:
    def __init__(self):
        self.engine = Engine(RATE, 1, inputs=2)
        self.driver = self.engine.new_driver(1)
        self.engine.hand_to(self.driver)

    def feed(self, seconds, change=lambda block: None):
        out = np.empty((BLOCK, 1), np.float32)
        for _ in range(round(seconds * RATE / BLOCK)):
            block = np.outer(self.engine.clock + np.arange(BLOCK), [STEP, -STEP]).astype(np.float32)
            change(block)
            self.engine.render(self.driver, out, block)

    def take(self, time, seconds, pairs=(), part=(0, 0), each=lambda: None):
        async def run():
            task = asyncio.create_task(Capture(self.engine, time, seconds, pairs, part).collect(print))
            while not task.done():
                await asyncio.sleep(0.002)
                each()
            return task.result()

        return asyncio.run(run())


def counted(sound):
    return np.round(sound.samples / STEP).astype(int)


def test_a_take_begins_at_its_sample_and_may_outlast_the_ring():
    rig = Rig()
    sound = rig.take(1234, 70, each=lambda: rig.feed(1.5))
    assert np.array_equal(counted(sound), np.outer(np.arange(1234, 1234 + 70 * RATE), [1, -1]))
    assert (sound.samplerate, sound.warnings) == (RATE, ())


def test_the_whole_last_minute_is_there_across_the_rings_end():
    rig = Rig()
    rig.feed(99)
    assert np.array_equal(counted(rig.take(0, -60))[:, 0], np.arange(39 * RATE, 99 * RATE))
    part = rig.take(90 * RATE, -4, [("input", 1)], (1, 2))
    assert np.array_equal(counted(part), -np.arange(87 * RATE, 89 * RATE)[:, None])


def test_a_past_that_is_too_short_gives_what_there_is_with_a_warning():
    rig = Rig()
    rig.feed(3)
    sound = rig.take(0, -60)
    assert (sound.duration, sound.warnings) == (3, ("the input has run for only 3.0 s",))


def test_samples_that_are_not_numbers_become_silence():
    rig = Rig()
    rig.feed(3, lambda block: block.__setitem__(slice(100), np.nan))
    sound = rig.take(0, -3)
    assert np.isfinite(sound.samples).all()
    assert "NaN" in sound.warnings[0]


def test_a_take_that_was_overwritten_fails_rather_than_lie():
    rig = Rig()
    with pytest.raises(Failure, match="held up"):
        rig.take(1, 10, each=lambda: rig.feed(66))


def test_a_change_of_sample_rate_ends_a_take():
    rig = Rig()
    with pytest.raises(Failure, match="sample rate"):
        rig.take(1, 10, each=lambda: rig.engine.hand_to(rig.engine.new_driver(1, 2 * RATE)))


@pytest.mark.parametrize(
    ("seconds", "pairs", "cause"),
    [(0, [], "empty"), (1, [("input", 2)], "2 input"), (1, [("channels", 3)], "2 input")],
)
def test_an_impossible_take_is_refused(seconds, pairs, cause):
    with pytest.raises(BadArgument, match=cause):
        Rig().take(0, seconds, pairs)
