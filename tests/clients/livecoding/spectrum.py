"""Tells sounds apart by their spectra."""

import numpy as np

from tests.support.signals import RATE


def strongest(samples):
    """The frequency with the most power; 0 for silence."""
    return np.abs(np.fft.rfft(samples * np.hanning(len(samples)))).argmax() * RATE / len(samples)
