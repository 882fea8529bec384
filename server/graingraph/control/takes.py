"""Starts and stops the recording of the master output, in the order in which that was asked."""

import asyncio
import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path

from graingraph.engine.core import Engine
from graingraph.engine.limiter import LATENCY
from graingraph.errors import Failure, NotFound, quoted
from graingraph.files.paths import output_path
from graingraph.files.writing import FORMATS, set_aside
from graingraph.output.recorder import Recorder
from graingraph.threads import in_thread

log = logging.getLogger(__name__)


class Takes:
    def __init__(
        self, engine: Engine, output_dir: Path | None, renamed: Callable[[Path, Path], None]
    ) -> None:
        self._engine, self._output_dir, self._renamed = engine, output_dir, renamed
        self._turn = asyncio.Lock()
        self._take: tuple[Recorder, asyncio.Task[Failure | None]] | None = None

    @property
    def running(self) -> bool:
        return self._take is not None and not self._take[1].done()

    def sample_for(self, time: int) -> int:
        """Where in the output a command for `time` is heard."""
        return max(time + LATENCY, self._engine.clock)

    async def start(
        self, text: str, sample: int, *, confined: bool, failed: Callable[[Failure], None]
    ) -> Path:
        """`failed` is told if the recording breaks off later."""
        async with self._turn:
            path = await in_thread(
                partial(output_path, text, self._output_dir, confined=confined, suffixes=FORMATS)
            )
            if self._take and self.running:
                if self._take[0].path == path:
                    return path
                raise Failure(
                    f"{quoted(self._take[0].path)} is being recorded; send /server/record_stop first"
                )
            if not confined and (kept := await in_thread(partial(set_aside, path))):
                log.info("the earlier %s is now %s", quoted(path.name), quoted(kept.name))
                self._renamed(path, kept)
            recorder = await in_thread(partial(Recorder, self._engine, path, sample))
            self._take = recorder, asyncio.create_task(self._record(recorder, failed))
            return path

    async def stop(self, sample: int) -> Recorder:
        async with self._turn:
            if self._take is None:
                raise NotFound("nothing is being recorded; start with /server/record <path>")
            (recorder, writing), self._take = self._take, None
            recorder.stop_at(sample)
            if failure := await writing:
                raise failure
            return recorder

    async def _record(self, recorder: Recorder, failed: Callable[[Failure], None]) -> Failure | None:
        try:
            await in_thread(recorder.run)
        except Failure as failure:
            failed(failure)
            return failure
        return None
