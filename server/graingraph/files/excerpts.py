"""The part of a sound file that a tour is about to play: without silence around it, at the voice's rate."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from graingraph.analysis.settings import Progress, no_progress
from graingraph.arrays import Doubles, Floats2D
from graingraph.errors import Unreadable, quoted
from graingraph.files.decode import Sound, decode

# A longer file is a recording, of which any stretch will do. A shorter one is played from its beginning.
LONG_SECONDS = 10.0
SHORTEST_SECONDS = 0.04
_BLOCK_SECONDS = 0.005
_EDGE_SECONDS = 0.002
_ATTACK_SECONDS = 0.05
_SEARCH_SECONDS, _SEARCHES = 30.0, 16
# Powers: of a block against full scale, and against the loudest block.
_SILENT = 10 ** (-90 / 10)
_PADDING, _LEAD_IN = 10 ** (-60 / 10), 10 ** (-30 / 10)
_STRUCK = 10 ** (6 / 10)


class Part(NamedTuple):
    path: Path
    duration: float  # of the whole file
    offset: float
    seconds: float
    samplerate: int


@dataclass(frozen=True, eq=False)
class Excerpt:
    samples: Floats2D  # they begin and end at zero, and last at least SHORTEST_SECONDS
    samplerate: int
    start: int  # where they lie in the file, at this rate
    struck: bool  # whether they begin with an attack, which a fade in would spoil

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.samplerate


def part_of(path: Path, duration: float, place: float, seconds: float, samplerate: int) -> Part:
    """`place`, 0–1, says where in a long file to begin."""
    offset = place * max(duration - seconds, 0) if duration > LONG_SECONDS else 0.0
    return Part(path, duration, offset, min(seconds, duration + _BLOCK_SECONDS), samplerate)


def read_excerpt(part: Part, progress: Progress = no_progress) -> Excerpt:
    """Where the part is silent, the sound that follows it."""
    offset, length = part.offset, 2 * part.seconds if part.duration > LONG_SECONDS else LONG_SECONDS
    for _ in range(_SEARCHES):
        sound = decode(part.path, offset=offset, duration=length, progress=progress)
        powers = _block_powers(sound)
        if powers.max() > _SILENT or (part.duration <= LONG_SECONDS and powers.any()):
            return _cut(sound, powers, part, offset)
        if offset == 0 and length >= part.duration:
            break
        offset = offset + length if offset + length < part.duration - _BLOCK_SECONDS else 0.0
        length = max(_SEARCH_SECONDS, 2 * part.seconds)
    raise Unreadable(f"{quoted(part.path)} is silent where it was to be played; trim it")


def warm_up() -> None:
    """Import now what the first excerpt would wait for."""
    _at_rate(np.zeros((16, 1), np.float32), 48000, 44100)


def _block_size(sound: Sound) -> int:
    return max(1, round(_BLOCK_SECONDS * sound.samplerate))


def _block_powers(sound: Sound) -> Doubles:
    size, powers = _block_size(sound), np.einsum("ij,ij->i", sound.samples, sound.samples)
    sums: Doubles = np.add.reduceat(powers, np.arange(0, len(powers), size), dtype=np.float64)
    return sums / (size * sound.channels)


def _cut(sound: Sound, powers: Doubles, part: Part, offset: float) -> Excerpt:
    size, wanted = _block_size(sound), round(part.seconds * sound.samplerate)
    first, last = np.flatnonzero(powers >= powers.max() * _PADDING)[[0, -1]].tolist()
    if (last + 1 - first) * size > wanted:  # There is no time for a faint beginning.
        first = max(first, int(np.argmax(powers >= powers.max() * _LEAD_IN)) - 1)
    start = first * size + int(np.argmax(sound.samples[first * size :][:size].any(axis=1)))
    audible = np.flatnonzero(powers[: -(-(start + wanted) // size)] >= powers.max() * _PADDING)
    samples = sound.samples[start : min(start + wanted, (int(audible[-1]) + 1) * size)]
    samples = samples[: len(samples) - int(np.argmax(samples[::-1].any(axis=1)))]

    attack = round(_ATTACK_SECONDS / _BLOCK_SECONDS)
    head, rest = powers[first:][:attack], powers[first + attack :][: 4 * attack]
    struck = bool(head.mean() > _STRUCK * rest.sum() / (4 * attack)) and (offset == 0 or first > 0)
    samples = _at_rate(_tapered(samples, sound.samplerate), sound.samplerate, part.samplerate)
    lacking = max(0, round(SHORTEST_SECONDS * part.samplerate) + 1 - len(samples))
    return Excerpt(
        np.ascontiguousarray(np.pad(samples, ((0, lacking), (0, 0))), np.float32),
        part.samplerate,
        round((offset + start / sound.samplerate) * part.samplerate),
        struck,
    )


def _tapered(samples: Floats2D, samplerate: int) -> Floats2D:
    edge = min(round(_EDGE_SECONDS * samplerate), len(samples) // 4)
    rising = np.sin(np.linspace(0, np.pi / 2, edge, endpoint=False))[:, None] ** 2
    samples[:edge] *= rising
    samples[len(samples) - edge :] *= rising[::-1]
    return samples


def _at_rate(samples: Floats2D, rate: int, wanted: int) -> Floats2D:
    if rate == wanted:
        return samples
    from scipy.signal import resample_poly

    ratio = Fraction(wanted, rate).limit_denominator(2000)
    converted: Floats2D = resample_poly(samples, ratio.numerator, ratio.denominator, window=("kaiser", 8.0))
    return converted
