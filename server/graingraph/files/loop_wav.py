"""A loop as a WAV for samplers: whole-number samples, the crossfade baked in, and a `smpl` chunk."""

import math
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from graingraph.analysis.ranking.candidates import FADE_SECONDS
from graingraph.arrays import Floats2D
from graingraph.errors import BadArgument, OverLimit, quoted
from graingraph.files.atomic import replacing
from graingraph.files.decode import Sound
from graingraph.files.writing import set_aside
from graingraph.parameters import Parameter, Table

SUFFIXES = (".wav",)
_LARGEST_BYTES = 2**32 - 2**10
_BLOCK_SAMPLES = 2**16
_LOWERED_PEAK = 0.99
_MIDDLE_C = 60
_PCM, _EXTENSIBLE = 1, 0xFFFE
_PCM_GUID = bytes.fromhex("0100000000001000800000aa00389b71")

EXPORT_KEYS = Table(
    Parameter("intro", "switch", 0, "Keep all that comes before the loop"),
    Parameter("bits", "text", "24", "Size of a sample", choices=("16", "24")),
)


@dataclass(frozen=True)
class ExportSettings:
    """`EXPORT_KEYS` describes the fields."""

    intro: bool = False
    bits: int = 24

    @classmethod
    def parse(cls, pairs: Iterable[tuple[str, object]]) -> "ExportSettings":
        values = EXPORT_KEYS.defaults() | EXPORT_KEYS.parse(pairs)
        return cls(bool(values["intro"]), int(values["bits"]))


class Cycle(NamedTuple):
    """A loop as it is played, in samples. Its crossfade goes from `leave` on to `land` on."""

    start: int
    length: int
    land: int
    fade: int

    @property
    def leave(self) -> int:
        return self.land + self.length

    @classmethod
    def of(cls, start: int, length: int, fade: int, lead: int, sample_count: int) -> "Cycle":
        """The crossfade begins `lead` samples before `start`, or as near to that as the recording allows."""
        spare = sample_count - length - fade
        land = min(max(start - lead, 0), spare) if spare >= 0 else spare // 2
        return cls(max(start, 0), length, land, fade)


class Exported(NamedTuple):
    """The loop's place in the file, in samples. `end` is the first that is not in it."""

    start: int
    end: int
    gain: float

    @property
    def warning(self) -> str:
        lowered = f"the loop was turned down by {-20 * math.log10(self.gain):.1f} dB, so as not to clip"
        return lowered if self.gain < 1 else ""


