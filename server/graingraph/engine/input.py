"""The latest of the audio input, in a ring that runs on the engine's clock."""

import numpy as np

from graingraph import limits
from graingraph.arrays import Floats2D
from graingraph.compiled import realtime
from graingraph.engine.line import copy, fill
from graingraph.engine.memory import flat, samples_at
from graingraph.engine.structs import Struct, resident

# Time for a reader to fetch the oldest samples before they are overwritten.
SPARE_SECONDS = 4


class Input(Struct):
    """The sample that came in at `clock` is row `clock % len(ring)`."""

    ring: Floats2D  # (samples, channels)
    samplerate: int
    since: int  # the first sample that it can hold


def new_input(channels: int, samplerate: int) -> Input:
    length = (limits.INPUT_SECONDS + SPARE_SECONDS) * samplerate if channels else 1
    return Input(ring=resident((length, channels)), samplerate=samplerate)


def read(heard: Input, first: int, out: Floats2D, channels: slice) -> None:
    """Copy from sample `first` on. The caller sees to it that those are in the ring."""
    slot = first % len(heard.ring)
    head = heard.ring[slot : slot + len(out), channels]
    np.concatenate([head, heard.ring[: len(out) - len(head), channels]], out=out)


@realtime
def listen(heard: Input, clock: int, source: int, count: int) -> None:
    """Keep the `count` samples at the address `source`. Where that is 0, keep silence."""
    ring, done = heard.ring, 0
    while ring.shape[1] and done < count:
        slot = (clock + done) % len(ring)
        size = min(count - done, len(ring) - slot)
        if source:
            copy(flat(samples_at(source, count, ring.shape[1])[done : done + size]), flat(ring[slot:]))
        else:
            fill(flat(ring[slot : slot + size]), 0.0)
        done += size
