"""The daemon on a real JACK server, through sounddevice."""

import subprocess
import time

import numpy as np
import pytest
import soundfile

from graingraph.errors import Failure, NotFound
from tests.support.daemon import Daemon, require, wait_until
from tests.support.jack import Jack
from tests.support.recordings import recording
from tests.support.signals import cents, click, level, octave_levels, swing, tone


@pytest.fixture(scope="module")
def on_jack():
    with Jack(48000, 512) as jack, Daemon("--inputs", 2, device="jack", env=jack.env) as daemon:
        yield jack, daemon


@pytest.fixture
def daemon(on_jack):
    yield on_jack[1]
    on_jack[1].reset()


def test_the_stream_takes_the_servers_rate_and_is_connected(on_jack, client):
    status = client.status()
    assert "JACK" in status["device"]
    assert (status["samplerate"], status["blocksize"]) == (48000, 512)
    assert "system:playback_2\n   PortAudio:out_1" in on_jack[0].run("jack_lsp", "-c")


@pytest.mark.parametrize("kind", ["looper", "granulator", "montage"])
def test_each_voice_plays_real_recordings(daemon, client, kind):
    client.request("/buffer/rain/load", recording("textures/rain.flac"))
    client.request("/buffer/oboe/load", recording("textures/tone_oboe_A4.flac"))
    client.request("/voice/v/new", kind, "rain", "gain", 1)
    heard, (rain, rate) = daemon.listen(1.5), soundfile.read(recording("textures/rain.flac"))
    assert level(heard) == pytest.approx(level(rain), abs=4)
    colour = octave_levels(heard[:, 0], 48000) - octave_levels(rain.reshape(len(rain), -1)[:, 0], rate)
    assert np.ptp(colour[2:]) < 6

    client.request("/voice/v/new", kind, "oboe", "start", 0.3)
    oboe, rate = soundfile.read(recording("textures/tone_oboe_A4.flac"))
    assert cents(daemon.listen(1)[:, 0], 440, 48000) == pytest.approx(cents(oboe, 440, rate), abs=10)


def test_another_jack_client_hears_the_sound(on_jack, daemon, client, save, tmp_path):
    require("jack_rec")
    client.request("/buffer/b/load", save(tone(330)))
    client.request("/voice/v/new", "montage", "b", "gain", 1)
    daemon.listen(0.1)
    on_jack[0].run("jack_rec", "-f", tmp_path / "jack.wav", "-d", "1", "-B", "200000", "PortAudio:out_0")
    heard, rate = soundfile.read(tmp_path / "jack.wav")
    assert level(heard) == pytest.approx(level(tone(330)), abs=1)
    assert abs(cents(heard, 330, rate)) < 20


def test_oscsend_drives_it(daemon, client, save):
    require("oscsend")
    for words in (
        ["/buffer/b/load", "s", save(tone(220))],
        ["/voice/v/new", "SS", "looper", "b"],
        ["/voice/v/set", "sdshsT", "gain", "1", "rate", "2", "play"],
    ):
        subprocess.run(["oscsend", "127.0.0.1", str(daemon.port), *words], check=True)
    client.info("b")
    heard = daemon.listen(1)[:, 0]
    assert abs(cents(heard, 440, 48000)) < 1
    assert level(heard) == pytest.approx(level(tone(220)), abs=0.2)


@pytest.fixture
def patched(on_jack, client, save):
    """The voice `player` is on the right output alone, and that goes to the first input."""
    require("jack_connect", "jack_disconnect")

    def play(samples):
        client.request("/buffer/known/load", save(samples, rate=48000))
        client.request("/voice/player/new", "looper", "known", "gain", 1, "pan", 1)
        on_jack[1].listen(0.1)

    on_jack[0].run("jack_connect", "PortAudio:out_1", "PortAudio:in_0")
    yield play
    on_jack[0].run("jack_disconnect", "PortAudio:out_1", "PortAudio:in_0")


def written(client, buffer, folder):
    path = client.request(f"/buffer/{buffer}/write", folder / f"{buffer}.wav")[-1].arguments[1]
    return soundfile.read(path, always_2d=True)[0]


def test_a_take_holds_the_input_and_its_voices_go_over_to_the_next_without_a_gap(
    daemon, client, patched, tmp_path
):
    patched(tone(220, partials=1, rate=48000))
    client.send("/buffer/live/record", 0.6)
    client.request("/voice/v/new", "montage", "live", "gain", 1, "pan", -1)
    take = written(client, "live", tmp_path)
    assert take.shape == (28800, 2)
    assert (abs(cents(take[:, 0], 220, 48000)) < 1, take[:, 1].any()) == (True, False)
    assert level(take[:, 0]) == pytest.approx(level(tone(220, partials=1)), abs=0.2)

    patched(tone(330, partials=1, rate=48000))
    with daemon.recording() as heard:
        heard.wait(0.7)
        client.request("/buffer/live/record", -0.5, "channels", 1)
        heard.wait(0.5)
    left = heard.samples[:, 0]
    assert (abs(cents(left[:12000], 220, 48000)) < 5, abs(cents(left[-12000:], 330, 48000)) < 5) == (
        True,
        True,
    )
    quietest = min(level(left[at : at + 960]) for at in range(0, len(left) - 960, 240))
    assert quietest > level(take[:, 0]) - 3
    assert (client.info("live")["channels"], client.pages("/server/list")[3:6]) == (
        1,
        ["buffer", "live", "take"],
    )


