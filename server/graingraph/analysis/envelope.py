"""How sharply a recording's energy rises, finely enough to time attacks between frames."""

import numpy as np

from graingraph.analysis.frames import mono
from graingraph.arrays import Floats, Floats2D

STEP = 16


def attack_envelope(samples: Floats2D, mix: Floats, start: int, stop: int, *, span: int) -> Floats:
    """At every STEP-th sample from `start`: the RMS of the next `span` samples less that of the last.

    Only rises count, and the signal is differenced first, since attacks are brighter than what rings on.
    """
    count, reach = (stop - start) // STEP, max(1, span // STEP)
    signal = np.diff(mono(samples, mix, start - reach * STEP - 1, start + (count + reach) * STEP))
    steps = signal.reshape(-1, STEP)
    energy = np.einsum("ij,ij->i", steps, steps)
    loudness = np.sqrt(np.convolve(energy, np.ones(reach, np.float32), "valid"))
    rises: Floats = np.maximum(loudness[reach : reach + count] - loudness[:count], 0)
    return rises
