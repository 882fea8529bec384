"""`/buffer/<name>/…`"""

import logging
from collections.abc import Callable
from functools import partial
from itertools import chain
from pathlib import Path

from graingraph.analysis.settings import Settings
from graingraph.control.buffers import Buffer
from graingraph.control.capture import RECORD_KEYS, SECONDS, Capture
from graingraph.control.commands import loops, views
from graingraph.control.request import Command, Later, Outcome, Request, table
from graingraph.errors import printable, quoted
from graingraph.files.decode import Sound
from graingraph.files.loop_wav import check_not_source
from graingraph.files.paths import output_path
from graingraph.files.recording import Recording
from graingraph.files.writing import FORMATS, set_aside, write_samples
from graingraph.parameters import Value, as_pairs, as_text
from graingraph.threads import in_thread
from graingraph.voices.base import DETAIL

log = logging.getLogger(__name__)


def _load(request: Request) -> Later:
    text, settings = (
        as_text(request.arguments[0], "the path"),
        Settings.parse(as_pairs(request.arguments[1:])),
    )
    buffers = request.server.buffers
    loading = buffers.load(
        request.name,
        text,
        settings,
        confined=request.sender.remote,
        progress=request.progress,
    )
    before = buffers[request.name].origin

    async def finish() -> Outcome:
        buffer = await loading
        if buffer.origin and buffer.origin != before:
            _report(request, buffer, quoted(buffer.origin.path), str(buffer.origin.path))
        return None

    return finish()


def _record(request: Request) -> Later:
    seconds, pairs = float(SECONDS.parse(request.arguments[0])), as_pairs(request.arguments[1:])
    settings = Settings.parse(pair for pair in pairs if pair[0] not in RECORD_KEYS)
    own, part = [pair for pair in pairs if pair[0] in RECORD_KEYS], (settings.offset, settings.duration)
    capture = Capture(request.server.engine, request.time, seconds, own, part)
    recording = request.server.buffers.record(request.name, capture, settings, request.progress)

    async def finish() -> Outcome:
        _report(request, await recording, "a take", seconds)
        return None

    return finish()


def _report(request: Request, buffer: Buffer, what: str, argument: Value) -> None:
    if buffer.content:
        sound = buffer.content.sound
        request.reply("progress", 1.0)
        for warning in sound.warnings:
            log.warning("%s: warning: %s", request.address, printable(warning))
            request.reply("warning", warning)
        log.info("buffer %s holds %s, %.1f s", buffer.name, what, sound.duration)
        request.announce(argument)


def _write(request: Request) -> Later:
    server, confined = request.server, request.sender.remote
    buffer, text = server.buffers[request.name], as_text(request.arguments[0], "the path")

    sources = [other.origin.path for other in server.buffers.all() if other.origin and other.origin.path]

    def write(sound: Sound) -> Path:
        path = output_path(text, server.output_dir, confined=confined, suffixes=FORMATS)
        check_not_source(path, sources)
        if not confined and (kept := set_aside(path)):
            log.info("the earlier %s is now %s", quoted(path.name), quoted(kept.name))
        write_samples(path, sound.samples, sound.samplerate)
        return path

    async def finish() -> Outcome:
        return (str(await in_thread(partial(write, (await buffer.loaded()).sound))),)

    return finish()


def _info(request: Request) -> Outcome | Later:
    buffer = request.server.buffers[request.name]

    def answer(recording: Recording) -> None:
        path = str(buffer.origin.path or "") if buffer.origin else ""
        request.reply("info", "path", path, *chain.from_iterable(recording.summary().items()))

    async def answer_later() -> Outcome:
        answer(await buffer.loaded())
        return None

    if buffer.content and buffer.settled:
        answer(buffer.content)
        return None
    request.check_room_to_wait()
    return answer_later()


def _listing(values: Callable[[Recording], list[Value] | list[float]]) -> Callable[[Request], Later]:
    def run(request: Request) -> Later:
        buffer = request.server.buffers[request.name]
        ready = buffer.content if buffer.settled else None

        async def answer() -> Outcome:
            return await request.reply_in_pages(values(ready or await buffer.loaded()))

        return answer()

    return run


def _sections(request: Request) -> Later:
    server, buffer = request.server, request.server.buffers[request.name]
    detail = int(DETAIL.parse(request.arguments[0])) if request.arguments else 0

    async def answer() -> Outcome:
        structure = await server.structures.find(await buffer.loaded(), request.progress)
        if structure.note:
            request.reply("warning", structure.note)
        return await request.reply_in_pages(list(chain.from_iterable(structure.sections(detail))), 3)

    return answer()


def _free(request: Request) -> None:
    request.server.free_source(request.server.buffers[request.name], request.time)
    request.announce()


COMMANDS = table(
    Command(
        "load",
        "path [k v…]",
        "Decodes and analyses a file, and its voices crossfade to it. Meanwhile the sender gets "
        "`progress` 0–1, and `warning` with any damage found. An unchanged file costs nothing",
        _load,
        slow=True,
        ahead=True,
    ),
    Command(
        "record",
        "seconds [k v…]",
        "The same from the audio input: the next seconds, or if negative those just played, up to a minute",
        _record,
        slow=True,
        ahead=True,
    ),
    Command(
        "write",
        "path",
        "Saves the sound as .wav, .aiff, .caf or .flac. An earlier `take.wav` becomes `take.1.wav`. "
        "`/done` adds the path",
        _write,
        slow=True,
    ),
    Command(
        "info",
        "",
        "Replies `k v…`: `path duration samplerate channels frames links beat onsets clusters`",
        _info,
    ),
    Command("onsets", "", "Pages of onset times in seconds", _listing(Recording.onset_seconds), slow=True),
    Command(
        "clusters",
        "",
        "Pages of a label for each frame",
        _listing(lambda r: r.analysis.labels.tolist()),
        slow=True,
    ),
    loops.RANK,
    Command(
        "sections",
        "[detail]",
        "Pages of start and end in seconds and label, where 0 is A. Detail is the number of section types, "
        "and 0 chooses it. Where there is no beat or no form, a `warning` says so",
        _sections,
        slow=True,
        zero_counts=True,
    ),
    *views.BUFFER_COMMANDS.values(),
    Command(
        "free",
        "",
        "Cancels a running load, frees the buffer, and fades out and frees its voices",
        _free,
        ahead=True,
    ),
)
