import pytest
import soundfile

from tests.support import songs


@pytest.fixture(scope="session")
def song(tmp_path_factory):
    """A file of the form ABAB, in equal quarters. It is one file, so that the daemon analyses it once."""
    path = tmp_path_factory.mktemp("songs") / "song.wav"
    soundfile.write(path, songs.song("ABAB"), songs.RATE, "FLOAT")
    return path
