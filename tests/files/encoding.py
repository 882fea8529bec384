"""Sound files of many kinds, whole or damaged."""

import tracemalloc
from contextlib import contextmanager

import av
import numpy as np
import soundfile

RATE = 48_000
LOSSLESS = ["wav", "rf64", "w64", "aiff", "caf", "au", "flac"]
CODECS = {"m4a": "aac", "aac": "aac", "webm": "libopus", "mka": "flac"}
KINDS = [*LOSSLESS, "mp3", "ogg", *CODECS]


def music(seconds=3.0, channels=2):
    """A different tone in each channel over some noise, in whole 16-bit steps."""
    time = np.arange(round(seconds * RATE))[:, None] / RATE
    tones = 0.4 * np.sin(2 * np.pi * 221.3 * time * np.arange(1, channels + 1))
    noise = np.random.default_rng(0).uniform(-0.05, 0.05, tones.shape)
    return (np.round((tones + noise) * 2**15) / 2**15).astype(np.float32)


def encode(path, codec, samples, *, rate=RATE, video=False, options=None, codec_options=None):
    with av.open(str(path), "w", options=options or {}) as container:
        if video:
            pictures = container.add_stream("mpeg4", rate=10, width=32, height=32)
        if codec:
            layout = {1: "mono", 2: "stereo", 8: "7.1"}[samples.shape[1]]
            track = container.add_stream(codec, rate=rate, layout=layout, options=codec_options or {})
            frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), format="flt", layout=layout)
            frame.sample_rate, frame.pts = rate, 0
            container.mux([*track.encode(frame), *track.encode(None)])
        if video:
            for _ in range(40):
                container.mux(pictures.encode(av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8))))
            container.mux(pictures.encode(None))
    return path


def write(path, samples, rate=RATE, **options):
    soundfile.write(path, samples, rate, **options)
    return path


def overwrite(path, position, replacement):
    with path.open("r+b") as file:
        file.seek(position)
        file.write(replacement)


def state_flac_length(path, count):
    other_bits = path.read_bytes()[21] & 0xF0
    overwrite(path, 21, (other_bits << 32 | count).to_bytes(5))


@contextmanager
def memory_peak():
    peak = []
    tracemalloc.start()
    try:
        yield peak
    finally:
        peak.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
