import pytest

from tests.files.encoding import CODECS, KINDS, encode, music, write


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    for kind in KINDS:
        path = folder / f"music.{kind}"
        if kind in CODECS:
            encode(path, CODECS[kind], music(), options={"movflags": "faststart"} if kind == "m4a" else None)
        else:
            write(path, music())
    return {kind: (folder / f"music.{kind}").read_bytes() for kind in KINDS}


@pytest.fixture
def sample(originals, tmp_path):
    """Writes three seconds of `music` in one of the KINDS, changed by `edit`."""

    def make(kind, edit=lambda data: data, name=None):
        path = tmp_path / (name or f"music.{kind}")
        path.write_bytes(edit(originals[kind]))
        return path

    return make
