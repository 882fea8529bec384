import pytest

from tests.clients.max.folder import four_tones
from tests.clients.touchosc.tablet import Tablet


@pytest.fixture
def tablet(daemon):
    with Tablet(daemon.port) as tablet:
        yield tablet


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return four_tones(tmp_path_factory.mktemp("found sounds"))
