import json
import subprocess

import pytest

from graingraph.errors import Denied, Failure, NotFound
from graingraph.files import install as installer
from graingraph.files.install import CLIENTS, MANIFEST, install, usual_folders
from tests.support.daemon import GRAINGRAPH
from tools import ROOT


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    for variable in ("XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_DOCUMENTS_DIR", "APPDATA", "LOCALAPPDATA"):
        monkeypatch.delenv(variable, raising=False)
    return tmp_path / "home"


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "host" / "client"


@pytest.fixture
def version(tmp_path_factory):
    return lambda files: fill(tmp_path_factory.mktemp("version"), files)


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def contents(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST]
    return {path.relative_to(folder).as_posix(): path.read_text("latin-1") for path in files}


def run(*arguments):
    command = [*GRAINGRAPH, "clients", "install", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_every_client_in_the_repository_can_be_installed(tmp_path):
    assert {path.name for path in (ROOT / "clients").iterdir() if path.is_dir()} == set(CLIENTS)
    for name, client in CLIENTS.items():
        install(client.source, tmp_path / name)
        assert contents(tmp_path / name) == contents(client.source) != {}


@pytest.mark.parametrize(
    ("name", "platform", "expected"),
    [
        ("pd", "linux", ".local/lib/pd/extra/graingraph"),
        ("pd", "darwin", "Library/Pd/graingraph"),
        ("pd", "win32", "AppData/Roaming/Pd/graingraph"),
        ("supercollider", "linux", ".local/share/SuperCollider/Extensions/GrainGraph"),
        ("supercollider", "darwin", "Library/Application Support/SuperCollider/Extensions/GrainGraph"),
        ("supercollider", "win32", "AppData/Local/SuperCollider/Extensions/GrainGraph"),
        ("touchosc", "darwin", "Documents/graingraph-touchosc"),
    ],
)
def test_each_platform_has_its_usual_folder(home, name, platform, expected):
    assert usual_folders(name, platform) == [home / expected]


def test_max_goes_to_each_version_that_is_there(home):
    with pytest.raises(NotFound, match="--to"):
        usual_folders("max")
    expected = []
    for name in ("Max 8", "Max 9"):
        (home / "Documents" / name).mkdir(parents=True)
        expected.insert(0, home / "Documents" / name / "Packages/graingraph")
        assert usual_folders("max") == expected


def test_an_upgrade_replaces_and_removes_only_its_own_files(version, folder):
    install(version({"same": "1", "changed": "1", "old/gone": "1", "lost": "1", ".DS_Store": ""}), folder)
    fill(folder, {"mine": "me"})
    (folder / "lost").unlink()
    second = version({"same": "1", "changed": "2", "new/added": "2", "lost": "1"})
    assert install(second, folder) == (["changed", "lost", "new/added"], ["old/gone"], [])
    assert contents(folder) == contents(second) | {"mine": "me"}
    assert not (folder / "old").exists()
    assert install(second, folder) == ([], [], [])


def test_an_edit_survives_upgrades_and_stops_one_that_needs_its_file(version, folder):
    install(version({"a": "1", "b": "1", "dropped": "1"}), folder)
    fill(folder, {"b": "edited", "dropped": "edited"})
    assert install(version({"a": "2", "b": "1"}), folder).kept == ["b", "dropped"]
    third = version({"a": "3", "b": "3"})
    with pytest.raises(Denied, match="'b'"):
        install(third, folder)
    assert contents(folder) == {"a": "2", "b": "edited", "dropped": "edited"}
    (folder / "b").unlink()
    install(third, folder)
    assert contents(folder) == {"a": "3", "b": "3", "dropped": "edited"}


@pytest.mark.parametrize("theirs", ["sub/b", "sub", "sub/b/inside"])
def test_nothing_is_written_when_a_foreign_file_is_in_the_way(version, folder, theirs):
    fill(folder, {theirs: "theirs"})
    with pytest.raises(Denied, match="sub/b"):
        install(version({"a": "1", "sub/b": "1"}), folder)
    assert contents(folder) == {theirs: "theirs"}
    assert not (folder / MANIFEST).exists()


def test_an_identical_file_of_the_users_stays_theirs(version, folder):
    fill(folder, {"a": "1"})
    install(version({"a": "1", "b": "1"}), folder)
    with pytest.raises(Denied):
        install(version({"a": "2", "b": "1"}), folder)


def test_a_link_is_not_written_through(version, folder, tmp_path):
    install(version({"sub/a": "1"}), folder)
    (folder / "sub").rename(tmp_path / "moved")
    (folder / "sub").symlink_to(tmp_path / "moved")
    with pytest.raises(Denied):
        install(version({"sub/a": "2"}), folder)
    assert contents(tmp_path / "moved") == {"a": "1"}


@pytest.mark.parametrize("manifest", ["", "[]", '{"files": 3}', '{"files": {"../a": ["x"]}}'])
def test_a_damaged_manifest_is_refused(version, folder, manifest):
    fill(folder, {MANIFEST: manifest})
    with pytest.raises(Denied, match="damaged"):
        install(version({"a": "1"}), folder)


def test_an_upgrade_that_was_cut_short_can_be_run_again(version, folder, monkeypatch):
    install(version({"a": "1", "b": "1"}), folder)
    second, replacing = version({"a": "2", "b": "2"}), installer.replacing

    def full_disk(path):
        if path.name == "b":
            raise Failure("the disk is full")
        return replacing(path)

    with monkeypatch.context() as patch:
        patch.setattr(installer, "replacing", full_disk)
        with pytest.raises(Failure, match="full"):
            install(second, folder)
    assert contents(folder) == {"a": "2", "b": "1"}
    install(second, folder)
    assert contents(folder) == {"a": "2", "b": "2"}


def test_the_command_installs_and_says_where(home):
    usual = run("pd")
    assert str(usual_folders("pd")[0]) in usual.stdout
    assert (usual_folders("pd")[0] / "graingraph.looper.pd").is_file()
    (chosen,) = json.loads(run("touchosc", "--to", "~/a b", "--json").stdout)["installed"]
    assert (chosen["folder"], chosen["written"]) == (
        str(home / "a b/graingraph-touchosc"),
        ["graingraph.tosc"],
    )


def test_a_near_miss_is_one_line():
    result = run("supercolider")
    assert result.returncode == 1
    assert result.stderr == "graingraph: there is no client 'supercolider'; did you mean 'supercollider'?\n"
