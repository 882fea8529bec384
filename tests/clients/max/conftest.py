import pytest

from tests.clients.max.folder import four_tones
from tests.clients.max.studio import HERTZ, Studio
from tests.support.signals import tone


@pytest.fixture
def offline(daemon, client):
    with Studio(daemon) as studio:
        yield studio
        client.request("/server/unsubscribe", studio.listen)


@pytest.fixture
def studio(offline):
    return offline.connect()


@pytest.fixture
def sound(save):
    return save(tone(HERTZ, 2), "a tone, held.wav")


@pytest.fixture
def loaded(studio, sound):
    buffer = studio.new(f'graingraph.buffer tone "{sound}"')
    studio.settle()
    return buffer


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return four_tones(tmp_path_factory.mktemp("found sounds"))
