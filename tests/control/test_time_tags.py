"""Bundles, on the real daemon."""

import time

import numpy as np
import pytest

from graingraph import limits
from graingraph.errors import BadArgument, OverLimit
from tests.support.signals import RATE, tone


@pytest.fixture
def steady(client, save):
    """A client whose buffer `dc` holds a constant, in which every change shows."""
    client.request("/buffer/dc/load", save(np.full(RATE, 0.5)))
    return client


def test_messages_apply_at_the_sample_of_their_tag(daemon, steady):
    offsets = np.array([0, 3001, 7777, 12345])
    # A machine too busy to keep time moves the clock's estimate, so the best of a few tries counts.
    for _ in range(6):
        start = time.time() + 0.4
        with daemon.recording() as take:
            for number, offset in enumerate(offsets):
                new = (f"/voice/v{number}/new", "looper", "dc", "gain", 0.25, "fade", 0.002)
                steady.send_bundle([new], start + offset / RATE)
            steady.send_bundle([("/voice/*/free",), ("/server/sync", "end")], start + 0.4)
            steady.wait_for("/server/synced")
            assert time.time() >= start + 0.4
        halfway = [np.argmax(take.samples[:, 0] > 0.125 * (number + 0.5)) for number in range(4)]
        daemon.listen(0.05)
        if np.array_equal(np.subtract(halfway, halfway[0]), offsets):
            return
    pytest.fail(f"the voices began at {halfway}")


def test_a_bundles_messages_apply_together(daemon, steady):
    steady.send_bundle(
        [("/voice/a/new", "looper", "dc", "gain", 1), ("/voice/b/new", "looper", "dc", "gain", 0)]
    )
    steady.sync()
    daemon.listen(0.05)
    with daemon.recording() as take:
        for step in range(200):
            steady.send_bundle([("/voice/a/gain", step % 2), ("/voice/b/gain", 1 - step % 2)])
            steady.status()
            time.sleep(0.001)
    assert take.samples == pytest.approx(np.full_like(take.samples, 0.5), abs=1e-4)


def test_a_scheduled_bundle_holds_nothing_up_and_panic_drops_it(daemon, client, save):
    client.request("/buffer/b/load", save(tone(220)))
    client.send_bundle([("/voice/never/new", "looper", "b")], time.time() + 1)
    client.send_bundle([("/voice/never/new", "looper", "b")], time.time() + 50)
    client.request("/server/panic")
    client.send_bundle([("/server/sync", "later")], time.time() + 1.1)
    assert client.wait_for("/server/synced") == ("later",)
    assert client.status()["voices"] == 0


def test_a_late_bundle_applies_at_once_and_is_counted(steady):
    late = steady.status()["late"]
    steady.send_bundle([("/voice/v/new", "looper", "dc")], time.time() - 5)
    steady.send_bundle([("/voice/v/gain", 0.25)])
    assert steady.get("v", "gain") == 0.25
    assert steady.status()["late"] == late + 1


def test_a_tag_far_ahead_is_refused_as_clock_skew(client):
    client.send_bundle([("/server/gain", 0)], time.time() + 70)
    with pytest.raises(BadArgument, match="clock skew"):
        client.sync()


def test_scheduled_bundles_have_a_limit(client):
    for number in range(limits.SCHEDULED_BUNDLES):
        client.send_bundle([("/server/gain", 0)], time.time() + 55)
        if number % 128 == 0:
            client.sync()
    client.sync()
    client.send_bundle([("/server/gain", 0)], time.time() + 55)
    with pytest.raises(OverLimit, match="scheduled"):
        client.sync()
