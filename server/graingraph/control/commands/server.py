"""`/server/…`"""

import asyncio
import math
from itertools import chain

from graingraph import __version__
from graingraph.control.commands import views
from graingraph.control.events import notices
from graingraph.control.glides import GLIDE
from graingraph.control.master import GAIN
from graingraph.control.messages import Peer
from graingraph.control.request import Command, Later, Outcome, Request, table
from graingraph.errors import BadArgument, Failure, quoted
from graingraph.parameters import Value, as_number, as_text

STATUS = {
    "version": "Of the server",
    "device": "The output in use; `null` is the silent clock",
    "samplerate": "In Hz",
    "blocksize": "In samples",
    "buffers": "How many there are",
    "voices": "How many there are",
    "jobs": "Analyses that are running or waiting",
    "load": "The share of each block's time that making it takes, averaged over half a second",
    "underruns": "Blocks that the device missed, for any reason",
    "late": "Bundles that came after their time",
    "channels": "Of the output",
    "gain": "The master gain",
    "recording": "1 while the output is being recorded",
    "worst_load": "The highest load of any one block",
    "worst_work": "The same in processor time, without any wait for the system",
    "overloads": "Blocks that took more processor time than they last",
    "stalls": "Other blocks that were late, because the system held the audio thread up",
    "dropped": "Packets that came too fast to be read",
    "maps": "How many there are",
    "inputs": "Input channels; 0 unless the server was started with `--inputs`",
    "corpora": "How many there are",
}


def _status(request: Request) -> None:
    server, meters = request.server, request.server.engine.mixer.meters
    status: dict[str, Value] = {
        "version": __version__,
        "device": server.output.name,
        "samplerate": server.engine.samplerate,
        "blocksize": server.output.blocksize,
        "buffers": len(server.buffers),
        "voices": len(server.voices),
        "jobs": server.structures.running
        + len(server.stagings)
        + sum(s.busy for s in server.collections.values()),
        "load": meters.load,
        "underruns": meters.underruns,
        "late": server.late,
        "channels": server.engine.channels,
        "gain": server.gain,
        "recording": int(server.takes.running),
        "worst_load": meters.worst_load,
        "worst_work": meters.worst_work,
        "overloads": meters.overloads,
        "stalls": meters.stalls,
        "dropped": server.dropped,
        "maps": len(server.maps),
        "inputs": server.engine.inputs,
        "corpora": len(server.corpora),
    }
    request.reply("status", *chain.from_iterable((key, status[key]) for key in STATUS))


def _sync(request: Request) -> Outcome | Later:
    server, mark = request.server, request.arguments[0]
    if not isinstance(mark, int | float | str):
        raise BadArgument("the id must be a number or a word")
    earlier = set(server.waiting.get(request.sender, ()))

    def answer() -> None:
        server.voices.commit()
        server.announcer.changes()
        request.reply("synced", mark)

    async def answer_later() -> Outcome:
        await asyncio.wait(earlier)
        answer()
        return None

    if earlier:
        request.check_room_to_wait()
        return answer_later()
    answer()
    return None


def _listener(request: Request) -> Peer:
    """The sender, or the port of its host that it names."""
    if not request.arguments:
        return request.sender
    port = as_number(request.arguments[0], "the port")
    if not math.isfinite(port) or not 1 < port < 2**16 or port != int(port):
        raise BadArgument(f"{quoted(request.arguments[0])} is no port; send a whole number up to 65535")
    if port == request.sender.transport.port and not request.sender.remote:
        raise BadArgument(f"{port:.0f} is the server's own port; name the one on which you listen")
    return request.sender._replace(port=int(port))


def _subscribe(request: Request) -> None:
    server = request.server
    server.subscribers.add(request.sender, _listener(request))
    if server.gain != GAIN.default:
        request.reply("gain", server.gain)
    for slot in server.voices.all():
        for notice in notices(slot):
            request.send(notice)


