"""The timbre maps. Each follows its buffers: a reloaded one is laid out again, and a freed one leaves."""

import asyncio
import logging
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any

from graingraph import limits
from graingraph.analysis.settings import Progress, no_progress
from graingraph.analysis.timbre.settings import MapSettings
from graingraph.control.buffers import Buffer
from graingraph.control.jobs import Job, Jobs, relay
from graingraph.control.messages import Message
from graingraph.control.sources import Source, Sources
from graingraph.errors import Failure, NotFound, quoted
from graingraph.files.atlas import Addition, Atlas
from graingraph.scenes.layouts import empty_atlas
from graingraph.threads import in_thread

Work = Coroutine[Any, Any, None]

log = logging.getLogger(__name__)


class Map(Source[Atlas]):
    noun = "map"

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.settings = MapSettings()
        self.buffers: dict[int, Buffer] = {}  # by their numbers in the atlas; 0 is the one that began it
        self.job: Job | None = None

    def number_of(self, name: str) -> int | None:
        return next((number for number, buffer in self.buffers.items() if buffer.name == name), None)

    def holds(self, number: int, buffer: Buffer) -> bool:
        """Whether `number` is the buffer's present sound."""
        known = self.content.sounds.get(number) if self.content else None
        return (
            self.buffers.get(number) is buffer
            and buffer.content is not None
            and buffer.content.sound is known
        )


class Maps(Sources[Map]):
    """A map's changes take turns, and one that fails leaves it as it was.

    `publish` is given the notice of a change that no client asked of the map.
    """

    def __init__(
        self, jobs: Jobs, changed: Callable[[Map], None], publish: Callable[[Message], None]
    ) -> None:
        super().__init__(Map, limits.MAPS, "make one with /map/<name>/new <buffer>", changed)
        self._jobs, self._publish = jobs, publish
        self._following: set[asyncio.Task[None]] = set()

    def new(self, name: str, buffer: Buffer, settings: MapSettings, progress: Progress) -> Work:
        return self._in_turn(name, partial(self._begin, buffer, settings, progress))

    def empty(self, name: str, settings: MapSettings) -> Map:
        timbres = self._open_request(name)
        with self._closing_request(timbres):
            timbres.settings, timbres.content = settings, empty_atlas()
        return timbres

    def add(self, timbres: Map, buffer: Buffer, progress: Progress) -> Work:
        return self._in_turn(timbres.name, partial(self._add, buffer, progress))

    def remove(self, timbres: Map, name: str) -> Work:
        return self._in_turn(timbres.name, partial(self._remove, name))

    def follow(self, buffer: Buffer) -> None:
        for timbres in self.all():
            number = timbres.number_of(buffer.name)
            if number is not None and timbres.buffers[number] is buffer and not timbres.holds(number, buffer):
                task = asyncio.create_task(self._in_turn(timbres.name, partial(self._catch_up, buffer)))
                self._following.add(task)
                task.add_done_callback(self._followed)

    def _followed(self, task: asyncio.Task[None]) -> None:
        self._following.remove(task)
        if not task.cancelled() and task.exception():
            log.warning("a map keeps a buffer's earlier sound: %s", task.exception())

    def _in_turn(self, name: str, change: Callable[[Map], Work]) -> Work:
        timbres = self._open_request(name)

        async def run() -> None:
            with self._closing_request(timbres):
                async with timbres.turn:
                    timbres.check_not_freed()
                    await change(timbres)

        return run()

    async def _begin(self, buffer: Buffer, settings: MapSettings, progress: Progress, timbres: Map) -> None:
        sound = (await buffer.loaded()).sound
        if timbres.settings != settings or not timbres.holds(0, buffer):
            timbres.content = await self._lay_out(
                timbres, None, Addition(None, {0: sound}, settings), progress
            )
            timbres.settings, timbres.buffers = settings, {0: buffer}
            self.follow(buffer)  # It may have changed meanwhile.

    async def _add(self, buffer: Buffer, progress: Progress, timbres: Map) -> None:
        sound, known = (await buffer.loaded()).sound, self._atlas(timbres)
        number = timbres.number_of(buffer.name)
        if number is None:
            number = max(timbres.buffers, default=0) + 1
        elif timbres.holds(number, buffer):
            return
        else:
            known = await in_thread(partial(known.without, number))
        addition = Addition(known, {number: sound}, timbres.settings)
        timbres.content = await self._lay_out(timbres, known, addition, progress)
        timbres.buffers = {**timbres.buffers, number: buffer}
        self.follow(buffer)

    async def _remove(self, name: str, timbres: Map) -> None:
        known, number = self._atlas(timbres), timbres.number_of(name)
        if number is None:
            held = ", ".join(buffer.name for buffer in timbres.buffers.values()) or "none"
            raise NotFound(f"map {quoted(timbres.name)} has no buffer {quoted(name)}; it has: {held}")
        rest = await in_thread(partial(known.without, number))
        timbres.check_not_freed()
        timbres.content = rest
        timbres.buffers = {other: buffer for other, buffer in timbres.buffers.items() if other != number}

    async def _catch_up(self, buffer: Buffer, timbres: Map) -> None:
        if buffer not in timbres.buffers.values():
            return
        before, verb = timbres.content, "remove" if buffer.freed else "add"
        await (
            self._remove(buffer.name, timbres) if buffer.freed else self._add(buffer, no_progress, timbres)
        )
        if timbres.content is not before:
            self._publish(Message(f"/map/{timbres.name}/{verb}", (buffer.name,)))

    def _atlas(self, timbres: Map) -> Atlas:
        timbres.check_not_freed()
        if timbres.content is None:
            raise NotFound(f"map {quoted(timbres.name)} was not made: {timbres.failure}")
        return timbres.content

    async def _lay_out(
        self, timbres: Map, known: Atlas | None, addition: Addition, progress: Progress
    ) -> Atlas:
        timbres.check_not_freed()
        job = timbres.job = Job(lambda: addition, relay([progress]))
        try:
            self._jobs.submit(job)
            layout = await asyncio.wrap_future(job.result)
        finally:
            timbres.job = None
        timbres.check_not_freed()
        return addition.atlas(known, layout)

    def _cancel(self, source: Map, reason: Failure) -> None:
        if source.job:
            self._jobs.cancel(source.job, Failure(str(reason)))
