"""A WAV's loop as libsndfile reads it, and as a sampler would play it."""

import struct

import numpy as np
import soundfile

_GET_INSTRUMENT, _FORWARD = 0x10D0, 801
# libsndfile's SF_INSTRUMENT: gain, six notes and velocities, and a count; then 16 loops.
_HEAD, _LOOP = struct.Struct("i6bi"), struct.Struct("iIII")


def loop_points(path):
    """The start and end of each endless forward loop. libsndfile gives the sample after the last."""
    size = _HEAD.size + 16 * _LOOP.size
    memory = soundfile._ffi.new("char[]", size)
    with soundfile.SoundFile(path) as file:
        soundfile._snd.sf_command(file._file, _GET_INSTRUMENT, memory, size)
    raw = bytes(soundfile._ffi.buffer(memory))
    loops = list(_LOOP.iter_unpack(raw[_HEAD.size :]))[: _HEAD.unpack_from(raw)[-1]]
    return [(start, end) for mode, start, end, times in loops if (mode, times) == (_FORWARD, 0)]


def played_round(path, times=3):
    """From the file's start, and then `times` through its loop."""
    samples, [(start, end)] = soundfile.read(path, always_2d=True)[0], loop_points(path)
    return np.concatenate([samples[:start], *[samples[start:end]] * times])
