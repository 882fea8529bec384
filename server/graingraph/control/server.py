"""All that the daemon holds."""

import asyncio
import contextlib
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from graingraph.control.buffers import Buffer, Buffers
from graingraph.control.corpora import Corpora
from graingraph.control.events import Announcer
from graingraph.control.fetcher import Fetcher
from graingraph.control.jobs import Jobs
from graingraph.control.maps import Maps
from graingraph.control.master import Master
from graingraph.control.messages import Message, Peer
from graingraph.control.slot import Slot
from graingraph.control.slots import QUICK_FADE, Slots
from graingraph.control.sources import Source, Sources
from graingraph.control.staging import PANIC, Missing, Staging
from graingraph.control.structures import Structures
from graingraph.control.subscribers import Subscribers
from graingraph.control.takes import Takes
from graingraph.control.timetable import Timetable
from graingraph.engine.core import Engine
from graingraph.engine.rings import AT_ONCE
from graingraph.errors import Failure, printable, quoted
from graingraph.files.recording import Recording
from graingraph.output.clock import SampleClock
from graingraph.output.switch import Output

# Control prepares a bundle this long before its time, and the engine applies it at its sample.
LEAD_SECONDS = 0.1
_CLOSING_SECONDS = 5.0

log = logging.getLogger(__name__)


class Server:
    def __init__(
        self,
        engine: Engine,
        output: Output,
        jobs: Jobs,
        *,
        media: Sequence[Path],
        output_dir: Path | None,
        memory: int,
    ) -> None:
        self.engine, self.output, self.jobs = engine, output, jobs
        self.media, self.output_dir, self.memory = media, output_dir, memory
        self.clock = SampleClock(engine)
        self.subscribers = Subscribers()
        self.buffers = Buffers(jobs, media, memory, self._buffer_changed)
        self.maps = Maps(jobs, self._source_changed, self.subscribers.publish)
        self.fetcher = Fetcher()
        self.corpora = Corpora(jobs, self.fetcher, media, self._source_changed)
        self.collections: dict[str, Sources[Any]] = {
            "buffer": self.buffers,
            "map": self.maps,
            "corpus": self.corpora,
        }
        self.structures = Structures(jobs, self._structure_ended)
        self.voices = Slots(engine, self.structures)
        self.takes = Takes(engine, output_dir, self.buffers.follow_file)
        self.announcer = Announcer(engine, self.voices, self.subscribers)
        self.scheduled = Timetable(LEAD_SECONDS)
        self.postponed = Timetable(0)  # the commands of a bundle that cannot be prepared ahead
        self.waiting: dict[Peer, set[asyncio.Task[None]]] = {}
        self.waiting_count = 0
        self.master = Master(engine)
        self.late = 0
        self.dropped = 0
        self.stagings: list[Staging] = []  # of the scenes that are being restored
        self.prepared: dict[tuple[Peer, object], Staging] = {}  # for scheduled restores, by sender and path
        self.missing: Missing | None = None
        self.saves: list[asyncio.Event] = []  # of those under way, each set when it has ended
        self.quitting = asyncio.Event()

    def failure(self, address: str, error: Failure) -> Message:
        """Log a failure, and return its message."""
        shown = printable(address[:300])
        log.warning("%s: %s", shown or "a packet", error)
        return Message("/fail", (shown, error.code, str(error)))

    @property
    def gain(self) -> float:
        return self.master.target

    def sources(self, noun: str) -> Sources[Any]:
        return self.collections[noun]

    def free_source(self, source: Source[Any], time: int) -> None:
        source.freed = True
        self._source_changed(source, time)
        self.sources(source.noun).free(source)

    def panic(self) -> None:
        for staging in self.stagings:
            staging.cancel(PANIC)
        self.drop_prepared()
        self.scheduled.clear()
        self.postponed.clear()
        self.voices.panic()

    def drop_prepared(self) -> None:
        while self.prepared:
            self.prepared.popitem()[1].cancel(PANIC)

    def device_changed(self, loss: Failure | None = None, author: Peer | None = None) -> None:
        if loss:
            self.subscribers.publish(self.failure("/server/device", loss))
        else:
            log.info("playing on %s at %d Hz", quoted(self.output.name), self.engine.samplerate)
        self.subscribers.publish(Message("/server/output", (self.output.name,)), author)

    async def close(self) -> None:
        """Fade out, and finish any recording."""
        self.jobs.close()
        self.fetcher.close()
        self.panic()
        self.voices.commit()
        self.engine.flush()
        await asyncio.sleep(LEAD_SECONDS + 3 * QUICK_FADE)
        with contextlib.suppress(Failure, TimeoutError):
            recorder = await asyncio.wait_for(
                self.takes.stop(self.takes.sample_for(AT_ONCE)), _CLOSING_SECONDS
            )
            log.info("recorded %.1f s to %s", recorder.seconds, quoted(recorder.path))
        await self.output.close()

    def _source_changed(self, source: Source[Any], time: int = AT_ONCE) -> None:
        self._announce_ends(self.voices.follow(source, time))

    def _buffer_changed(self, buffer: Buffer) -> None:
        self._source_changed(buffer)
        self.maps.follow(buffer)
        stagings = (*self.stagings, *self.prepared.values())
        staged = [other for staging in stagings for other in staging.buffers.all()]
        self.structures.keep_only({other.content for other in (*self.buffers.all(), *staged)})

    def _structure_ended(self, recording: Recording) -> None:
        self._announce_ends(self.voices.follow_structure(recording))

    def _announce_ends(self, ended: list[Slot]) -> None:
        for slot in ended:
            self.subscribers.publish(Message(f"/voice/{slot.name}/free"))
