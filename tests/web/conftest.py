import pytest
import soundfile

from tests.support.signals import tone
from tests.web.peers import Visitor


@pytest.fixture
def visitor(daemon):
    with Visitor(daemon.port) as visitor:
        yield visitor


@pytest.fixture(scope="session")
def sound(tmp_path_factory):
    path = tmp_path_factory.mktemp("web") / "tone.wav"
    soundfile.write(path, tone(220), 44100)
    return path


@pytest.fixture
def playing(client, sound):
    """The client, with the looper `v` playing the buffer `b`."""
    client.request("/buffer/b/load", sound)
    client.request("/voice/v/new", "looper", "b")
    return client
