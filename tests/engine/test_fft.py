import numpy as np
import pytest

from graingraph.compiled import entry
from graingraph.engine.fft import forward, inverse, new_fft

SIZES = [2**power for power in range(5, 15)]


@entry
def transform(fft, signal, real, imaginary, back):
    if back:
        inverse(fft, real, imaginary, signal)
    else:
        forward(fft, signal, real, imaginary)


@pytest.mark.parametrize("size", SIZES)
def test_forward_equals_numpy(size):
    signal = np.random.default_rng(size).normal(size=size).astype(np.float32)
    real, imaginary = np.zeros((2, size // 2 + 1), np.float32)
    transform(new_fft(size), signal, real, imaginary, False)
    np.testing.assert_allclose(real + 1j * imaginary, np.fft.rfft(signal), atol=2e-6 * size**0.5)


@pytest.mark.parametrize("size", SIZES)
def test_inverse_equals_numpy(size):
    real, imaginary = np.random.default_rng(size).normal(size=(2, size // 2 + 1)).astype(np.float32)
    imaginary[[0, -1]] = 0
    signal = np.zeros(size, np.float32)
    transform(new_fft(size), signal, real, imaginary, True)
    np.testing.assert_allclose(signal, np.fft.irfft(real + 1j * imaginary) * size / 2, atol=2e-6 * size**0.5)