def _unsubscribe(request: Request) -> None:
    subscribers = request.server.subscribers
    subscribers.remove(_listener(request) if request.arguments else subscribers.listener_of(request.sender))


def _list(request: Request) -> Later:
    server = request.server
    rows = [
        ("buffer", b.name, "take" if b.origin and b.origin.take else "file") for b in server.buffers.all()
    ]
    rows += [("map", timbres.name, timbres.settings.features) for timbres in server.maps.all()]
    rows += [("corpus", corpus.name, corpus.settings.mode) for corpus in server.corpora.all()]
    rows += [("voice", slot.name, slot.kind.kind) for slot in server.voices.all()]
    return request.reply_in_pages(list(chain.from_iterable(rows)), 3)


def _gain(request: Request) -> None:
    server, gain = request.server, float(GAIN.parse(request.arguments[0]))
    seconds = float(GLIDE.parse(request.arguments[1])) if len(request.arguments) > 1 else 0.0
    if gain != server.gain:
        request.announce(gain)
    if not gain == server.master.gain == server.master.target:
        server.master.set(gain, request.time, seconds)


def _record(request: Request) -> Later:
    server, text = request.server, as_text(request.arguments[0], "the path")
    sample = server.takes.sample_for(request.time)

    def failed(error: Failure) -> None:
        message = server.failure(request.address, error)
        request.send(message)
        server.subscribers.publish(message, request.sender)

    async def start() -> Outcome:
        return (str(await server.takes.start(text, sample, confined=request.sender.remote, failed=failed)),)

    return start()


def _record_stop(request: Request) -> Later:
    sample = request.server.takes.sample_for(request.time)

    async def stop() -> Outcome:
        recorder = await request.server.takes.stop(sample)
        return str(recorder.path), recorder.seconds

    return stop()


async def _devices(request: Request) -> Outcome:
    return await request.reply_in_pages(await request.server.output.available())


async def _device(request: Request) -> Outcome:
    request.only_local()
    await request.server.output.switch(as_text(request.arguments[0], "the device"))
    request.server.device_changed(author=request.sender)
    return (request.server.output.name,)


def _quit(request: Request) -> None:
    request.only_local()
    request.server.quitting.set()


COMMANDS = table(
    Command("status", "", "Replies `/server/status k v…`", _status),
    Command(
        "sync",
        "id",
        "Replies `/server/synced id` once this client's earlier commands have finished. "
        "It does not wait for scheduled bundles",
        _sync,
    ),
    Command(
        "subscribe",
        "[port]",
        "Sends this client events and other clients' changes. "
        "With a port, those and its replies go to that port of its host",
        _subscribe,
    ),
    Command("unsubscribe", "[port]", "Ends that", _unsubscribe),
    Command("list", "", "Pages of noun, name, kind", _list, slow=True),
    *views.SERVER_COMMANDS.values(),
    Command(
        "gain",
        "gain [seconds]",
        "Master gain, 0–2, at once or gliding. The limiter after it acts only above −0.1 dBFS",
        _gain,
        silent=True,
        ahead=True,
    ),
    Command(
        "record",
        "path",
        "Writes the output to a .wav, .aiff, .caf or .flac file. An earlier `take.wav` becomes `take.1.wav`",
        _record,
        slow=True,
        ahead=True,
    ),
    Command(
        "record_stop",
        "",
        "Finishes the file. `/done` adds its path and seconds",
        _record_stop,
        slow=True,
        ahead=True,
    ),
    Command(
        "panic",
        "",
        "Sets every voice's `play` to 0 within 50 ms, and drops scheduled bundles. `play 1` or `new` resumes",
        lambda request: request.server.panic(),
    ),
    Command("devices", "", "Pages of the outputs' names", _devices, slow=True),
    Command(
        "device",
        "name",
        "Switches to the output with this name, or these words in its name",
        _device,
        slow=True,
    ),
    Command("quit", "", "Fades out, finishes any recording and exits", _quit),
)
