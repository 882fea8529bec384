"""The daemon on a real JACK server, through sounddevice."""

import subprocess

import numpy as np
import pytest
import soundfile

from graingraph.errors import NotFound
from tests.support.daemon import Daemon, require, wait_until
from tests.support.jack import Jack
from tests.support.recordings import recording
from tests.support.signals import cents, click, level, octave_levels, swing, tone


@pytest.fixture(scope="module")
def on_jack():
    with Jack(48000, 512) as jack, Daemon(device="jack", env=jack.env) as daemon:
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
