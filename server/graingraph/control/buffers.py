"""The buffers: named recordings, and the loads that fill them."""

import asyncio
from collections.abc import Callable, Coroutine, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, cast

from graingraph import limits
from graingraph.analysis.settings import Progress, Settings, stage
from graingraph.control.capture import Capture
from graingraph.control.jobs import Job, Jobs, relay
from graingraph.control.sources import Source, Sources
from graingraph.control.worker import Task, out_of_memory
from graingraph.errors import Failure, OverLimit
from graingraph.files.paths import find_file
from graingraph.files.recording import Recording, file_stamp, load_recording, recording_of
from graingraph.threads import in_thread

_SUPERSEDED = "the load was cancelled by a later one into the same buffer"
_CAPTURING = 0.9  # of a take's progress


class Origin(NamedTuple):
    """Two loads with the same origin give the same recording. A live take has a path only from a scene."""

    path: Path | None
    stamp: tuple[int, ...]
    settings: Settings
    take: bool = False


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
        self.captures: set[Capture] = set()

    @property
    def settled(self) -> bool:
        """Whether it is ready, and no take is on its way."""
        return self.ready and not self.captures

    async def loaded(self) -> Recording:
        for capture in list(self.captures):
            await capture.ended.wait()
        return await super().loaded()


class Buffers(Sources[Buffer]):
    def __init__(
        self, jobs: Jobs, media: Sequence[Path], budget: int, changed: Callable[[Buffer], None]
    ) -> None:
        super().__init__(Buffer, limits.BUFFERS, "load one with /buffer/<name>/load <path>", changed)
        self._jobs, self._media, self._budget = jobs, media, budget
        self._others = self

    def load(
        self, name: str, text: str, settings: Settings, *, confined: bool, progress: Progress
    ) -> Coroutine[Any, Any, Buffer]:
        buffer = self._open_request(name)
        _stop_captures(buffer, Failure("the take was cancelled by a load into the same buffer"))
        return self._load(buffer, partial(self._locate, text, settings, confined), progress)

    def record(
        self, name: str, capture: Capture, settings: Settings, progress: Progress
    ) -> Coroutine[Any, Any, Buffer]:
        """While a take runs, a buffer with a sound stays ready, so that takes can follow without a break."""
        buffer = self._by_name.get(name)
        if len(buffer.captures if buffer else ()) >= limits.TAKES:
            raise OverLimit(f"{limits.TAKES} takes are running in this buffer already; let them end")
        if capture.nbytes + sum(c.nbytes for b in self.all() for c in b.captures) > self._room(buffer):
            raise OverLimit("there is not enough memory for the take; free a buffer, or record less")
        request = ExitStack()
        if buffer is None or buffer.content is None:
            buffer = self._open_request(name)
            request.enter_context(self._closing_request(buffer))
        buffer.captures.add(capture)
        return self._record(buffer, capture, replace(settings, offset=0.0, duration=0.0), progress, request)

    def follow_file(self, old: Path, new: Path) -> None:
        """A file has been renamed, and scenes have to name it so."""
        for buffer in self.all():
            if buffer.origin and buffer.origin.path == old:
                buffer.origin = buffer.origin._replace(path=new)

    def share(self, others: "Buffers") -> None:
        """Let loads use the recordings that `others` have."""
        self._others = others

    async def _record(
        self, buffer: Buffer, capture: Capture, settings: Settings, progress: Progress, request: ExitStack
    ) -> Buffer:
        try:
            with request:
                sound = await capture.collect(stage(progress, 0, _CAPTURING))
                buffer.check_not_freed()
                with self._closing_request(self._open_request(buffer.name)):
                    origin = Origin(None, (), settings, take=True)
                    load = self._submit(buffer, origin, lambda: partial(recording_of, sound, settings))
                    load.listeners.append(stage(progress, _CAPTURING, 1))
                    await self._finish(buffer, load)
            return buffer
        finally:
            buffer.captures.remove(capture)
            capture.ended.set()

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
        for other in (*self.all(), *self._others.all()):
            if origin.stamp and other.origin and other.origin._replace(take=False) == origin:
                self._cancel_load(buffer, _SUPERSEDED)
                buffer.content, buffer.origin = other.content, origin
                return None
        return self._submit(
            buffer,
            origin,
            lambda: partial(load_recording, cast(Path, origin.path), origin.settings, self._room(buffer)),
        )

    def _submit(self, buffer: Buffer, origin: Origin, task: Callable[[], Task]) -> _Load:
        self._cancel_load(buffer, _SUPERSEDED)
        listeners: list[Progress] = []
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
        _stop_captures(source, reason)
        self._cancel_load(source, str(reason))

    def _cancel_load(self, buffer: Buffer, reason: str) -> None:
        if buffer.load:
            self._jobs.cancel(buffer.load.job, Failure(reason))
            buffer.load = None

    def _room(self, buffer: Buffer | None) -> int:
        """The bytes left for `buffer`. Buffers may share a recording."""
        others = {other.content for other in self.all() if other is not buffer}
        return max(0, self._budget - sum(recording.nbytes for recording in others if recording))


def _stop_captures(buffer: Buffer, reason: Failure) -> None:
    for capture in buffer.captures:
        capture.cancelled = Failure(str(reason))
