"""Sounds with known properties, and measures of them."""

from functools import cache

import numpy as np

from graingraph.analysis.pipeline import analyze
from graingraph.analysis.settings import Settings
from graingraph.files.decode import Sound, decode
from graingraph.files.recording import Recording
from graingraph.voices import KINDS
from graingraph.voices.offline import Studio
from tests.support import recordings

RATE = 44100
ON_BUFFERS = [name for name, kind in KINDS.items() if kind.source_noun == "buffer"]


def tone(hertz, seconds=3.0, partials=6, rate=RATE):
    times = np.arange(round(seconds * rate)) / rate
    return sum(0.25 / n * np.sin(2 * np.pi * hertz * n * times + n * n) for n in range(1, partials + 1))


def noise(seconds=3.0, seed=0, rate=RATE):
    return np.random.default_rng(seed).normal(0, 0.1, round(seconds * rate))


def drums(beat=0.4317, beats=16, rate=RATE):
    """A bar of four different hits, repeated exactly. Returns the samples and the beat in seconds."""
    length = round(beat * rate)
    times = np.arange(length) / rate
    kick = 0.7 * np.sin(2 * np.pi * 60 * times) * np.exp(-times * 18) + noise(1, 1)[:length] * np.exp(
        -times * 200
    )
    snare = 2 * noise(1, 2)[:length] * np.exp(-times * 25)
    tom = 0.5 * np.sin(2 * np.pi * 140 * times) * np.exp(-times * 20) + noise(1, 3)[:length] * np.exp(
        -times * 90
    )
    return np.resize(np.concatenate([kick, snare, tom, snare]), beats * length), length / rate


def recording_of(samples, rate=RATE, **settings):
    samples = np.ascontiguousarray(np.reshape(samples, (len(samples), -1)), np.float32)
    return Recording(Sound(samples, rate, ()), analyze(samples, rate, Settings(**settings)))


def studio_for(recording, blocksize=4096):
    return Studio(recording.sound.samplerate, recording.sound.channels, blocksize)


def render(kind, recording, seconds, **values):
    """A voice at gain 1, shaped (samples, channels)."""
    studio = studio_for(recording)
    studio.add(KINDS[kind], recording, {"gain": 1, **values})
    return studio.render(seconds)


def trace(kind, recording, seconds, **values):
    """Rows of output time, from and to, in seconds."""
    studio = studio_for(recording)
    studio.add(KINDS[kind], recording, values, trace=True)
    studio.render(seconds)
    return np.array(studio.jumps).reshape(-1, 3)


def level(samples):
    return 10 * np.log10(np.mean(np.square(samples, dtype=np.float64)) + 1e-30)


def swing(samples, hertz, rate=RATE):
    """The range in dB of a tone's level, under a sliding Hann window of about 40 ms and whole periods."""
    from scipy.signal import fftconvolve

    window = np.hanning(round(max(3, round(0.04 * hertz)) * rate / hertz))
    power = fftconvolve(np.square(np.ravel(samples), dtype=np.float64), window, "valid")
    return 10 * np.log10(power.max() / power.min())


def cents(samples, hertz, rate=RATE):
    """How far the centre of the spectrum's power, within a minor third of `hertz`, lies from it."""
    samples = np.ravel(samples)
    power = np.abs(np.fft.rfft(samples * np.hanning(len(samples)))) ** 2
    bins = np.fft.rfftfreq(len(samples), 1 / rate)
    near = (bins > hertz / 1.19) & (bins < hertz * 1.19)
    return 1200 * np.log2(np.average(bins[near], weights=power[near]) / hertz)


def click(samples, above=6000, rate=RATE):
    """The peak, in dB, of what lies above a frequency that a test's tone does not reach."""
    from scipy.signal import butter, sosfilt

    high = sosfilt(butter(10, above, "high", fs=rate, output="sos"), samples, axis=0)
    return 20 * np.log10(np.abs(high).max() + 1e-15)


def octave_levels(samples, rate):
    """The level in dB of each octave from 62 Hz up."""
    from scipy.signal import welch

    bins, power = welch(samples, rate, nperseg=4096, axis=0)
    edges = [edge for edge in 62.5 * 2.0 ** np.arange(9) if edge < rate / 2]
    sums = [power[(bins >= low) & (bins < 2 * low)].sum() for low in edges[:-1]]
    return 10 * np.log10(np.array(sums) + 1e-30)


@cache
def tone_recording(hertz, rate=RATE, partials=6):
    """Two seconds of `tone`, analysed once for all tests."""
    return recording_of(tone(hertz, 2, partials, rate), rate)


@cache
def file_recording(name):
    """A real recording, such as "textures/rain.flac", analysed once for all tests."""
    sound = decode(recordings.recording(name))
    return recording_of(sound.samples, sound.samplerate)


def played_positions(jumps, seconds, step=0.005):
    """Where a montage that began at 0 was, every `step` seconds, judging by its trace."""
    times = np.arange(0, seconds, step)
    starts, places = np.append(0, jumps[:, 0]), np.append(0, jumps[:, 2])
    run = np.searchsorted(starts, times, side="right") - 1
    return places[run] + times - starts[run]
