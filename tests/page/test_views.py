"""The addresses from which the page draws."""

import numpy as np
import pytest

from graingraph.errors import Denied, NotFound, Unreadable
from graingraph.files.media import list_media
from tests.support.daemon import wait_until
from tests.support.signals import RATE, recording_of
from tests.support.timbres import four_timbres


def table(client, address, *arguments):
    return np.reshape(client.pages(address, *arguments), (-1, 4))


def sine(amplitude, hertz=440, seconds=1):
    return amplitude * np.sin(2 * np.pi * hertz * np.arange(seconds * RATE) / RATE)


def test_the_waveform_has_each_stretchs_extremes_rms_and_cluster(client, save):
    samples = np.concatenate([sine(0.2), sine(0.8, 3000), sine(0.1) + 0.3])
    client.send("/buffer/b/load", save(samples))
    low, high, rms, clusters = table(client, "/buffer/b/waveform", 3).T
    assert low == pytest.approx([-0.2, -0.8, 0.2], abs=1e-3)
    assert high == pytest.approx([0.2, 0.8, 0.4], abs=1e-3)
    assert rms == pytest.approx(np.sqrt([0.02, 0.32, 0.095]), abs=1e-3)
    thirds = np.array_split(client.pages("/buffer/b/clusters"), 3)
    assert clusters.tolist() == [np.bincount(third).argmax() for third in thirds]

    assert table(client, "/buffer/b/waveform", 2, 0.6, 0.4)[:, 1] == pytest.approx([0.8, 0.8], abs=1e-3)
    assert table(client, "/buffer/b/waveform", 5, 1, 1)[:, 1] == pytest.approx([samples[-1]] * 5)
    assert len(table(client, "/buffer/b/waveform", 1e9)) == 8192


def test_sampled_links_are_the_graphs_own_and_come_from_everywhere(client, save):
    samples, rate, _ = four_timbres()
    samples = samples[::4]  # Quicker to analyse, and still four sounds.
    client.send("/buffer/b/load", save(samples, rate=rate))
    links = table(client, "/buffer/b/links", 400)
    assert 300 < len(links) <= 400
    assert (np.diff(links[:, 2]) >= 0).all()
    assert np.histogram(links[:, :2], 8, (0, 1))[0].min() > 40

    analysis = recording_of(samples, rate).analysis
    ones, others = np.round(links[:, :2].T * len(samples) / 512).astype(int)
    columns = (analysis.graph.targets[ones] == others[:, None]).argmax(axis=1)
    assert links[:, 2] == pytest.approx(analysis.graph.distances[ones, columns], abs=1e-4)
    assert links[:, 3] == pytest.approx(
        abs(analysis.frames.level[ones] - analysis.frames.level[others]), abs=1e-3
    )


def test_a_sound_of_one_sample_has_a_waveform_and_no_links(client, save):
    client.send("/buffer/b/load", save(np.array([0.5])))
    assert table(client, "/buffer/b/waveform", 2)[:, :3].tolist() == [[0.5] * 3] * 2
    assert client.pages("/buffer/b/links") == []


def test_the_level_is_each_channels_peak_and_rms(client, save):
    def level():
        return next(r.arguments for r in client.request("/server/level") if r.address == "/server/level")

    client.send("/buffer/b/load", save(sine(0.5, seconds=3)))
    client.request("/voice/a/new", "looper", "b", "gain", 0.5, "pan", -1)
    wait_until(lambda: level() == pytest.approx((0.25, 0.25 / 2**0.5, 0, 0), abs=0.003))
    client.request("/voice/a/free")
    wait_until(lambda: level() == (0, 0, 0, 0))


@pytest.fixture
def media(tmp_path):
    names = "one/b.WAV one/A.flac one/._b.wav one/notes.txt one/kit/kick.aif two/kit/hat.mp3 two/b.WAV/x.wav"
    for name in [*names.split(), "private/secret.wav"]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    return [tmp_path / "one", tmp_path / "two"]


def test_the_media_folders_are_listed_as_one_with_only_sounds_and_folders(media):
    assert list_media("", media, confined=True) == [
        ("folder", "kit"),
        ("sound", "A.flac"),
        ("sound", "b.WAV"),
    ]
    assert list_media("./kit", media, confined=True) == [("sound", "hat.mp3"), ("sound", "kick.aif")]
    with pytest.raises(NotFound, match="did you mean"):
        list_media("kitt", media, confined=True)
    with pytest.raises(Unreadable, match="name a folder"):
        list_media("A.flac", media, confined=True)


def test_a_remote_peer_is_shown_nothing_outside_the_media_folders(media, tmp_path):
    (media[0] / "kit/out").symlink_to(tmp_path / "private")
    (media[0] / "kit/in.wav").symlink_to(media[0] / "b.WAV")
    assert [name for _, name in list_media("kit", media, confined=True)] == ["hat.mp3", "in.wav", "kick.aif"]
    assert ("folder", "out") in list_media("kit", media, confined=False)
    for folder in ("..", "../private", "kit/out", str(tmp_path / "private")):
        with pytest.raises(Denied):
            list_media(folder, media, confined=True)


def test_without_a_media_folder_the_failure_names_the_flag(client):
    with pytest.raises(NotFound, match="--media"):
        client.request("/server/media")
