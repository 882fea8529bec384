"""A scene's sources, loaded out of sight while the present ones play on."""

import asyncio
import contextlib
import time
from collections.abc import Callable, Coroutine, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from graingraph.analysis.settings import Progress, stage
from graingraph.control.buffers import Buffers
from graingraph.control.corpora import Corpora
from graingraph.control.fetcher import Fetcher
from graingraph.control.jobs import Jobs
from graingraph.control.maps import Maps
from graingraph.control.sources import Source, Sources
from graingraph.control.structures import Structures
from graingraph.errors import Denied, Failure
from graingraph.scenes.layouts import with_layout
from graingraph.scenes.scene import SavedBuffer, SavedMap, SavedVoice, Scene
from graingraph.scenes.storage import locate, usual_place
from graingraph.threads import in_thread

Locate = Callable[[str, str, str], Path]  # from a noun, a name and a stored path

PANIC = "a panic"
_FETCH_SECONDS = 20.0
_POLL_SECONDS = 0.01


class Missing(NamedTuple):
    """What a restore could not load. Saves keep it, so that a disk that is away costs nothing for good."""

    scene: Scene
    companions: list[Source[Any]]

    @property
    def matters(self) -> bool:
        """Until all that came with it has been freed."""
        return not all(source.freed for source in self.companions)


