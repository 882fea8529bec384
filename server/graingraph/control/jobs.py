"""The daemon's side of the worker processes: a queue of jobs, and a thread that minds each worker."""

import asyncio
import contextlib
import logging
import multiprocessing
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

from graingraph import limits
from graingraph.control import worker
from graingraph.errors import Failure, OverLimit

_POLL_SECONDS = 0.05
_CANCEL_SECONDS = 2.0
# A job that has waited this long gets a second worker, so that a long analysis holds up no short one.
_PATIENCE_SECONDS = 1.5
_START_TRIES = 3

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Job:
    """`prepare` makes the task once its turn has come. It and `progress` are called on another thread."""

    prepare: Callable[[], worker.Task]
    progress: Callable[[float], None]
    result: Future[Any] = field(default_factory=Future)
    cancelled: float | None = None
    submitted: float = field(default_factory=time.monotonic)


def relay(listeners: list[Callable[[float], None]]) -> Callable[[float], None]:
    """A job's `progress` that calls the `listeners` on the running event loop."""
    loop = asyncio.get_running_loop()

    def tell(done: float) -> None:
        for listener in listeners:
            listener(done)

    def progress(done: float) -> None:
        with contextlib.suppress(RuntimeError):  # The loop has closed.
            loop.call_soon_threadsafe(tell, done)

    return progress


class Jobs:
    def __init__(self, warm_up: Callable[[], None] | None = None) -> None:
        """A worker runs `warm_up` before its first job, or else gets ready for analyses."""
        self._warm_up = warm_up
        self._queue: queue.SimpleQueue[Job] = queue.SimpleQueue()
        self._open: dict[Job, None] = {}
        self._running: set[Job] = set()
        self._processes: set[Any] = set()
        self._lock = threading.Lock()
        self._closed = False
        self._workers = 0
        self.ready = threading.Event()
        self._add_worker()

    def __len__(self) -> int:
        return len(self._open)

    def submit(self, job: Job) -> None:
        if len(self) >= limits.JOBS:
            raise OverLimit(
                f"{limits.JOBS} jobs are waiting already; send this again when some have finished"
            )
        self._open[job] = None
        self._queue.put(job)

    def cancel(self, job: Job, reason: Failure) -> None:
        job.cancelled = time.monotonic()
        self._finish(job, reason)

    def close(self) -> None:
        self._closed = True
        for job in list(self._open):
            self.cancel(job, Failure("the server is quitting"))
        for process in list(self._processes):
            with contextlib.suppress(ValueError, OSError):
                process.kill()
                process.join(1)

    def _finish(self, job: Job, outcome: object) -> None:
        with self._lock:
            if job not in self._open:
                return
            del self._open[job]
        if isinstance(outcome, Failure):
            job.result.set_exception(outcome)
        else:
            job.result.set_result(outcome)

    def _add_worker(self) -> None:
        self._workers += 1
        threading.Thread(target=self._keep_a_worker, name="jobs", daemon=True).start()

    def _keep_a_worker(self) -> None:
        failed_starts = 0
        while not self._closed:
            failed_starts = 0 if self._use_one_worker() else failed_starts + 1
            if failed_starts >= _START_TRIES:
                self.ready.set()
                for job in list(self._open):
                    if job not in self._running:
                        self._finish(job, Failure("the worker process cannot start; see the server's log"))
            time.sleep(min(0.1 + failed_starts, 5))

    def _use_one_worker(self) -> bool:
        """Start a worker and give it jobs until it ends. Return whether it got going."""
        context, started = multiprocessing.get_context("spawn"), False
        with contextlib.ExitStack() as stack, contextlib.suppress(EOFError, OSError, MemoryError):
            ours, theirs = context.Pipe()
            stack.enter_context(ours)
            process = context.Process(
                target=worker.main, args=(theirs, self._warm_up), name="graingraph worker", daemon=True
            )
            with theirs:
                process.start()
            self._processes.add(process)
            stack.callback(self._dismiss, process)
            while ours.recv()[0] != worker.READY:
                pass
            started = True
            self.ready.set()
            while not self._closed and not ours.poll():
                with contextlib.suppress(queue.Empty):
                    self._run(self._queue.get(timeout=4 * _POLL_SECONDS), ours)
        return started

    def _dismiss(self, process: Any) -> None:
        self._processes.discard(process)
        process.kill()
        process.join()
        if not self._closed:
            log.warning("the worker process has ended; starting another")

    def _run(self, job: Job, connection: Any) -> None:
        if job not in self._open:
            return
        if connection.poll():  # The worker died while it was idle.
            self._queue.put(job)
            return
        self._running.add(job)
        try:
            self._finish(job, self._follow(job, connection))
        except MemoryError:
            self._finish(job, worker.out_of_memory())
            raise
        finally:
            self._running.discard(job)
            self._finish(job, Failure("the worker process died, perhaps for lack of memory; try again"))

    def _follow(self, job: Job, connection: Any) -> object:
        from graingraph.control import transfer

        connection.send(worker.TASK)
        transfer.send(connection, job.prepare())
        job.progress(0.0)
        told = False
        while True:
            if job.cancelled and not told:
                connection.send(worker.CANCEL)
                told = True
            if job.cancelled and time.monotonic() - job.cancelled > _CANCEL_SECONDS:
                raise TimeoutError
            if self._workers == 1 and self._has_impatient_job():
                self._add_worker()
            if not connection.poll(_POLL_SECONDS):
                continue
            word, value = connection.recv()
            if word == worker.PROGRESS:
                job.progress(value)
            elif word == worker.LOG:
                log.log(value[0], "%s", value[1])
            else:
                return transfer.receive(connection) if word == worker.RESULT else value

    def _has_impatient_job(self) -> bool:
        before = time.monotonic() - _PATIENCE_SECONDS
        return any(job.submitted < before and job not in self._running for job in list(self._open))
