"""The corpus, the tour, loops, glides and scenes in real sclang against the real daemon."""

from pathlib import Path

import pytest
import soundfile

from tests.clients.livecoding.folder import HIGH, LOW, is_among, tones_folder
from tests.clients.livecoding.spectrum import strongest
from tests.clients.supercollider import sclang
from tests.support.sampler import loop_points
from tests.support.signals import RATE, cents, drums, level, tone

SKIP = RATE // 10


def test_a_set_tours_a_folder_exports_a_loop_glides_and_returns_to_a_scene(
    daemon, save, tmp_path, tmp_path_factory
):
    beats, beat = drums(beats=12)
    save(beats, "beats.wav")
    save(tone(220, 1.5), "tone.wav")
    ran = sclang.run("touring.scd", tmp_path, daemon.port, {"TONES": str(tones_folder(tmp_path_factory))}, 90)

    _check_corpus(ran)
    _check_tour(ran)
    _check_loops(ran, beat)
    _check_glides(ran)
    _check_scenes(ran)


def _check_corpus(ran):
    assert ran.one_cluster == [6, 1, 1]
    settings = [ran.corpus_info[key] for key in ("features", "weights", "mode", "energy_weighting")]
    assert settings == ["mfcc,chroma", "chroma:0.5", "neat", 0]
    pitches = [int(Path(path).stem) for path in ran.paths]
    assert sorted(tuple(sorted(pitches[sound] for sound in sounds)) for sounds in ran.clusters) == [LOW, HIGH]
    assert sorted(ran.path) == sorted(ran.tree[0][:2]) == [0, 1]
    assert sum(count for *_, count in ran.histogram) == 6 * 5 / 2
    assert ran.skipped == []
    assert "1950.wav" in Path(ran.exported).read_text()


def _check_tour(ran):
    for take, tones in (("high", HIGH), ("low", LOW)):
        assert is_among(strongest(ran.audio(take)[SKIP:, 0]), tones)
        assert int(Path(getattr(ran, take)).stem) in tones
    assert ran.released == -1


def _check_loops(ran, beat):
    ((first, last),) = loop_points(ran.loop_file)
    assert (last - first) / RATE == pytest.approx(4 * beat, abs=0.02)
    assert soundfile.info(ran.loop_file).subtype == "PCM_16"
    assert [lowest < 0 < rms < highest for lowest, highest, rms, _ in ran.waveform] == [True] * 4
    assert [len(link) for link in ran.links] == [4] * 3
    assert [peak >= rms for peak, rms in ran.level] == [True] * 2


def _check_glides(ran):
    assert ran.goal == 1
    assert all(0 < change < 0.2 for change in ran.gliding)
    assert level(ran.audio("fading")[SKIP:, 1]) == pytest.approx(level(tone(220)) - 6, abs=2)


def _check_scenes(ran):
    assert ran.restored == [ran.saved, 0]
    assert ran.followed == [["a"], "beats", 1.5, 1.5, 1]
    assert abs(cents(ran.audio("scene")[SKIP:, 0], 330)) < 10
    assert ran.failures_so_far == []
    assert ran.missing == len(ran.failures) > 0
    assert "tone.wav" in ran.failures[0][1]
    causes = ["not a path", "then the seconds", "needs the seconds", "not pairs", "then a folder"]
    for cause, refusal in zip(causes, ran.refusals, strict=True):
        assert cause in refusal