class Staging:
    """What cannot be loaded is left out, and `failures` says why, by noun and name."""

    reading: asyncio.Task[tuple[Path, Scene]]
    loading: asyncio.Task[None]

    def __init__(
        self,
        jobs: Jobs,
        structures: Structures,
        fetcher: Fetcher,
        live: Buffers,
        media: Sequence[Path],
        memory: int,
    ) -> None:
        self.buffers = Buffers(jobs, media, memory, _ignore)
        self.buffers.share(live)
        self.maps = Maps(jobs, _ignore, _ignore)
        self.corpora = Corpora(jobs, fetcher, media, _ignore)
        self.failures: dict[tuple[str, str], Failure] = {}
        self.warnings: dict[tuple[str, str], str] = {}
        self.ended, self.restored = asyncio.Event(), False
        self._structures, self._media = structures, media
        self._cancelled: str | None = None

    @property
    def collections(self) -> dict[str, Sources[Any]]:
        return {"map": self.maps, "buffer": self.buffers, "corpus": self.corpora}

    @property
    def panicked(self) -> bool:
        return self._cancelled == PANIC

    def begin(
        self, read: Coroutine[Any, Any, tuple[Path, Scene]], *, confined: bool, progress: Progress
    ) -> None:
        async def load() -> None:
            path, scene = await self.reading

            def where(noun: str, name: str, stored: str) -> Path:
                warn = partial(self.warnings.__setitem__, (noun, name))
                return locate(stored, scene, path, self._media, confined=confined, warn=warn)

            await self._load(scene, where, confined=confined, progress=progress)

        self.reading, self.loading = asyncio.create_task(read), asyncio.create_task(load())
        # Nobody waits for one that was prepared in vain.
        self.loading.add_done_callback(lambda task: task.cancelled() or task.exception())

    def missing(self, scene: Scene, path: Path) -> Missing:
        """What a remote peer was denied is dropped, lest the local user's next restore load it."""
        lost = {key for key, error in self.failures.items() if not isinstance(error, Denied)}
        buffers = {
            name: saved._replace(path=usual_place(saved.path, path))
            for name, saved in scene.buffers.items()
            if ("buffer", name) in lost
        }
        corpora = {
            name: saved._replace(path=usual_place(saved.path, path))
            for name, saved in scene.corpora.items()
            if ("corpus", name) in lost
        }
        maps = {}
        for name, saved in scene.maps.items():
            if names := tuple(b for b in saved.buffers if b in buffers or ("map", name) in lost):
                maps[name] = saved._replace(buffers=names)
        voices = {name: saved for name, saved in scene.voices.items() if ("voice", name) in lost}
        present = [source for sources in self.collections.values() for source in sources.all()]
        return Missing(scene._replace(buffers=buffers, maps=maps, corpora=corpora, voices=voices), present)

    def cancel(self, reason: str) -> None:
        self._cancelled = reason
        for sources in self.collections.values():
            sources.free_all()

    def check(self) -> None:
        if self._cancelled:
            raise Failure(f"the restore was cancelled by {self._cancelled}")

    async def _load(self, scene: Scene, locate: Locate, *, confined: bool, progress: Progress) -> None:
        count = len(scene.buffers) + len(scene.maps) + len(scene.corpora) + 1
        parts = (stage(progress, done / count, (done + 1) / count) for done in range(count))
        for name, buffer in scene.buffers.items():
            with self._trying("buffer", name):
                await self._buffer(name, buffer, locate, confined, next(parts))
        for name, timbres in scene.maps.items():
            with self._trying("map", name):
                await self._map(name, timbres, next(parts))
        for name, corpus in scene.corpora.items():
            with self._trying("corpus", name):
                folder = str(await in_thread(partial(locate, "corpus", name, corpus.path)))
                self.check()
                await self.corpora.load(
                    name, folder, corpus.settings, confined=confined, progress=next(parts)
                )
        last = next(parts)
        for name, voice in scene.voices.items():
            with self._trying("voice", name):
                await self._voice(voice, last)
        # A tour fetches its first sound. One that is slow about it starts late rather than hold up the rest.
        deadline = time.monotonic() + _FETCH_SECONDS
        while (
            sum(self._is_fetching(*voice) for voice in scene.voices.items()) and time.monotonic() < deadline
        ):
            await asyncio.sleep(_POLL_SECONDS)
            self.check()

    def _is_fetching(self, name: str, saved: SavedVoice) -> bool:
        if not saved.kind.streams or ("voice", name) in self.failures:
            return False
        content = self.collections[saved.kind.source_noun][saved.source].content
        return not saved.kind.can_start(
            content, {**saved.kind.parameters.defaults(), **saved.values}, name, None
        )

    @contextlib.contextmanager
    def _trying(self, noun: str, name: str) -> Iterator[None]:
        self.check()
        try:
            yield
        except Failure as error:
            self.failures[noun, name] = type(error)(str(error))
        self.check()

    async def _buffer(
        self, name: str, saved: SavedBuffer, locate: Locate, confined: bool, progress: Progress
    ) -> None:
        path = await in_thread(partial(locate, "buffer", name, saved.path))
        self.check()
        buffer = await self.buffers.load(
            name, str(path), saved.settings, confined=confined, progress=progress
        )
        buffer.origin = buffer.origin and buffer.origin._replace(take=saved.take)

    async def _map(self, name: str, saved: SavedMap, progress: Progress) -> None:
        """It does without its missing buffers, as long as one is left."""
        present = [self.buffers[other] for other in saved.buffers if ("buffer", other) not in self.failures]
        if saved.buffers and not present:
            raise self.failures["buffer", saved.buffers[0]]
        timbres = self.maps.empty(name, saved.settings)
        for number, buffer in enumerate(present):
            part = stage(progress, number / len(present), (number + 1) / len(present))
            await (
                self.maps.add(timbres, buffer, part)
                if number
                else self.maps.new(name, buffer, saved.settings, part)
            )
        names = {number: buffer.name for number, buffer in timbres.buffers.items()}
        timbres.content = await in_thread(partial(with_layout, await timbres.loaded(), names, saved.layout))

    async def _voice(self, saved: SavedVoice, progress: Progress) -> None:
        if failure := self.failures.get((saved.kind.source_noun, saved.source)):
            raise failure
        if saved.kind.needs_structure(saved.values):
            await self._structures.find(await self.buffers[saved.source].loaded(), progress)


def _ignore(source: object) -> None:
    """No voice plays a staged source."""
