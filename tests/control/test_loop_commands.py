"""`/buffer/<b>/loops` and the looper's `export`, on the real daemon."""

import numpy as np
import pytest
import soundfile

from graingraph.errors import BadArgument, NotFound, UnknownAddress
from tests.support.sampler import loop_points
from tests.support.signals import RATE, drums, noise


def rows(client, *arguments):
    return np.reshape(client.pages("/buffer/b/loops", *arguments), (-1, 3))


@pytest.fixture
def pattern(client, save):
    """The durations of a bar and of the whole, which buffer b has begun to load."""
    samples, beat = drums(0.2503, 16)
    client.send("/buffer/b/load", save(samples))
    return 4 * beat, 16 * beat


def test_loops_wait_for_the_load_and_come_as_positions_with_the_best_first(client, pattern):
    (bar, duration), found = pattern, rows(client)
    assert 1 < len(found) <= 10
    assert list(found[:, 2]) == sorted(found[:, 2])
    length = (found[0, 1] - found[0, 0]) * duration
    assert length == pytest.approx(max(round(length / bar), 1) * bar, abs=0.001)
    np.testing.assert_array_equal(rows(client, 1), found[:1])


@pytest.mark.parametrize("count", [(), (2,), ("2",)])
def test_keys_may_come_with_a_count_or_without(client, pattern, count):
    found = rows(client, *count, "min_duration", 0.4, "max_duration", 1.1, "position", 0.5)
    lengths = (found[:, 1] - found[:, 0]) * pattern[1]
    assert (len(found) == 2) == bool(count)
    assert 0.399 < lengths.min() <= lengths.max() < 1.101
    assert found[:, 0] == pytest.approx(0.5, abs=0.07)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("min_duration", 60), "the recording lasts 4"),
        (("min_duration", 2, "max_duration", 1), "swap them"),
        ((3, "max_durtion", 1), "did you mean 'max_duration'"),
        (("position",), "lacks a value"),
    ],
)
def test_a_ranking_that_cannot_be_made_says_why(client, pattern, arguments, words):
    with pytest.raises(BadArgument, match=words):
        rows(client, *arguments)


def test_the_export_is_what_the_voice_plays_though_the_file_has_gone(daemon, client, save, tmp_path):
    source = save(np.column_stack([noise(1), noise(1, 1)]))
    client.send("/buffer/b/load", source)
    client.send("/voice/v/new", "looper", "b", "gain", 1, "start", 0.3, "end", 0.6)
    client.request("/voice/v/export", tmp_path / "early.wav")
    source.unlink()
    done = client.request("/voice/v/export", tmp_path / "loop.wav")[-1]
    assert done.arguments == ("/voice/v/export", str(tmp_path / "loop.wav"))
    assert (tmp_path / "early.wav").read_bytes() == (tmp_path / "loop.wav").read_bytes()

    loop, heard = soundfile.read(tmp_path / "loop.wav")[0], daemon.listen(1)
    assert loop_points(tmp_path / "loop.wav") == [(0, len(loop))]
    at = int(np.correlate(heard[: 2 * len(loop), 0], loop[:2000, 0]).argmax()) % len(loop)
    np.testing.assert_allclose(heard[at : at + 2 * len(loop)], np.tile(loop, (2, 1)), atol=1e-3)


def test_each_export_in_a_bundle_takes_the_loop_that_was_set_before_it(client, save, tmp_path):
    client.send("/buffer/b/load", save(noise(2)))
    client.request("/voice/v/new", "looper", "b")
    client.send_bundle(
        [
            ("/voice/v/query", 0.1, 0.3),
            ("/voice/v/export", tmp_path / "a.wav", "bits", 16),
            ("/voice/v/query", 0.4, 0.9),
            ("/voice/v/export", tmp_path / "b.wav", "intro", 1),
        ]
    )
    client.sync()
    assert soundfile.info(tmp_path / "a.wav").subtype == "PCM_16"
    assert np.divide(loop_points(tmp_path / "a.wav")[0], RATE) == pytest.approx((0, 0.4), abs=0.03)
    assert np.divide(loop_points(tmp_path / "b.wav")[0], RATE) == pytest.approx((0.8, 1.8), abs=0.03)


def test_an_export_loses_neither_a_source_nor_an_earlier_file(client, save, tmp_path):
    source, earlier = save(noise(1)), save(noise(0.1), "loop.wav")
    before = source.read_bytes(), earlier.read_bytes()
    client.send("/buffer/b/load", source)
    client.send("/voice/v/new", "looper", "b")
    with pytest.raises(BadArgument, match="own file"):
        client.request("/voice/v/export", source)
    client.request("/voice/v/export", earlier)
    assert (source.read_bytes(), (tmp_path / "loop.1.wav").read_bytes()) == before
    assert loop_points(earlier)


def test_an_export_that_cannot_be_made_says_why(client, save, tmp_path):
    client.send("/buffer/b/load", save(noise(1)))
    client.send("/voice/v/new", "looper", "b")
    client.send("/voice/m/new", "montage", "b")
    with pytest.raises(BadArgument, match=r"must end in \.wav"):
        client.request("/voice/v/export", tmp_path / "loop.flac")
    with pytest.raises(NotFound, match="no folder"):
        client.request("/voice/v/export", tmp_path / "absent" / "loop.wav")
    with pytest.raises(BadArgument, match="16, 24"):
        client.request("/voice/v/export", tmp_path / "loop.wav", "bits", 32)
    with pytest.raises(UnknownAddress, match="the montage has no 'export'"):
        client.request("/voice/m/export", tmp_path / "loop.wav")
