import pytest

from tests.clients.max.studio import HERTZ, Studio
from tests.support.signals import tone


@pytest.fixture
def offline(daemon, client):
    studio = Studio(daemon)
    yield studio
    client.request("/server/unsubscribe", studio.listen)
    studio.quit()


@pytest.fixture
def studio(offline):
    return offline.connect()


@pytest.fixture
def sound(save):
    return save(tone(HERTZ, 2), "a tone, held.wav")
