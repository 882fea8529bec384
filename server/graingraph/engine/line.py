"""A voice's line: its kernel writes samples at the recording's rate, and the player reads them at any speed.

Positions and steps are fixed-point numbers, so that they do not depend on the block size.
"""

import math
from functools import cache

import numpy as np

from graingraph.arrays import Floats, Floats2D, Longs
from graingraph.compiled import realtime, vectorised
from graingraph.engine.rings import Events, post
from graingraph.engine.structs import Struct, resident

FRACTION_BITS = 32
ONE = 1 << FRACTION_BITS
LONGEST_STEP = 512.0

_TAPS = 64
_KAISER_BETA = 8.0
_CUTOFF = 0.92  # of the Nyquist frequency: the stop band, at −80 dB, then begins at it
_TABLES_PER_OCTAVE = 12
_OCTAVES = 4
_PHASES = 128
_HISTORY = _TAPS << _OCTAVES >> 1
_CAPACITY = 4096
_LONGEST_PULL = _CAPACITY - 2 * _HISTORY - 8


class Sinc(Struct):
    """Windowed-sinc filters for steps of 1 to 16 samples. A table has `phases` + 1 rows of `taps`."""

    coefficients: Floats
    offsets: Longs
    taps: Longs
    phases: Longs


class Line(Struct):
    samples: Floats2D  # (channels, capacity)
    written: int  # where the kernel writes next
    position: int
    step: int
    step_change: int  # per sample, for `step_left` more samples
    step_left: int
    step_target: int
    sinc: Sinc
    table: int
    # For the kernel: whether it has been silent until now, and what it needs to report events.
    resuming: int
    clock: int
    player: int
    reporting: int
    events: Events


def new_line(channels: int) -> Line:
    samples = resident((channels, _CAPACITY))
    return Line(samples=samples, written=_HISTORY, position=_HISTORY * ONE, step=ONE, sinc=sinc_tables())


@cache
def sinc_tables() -> Sinc:
    grid = np.linspace(0, 1, 8193)
    taper = np.kaiser(2 * len(grid) - 1, _KAISER_BETA)[len(grid) - 1 :]
    tables = []
    for index in range(_OCTAVES * _TABLES_PER_OCTAVE + 1):
        stretch = 2 ** (index / _TABLES_PER_OCTAVE)
        taps, phases = 32 * math.ceil(_TAPS * stretch / 32), math.ceil(_PHASES / stretch)
        times = (np.arange(taps) - (taps // 2 - 1) - np.arange(phases + 1)[:, None] / phases) / stretch
        rows = np.sinc(_CUTOFF * times) * np.interp(np.abs(times) / (_TAPS / 2), grid, taper, right=0)
        tables.append(rows / rows.sum(axis=1, keepdims=True))
    return Sinc(
        coefficients=np.concatenate([table.ravel() for table in tables], dtype=np.float32),
        offsets=np.cumsum([0] + [table.size for table in tables], dtype=np.int64),
        taps=np.array([table.shape[1] for table in tables], np.int64),
        phases=np.array([len(table) - 1 for table in tables], np.int64),
    )


@realtime
def report(line: Line, code: int, offset: int, first: float, second: float) -> None:
    """Post an event, timed at the sample that the kernel writes at `line.written + offset`."""
    if line.reporting:
        ahead = ((line.written + offset) * ONE - line.position) / line.step
        post(line.events, line.player, code, line.clock + ahead, first, second)


@realtime
def glide_step(line: Line, step: int, samples: int) -> None:
    line.step_target, line.step_left = step, samples
    line.step_change = int((step - line.step) / samples) if samples else 0
    if samples == 0:
        line.step = step
    # The filter for a glide's faster end serves all of it.
    octaves = math.log2(max(line.step, step, ONE) / ONE)
    line.table = min(math.ceil(_TABLES_PER_OCTAVE * octaves), _OCTAVES * _TABLES_PER_OCTAVE)


@realtime
def rest(line: Line) -> None:
    """While nothing is heard: skip what the filter has read ahead, so that the kernel may go on anywhere."""
    line.resuming = 1
    line.position = line.written * ONE


@realtime
def is_direct(line: Line) -> bool:
    """Whether the samples play just as they were written."""
    return line.step == ONE and line.step_left == 0 and line.position % ONE == 0


@realtime
def readable(line: Line, count: int) -> int:
    """How many of `count` samples can be read in one go."""
    if line.step_left:
        count = min(count, line.step_left)
    return min(count, _LONGEST_PULL * ONE // max(line.step, line.step_target))


@realtime
def make_room(line: Line, count: int) -> int:
    """Prepare to read `count` samples, and return how many the kernel must write first."""
    last = line.position + (count - 1) * line.step + (count - 1) * (count - 2) // 2 * line.step_change
    needed = (last >> FRACTION_BITS) + 1
    if not is_direct(line):
        needed += line.sinc.taps[line.table] // 2
    if needed > _CAPACITY:
        spent = min(line.position >> FRACTION_BITS, line.written) - _HISTORY
        for channel in range(len(line.samples)):
            row = line.samples[channel]
            copy(row[spent : line.written], row)
        line.written -= spent
        line.position -= spent * ONE
        needed -= spent
    return max(0, needed - line.written)


@realtime
def copy(source: Floats, out: Floats) -> None:
    for index in range(len(source)):
        out[index] = source[index]


@realtime
def fill(out: Floats, value: float) -> None:
    for index in range(len(out)):
        out[index] = value


@realtime
def resample(line: Line, channel: int, out: Floats) -> None:
    """Read one channel between its samples, without moving on."""
    sinc, table, row = line.sinc, line.table, line.samples[channel]
    taps, phases = sinc.taps[table], sinc.phases[table]
    filters = sinc.coefficients[sinc.offsets[table] :]
    position, step, change = line.position, line.step, line.step_change
    for index in range(len(out)):
        first = (position >> FRACTION_BITS) - taps // 2 + 1
        phase = (position & (ONE - 1)) * phases
        below = (phase >> FRACTION_BITS) * taps
        between = np.float32(phase & (ONE - 1)) * np.float32(1 / ONE)
        out[index] = _filtered(row[first : first + taps], filters[below:], filters[below + taps :], between)
        position += step
        step += change


@vectorised
def _filtered(samples: Floats, below: Floats, above: Floats, between: np.float32) -> np.float32:
    total = np.float32(0)
    for tap in range(len(samples)):
        total += samples[tap] * (below[tap] + between * (above[tap] - below[tap]))
    return total


@realtime
def move_on(line: Line, count: int) -> None:
    line.position += count * line.step + count * (count - 1) // 2 * line.step_change
    if line.step_left:
        line.step += count * line.step_change
        line.step_left -= count
        if line.step_left == 0:
            glide_step(line, line.step_target, line.step_left)
