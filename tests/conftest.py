import os

import pytest
import soundfile
from hypothesis import settings

from graingraph.startup import use_one_thread
from tests.support.daemon import Daemon

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=100)
settings.load_profile("seeded")
use_one_thread()


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    os.environ["GRAINGRAPH_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["GRAINGRAPH_DATA"] = str(tmp_path_factory.mktemp("data"))


@pytest.fixture(scope="session")
def _shared_daemon():
    with Daemon() as daemon:
        yield daemon


@pytest.fixture
def daemon(_shared_daemon):
    """A running daemon with no buffers or voices."""
    yield _shared_daemon
    _shared_daemon.reset()


@pytest.fixture
def client(daemon):
    return daemon.client()


@pytest.fixture
def save(tmp_path):
    """`save(samples, name)` writes a float WAV, and returns its path."""

    def write(samples, name="sound.wav", rate=44100):
        soundfile.write(tmp_path / name, samples, rate, "FLOAT")
        return tmp_path / name

    return write
