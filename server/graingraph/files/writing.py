"""Writing sound files."""

import itertools
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import soundfile

from graingraph.arrays import Floats2D
from graingraph.errors import BadArgument
from graingraph.files.atomic import replacing, write_failure

FORMATS = {
    ".wav": ("WAV", "FLOAT"),
    ".aif": ("AIFF", "PCM_24"),
    ".aiff": ("AIFF", "PCM_24"),
    ".caf": ("CAF", "FLOAT"),
    ".flac": ("FLAC", "PCM_24"),
}
_BLOCK = 2**16
_WAV_BYTES = 2**32 - 2**16
# libsndfile's commands, which soundfile does not wrap.
_ADD_PEAK_CHUNK, _UPDATE_HEADER_AUTO, _RF64_AUTO_DOWNGRADE = 0x1050, 0x1061, 0x1210


class SoundWriter:
    """A new file whose header is true after every block, so that it opens even after a crash.

    The format follows `suffix`. A WAV that may pass 4 GB (`frames` is None if unknown) becomes RF64 then.
    """

    def __init__(
        self, path: Path, suffix: str, samplerate: int, channels: int, frames: int | None = None
    ) -> None:
        container, subtype = FORMATS[suffix.lower()]
        if container == "WAV" and (frames is None or 4 * frames * channels > _WAV_BYTES):
            container = "RF64"
        path.touch(exist_ok=False)
        # By name, since on Windows libsndfile may not share our C library's descriptors.
        name = str(path) if sys.platform == "win32" else os.fsencode(path)
        try:
            self._sound: Any = soundfile.SoundFile(name, "w", samplerate, channels, subtype, format=container)
        except soundfile.LibsndfileError as error:
            path.unlink()
            if error.code == 2:
                raise OSError("the disk is full or failing") from error
            raise BadArgument(
                f"a {suffix} file cannot hold {channels} channels at {samplerate} Hz; use .wav"
            ) from error
        if container == "WAV":
            self._command(_ADD_PEAK_CHUNK, 0)  # It holds the time of day, so equal sounds would differ.
        if container == "RF64":
            self._command(_RF64_AUTO_DOWNGRADE, 1)
        if container != "FLAC":
            self._command(_UPDATE_HEADER_AUTO, 1)

    def write(self, block: Floats2D) -> None:
        try:
            self._sound.write(block)
        except (soundfile.SoundFileError, AssertionError) as error:  # soundfile asserts that all was written.
            raise OSError("the disk is full or failing") from error

    def close(self) -> None:
        try:
            self._sound.close()
        except soundfile.SoundFileError as error:
            raise OSError("the disk is full or failing") from error

    def _command(self, command: int, value: int) -> None:
        soundfile._snd.sf_command(self._sound._file, command, soundfile._ffi.NULL, value)


def write_sound(path: Path, blocks: Iterable[Floats2D], samplerate: int, channels: int, frames: int) -> None:
    """Write a file that appears whole or not at all."""
    with replacing(path) as temporary:
        writer = SoundWriter(temporary, path.suffix, samplerate, channels, frames)
        try:
            for block in blocks:
                writer.write(block)
        finally:
            writer.close()


def write_samples(path: Path, samples: Floats2D, samplerate: int) -> None:
    blocks = (samples[at : at + _BLOCK] for at in range(0, len(samples), _BLOCK))
    write_sound(path, blocks, samplerate, samples.shape[1], len(samples))


def set_aside(path: Path) -> Path | None:
    """Rename `take.wav`, if it holds anything, to the first free one of `take.1.wav`, `take.2.wav`…"""
    try:
        if not path.exists() or path.stat().st_size == 0:
            path.unlink(missing_ok=True)
            return None
        names = (path.with_suffix(f".{number}{path.suffix}") for number in itertools.count(1))
        return path.rename(next(name for name in names if not name.exists()))
    except OSError as error:
        raise write_failure(path, error) from error
