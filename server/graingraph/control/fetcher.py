"""Has the tours' sounds decoded as they are about to play, by a worker that no analysis holds up."""

import logging
import time
from functools import partial
from pathlib import Path

from graingraph.analysis.settings import no_progress
from graingraph.control.jobs import Job, Jobs
from graingraph.errors import Failure, OverLimit, Unreadable, quoted
from graingraph.files.excerpts import Excerpt, Part, read_excerpt, warm_up

_PATIENCE_SECONDS = 20.0
# A file that has failed is left alone this long, and for a multiple of the time that it wasted.
_RETRY_SECONDS, _RETRY_FACTOR = 2.0, 5

log = logging.getLogger(__name__)


class Fetcher:
    """Whoever wants a part asks for it at every tick, until it comes. What nobody asks for is dropped."""

    def __init__(self) -> None:
        self._jobs: Jobs | None = None
        self._open: dict[Part, Job] = {}
        self._asked: set[Part] = set()
        self._retries: dict[Path, float] = {}

    def start(self) -> Jobs:
        """A server without corpora has no such worker."""
        if self._jobs is None:
            self._jobs = Jobs(warm_up)
        return self._jobs

    def fetch(self, part: Part) -> Excerpt | None:
        """None while it is on its way."""
        if time.monotonic() < self._retries.get(part.path, 0):
            raise Unreadable(f"{quoted(part.path)} could not be read just now")
        self._asked.add(part)
        if part not in self._open:
            job = Job(lambda: partial(read_excerpt, part), no_progress)
            try:
                self.start().submit(job)
            except OverLimit:
                return None
            self._open[part] = job
        job = self._open[part]
        if not job.result.done():
            if time.monotonic() < job.submitted + _PATIENCE_SECONDS:
                return None
            self.start().cancel(job, Failure(f"{quoted(part.path)} takes too long to read; check its disk"))
        if error := job.result.exception():
            if part.path not in self._retries:
                log.warning("a tour goes on without a sound: %s", error)
            now = time.monotonic()
            self._retries[part.path] = now + _RETRY_SECONDS + _RETRY_FACTOR * (now - job.submitted)
            del self._open[part]
            raise error
        self._retries.pop(part.path, None)
        excerpt: Excerpt = job.result.result()
        return excerpt

    def sweep(self) -> None:
        """Call this at every tick."""
        for part in self._open.keys() - self._asked:
            self.start().cancel(self._open.pop(part), Failure("the sound is no longer wanted"))
        self._asked.clear()

    def close(self) -> None:
        if self._jobs:
            self._jobs.close()
