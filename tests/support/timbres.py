"""A sound made of four known timbres."""

import numpy as np
from scipy.signal import butter, sosfilt

RATE = 44100
SECONDS = 4.0


def four_timbres():
    """A dull tone, hiss, a bright buzz and a rumble, equally loud: (samples, rate, seconds_per_timbre).

    The samples are float32, shaped (samples, 1). The timbres' energy lies near 220 Hz, above 5 kHz,
    at 1–3 kHz and below 150 Hz.
    """
    time = np.arange(round(SECONDS * RATE)) / RATE
    noise = np.random.default_rng(0).normal(size=(2, len(time)))
    phase = 2 * np.pi * (time + 0.0002 * np.sin(2 * np.pi * 4.7 * time) + 0.002 * time**2)
    parts = [
        sum(np.sin(220 * partial * phase) / partial**2 for partial in range(1, 5)),
        sosfilt(butter(4, 5000, "highpass", fs=RATE, output="sos"), noise[0]),
        sum(np.sin(330 * partial * phase + partial**2) for partial in range(3, 10)),
        sosfilt(butter(2, 150, fs=RATE, output="sos"), noise[1]),
    ]
    samples = np.concatenate([0.1 * part / part.std() for part in parts])
    return samples.astype(np.float32)[:, None], RATE, SECONDS
