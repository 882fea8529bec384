"""The buffers: named recordings, and the loads that fill them."""

import asyncio
from collections.abc import Callable, Coroutine, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from graingraph import limits
from graingraph.analysis.settings import Progress, Settings
from graingraph.control.jobs import Job, Jobs, relay
from graingraph.control.sources import Source, Sources
from graingraph.control.worker import Task, out_of_memory
from graingraph.errors import Failure
from graingraph.files.paths import find_file
from graingraph.files.recording import Recording, file_stamp, load_recording
from graingraph.threads import in_thread


class Origin(NamedTuple):
    """Two loads with the same origin give the same recording."""

    path: Path
    stamp: tuple[int, ...]
    settings: Settings


class _Load(NamedTuple):
    origin: Origin
    job: Job
    result: asyncio.Future[Recording]
    listeners: list[Progress]


class Buffer(Source[Recording]):
    noun = "buffer"

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.origin: Origin | None = None
        self.load: _Load | None = None


class Buffers(Sources[Buffer]):
    def __init__(
        self, jobs: Jobs, media: Sequence[Path], budget: int, changed: Callable[[Buffer], None]
    ) -> None:
        super().__init__(Buffer, limits.BUFFERS, "load one with /buffer/<name>/load <path>", changed)
        self._jobs, self._media, self._budget = jobs, media, budget

    def load(
        self, name: str, text: str, settings: Settings, *, confined: bool, progress: Progress
    ) -> Coroutine[Any, Any, Buffer]:
        return self._load(self._open_request(name), partial(self._locate, text, settings, confined), progress)

    def _locate(self, text: str, settings: Settings, confined: bool) -> Origin:
        path = find_file(text, self._media, confined=confined)
        return Origin(path, file_stamp(path), settings)

    async def _load(self, buffer: Buffer, locate: Callable[[], Origin], progress: Progress) -> Buffer:
        with self._closing_request(buffer):
            async with buffer.turn:
                origin = await in_thread(locate)
                load = self._begin(buffer, origin)
            if load:
                load.listeners.append(progress)
                await self._finish(buffer, load)
            return buffer

    def _begin(self, buffer: Buffer, origin: Origin) -> _Load | None:
        """The load to wait for, or None if some buffer has this recording already."""
        buffer.check_not_freed()
        if buffer.load and buffer.load.origin == origin:
            return buffer.load
        self._cancel(buffer, Failure("the load was cancelled by a later one into the same buffer"))
        for other in self.all():
            if origin.stamp and other.origin == origin:
                buffer.content, buffer.origin = other.content, origin
                return None
        listeners: list[Progress] = []

        def task() -> Task:
            return partial(load_recording, origin.path, origin.settings, self._room(buffer))

        job = Job(task, relay(listeners))
        self._jobs.submit(job)
        buffer.load = _Load(origin, job, asyncio.wrap_future(job.result), listeners)
        return buffer.load

    async def _finish(self, buffer: Buffer, load: _Load) -> None:
        try:
            recording = await load.result
            buffer.check_not_freed()
            # Another load may have ended meanwhile.
            if recording.nbytes > self._room(buffer):
                raise out_of_memory()
            if buffer.load is load:
                buffer.content, buffer.origin = recording, load.origin
        finally:
            load.listeners.clear()
            if buffer.load is load:
                buffer.load = None

    def _cancel(self, source: Buffer, reason: Failure) -> None:
        if source.load:
            self._jobs.cancel(source.load.job, Failure(str(reason)))
            source.load = None

    def _room(self, buffer: Buffer) -> int:
        """The bytes left for `buffer`. Buffers may share a recording."""
        others = {other.content for other in self.all() if other is not buffer}
        return max(0, self._budget - sum(recording.nbytes for recording in others if recording))
