"""Ten minutes of jukebox on each song: its rhythm across jumps, and how much of the song it visits.

The onsets that are heard after a jump are compared with those that the song would have played without it.
The shift between the two is the error of the beat interval across that jump. librosa finds the onsets.
"""

import librosa
import numpy as np

from benchmarks.sounds import recordings
from graingraph.files.recording import load_recording
from graingraph.files.structures import structure_of
from graingraph.voices import KINDS
from graingraph.voices.offline import Studio

SECONDS = 600
_STEP = 0.002
_COMPARED_SECONDS = 1.5
_WIDEST_SHIFT = 0.06


def main() -> None:
    print("| Song | Jumps | Error: median, 99th percentile, worst | Within 15 ms | Heard | Heard 3 times |")
    print("| --- | --- | --- | --- | --- | --- |")
    for path in recordings("songs"):
        recording = load_recording(path)
        sound, structure = recording.sound, structure_of(recording.sound)
        studio = Studio(sound.samplerate, 1)
        studio.add(KINDS["jukebox"], recording, {}, trace=True, structure=structure)
        heard, jumps = studio.render(SECONDS)[:, 0], np.array(studio.jumps)
        source = sound.samples.mean(axis=1)
        errors = [1000 * abs(shift(heard, at, source, left, sound.samplerate)) for at, left, _ in jumps]
        figures = ", ".join(f"{value:.0f}" for value in np.nanpercentile(errors, [50, 99, 100]))
        within = f"{np.sum(np.array(errors) <= 15)} of {np.isfinite(errors).sum()}"
        counts = visits(jumps, sound.duration)
        heard_shares = f"{np.mean(counts > 0):.0%} | {np.mean(counts > 2):.0%}"
        print(f"| {path.stem} | {len(jumps)} | {figures} ms | {within} | {heard_shares} |", flush=True)


def shift(heard: np.ndarray, at: float, source: np.ndarray, left: float, rate: int) -> float:
    """In seconds; NaN where the sound ends too soon to tell."""
    hop, reach = round(_STEP * rate), round(_WIDEST_SHIFT / _STEP)

    def onsets(samples: np.ndarray, start: float, margin: float) -> np.ndarray:
        first, length = round((start - margin) * rate), round((_COMPARED_SECONDS + 2 * margin) * rate)
        part = samples[max(first, 0) : first + length]
        if len(part) < length:
            return np.zeros(0)
        size = 2 ** round(np.log2(0.023 * rate))
        return librosa.onset.onset_strength(y=part, sr=rate, hop_length=hop, n_fft=size, n_mels=40, lag=3)

    ours, theirs = onsets(heard, at, 0), onsets(source, left, reach * hop / rate)
    if not len(ours) or not len(theirs):
        return np.nan
    ours[:12] = ours[12:].mean()  # The edge of the excerpt is no onset.
    return (np.correlate(theirs, ours - ours.mean(), "valid").argmax() - reach) * hop / rate


def visits(jumps: np.ndarray, duration: float) -> np.ndarray:
    """How often each tenth of a second of the song was played."""
    counts = np.zeros(round(10 * duration), int)
    for start, length in zip([0, *jumps[:, 2]], np.diff([0, *jumps[:, 0], SECONDS]), strict=True):
        counts[round(10 * start) : round(10 * (start + length))] += 1
    return counts


if __name__ == "__main__":
    main()
