"""Real folders: what is read, what is skipped, and what the cache saves."""

import os
import pickle
import shutil
import threading

import numpy as np
import pytest
import soundfile

from graingraph import limits
from graingraph.analysis.corpus.settings import CorpusSettings
from graingraph.errors import BadArgument, Denied, NotFound, OverLimit, Unreadable
from graingraph.files import cache, descriptions
from graingraph.files.corpus import load_corpus, recluster
from tests.support.recordings import recording
from tests.support.signals import noise, tone

DEFAULTS = CorpusSettings()
needs_links = pytest.mark.skipif(os.name == "nt", reason="links and pipes need POSIX")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "sounds/deep/er").mkdir(parents=True)
    soundfile.write(tmp_path / "sounds/hiss.wav", noise(0.2), 44100)
    soundfile.write(tmp_path / "sounds/deep/er/note.flac", tone(220, 0.3, rate=22050), 22050)
    return tmp_path / "sounds"


@pytest.fixture
def decoded(monkeypatch):
    """The names of the files that have been decoded."""
    names, decode = [], descriptions.decode
    monkeypatch.setattr(
        descriptions, "decode", lambda path, **k: names.append(path.name) or decode(path, **k)
    )
    return names


def names(corpus):
    return [corpus.name(path) for path in corpus.paths]


def skipped(corpus):
    return {corpus.name(path): reason for path, reason in corpus.skipped}


def test_nested_sounds_of_mixed_rates_and_formats_are_read_with_their_facts(folder):
    stereo = np.column_stack([tone(220, 0.25, rate=96000)] * 2)
    soundfile.write(folder / "deep/no ending", stereo, 96000, format="AIFF")
    corpus = load_corpus(folder, DEFAULTS)
    assert names(corpus) == ["deep/er/note.flac", "deep/no ending", "hiss.wav"]
    assert (corpus.samplerates, corpus.channels) == ((22050, 96000, 44100), (1, 2, 1))
    assert corpus.durations == pytest.approx([0.3, 0.25, 0.2])
    assert corpus.levels[1:] == pytest.approx([stereo.std(), 0.1], rel=0.02)
    assert corpus.clustering.nearest[:2].tolist() == [1, 0]


def test_litter_is_passed_over_and_all_else_that_is_no_sound_is_listed(folder):
    for name in (".DS_Store", "._hiss.wav", "hiss.wav.asd", "Thumbs.db", "broken.wav", "notes.txt"):
        (folder / name).write_bytes(b"\0\5\x16\7" * 200)
    (folder / "empty.aif").touch()
    soundfile.write(folder / "silence.wav", np.zeros(999), 44100)
    (folder / "cut.wav").write_bytes((folder / "hiss.wav").read_bytes()[:9000])
    corpus = load_corpus(folder, DEFAULTS)
    assert names(corpus) == ["cut.wav", "deep/er/note.flac", "hiss.wav"]
    causes = {
        "broken.wav": "damaged",
        "empty.aif": "empty",
        "notes.txt": "not a sound",
        "silence.wav": "silent",
    }
    assert list(skipped(corpus)) == list(causes)
    assert all(cause in skipped(corpus)[name] for name, cause in causes.items())
    assert [(path.name, "truncated" in note) for path, note in corpus.warnings] == [("cut.wav", True)]


@needs_links
def test_links_are_followed_once_and_loops_and_pipes_do_no_harm(folder, tmp_path):
    shutil.copy(folder / "hiss.wav", tmp_path / "far.wav")
    links = {"a.wav": "hiss.wav", "deep/up": "..", "far.wav": "../far.wav", "lost": "nowhere", "self": "self"}
    for name, target in links.items():
        (folder / name).symlink_to(target)
    os.mkfifo(folder / "pipe.wav")
    corpus = load_corpus(folder, DEFAULTS)
    assert names(corpus) == ["deep/er/note.flac", "far.wav", "hiss.wav"]
    assert list(skipped(corpus)) == ["a.wav", "deep/up", "lost", "pipe.wav", "self"]
    assert corpus.clustering.distance(1, 2) == 0


@needs_links
def test_no_link_leads_out_of_the_media_folders_or_tells_what_is_there(folder, tmp_path, decoded):
    (tmp_path / "private").mkdir()
    shutil.copy(folder / "hiss.wav", tmp_path / "private/secret.wav")
    links = {"file": "../../private/secret.wav", "folder": tmp_path / "private", "lost": tmp_path / "none"}
    for name, target in {**links, "inside.wav": "../hiss.wav"}.items():
        (folder / "deep" / name).symlink_to(target)
    corpus = load_corpus(folder / "deep", DEFAULTS, [folder])
    assert (names(corpus), sorted(decoded)) == (["er/note.flac", "inside.wav"], ["inside.wav", "note.flac"])
    assert (list(skipped(corpus)), len(set(skipped(corpus).values()))) == (list(links), 1)
    with pytest.raises(Denied):
        load_corpus(folder / "deep/folder", DEFAULTS, [folder])


