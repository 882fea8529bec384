"""What a client draws from: `/buffer/<name>/waveform` and `links`, `/server/level` and `media`."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import chain

import numpy as np

from graingraph.analysis.overview import link_sample, outline
from graingraph.control.request import Command, Later, Outcome, Request, table
from graingraph.files.media import list_media
from graingraph.files.recording import Recording
from graingraph.parameters import Parameter, Value, as_text
from graingraph.threads import Lane, in_thread

_COUNT = Parameter("count", "int", 1000, "How many rows", 1, 8192)
_START, _END = (Parameter(name, "float", end, "A position") for end, name in enumerate(("start", "end")))
_LEVEL_SECONDS = 0.1


@cache
def _lane() -> Lane:
    """A long recording takes a while to read through. One thread does it, however many clients ask."""
    return Lane("overviews")


def _optional(request: Request, *parameters: Parameter) -> list[float]:
    given = [parameter.parse(raw) for parameter, raw in zip(parameters, request.arguments, strict=False)]
    return [float(value) for value in given + [parameter.default for parameter in parameters[len(given) :]]]


def _in_rows_of_four(request: Request, rows: Callable[[Recording], Sequence[Sequence[Value]]]) -> Later:
    buffer = request.server.buffers[request.name]

    async def answer() -> Outcome:
        found = await _lane().run(partial(rows, await buffer.loaded()))
        return await request.reply_in_pages(list(chain.from_iterable(found)), 4)

    return answer()


def _waveform(request: Request) -> Later:
    count, *ends = _optional(request, _COUNT, _START, _END)
    return _in_rows_of_four(
        request, lambda r: outline(r.sound.samples, r.analysis, int(count), *sorted(ends))
    )


def _links(request: Request) -> Later:
    (count,) = _optional(request, _COUNT)
    return _in_rows_of_four(request, lambda recording: link_sample(recording.analysis, int(count)))


def _level(request: Request) -> None:
    engine = request.server.engine
    end = engine.clock
    latest = np.arange(end - round(_LEVEL_SECONDS * engine.samplerate), end)
    channels = np.ascontiguousarray(engine.mixer.history.take(latest, axis=0, mode="wrap").T)
    peaks, rms = np.abs(channels).max(axis=1), np.sqrt(np.square(channels).mean(axis=1))
    request.reply("level", *np.column_stack([peaks, rms]).ravel().tolist())


def _media(request: Request) -> Later:
    folder = as_text(request.arguments[0], "the folder") if request.arguments else ""
    listing = partial(list_media, folder, request.server.media, confined=request.sender.remote)

    async def answer() -> Outcome:
        return await request.reply_in_pages(list(chain.from_iterable(await in_thread(listing))), 2)

    return answer()


BUFFER_COMMANDS = table(
    Command(
        "waveform",
        "[count start end]",
        "Pages of lowest sample, highest sample, RMS and commonest cluster, for equal stretches between two "
        "positions: 1,000 of the whole unless given, and at most 8,192",
        _waveform,
        slow=True,
    ),
    Command(
        "links",
        "[count]",
        "Pages of two positions, distance and change of level in dB, nearest first: a sample of up to 1,000 "
        "links unless given, and at most 8,192, from all over the recording",
        _links,
        slow=True,
    ),
)
SERVER_COMMANDS = table(
    Command(
        "level",
        "",
        "Replies with each output channel's peak and RMS over the last 0.1 s, both linear",
        _level,
    ),
    Command(
        "media",
        "[folder]",
        "Pages of kind (`folder` or `sound`) and name: what lies in the `--media` folders, or in a folder "
        "under them",
        _media,
        slow=True,
        zero_counts=True,
    ),
)
