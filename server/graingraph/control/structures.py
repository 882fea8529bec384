"""The recordings' song structures. A worker finds each when it is first wanted."""

import asyncio
import logging
from collections.abc import Callable, Collection
from functools import partial
from typing import NamedTuple

from graingraph.analysis.settings import Progress
from graingraph.analysis.structure.result import Structure
from graingraph.control.jobs import Job, Jobs, relay
from graingraph.errors import Failure
from graingraph.files.recording import Recording
from graingraph.files.structures import structure_of

log = logging.getLogger(__name__)


class _Search(NamedTuple):
    job: Job
    result: asyncio.Future[Structure]
    listeners: list[Progress]


class Structures:
    """`ended` is told of each recording whose search is over, whether or not it succeeded."""

    def __init__(self, jobs: Jobs, ended: Callable[[Recording], None]) -> None:
        self._jobs, self._ended = jobs, ended
        self._known: dict[Recording, Structure] = {}
        self._searches: dict[Recording, _Search] = {}

    @property
    def running(self) -> int:
        return len(self._searches)

    def known(self, content: object) -> Structure | None:
        return self._known.get(content) if isinstance(content, Recording) else None

    def search(self, recording: Recording) -> _Search:
        """Begin, unless that has been done. The worker gets the samples, as the file may have gone."""
        if recording not in self._searches:
            listeners: list[Progress] = []
            job = Job(partial(partial, structure_of, recording.sound), relay(listeners))
            try:
                self._jobs.submit(job)
            except Failure as error:
                job.result.set_exception(error)
            self._searches[recording] = _Search(job, asyncio.wrap_future(job.result), listeners)
            self._searches[recording].result.add_done_callback(partial(self._finish, recording))
        return self._searches[recording]

    async def find(self, recording: Recording, progress: Progress) -> Structure:
        if structure := self.known(recording):
            return structure
        search = self.search(recording)
        search.listeners.append(progress)
        return await search.result

    def keep_only(self, recordings: Collection[Recording | None]) -> None:
        self._known = {
            recording: found for recording, found in self._known.items() if recording in recordings
        }
        for recording in [recording for recording in self._searches if recording not in recordings]:
            reason = Failure("the search for sections was cancelled, since its sound was freed or replaced")
            self._jobs.cancel(self._searches.pop(recording).job, reason)

    def _finish(self, recording: Recording, result: asyncio.Future[Structure]) -> None:
        found = not result.cancelled() and result.exception() is None
        if (search := self._searches.get(recording)) and search.result is result:
            del self._searches[recording]
            search.listeners.clear()
            if found:
                self._known[recording] = result.result()
            elif not result.cancelled():
                log.warning("a song's sections were not found: %s", result.exception())
            self._ended(recording)
