"""How many overlapping grains one core sustains, beside NumPy adding the same windowed slices."""

import time

import numpy as np

from benchmarks.sounds import recordings
from graingraph.files.atlas import atlas_of
from graingraph.files.decode import decode
from graingraph.voices import KINDS
from graingraph.voices.offline import Studio

GRAINS, SECONDS, GRAIN_SECONDS = 1000, 10, 0.2


def main() -> None:
    sound = decode(recordings("songs")[0])
    studio = Studio(sound.samplerate, 2, 256)
    values = {"radius": 1.5, "density": GRAINS / GRAIN_SECONDS, "grain_duration": GRAIN_SECONDS}
    studio.add(KINDS["explorer"], atlas_of(sound), values)
    studio.render(1)
    began = time.process_time()
    studio.render(SECONDS)
    load = (time.process_time() - began) / SECONDS

    length = round(GRAIN_SECONDS * sound.samplerate)
    window, out = (
        np.hanning(length).astype(np.float32)[:, None],
        np.zeros((length, sound.channels), np.float32),
    )
    began = time.process_time()
    for start in np.random.default_rng(0).integers(
        len(sound.samples) - length, size=round(values["density"])
    ):
        out += window * sound.samples[start : start + length]
    baseline = time.process_time() - began
    figures = f"{load:.0%} of a core, {baseline / load:.1f}× NumPy's speed"
    label = f"{GRAINS:,} overlapping grains of {sound.channels} channels, from all over a song"
    print(f"| {label} | {figures} | one core | {'met' if load < 1 else 'missed'} |")


if __name__ == "__main__":
    main()
