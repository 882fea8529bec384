"""Songs of a known form, spliced from excerpts of real ones."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks.sounds import recordings

RATE = 22050
_FADE = np.linspace(0, 1, RATE // 100, dtype=np.float32)


@dataclass(frozen=True)
class Splice:
    form: str
    samples: np.ndarray  # mono, at RATE
    sections: list[tuple[float, float, str]]


def splices(
    forms: Sequence[str], count: int, seed: int, seconds: tuple[float, float] = (10, 30)
) -> Iterator[Splice]:
    """`count` songs that take `forms` in turn. Each letter is an excerpt from a song of its own.

    Excerpts get a length in the range `seconds`, and all one level, so that loudness does not tell them
    apart. Then every appearance gets its own gain, within ±6 dB, and its own white noise,
    20–45 dB below it.
    """
    random = np.random.default_rng(seed)
    songs = recordings("songs")
    for number in range(count):
        form = forms[number % len(forms)]
        letters = sorted(set(form))
        chosen = random.choice(len(songs), len(letters), replace=False)
        excerpts = {
            key: _excerpt(songs[song], random.uniform(*seconds), random)
            for key, song in zip(letters, chosen, strict=True)
        }
        parts = [_varied(excerpts[letter], random) for letter in form]
        edges = (np.cumsum([0, *map(len, parts)]) / RATE).tolist()
        yield Splice(form, np.concatenate(parts), list(zip(edges[:-1], edges[1:], form, strict=True)))


@functools.cache
def read_mono(path: Path) -> np.ndarray:
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    return soxr.resample(samples.mean(axis=1), rate, RATE)


def _excerpt(path: Path, seconds: float, random: np.random.Generator) -> np.ndarray:
    song, length = read_mono(path), round(seconds * RATE)
    # A song's first and last seconds are often silence.
    start = random.integers(2 * RATE, len(song) - length - 5 * RATE)
    excerpt = song[start : start + length]
    return excerpt * (0.05 / excerpt.std())


def _varied(excerpt: np.ndarray, random: np.random.Generator) -> np.ndarray:
    noise = random.standard_normal(len(excerpt), np.float32) * excerpt.std()
    part = (excerpt + noise * 10 ** (random.uniform(-45, -20) / 20)) * 10 ** (random.uniform(-6, 6) / 20)
    part[: len(_FADE)] *= _FADE
    part[-len(_FADE) :] *= _FADE[::-1]
    return part
