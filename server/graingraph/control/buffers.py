"""The buffers: named recordings, and the loads that fill them."""

import asyncio
from collections.abc import Callable, Coroutine, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from graingraph import limits
from graingraph.analysis.settings import Progress, Settings
from graingraph.control.jobs import Job, Jobs, relay
from graingraph.control.worker import Task, out_of_memory
from graingraph.errors import Failure, NotFound, OverLimit, quoted, suggestion
from graingraph.files.paths import find_file
from graingraph.files.recording import Recording, file_stamp, load_recording
from graingraph.threads import in_thread

LATEST = "*"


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


@dataclass(eq=False)
class Buffer:
    name: str
    recording: Recording | None = None
    origin: Origin | None = None
    failure: Failure | None = None  # of the latest load
    freed: bool = False
    requests: int = 0  # loads that have not ended
    idle: asyncio.Event = field(default_factory=asyncio.Event)
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    load: _Load | None = None

    @property
    def ready(self) -> bool:
        return self.recording is not None and not self.requests

    async def loaded(self) -> Recording:
        """Its recording, once no load is running."""
        await self.idle.wait()
        if self.recording is None:
            raise NotFound(f"buffer {quoted(self.name)} has no sound: {self.failure}")
        return self.recording


class Buffers:
    """`changed` is told of a buffer whose loads have ended, or that has gone."""

    def __init__(
        self, jobs: Jobs, media: Sequence[Path], budget: int, changed: Callable[[Buffer], None]
    ) -> None:
        self._jobs, self._media, self._budget, self._changed = jobs, media, budget, changed
        self._by_name: dict[str, Buffer] = {}
        self._latest: list[str] = []

    def __len__(self) -> int:
        return len(self._by_name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __getitem__(self, name: str) -> Buffer:
        """The name LATEST stands for the buffer that was last asked to load."""
        if name == LATEST:
            if not self._latest:
                raise NotFound("no sound is loaded yet; load one with /buffer/<name>/load <path>")
            name = self._latest[-1]
        if name not in self._by_name:
            hint = suggestion(name, self._by_name, "load one with /buffer/<name>/load <path>")
            raise NotFound(f"there is no buffer {quoted(name)}{hint}")
        return self._by_name[name]

    def load(
        self, name: str, text: str, settings: Settings, *, confined: bool, progress: Progress
    ) -> Coroutine[Any, Any, Buffer]:
        """The buffer exists as soon as this returns, so that messages can wait for it."""
        if name not in self._by_name:
            if len(self) >= limits.BUFFERS:
                raise OverLimit(f"there are {limits.BUFFERS} buffers already; free one")
            self._by_name[name] = Buffer(name)
        self._latest = [other for other in self._latest if other != name] + [name]
        buffer = self._by_name[name]
        buffer.requests += 1
        buffer.idle.clear()
        return self._load(buffer, partial(self._locate, text, settings, confined), progress)

    def free(self, buffer: Buffer) -> None:
        buffer.failure = Failure(f"the load was cancelled, since buffer {quoted(buffer.name)} was freed")
        self._cancel(buffer, buffer.failure)
        self._forget(buffer)
        self._changed(buffer)

    def _forget(self, buffer: Buffer) -> None:
        buffer.freed, buffer.recording = True, None
        del self._by_name[buffer.name]
        self._latest.remove(buffer.name)

    def _locate(self, text: str, settings: Settings, confined: bool) -> Origin:
        path = find_file(text, self._media, confined=confined)
        return Origin(path, file_stamp(path), settings)

    async def _load(self, buffer: Buffer, locate: Callable[[], Origin], progress: Progress) -> Buffer:
        try:
            async with buffer.turn:
                origin = await in_thread(locate)
                load = self._begin(buffer, origin)
            if load:
                load.listeners.append(progress)
                await self._finish(buffer, load)
            return buffer
        except Failure as error:
            buffer.failure = buffer.failure if buffer.freed else type(error)(str(error))
            raise
        finally:
            buffer.requests -= 1
            if not buffer.requests:
                buffer.idle.set()
                if not buffer.freed:
                    if buffer.recording is None:
                        self._forget(buffer)
                    self._changed(buffer)

    def _begin(self, buffer: Buffer, origin: Origin) -> _Load | None:
        """The load to wait for, or None if some buffer has this recording already."""
        if buffer.freed:
            raise Failure(str(buffer.failure))
        if buffer.load and buffer.load.origin == origin:
            return buffer.load
        self._cancel(buffer, Failure("the load was cancelled by a later one into the same buffer"))
        for other in self._by_name.values():
            if origin.stamp and other.origin == origin:
                buffer.recording, buffer.origin = other.recording, origin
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
            if buffer.freed:
                raise Failure(str(buffer.failure))
            # Another load may have ended meanwhile.
            if recording.nbytes > self._room(buffer):
                raise out_of_memory()
            if buffer.load is load:
                buffer.recording, buffer.origin = recording, load.origin
        finally:
            load.listeners.clear()
            if buffer.load is load:
                buffer.load = None

    def _cancel(self, buffer: Buffer, reason: Failure) -> None:
        if buffer.load:
            self._jobs.cancel(buffer.load.job, Failure(str(reason)))
            buffer.load = None

    def _room(self, buffer: Buffer) -> int:
        """The bytes left for `buffer`. Buffers may share a recording."""
        others = {other.recording for other in list(self._by_name.values()) if other is not buffer}
        return max(0, self._budget - sum(recording.nbytes for recording in others if recording))
