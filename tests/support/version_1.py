"""The scene that format version 1 wrote. It is kept unchanged for good, and must always open whole."""

import shutil
from pathlib import Path

import soundfile

from tests.support.signals import RATE, drums, noise, tone


def version_1_scene(folder):
    """Copy it into `folder` with its sounds, and return its path."""
    sounds = {
        "sounds/tone.wav": tone(220),
        "sounds/noise.wav": noise(1),
        "version_1.live.0123456789.wav": drums(beats=8)[0],
    }
    (folder / "sounds").mkdir(parents=True)
    for name, samples in sounds.items():
        soundfile.write(folder / name, samples, RATE, "FLOAT")
    return Path(shutil.copy(Path(__file__).with_suffix(".json"), folder))
