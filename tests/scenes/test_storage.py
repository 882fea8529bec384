"""Scenes as files: edited, damaged and moved."""

import json
import os
import subprocess
import sys

import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from graingraph.analysis.settings import Settings
from graingraph.errors import Denied, Failure, NotFound, Unreadable
from graingraph.scenes import text
from graingraph.scenes.scene import SavedBuffer
from graingraph.scenes.storage import locate, read_scene, write_scene
from tests.support.daemon import GRAINGRAPH
from tests.support.signals import cents, level, tone
from tests.support.version_1 import version_1_scene

SMALL = """{
  "version": 1,
  "buffers": {"a": {"path": "café.wav"}, "b": {"path": "lost.wav"}},
  "voices": {
    "v": {"kind": "looper", "source": "a", "parameters": {"gain": 1, "rate": 2}},
    "w": {"kind": "montage", "source": "b"}
  }
}
"""


def decoded(data):
    return text.decode(data.encode() if isinstance(data, str) else data, "'set.json'")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_scene_opens_as_any_editor_saves_it(encoding, newline):
    scene = decoded(SMALL.replace("\n", newline).encode(encoding))
    assert (scene.buffers["a"].path, scene.voices["v"].values) == ("café.wav", {"gain": 1, "rate": 2})


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 2', "newer scene.*upgrade"),
        ('"version": 1,', "", '"version": 1'),
        ('"rate": 2}', '"rate": 2,}', "line 5"),
        ("café", "C:\\Users\\café", "write a path's . as /"),
        ('"rate"', '"rat"', "in voices, 'v': .*did you mean 'rate'"),
        ('"rate": 2', '"rate": NaN', "rate needs a number"),
        ('"rate": 2', '"query": [1]', "'query' cannot be"),
        ('"source": "a"', '"source": "z"', "no buffer 'z'"),
        ('"looper"', '"loper"', "did you mean 'looper'"),
        ('"v":', '"v/w":', "cannot be a name"),
        ('"voices"', '"voice"', "did you mean 'voices'"),
        ('{"path": "lost.wav"}', "[]", "'b' must be an object"),
        ('"version": 1', '"version": 1, "layouts": {"m": {"a": "AAAA"}}', "points are damaged"),
        (SMALL, "[" * 100_000, "not a scene"),
    ],
    ids=lambda value: value[:20],
)
def test_a_wrong_scene_is_refused_with_the_place_and_the_cause(old, new, cause):
    with pytest.raises(Unreadable, match=cause):
        decoded(SMALL.replace(old, new))


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return version_1_scene(tmp_path_factory.mktemp("set")).read_text()


JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner, max_size=2),
    max_leaves=4,
)


@given(st.lists(st.integers(0, 30), min_size=1, max_size=4), JSON)
def test_any_value_anywhere_gives_a_scene_or_a_plain_failure(whole, route, value):
    document = node = json.loads(whole)
    for step in route:
        parent, key = node, list(node)[step % len(node)]
        node = node[key]
        if not node or not isinstance(node, dict):
            break
    parent[key] = value
    try:
        assert set(decoded(json.dumps(document)).voices) == set(document["voices"])
    except Failure as error:
        if "set.json" not in str(error):
            raise


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has such names")
def test_a_name_that_is_not_utf_8_is_kept(tmp_path):
    buffers = {"a": SavedBuffer(str(tmp_path / os.fsdecode(b"caf\xe9.wav")), Settings())}
    write_scene(tmp_path / "set.json", decoded(SMALL)._replace(buffers=buffers, voices={}), {})
    assert os.fsencode(read_scene(tmp_path / "set.json").buffers["a"].path) == b"caf\xe9.wav"


def test_a_save_that_fails_leaves_the_earlier_scene(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "set.json").write_text(SMALL, encoding="utf-8")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(Failure, match="No space"):
        write_scene(tmp_path / "set.json", decoded(SMALL)._replace(voices={}), {})
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == [SMALL]


@pytest.mark.parametrize(
    ("stored", "old_folder", "now"),
    [
        ("sounds\\a.wav", "", "work/set/sounds/a.wav"),
        ("/Users/ada/work/samples/a.wav", "/Users/ada/work/set", "work/samples/a.wav"),
        ("C:/Music/samples/a.wav", "C:/Music/set", "work/samples/a.wav"),
        ("D:\\Library\\rain\\a.wav", "C:/Music/set", "media/rain/a.wav"),
        ("/Volumes/Stick/a.wav", "/Users/ada/set", "work/set/a.wav"),
    ],
)
def test_a_sound_is_found_on_another_machine(tmp_path, stored, old_folder, now):
    for folder in (tmp_path / "work/set", (tmp_path / now).parent):
        folder.mkdir(parents=True, exist_ok=True)
    scene, path = decoded(SMALL)._replace(folder=old_folder), tmp_path / "work/set/set.json"
    with pytest.raises(NotFound, match=r"a\.wav"):
        locate(stored, scene, path, [tmp_path / "media"], confined=False)
    (tmp_path / now).touch()
    assert locate(stored, scene, path, [tmp_path / "media"], confined=False) == (tmp_path / now).resolve()


def test_a_remote_peers_scene_reaches_nothing_outside_the_media(tmp_path):
    (tmp_path / "media").mkdir()
    (tmp_path / "secret.wav").touch()
    for stored in ("../secret.wav", str(tmp_path / "secret.wav")):
        with pytest.raises(Denied):
            locate(stored, decoded(SMALL), tmp_path / "media/set.json", [tmp_path / "media"], confined=True)


def test_render_plays_a_scene_and_names_what_is_missing(tmp_path, save):
    save(tone(220), "café.wav")
    (tmp_path / "set.json").write_text(SMALL, encoding="utf-16")
    command = ["render", "--scene", tmp_path / "set.json", "--seconds", "1", "-o", tmp_path / "out.wav"]
    log = subprocess.run([*GRAINGRAPH, *command], capture_output=True, text=True, check=True).stderr
    heard, rate = soundfile.read(tmp_path / "out.wav")
    assert ("lost.wav" in log, "voice 'w'" in log, heard.shape) == (True, True, (48000, 2))
    assert abs(cents(heard[:, 0], 440, rate)) < 1
    assert level(heard) == pytest.approx(level(tone(220)), abs=0.3)
