"""Settings for one of our own processes, around its imports."""

import gc
import os

_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_USUAL_THRESHOLDS = gc.get_threshold()


def use_one_thread() -> None:
    """Keep the numerical libraries, once imported here or in a child process, off the audio thread's core."""
    os.environ.update(dict.fromkeys(_THREAD_SETTINGS, "1"))


def begin() -> None:
    use_one_thread()
    # Imports leave little garbage, and looking for it would take a fifth of their time.
    gc.set_threshold(1_000_000)


def end() -> None:
    """A full collection would otherwise walk all that has been imported, for tens of milliseconds."""
    gc.freeze()
    gc.set_threshold(*_USUAL_THRESHOLDS)