def ranked_cycle(sound: Sound, start: int, end: int) -> Cycle:
    """The crossfade comes before the loop's start, where the ranking has matched it, and spares an attack."""
    fade = max(1, min(round(FADE_SECONDS * sound.samplerate), (end - start) // 2))
    return Cycle.of(start, end - start, fade, fade, len(sound.samples))


def check_not_source(path: Path, sources: Iterable[Path]) -> None:
    for source in sources:
        try:
            same = path.samefile(source)
        except OSError:
            same = False
        if same:
            raise BadArgument(f"{quoted(path)} is a sound's own file; choose another name")


def write_loop(
    path: Path, sound: Sound, cycle: Cycle, settings: ExportSettings, *, keep_earlier: bool = False
) -> Exported:
    """Write a file that ends with the loop, and appears whole or not at all."""
    parts = _parts(sound.samples, cycle, settings.intro)
    count, width = sum(map(len, parts)), settings.bits // 8
    size = count * sound.channels * width
    if size > _LARGEST_BYTES:
        raise OverLimit("a WAV with loop points holds 4 GB at most; choose a shorter loop, or drop the intro")
    scale = 2 ** (settings.bits - 1)
    low, high = min(float(part.min()) for part in parts), max(float(part.max()) for part in parts)
    fits = round(low * scale) >= -scale and round(high * scale) < scale
    exported = Exported(count - cycle.length, count, 1.0 if fits else _LOWERED_PEAK / max(-low, high))
    head = b"WAVE" + _format_chunk(sound, width) + b"data" + struct.pack("<I", size)
    tail = bytes(size % 2) + _sampler_chunk(sound.samplerate, exported)
    with replacing(path) as temporary:
        with temporary.open("xb") as file:
            file.write(b"RIFF" + struct.pack("<I", len(head) + size + len(tail)) + head)
            file.writelines(_encoded(parts, exported.gain * scale, width))
            file.write(tail)
        if keep_earlier:
            set_aside(path)
    return exported


def _parts(samples: Floats2D, cycle: Cycle, intro: bool) -> list[Floats2D]:
    """The file's samples in order. All but the crossfade are views of the recording."""
    fade, resumed = _crossfade(samples, cycle), cycle.land + cycle.fade
    turn = (cycle.start - cycle.land) % cycle.length
    if intro and cycle.start:
        # The intro has to lead into untouched sound, so this loop begins where the crossfade ends.
        parts = [samples[: cycle.leave], fade]
    elif turn < cycle.fade:
        parts = [fade[turn:], samples[resumed : cycle.leave], fade[:turn]]
    else:
        parts = [samples[cycle.land + turn : cycle.leave], fade, samples[resumed : cycle.land + turn]]
    return [part for part in parts if len(part)]


def _crossfade(samples: Floats2D, cycle: Cycle) -> Floats2D:
    """What `engine.head` plays: gains that allow for the correlation, and a mirror beyond the ends."""

    def stretch(first: int) -> np.ndarray:
        folded = np.arange(first, first + cycle.fade) % (2 * len(samples))
        return np.asarray(samples[np.minimum(folded, 2 * len(samples) - 1 - folded)], np.float64)

    old, new = stretch(cycle.leave), stretch(cycle.land)
    likeness = np.clip(np.vdot(old, new) / np.sqrt(np.vdot(old, old) * np.vdot(new, new) + 1e-30), 0, 1)
    along = (np.arange(cycle.fade)[:, None] + 0.5) / cycle.fade
    rising = along * along * (3 - 2 * along)
    power = 1 - 2 * (1 - likeness) * rising * (1 - rising)
    faded: Floats2D = ((old + rising * (new - old)) / np.sqrt(power)).astype(np.float32)
    return faded


def _encoded(parts: list[Floats2D], scale: float, width: int) -> Iterator[bytes]:
    for part in parts:
        for first in range(0, len(part), _BLOCK_SAMPLES):
            whole = np.rint(part[first : first + _BLOCK_SAMPLES].astype(np.float64) * scale).astype("<i4")
            yield whole.reshape(-1, 1).view(np.uint8)[:, :width].tobytes()


def _format_chunk(sound: Sound, width: int) -> bytes:
    """Older samplers know only the plain format, which is not meant for more than two channels."""
    frame, plain = sound.channels * width, sound.channels <= 2
    fields = sound.channels, sound.samplerate, sound.samplerate * frame, frame, 8 * width
    body = struct.pack("<HHIIHH", _PCM if plain else _EXTENSIBLE, *fields)
    if not plain:
        body += struct.pack("<HHI", 22, 8 * width, 0) + _PCM_GUID
    return b"fmt " + struct.pack("<I", len(body)) + body


def _sampler_chunk(samplerate: int, loop: Exported) -> bytes:
    """One forward loop without end. The chunk names its last sample, not the one after."""
    # Maker, product, nanoseconds a sample, root note, its fraction, SMPTE format and offset, loops, extra.
    body = struct.pack("<9I", 0, 0, round(1e9 / samplerate), _MIDDLE_C, 0, 0, 0, 1, 0)
    # Name, direction, first and last sample, fraction, times to play.
    body += struct.pack("<6I", 0, 0, loop.start, loop.end - 1, 0, 0)
    return b"smpl" + struct.pack("<I", len(body)) + body