def test_what_is_no_folder_of_sounds_gets_a_plain_message(folder):
    (folder / "nothing").mkdir()
    with pytest.raises(Unreadable, match="there are no sounds in"):
        load_corpus(folder / "nothing", DEFAULTS)
    with pytest.raises(BadArgument, match="is not a folder"):
        load_corpus(folder / "hiss.wav", DEFAULTS)
    with pytest.raises(NotFound, match="there is no folder"):
        load_corpus(folder / "absent", DEFAULTS)


@pytest.mark.parametrize(("limit", "enough"), [("CORPUS_SOUNDS", 2), ("CORPUS_ENTRIES", 4)])
def test_a_folder_beyond_a_limit_is_refused_before_any_work(folder, monkeypatch, decoded, limit, enough):
    monkeypatch.setattr(limits, limit, enough - 1)
    with pytest.raises(OverLimit, match=f"limit of {enough - 1} "):
        load_corpus(folder, DEFAULTS)
    assert decoded == []
    monkeypatch.setattr(limits, limit, enough)
    assert len(load_corpus(folder, DEFAULTS).paths) == 2


def test_a_long_file_counts_as_its_beginning(folder, monkeypatch):
    monkeypatch.setattr(limits, "CORPUS_SOUND_SECONDS", 1)
    soundfile.write(folder / "long.wav", np.r_[tone(220, 1), noise(3)], 44100)
    corpus = load_corpus(folder, DEFAULTS)
    assert (corpus.durations[2], corpus.clustering.nearest[2]) == (1, 0)
    assert corpus.warnings == ((folder / "long.wav", "only its first 1 s are used"),)


def test_only_new_and_changed_files_are_analysed_again(folder, decoded):
    first = load_corpus(folder, DEFAULTS)
    decoded.clear()
    soundfile.write(folder / "hiss.wav", noise(0.25), 44100)
    soundfile.write(folder / "new.wav", tone(330, 0.1), 44100)
    second = load_corpus(folder, CorpusSettings(features="all"))
    assert sorted(decoded) == ["hiss.wav", "new.wav"]
    assert np.array_equal(second.descriptors.series[0], first.descriptors.series[0])


def test_clustering_again_needs_no_files(folder):
    settings = CorpusSettings.parse([("features", "harmonic"), ("measures", "cosine"), ("threshold", 1)])
    corpus, direct = pickle.loads(pickle.dumps(load_corpus(folder, DEFAULTS))), load_corpus(folder, settings)
    shutil.rmtree(folder)
    again = recluster(corpus, settings)
    assert (again.settings, len(again.clustering.clusters)) == (settings, 1)
    assert again.clustering.distances == direct.clustering.distances != corpus.clustering.distances


def test_progress_rises_on_the_calling_thread_and_cancels_all_work(folder):
    reports, before = [], threading.active_count()

    def cancel(done):
        if done > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        load_corpus(folder, DEFAULTS, progress=cancel)
    assert threading.active_count() <= before
    load_corpus(folder, DEFAULTS, progress=lambda done: reports.append((threading.get_ident(), done)))
    assert reports == sorted(reports)
    assert {thread for thread, _ in reports} == {threading.get_ident()}


def test_many_small_entries_keep_the_cache_within_its_budget_with_few_looks_at_it(folder, monkeypatch):
    entry, looks, make_room = CorpusSettings(), [], cache._make_room
    monkeypatch.setenv("GRAINGRAPH_CACHE", str(folder / "cache"))
    monkeypatch.setattr(cache, "BUDGET_BYTES", 100_000)
    monkeypatch.setattr(cache, "_BATCH_SHARE", 2)
    monkeypatch.setattr(cache, "_make_room", lambda *given: looks.append(make_room(*given)))
    store = cache.batch_store()
    for key in range(60):
        store(str(key), entry)
        assert sum(path.stat().st_size for path in (folder / "cache").iterdir()) <= 100_000
    assert (cache.fetch("59", CorpusSettings), len(looks) < 12) == (entry, True)


def test_a_real_sounds_nearest_is_mostly_of_its_own_class():
    rows = (line.split(",") for line in recording("corpus/labels.csv").read_text("utf-8").splitlines())
    corpus, labels = load_corpus(recording("corpus"), DEFAULTS), {row[0]: row[1] for row in rows}
    classes = np.array([labels[name] for name in names(corpus)])
    assert len(classes) == 150
    assert np.mean(classes[corpus.clustering.nearest] == classes) >= 0.65
