"""Sound files for the benchmarks, made from the real recordings in GRAINGRAPH_TEST_AUDIO."""

import functools
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
import soxr

RATE = 44100


def recordings(folder: str) -> list[Path]:
    root = os.environ.get("GRAINGRAPH_TEST_AUDIO")
    if not root:
        raise SystemExit("set GRAINGRAPH_TEST_AUDIO to the folder that holds songs/, drums/ and textures/")
    return sorted(path for path in Path(root, folder).iterdir() if path.suffix in (".flac", ".mp3", ".ogg"))


def write_excerpt(source: Path, path: Path, seconds: float) -> Path:
    """The middle of a recording, as a 16-bit file."""
    samples, rate = _read(source)
    length = round(seconds * rate)
    start = max(0, len(samples) - length) // 2
    soundfile.write(path, samples[start : start + length], rate, "PCM_16")
    return path


def write_medley(path: Path, seconds: float, channels: int) -> Path:
    """A 16-bit file of any length in which no moment comes twice."""
    left = round(seconds * RATE)
    with soundfile.SoundFile(path, "w", RATE, channels, "PCM_16") as file:
        for piece in _pieces(channels):
            file.write(piece[:left])
            left -= len(piece)
            if left <= 0:
                break
    return path


def _pieces(channels: int) -> Iterator[np.ndarray]:
    """Stretches of 5–30 s, each at its own speed, brightness and level, over faint noise."""
    random = np.random.default_rng(0)
    sources = [path for folder in ("songs", "drums", "textures") for path in recordings(folder)]
    lengths = np.array([soundfile.info(path).duration for path in sources])
    while True:
        samples, rate = _read(sources[random.choice(len(sources), p=lengths / lengths.sum())])
        length = min(len(samples), round(random.uniform(5, 30) * rate))
        start = random.integers(len(samples) - length + 1)
        piece = samples[start : start + length]
        if piece.shape[1] != channels:
            piece = np.repeat(piece.mean(axis=1, keepdims=True), channels, axis=1)
        piece = soxr.resample(piece, rate * 2 ** random.uniform(-0.5, 0.5), RATE, "QQ")
        piece = piece[1:] - np.float32(random.uniform(-0.9, 0.7)) * piece[:-1]
        piece *= np.float32(random.uniform(0.3, 0.9)) / np.abs(piece).max()
        yield piece + np.float32(2e-4) * (random.random(piece.shape, np.float32) - 0.5)


@functools.cache
def _read(path: Path) -> tuple[np.ndarray, int]:
    return soundfile.read(path, dtype="float32", always_2d=True)
