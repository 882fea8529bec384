"""The worker process: it runs one task at a time, and tells the daemon how it is getting on.

It sends pairs of a word below and a value. The daemon sends TASK and then the task, or CANCEL.
"""

import contextlib
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any

from graingraph import startup
from graingraph.errors import Failure, OverLimit

READY, PROGRESS, LOG, RESULT, FAILED = "ready", "progress", "log", "result", "failed"
TASK, CANCEL = "task", "cancel"

# Called with `progress=`, a function of the share that is done.
Task = Callable[..., object]

_REPORT_SECONDS = 0.1


def main(connection: Any, warm_up: Callable[[], None] | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _give_way()
    logging.getLogger().addHandler(_Forwarder(connection))
    startup.begin()
    (warm_up or _warm_up)()
    startup.end()
    with contextlib.suppress(EOFError, OSError):
        connection.send((READY, None))
        while True:
            if connection.recv() == TASK:
                _run(connection)


def _run(connection: Any) -> None:
    from graingraph.control import transfer

    task: Task = transfer.receive(connection)
    reported = time.monotonic()

    def progress(done: float) -> None:
        nonlocal reported
        if connection.poll():
            raise _Cancelled
        if time.monotonic() - reported > _REPORT_SECONDS:
            reported = time.monotonic()
            connection.send((PROGRESS, done))

    try:
        result = task(progress=progress)
    except _Cancelled:
        connection.send((FAILED, Failure("cancelled")))
    except Failure as error:
        connection.send((FAILED, error))
    except MemoryError:
        connection.send((FAILED, out_of_memory()))
    except Exception as error:
        connection.send((LOG, (logging.DEBUG, traceback.format_exc())))
        connection.send((FAILED, Failure(f"the analysis went wrong ({error!r}); please report this")))
    else:
        connection.send((RESULT, None))
        transfer.send(connection, result, consume=True)


def out_of_memory() -> OverLimit:
    return OverLimit("there is not enough memory; free a buffer, or load a part with offset and duration")


class _Cancelled(BaseException):
    """Not an Exception, so that no decoder takes it for a damaged file."""


class _Forwarder(logging.Handler):
    def __init__(self, connection: Any) -> None:
        super().__init__(logging.WARNING)
        self._connection = connection

    def emit(self, record: logging.LogRecord) -> None:
        self._connection.send((LOG, (record.levelno, record.getMessage())))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def _give_way() -> None:
    """Yield the processor to the daemon; and if memory runs out, be the one that Linux ends."""
    import psutil

    with contextlib.suppress(OSError, psutil.Error):
        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS if sys.platform == "win32" else 5)
    if sys.platform == "linux":
        with contextlib.suppress(OSError), open("/proc/self/oom_score_adj", "w") as score:  # noqa: PTH123
            score.write("1000")


def _warm_up() -> None:
    """Import and compile now, so that the first load is as quick as the others."""
    import numpy as np

    from graingraph.analysis.pipeline import analyze
    from graingraph.analysis.settings import Settings
    from graingraph.compiled import is_first_start
    from graingraph.control import transfer  # noqa: F401
    from graingraph.files import recording  # noqa: F401

    noise = np.random.default_rng(0).normal(0, 0.1, (2**15 + 2**11, 1)).astype(np.float32)
    analyze(noise, 44100)
    # At this rate and hop, it counts as a long recording.
    analyze(noise, 1000, Settings(window=128, hop=32, bands=8))
    # Once the timbre map is compiled, its imports can wait for the first map, and hold up no load.
    if is_first_start():
        from graingraph.analysis.timbre import pipeline as timbre

        timbre.warm_up()
