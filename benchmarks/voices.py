"""How many mono voices one core plays, at any length of recording: `python -m benchmarks.voices`."""

import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.sounds import RATE, write_medley
from graingraph.analysis.pipeline import analyze
from graingraph.files.decode import decode
from graingraph.files.recording import Recording
from graingraph.voices import KINDS
from graingraph.voices.offline import Studio

LENGTHS = {"10 s": 10, "60 s": 60, "10 min": 600}
# The name, the kind, the required voices, and how many seconds to play them for.
CASES = [
    ("Granulator with synthesised phase", "granulator", 250, 1.5),
    ("Montage", "montage", 2000, 8),
    ("Looper", "looper", 2000, 8),
]
VOICES = 64
BLOCKSIZE = 256
REPEATS = 3


def medley(seconds: float, folder: str) -> Recording:
    sound = decode(write_medley(Path(folder, "medley.wav"), seconds, channels=1))
    return Recording(sound, analyze(sound.samples, sound.samplerate))


def voices_a_core(kind: str, recording: Recording, seconds: float, values: Mapping[str, float]) -> float:
    """Seconds of voices made in a second of CPU time: the median of a few runs, mixed to stereo."""
    studio = Studio(RATE, 2, BLOCKSIZE)
    for number in range(VOICES):
        place = {"start": number / VOICES, "end": min(1, number / VOICES + 0.05)}
        studio.add(KINDS[kind], recording, {**place, "seed": number, "gain": 1 / VOICES, **values})
    studio.render(1)
    costs = []
    for _ in range(REPEATS):
        began = time.process_time()
        out = studio.render(seconds)
        costs.append(time.process_time() - began)
        if not out.any():
            raise RuntimeError(f"the {kind} is silent")
    return VOICES * seconds / float(np.median(costs))


def baseline_seconds(recording: Recording) -> float:
    """The CPU time of librosa's Mel spectrogram and SciPy's distances between all of its frames."""
    import librosa
    from scipy.spatial.distance import pdist

    costs = []
    for _ in range(REPEATS):
        began = time.process_time()
        bands = librosa.feature.melspectrogram(y=recording.sound.samples[:, 0], sr=RATE, n_mels=64, power=1)
        pdist(bands.T, "jensenshannon")
        costs.append(time.process_time() - began)
    return float(np.median(costs))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        recordings = {name: medley(seconds, folder) for name, seconds in LENGTHS.items()}
    with threadpool_limits(1):
        baseline = baseline_seconds(recordings["10 s"])
        print("| Mono voices a core | Measured | Required | |\n| --- | --- | --- | --- |")
        print(f"| Baseline: librosa and SciPy on 10 s | {baseline:.2f} s | | |")
        for title, kind, required, seconds in CASES:
            for length, recording in recordings.items():
                voices = voices_a_core(kind, recording, seconds, {})
                measured = f"{voices:,.0f} ({voices * baseline / 10:,.0f}× the baseline's speed)"
                verdict = "met" if voices >= required else "missed"
                print(f"| {title}, {length} | {measured} | ≥ {required:,} | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
