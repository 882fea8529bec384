"""The defaults, on real recordings."""

import numpy as np
import pytest

from graingraph.voices import KINDS
from tests.support.recordings import sounds_in
from tests.support.signals import file_recording, level, octave_levels, played_positions, studio_for

TEXTURES = sounds_in("textures")
STEADY = ["rain.flac", "rain_esc.ogg", "ocean.flac", "sea_waves_esc.ogg"]
NOTES = ["flute_A4", "flute_C4_long", "oboe_A4", "organ_C3", "violin_B3", "contrabass_A2"]


def perform(kind, recording, seconds, **values):
    """The voice, its sound at gain 1 but clear of the limiter, and its trace."""
    studio = studio_for(recording)
    voice = studio.add(KINDS[kind], recording, {"gain": 0.25, **values}, trace=True)
    return voice, 4 * studio.render(seconds), np.array(studio.jumps).reshape(-1, 3)


def spectral_error(out, recording):
    """The largest difference in dB, over the octaves within 30 dB of the strongest."""
    theirs, ours = (octave_levels(x, recording.sound.samplerate) for x in (recording.sound.samples, out))
    return np.abs(ours - theirs)[theirs > theirs.max() - 30].max()


@pytest.mark.parametrize("name", TEXTURES)
def test_a_montage_keeps_the_level_and_keeps_visiting_the_whole_recording(name):
    recording = file_recording(name)
    seconds = 8 * recording.sound.duration
    _, out, jumps = perform("montage", recording, seconds)
    assert level(out) == pytest.approx(level(recording.sound.samples), abs=2)
    assert len(jumps) > seconds

    places = played_positions(jumps, seconds)
    later, _ = np.histogram(places[len(places) // 2 :], 10, (0, recording.sound.duration))
    frames = recording.analysis.frames
    floor = level(recording.sound.samples) - 35
    audible = np.array([np.median(tenth) > floor for tenth in np.array_split(frames.level, 10)])
    shares = later[audible] / later[audible].mean()
    assert shares.min() > 0.3
    assert shares.max() < 2


@pytest.mark.parametrize("name", [*STEADY, "fire_esc.ogg", "applause_cheering.mp3"])
def test_a_montage_keeps_the_spectrum_of_a_texture(name):
    recording = file_recording(f"textures/{name}")
    assert spectral_error(perform("montage", recording, 30)[1], recording) < 1.5


@pytest.mark.parametrize("phase", [0, 1])
@pytest.mark.parametrize("name", STEADY)
def test_a_granulation_keeps_the_level_and_spectrum_of_a_steady_texture(name, phase):
    recording = file_recording(f"textures/{name}")
    _, out, _ = perform("granulator", recording, 6, phase=phase)
    assert level(out) == pytest.approx(level(recording.sound.samples), abs=1.5)
    assert spectral_error(out, recording) < 4


@pytest.mark.parametrize("phase", [0, 1])
@pytest.mark.parametrize("name", TEXTURES)
def test_a_granulation_has_the_level_of_the_frames_that_it_plays(name, phase):
    recording = file_recording(name)
    frames, samples = recording.analysis.frames, recording.sound.samples
    _, out, jumps = perform("granulator", recording, 3, phase=phase)
    centres = np.round(jumps[:, 2] * frames.samplerate).astype(int)
    heard = samples[centres[:, None] + np.arange(-frames.hop, frames.hop)]
    assert level(out) == pytest.approx(level(heard), abs=2)
    assert len(set(centres)) >= 4


@pytest.mark.parametrize(("phase", "limit"), [(1, 3), (0, 10)])
@pytest.mark.parametrize("name", NOTES)
def test_a_granulated_note_keeps_its_level_and_the_pitch_of_its_frames(name, phase, limit):
    recording = file_recording(f"textures/tone_{name}.flac")
    samples, rate = recording.sound.samples[:, 0], recording.sound.samplerate
    _, out, jumps = perform("granulator", recording, 3, phase=phase)
    assert level(out) == pytest.approx(level(samples), abs=1.5)

    def spectrum(signal, centres):
        pieces = signal[centres[:, None] + np.arange(-1024, 1024)] * np.hanning(2048)
        return (np.abs(np.fft.rfft(pieces, 8192)) ** 2).mean(axis=0)

    theirs = spectrum(samples, np.round(jumps[:, 2] * rate).astype(int))
    ours = spectrum(out[:, 0], np.arange(2048, len(out) - 1024, 512))
    partial = np.arange(-10, 11) + theirs.argmax()
    ratio = np.average(partial, weights=ours[partial]) / np.average(partial, weights=theirs[partial])
    assert abs(1200 * np.log2(ratio)) <= limit


@pytest.mark.parametrize("name", TEXTURES)
def test_the_default_loop_is_long_and_has_the_level_of_what_it_loops(name):
    recording = file_recording(name)
    samples, duration = recording.sound.samples, recording.sound.duration
    voice, out, _ = perform("looper", recording, 2 * duration)
    start, end, distance = voice.notices["loop"]
    looped = samples[round(start * len(samples)) : round(end * len(samples))]
    assert distance <= 0.25
    assert len(looped) / recording.sound.samplerate > 0.5
    assert level(out[-len(looped) :]) == pytest.approx(level(looped), abs=0.5)
