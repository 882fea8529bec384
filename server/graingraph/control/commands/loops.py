"""`/buffer/<name>/loops`, and the looper's `/voice/<name>/export`."""

import asyncio
import logging
import time
from functools import cache, partial
from pathlib import Path

from graingraph.analysis.ranking.pipeline import rank_loops
from graingraph.analysis.ranking.settings import LoopSettings
from graingraph.control.request import Command, Later, Outcome, Request
from graingraph.control.slot import Slot
from graingraph.errors import Failure, quoted
from graingraph.files.decode import Sound
from graingraph.files.loop_wav import SUFFIXES, Cycle, Exported, ExportSettings, check_not_source, write_loop
from graingraph.files.paths import output_path
from graingraph.parameters import as_pairs, as_text
from graingraph.threads import Lane
from graingraph.voices.looper import Looper

_PROGRESS_SECONDS = 0.25

log = logging.getLogger(__name__)


@cache
def _lane(name: str) -> Lane:
    """A thread shares the samples, which a worker would have to be sent. One each bounds a flood's cost."""
    return Lane(name)


def _rank(request: Request) -> Later:
    buffer, arguments = request.server.buffers[request.name], request.arguments
    counted = bool(arguments) and not str(arguments[0]).lstrip(":")[:1].isalpha()
    settings = LoopSettings.parse(as_pairs(("count", *arguments) if counted else arguments))
    ready = buffer.content if buffer.settled else None

    async def answer() -> Outcome:
        recording = ready or await buffer.loaded()
        samples, events, told = recording.sound.samples, asyncio.get_running_loop(), time.monotonic()

        def progress(done: float) -> None:
            nonlocal told
            buffer.check_not_freed()
            if time.monotonic() > told + _PROGRESS_SECONDS:
                told = time.monotonic()
                events.call_soon_threadsafe(request.progress, done)

        loops = await _lane("loops").run(partial(rank_loops, samples, recording.analysis, settings, progress))
        rows = [(loop.start / len(samples), loop.end / len(samples), loop.distance) for loop in loops]
        return await request.reply_in_pages([value for row in rows for value in row], 3)

    return answer()


def _playing(request: Request, slot: Slot) -> tuple[Sound, Cycle]:
    """The loop, after all that has been sent so far."""
    request.server.voices.commit()
    if not isinstance(slot.voice, Looper):
        raise Failure(f"voice {quoted(slot.name)} is not playing a loop; start a looper, and export again")
    return slot.voice.recording.sound, slot.voice.cycle


def _export(request: Request) -> Later:
    server, slot = request.server, request.server.voices[request.name]
    text = as_text(request.arguments[0], "the path")
    settings = ExportSettings.parse(as_pairs(request.arguments[1:]))
    source, structured, remote = slot.source, slot.kind.needs_structure(slot.values), request.sender.remote
    ready = source.ready and (not structured or server.structures.known(source.content))
    # Taken at once, since the next message may move the loop.
    playing = _playing(request, slot) if ready else None

    def write(sound: Sound, cycle: Cycle, sources: list[Path]) -> tuple[Path, Exported]:
        path = output_path(text, server.output_dir, confined=remote, suffixes=SUFFIXES)
        check_not_source(path, sources)
        return path, write_loop(path, sound, cycle, settings, keep_earlier=True)

    async def export() -> Outcome:
        if not playing:
            recording = await source.loaded()
            if structured:
                await server.structures.find(recording, request.progress)
        sound, cycle = playing or _playing(request, slot)
        sources = [b.origin.path for b in server.buffers.all() if b.origin and b.origin.path]
        path, exported = await _lane("exports").run(partial(write, sound, cycle, sources))
        if exported.warning:
            request.reply("warning", exported.warning)
        log.info("exported a loop of %.3f s to %s", cycle.length / sound.samplerate, quoted(path))
        return (str(path),)

    return export()


RANK = Command(
    "loops",
    "[count] [k v…]",
    "Pages of start and end, both 0–1, and distance: the best distinct loops, the best first. "
    "The keys are `min_duration`, `max_duration` and `position`",
    _rank,
    slow=True,
    zero_counts=True,
)
EXPORT = Command(
    "export",
    "path [k v…]",
    "Writes the loop that a looper plays as a WAV with loop points, and `/done` adds the full path. "
    "The keys are `intro` and `bits`",
    _export,
    slow=True,
    kinds=("looper",),
)
