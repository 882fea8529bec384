import os
import sys

import pytest

from graingraph.errors import BadArgument, Denied, NotFound, Unreadable
from graingraph.files import paths
from graingraph.files.paths import find_file, output_path

COMPOSED, DECOMPOSED = "caf\u00e9", "cafe\u0301"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX names, links and pipes")


def touch(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    return path


@pytest.fixture
def root(tmp_path, monkeypatch):
    """Holds media/rain.wav, private/secret.wav, the folder out, and the working directory, here."""
    root = tmp_path.resolve()
    touch(root / "media/rain.wav")
    touch(root / "private/secret.wav")
    (root / "out").mkdir()
    (root / "here").mkdir()
    monkeypatch.chdir(root / "here")
    monkeypatch.setenv("HOME", str(root))
    monkeypatch.setenv("USERPROFILE", str(root))
    return root


@pytest.mark.parametrize("confined", [False, True])
@pytest.mark.parametrize(
    "form",
    [
        "{path}",
        '"{path}"',
        "'{path}'",
        "“{path}”",
        "{path}\n",
        "{url}",
        '"{url}"',
        "~/media/{name}",
        "{name}",
    ],
)
def test_every_spelling_finds_the_file(root, form, confined):
    path = touch(root / "media/it's 100% wet #1.wav")
    text = form.format(path=path, url=path.as_uri(), name=path.name)
    assert find_file(text, [root / "media"], confined=confined) == path


def test_a_file_url_may_name_localhost(root):
    path = root / "media/rain.wav"
    assert find_file(path.as_uri().replace("file://", "FILE://localhost")) == path


def test_a_name_that_has_quotes_keeps_them(root):
    touch(root / "here/a.wav")
    assert find_file("'a.wav'") == root / "here/a.wav"
    literal = touch(root / "here/'a.wav'")
    assert find_file("'a.wav'") == literal


def test_a_name_may_start_with_a_tilde(root):
    path = touch(root / "here/~take.wav")
    assert find_file("~take.wav") == path


@pytest.mark.parametrize("confined", [False, True])
@pytest.mark.parametrize("folder", [COMPOSED, DECOMPOSED])
@pytest.mark.parametrize("name", [COMPOSED, DECOMPOSED])
def test_accents_match_in_either_form_in_each_part(root, folder, name, confined):
    path = touch(root / COMPOSED / DECOMPOSED)
    assert find_file(f"{root}/{folder}/{name}", [root / COMPOSED], confined=confined).samefile(path)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_bytes_that_are_not_utf8_are_kept(root):
    path = touch(root / os.fsdecode(b"caf\xe9.wav"))
    assert find_file(str(path)) == path
    assert find_file(f"{root.as_uri()}/caf%E9.wav") == path


@posix_only
def test_max_paths_are_found_on_the_start_up_disk_and_on_others(root, monkeypatch):
    monkeypatch.setattr(paths, "VOLUMES", root / "Volumes")
    on_stick = touch(root / "Volumes/My Stick/set/a.wav")
    assert find_file(f"Macintosh HD:{root}/media/rain.wav") == root / "media/rain.wav"
    assert find_file("My Stick:/set/a.wav") == on_stick
    assert output_path(f"Macintosh HD:{root}/out/b.wav") == root / "out/b.wav"
    assert output_path("My Stick:/set/b.wav") == on_stick.with_name("b.wav")


@posix_only
def test_a_drive_letter_is_not_a_max_volume(root):
    with pytest.raises(NotFound):
        find_file(f"C:{root}/media/rain.wav")


def test_media_folders_come_in_order_and_then_the_working_directory(root):
    media = [root / "first", root / "second"]
    for folder in ("here", "second", "first"):
        path = touch(root / folder / "a.wav")
        assert find_file("a.wav", media) == path


@posix_only
def test_links_and_dots_are_resolved(root):
    (root / "here/link.wav").symlink_to(root / "media/rain.wav")
    assert find_file("../here/link.wav") == root / "media/rain.wav"


@pytest.mark.parametrize("text", ["https://example.invalid/a.wav", '"rtsp://example.invalid/live"'])
def test_a_url_is_refused(text):
    with pytest.raises(Unreadable, match="download it first"):
        find_file(text)
    with pytest.raises(BadArgument, match="URL"):
        output_path(text)


@pytest.mark.parametrize("function", [find_file, output_path])
@pytest.mark.parametrize(
    "text", ["", "  ", '""', "a\0.wav", "file:///a%00", "a" * 5000], ids=lambda t: repr(t[:12])
)
def test_what_cannot_be_a_path_is_a_bad_argument(function, text):
    with pytest.raises(BadArgument):
        function(text)


def test_a_missing_file_names_where_it_was_sought_and_a_near_miss(root):
    with pytest.raises(NotFound, match=r"'rian\.wav' in .*media' or .*here'; did you mean 'rain\.wav'"):
        find_file("rian.wav", [root / "media"])


@pytest.mark.parametrize("text", ["é" * 300, "rain.wav/inside", "no/such/folder.wav"], ids=lambda t: t[:12])
def test_an_impossible_name_is_merely_not_found(root, text):
    with pytest.raises(NotFound):
        find_file(text, [root / "media"])


@posix_only
def test_a_remote_peer_gets_one_answer_for_everything_outside(root):
    (root / "media/door").symlink_to(root / "private")
    (root / "media/dangling").symlink_to(root / "private/absent.wav")
    touch(root / "media-2/secret.wav")
    folders = [f"{root}/private", "../private", "door", "~/private", f"{root.as_uri()}/media/%2E%2E/private"]
    folders += [f"HD:{root}/private", f"{root}/media-2", f"{root}/absent"]
    texts = [f"{folder}/{name}" for folder in folders for name in ("secret.wav", "secrit.wav")]
    messages = set()
    for text in [*texts, "dangling", "..", "door"]:
        with pytest.raises(Denied) as caught:
            find_file(text, [root / "media"], confined=True)
        messages.add(str(caught.value))
    assert len(messages) == 1


@posix_only
def test_a_loop_of_links_is_no_way_out(root):
    (root / "media/loop").symlink_to("loop")
    (root / "media/door").symlink_to(root / "private")
    (root / "media/trick").symlink_to("loop/../door/secret.wav")
    for text in ("trick", "loop/../door/secret.wav"):
        with pytest.raises((Denied, NotFound)):
            find_file(text, [root / "media"], confined=True)


def test_a_remote_peer_gets_suggestions_from_media_alone(root):
    touch(root / "here/rian.wav")
    with pytest.raises(NotFound, match=r"media'; did you mean 'rain\.wav'"):
        find_file("rian.wav", [root / "media"], confined=True)


def test_a_remote_peer_reads_nothing_without_media_folders(root):
    touch(root / "here/a.wav")
    with pytest.raises(Denied, match="--media"):
        find_file("a.wav", confined=True)


@posix_only
def test_a_media_folder_may_itself_be_a_link(root):
    (root / "link").symlink_to(root / "media")
    for text in ("rain.wav", f"{root}/link/rain.wav", f"{root}/media/rain.wav"):
        assert find_file(text, [root / "link"], confined=True) == root / "media/rain.wav"


@pytest.mark.parametrize(
    "text", ["//far.invalid/s/é.wav", r"\\far.invalid\s\a.wav", "file://far.invalid/s/a"]
)
def test_a_remote_peer_cannot_make_the_server_look_at_a_network_share(root, monkeypatch, text):
    def guarded(function):
        def call(path, *arguments, **options):
            assert not str(path).startswith(("//", "\\\\"))
            return function(path, *arguments, **options)

        return call

    for module, name in [(os, "stat"), (os, "lstat"), (os, "scandir"), (os.path, "realpath")]:
        monkeypatch.setattr(module, name, guarded(getattr(module, name)))
    with pytest.raises((Denied, NotFound)):
        find_file(text, [root / "media"], confined=True)
    if os.name == "nt" or "\\" not in text:
        with pytest.raises(Denied):
            output_path(text, root / "out", confined=True)


@pytest.mark.parametrize("confined", [False, True])
@pytest.mark.parametrize("form", ["{name}", '"{name}"', "{path}", "{url}", "~/out/{name}", "'~/out/{name}'"])
def test_every_spelling_names_the_output_and_nothing_is_created(root, form, confined):
    path = root / "out/take 1.WAV"
    text = form.format(path=path, url=path.as_uri(), name=path.name)
    assert output_path(text, root / "out", confined=confined, suffixes={".wav"}) == path
    assert list((root / "out").iterdir()) == []


def test_output_goes_to_the_working_directory_by_default(root):
    assert output_path("a.wav") == root / "here/a.wav"


def test_the_output_folder_must_exist(root):
    with pytest.raises(NotFound, match="no folder"):
        output_path("absent/a.wav")


@pytest.mark.parametrize("text", ["../out", "new/", ".", "~"])
def test_a_folder_is_not_an_output(root, text):
    with pytest.raises(BadArgument, match="is a folder"):
        output_path(text)


@posix_only
def test_a_pipe_is_not_an_output(root):
    os.mkfifo("pipe.wav")
    with pytest.raises(BadArgument, match="pipe or a device"):
        output_path("pipe.wav")


@pytest.mark.parametrize(("confined", "failure"), [(False, BadArgument), (True, Denied)])
def test_another_suffix_is_refused(root, confined, failure):
    with pytest.raises(failure, match=r"\.flac or \.wav"):
        output_path("a.wav.py", root / "out", confined=confined, suffixes={".wav", ".flac"})


def test_a_remote_peer_writes_nothing_without_an_output_folder(root):
    with pytest.raises(Denied, match="--output-dir"):
        output_path("a.wav", confined=True)


def test_only_a_local_user_may_replace_a_file(root):
    path = touch(root / "out/a.wav")
    assert output_path("a.wav", root / "out") == path
    with pytest.raises(Denied, match="already exists"):
        output_path("a.wav", root / "out", confined=True)


@posix_only
@pytest.mark.parametrize(
    "text", ["../a.wav", "door/a.wav", "door/no/a.wav", "out.wav", "in.wav", "no/../in.wav", "~/a.wav"]
)
def test_a_remote_peer_writes_neither_outside_nor_through_a_dangling_link(root, text):
    (root / "out/door").symlink_to(root / "private")
    (root / "out/out.wav").symlink_to(root / "private/absent.wav")
    (root / "out/in.wav").symlink_to(root / "out/absent.wav")
    with pytest.raises(Denied):
        output_path(text, root / "out", confined=True)