def test_time_tags_set_the_exact_samples_of_takes(client, patched, tmp_path):
    patched(np.random.default_rng(0).normal(0, 0.1, 3 * 48000))
    # A machine too busy to keep time moves the clock's estimate, so the best of a few tries counts.
    for _ in range(8):
        start = time.time() + 0.4
        client.send_bundle([("/buffer/a/record", 0.25)], start)
        client.send_bundle([("/buffer/b/record", -0.25)], start + 0.25 + 1234 / 48000)
        client.send_bundle([("/server/sync", "both")], start + 0.3)
        client.wait_for("/server/synced")
        first, second = (written(client, name, tmp_path)[:, 0] for name in "ab")
        assert level(first) > -25
        if np.array_equal(first[1234:], second[:-1234]):
            return
    pytest.fail("the takes never lay 1,234 samples apart")


def test_takes_may_follow_each_other_and_free_cancels_one(client):
    client.send("/buffer/live/record", 0.1)
    client.send("/buffer/live/record", 600)
    assert "input is silent" in client.wait_for("/buffer/live/warning")[0]
    client.request("/buffer/live/free")
    with pytest.raises(Failure, match="was freed"):
        client.sync()
    assert client.status()["buffers"] == 0


def test_devices_are_listed_and_switched_by_name_without_a_gap(daemon, client, save):
    jack_name, silent = client.pages("/server/devices")[-2:]
    assert "JACK" in jack_name
    client.request("/buffer/b/load", save(tone(220)))
    client.request("/voice/v/new", "montage", "b")
    daemon.listen(0.1)
    with daemon.recording() as take:
        with pytest.raises(NotFound, match="no audio output 'Fireface'"):
            client.request("/server/device", "Fireface")
        assert client.status()["device"] == jack_name
        client.request("/server/device", silent)
        assert client.status()["device"] == "null"
        client.request("/server/device", "jack system")
        assert client.status()["device"] == jack_name
    assert swing(take.samples[:, 0], 220, take.rate) < 0.5
    assert click(np.hanning(len(take.samples)) * take.samples[:, 0], rate=take.rate) < -60


@pytest.mark.parametrize(("ending", "next_rate"), [("terminate", 44100), ("kill", 48000)])
def test_it_survives_the_loss_of_jack_and_resumes(save, ending, next_rate):
    with Jack(44100, 512) as jack, Daemon(device="jack", env=jack.env) as daemon:
        client = daemon.client()
        client.request("/server/subscribe")
        client.request("/buffer/b/load", save(tone(220)))
        client.request("/voice/v/new", "granulator", "b", "gain", 1)
        getattr(jack.process, ending)()
        jack.process.wait()
        assert "has stopped" in client.wait_for("/fail")[2]
        assert client.wait_for("/server/output") == ("null",)
        assert client.get("v", "gain") == 1
        wait_until(lambda: "has stopped" in daemon.log)

        jack.samplerate = next_rate
        jack.start()
        assert "JACK" in client.wait_for("/server/output")[0]
        assert client.status()["samplerate"] == next_rate
        heard = daemon.listen(1)[:, 0]
        assert abs(cents(heard, 220, next_rate)) < 3
        assert level(heard) == pytest.approx(level(tone(220)), abs=0.5)
        jack.stop()
        client.request("/server/quit")
        assert daemon.process.wait(30) == 0


def test_jack_can_be_chosen_after_it_has_restarted_unseen():
    with Jack(44100, 512) as jack, Daemon(device="jack", env=jack.env) as daemon:
        client = daemon.client()
        client.request("/server/device", "null")
        jack.stop()
        jack.start()
        client.request("/server/device", "jack")
        assert "PortAudio:out_1" in jack.run("jack_lsp")


def test_the_first_status_has_the_block_size_of_a_device_that_is_slow_to_call():
    with Jack(8000, 1024) as jack, Daemon(device="jack", env=jack.env) as daemon:
        client = daemon.client()
        assert client.status()["blocksize"] == 1024
        client.request("/server/device", "null")
        assert client.status()["blocksize"] == 256
        client.request("/server/device", "jack")
        assert client.status()["blocksize"] == 1024
