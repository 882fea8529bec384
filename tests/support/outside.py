"""librosa, as the outside truth."""

from functools import cache
from unittest.mock import patch

import numba


def _on_first_use(decorator):
    def configure(*arguments, **options):
        def decorate(function):
            compiled = cache(lambda: decorator(*arguments, **options)(function))
            return lambda *values, **keys: compiled()(*values, **keys)

        return decorate

    return configure


@cache
def librosa():
    """Its import compiles every one of its ufuncs, for half a minute. Here each waits for its first call."""
    with patch.multiple(
        numba, **{name: _on_first_use(getattr(numba, name)) for name in ("vectorize", "guvectorize")}
    ):
        import librosa.feature.spectral
        import librosa.onset
    return librosa
