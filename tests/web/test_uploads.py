import asyncio
from pathlib import Path

import pytest

from graingraph.errors import Denied
from graingraph.web.uploads import Uploads, harmless
from tests.support.daemon import wait_until
from tests.web.peers import read_answer


def test_an_upload_is_kept_in_the_users_data_and_loads(visitor, daemon, client, sound):
    path = Path(visitor.upload("Größe 1.wav", sound.read_bytes()).json["path"])
    assert path == daemon.folder / "data/uploads/Größe 1.wav"
    client.request("/buffer/b/load", path)
    assert client.info("b")["duration"] == 3


def test_an_upload_replaces_nothing_and_the_same_one_is_kept_once(visitor):
    bodies = [b"one", b"two", b"one", bytes(range(256)) * 10_000, b"two"]
    paths = [Path(visitor.upload("take.wav", body).json["path"]) for body in bodies]
    assert [path.stem for path in paths] == ["take", "take-2", "take", "take-3", "take-2"]
    assert [path.read_bytes() for path in paths] == bodies


def test_a_name_cannot_lead_out_of_the_folder(visitor, daemon):
    assert Path(visitor.upload("../../up.wav", b"x").json["path"]) == daemon.folder / "data/uploads/up.wav"


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("C:\\sounds\\rain.wav", "rain.wav"),
        ("..", "sound"),
        (".profile", "sound.profile"),
        ("-rf.wav", "rf.wav"),
        ("nul.wav", "_nul.wav"),
        ("a.wav:stream", "a.wav_stream"),
        ("<b>\n\0\u202e$x.wav. ", "_b_____x.wav"),
        ("雨" * 300 + ".flac", "雨" * 40 + ".flac"),
    ],
    ids=range(8),
)
def test_names_are_made_harmless(name, kept):
    assert harmless(name) == kept


@pytest.mark.parametrize(
    ("target", "headers", "status", "code"),
    [
        ("/ui/upload", {"Content-Length": 5}, 400, "bad_argument"),
        ("/ui/upload?name=a.wav", {"Content-Length": 0}, 400, "bad_argument"),
        ("/ui/upload?name=a.wav", {"Transfer-Encoding": "chunked"}, 411, "bad_argument"),
        ("/ui/upload?name=a.wav", {"Content-Length": 2**31 + 1}, 413, "limit"),
    ],
)
def test_a_bad_upload_is_refused_before_its_first_byte(visitor, target, headers, status, code):
    answer = read_answer(visitor.begin("POST", target, headers))
    assert (answer.status, answer.json["code"]) == (status, code)


def test_an_upload_that_breaks_off_leaves_nothing(visitor, daemon):
    folder = daemon.folder / "data/uploads"
    before = set(folder.glob("*"))
    with visitor.begin("POST", "/ui/upload?name=half.wav", {"Content-Length": 2000}) as connection:
        connection.sendall(bytes(1000))
        wait_until(lambda: any(path.stat().st_size == 1000 for path in folder.glob(".*")))
    wait_until(lambda: set(folder.glob("*")) == before)


def test_a_remote_peer_cannot_upload_without_an_output_folder():
    with pytest.raises(Denied, match="--output-dir"):
        asyncio.run(Uploads(None).store("a.wav", 1, None, remote=True))
