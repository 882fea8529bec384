"""[graingraph.corpus] and [graingraph.tour], in real Pd, against the real daemon."""

import json
import shutil

import pytest

from tests.clients.livecoding.folder import HIGH, LOW, cluster_of, is_among, tones_folder
from tests.clients.livecoding.spectrum import strongest
from tests.clients.pd.host import escaped
from tests.clients.pd.patches import complaints, opener
from tests.clients.pd.relay import Relay


@pytest.fixture
def start(tmp_path):
    with opener(tmp_path) as start:
        yield start


def test_a_folder_beside_the_patch_is_listed_exported_and_toured(
    daemon, client, start, tmp_path, tmp_path_factory
):
    folder = shutil.copytree(tones_folder(tmp_path_factory), tmp_path / "sounds")
    (folder / "broken.wav").write_text("no sound")
    pd = start(daemon.port, v="tour * name a overlap 0.01", c="corpus c sounds mode neat")
    assert "broken.wav" in pd.take("c", 0, "warning")[0]
    pd.take("c", 0, "progress", 1)
    pd.take("v", 1, "done", "new")
    for verb in ("sounds", "skipped", "clusters", "path", "tree", "histogram", "points", "centres"):
        pd.send("c", verb)
        assert list(pd.take("c", 0, verb)) == pytest.approx(client.pages(f"/corpus/c/{verb}"), abs=1e-5)
    pd.send("c", "info")
    assert pd.take("c", 0, "info", "mode") == ("neat",)
    for tones in (HIGH, LOW):
        cluster = cluster_of(client, "c", tones[0])
        pd.send("v", "cluster", cluster)
        pd.heard.clear()
        while pd.take("v", 0, "sound")[1] != cluster:
            pass
        assert is_among(strongest(daemon.listen(0.15)[:, 0]), tones)
    pd.send("c", "export", tmp_path / "c.json")
    assert pd.take("c", 1, "done", "export") == (str(tmp_path / "c.json"),)
    assert json.loads((tmp_path / "c.json").read_text())
    pd.send("c", "free")
    pd.sync()
    assert client.pages("/server/list") == []
    assert not complaints(pd)


def test_a_corpus_takes_its_latest_settings_to_a_server_that_lacks_it(
    daemon, client, start, tmp_path_factory
):
    def settings():
        pd.sync()
        pd.heard.clear()
        pd.send("c", "info")
        return [pd.take("c", 0, "info", key)[0] for key in ("mode", "cycle", "features")]

    folder = tones_folder(tmp_path_factory)
    with Relay(daemon.port) as relay:
        relay.open = True
        pd = start(relay.port, {"c": "set mode neat"}, c=f"corpus c {escaped(folder)}", v="tour c")
        pd.take("c", 1, "done", "set")
        pd.send("c", "set", "features", "mfcc,chroma")
        pd.sync()
        pd.heard.clear()
        client.request("/corpus/c/set", "cycle", 1)
        pd.take("c", 0, "loaded")
        relay.open = False
        client.request("/corpus/c/free")
        pd.heard.clear()
        pd.send("server", "connect", "127.0.0.1", daemon.port)
        pd.take("v", 0, "sound")
    assert settings() == ["neat", 1, "mfcc,chroma"]
    pd.send("c", "load", folder)
    assert settings() == ["fuzzy", 0, "all"]
    assert not complaints(pd)
