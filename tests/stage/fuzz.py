"""Coverage-guided fuzzing of packets and patterns, through the decoder and the dispatcher.

It needs atheris: `python -m tests.stage.fuzz -max_total_time=300`. Findings belong in the tests.
"""

import asyncio
import gc
import inspect
import logging
import os
import sys
import tempfile
from pathlib import Path

import atheris
import soundfile

from graingraph.control.dispatch import Dispatcher
from graingraph.control.jobs import Jobs
from graingraph.control.messages import Message, Peer
from graingraph.control.server import Server
from graingraph.engine.core import Engine
from graingraph.errors import Failure
from graingraph.osc import codec
from graingraph.output.switch import Output
from tests.support.packets import PARAMETERS, VERBS
from tests.support.signals import RATE, tone

INSTRUMENTED = ("graingraph.osc", "graingraph.control", "graingraph.parameters")
SEEDS = [
    Message("/buffer/b/load", ("tone.wav",)),
    Message("/voice/v/new", ("granulator", "b", "gain", 0.5)),
    Message("/map/b/new", ("b",)),
    Message("/voice/e/new", ("explorer", "b", "region", 0, 0, 1, 0, 1, 1)),
    Message("/voice/w/new", ("looper", "*", "query", 0.1, 1)),
    Message("/voice/{v,w}/set", ("rate", 2, "source", "b")),
    Message("/v*/[a-w]/g?in", (0.5,)),
    Message("/voice/e/touch", (1, 0.5, 0.5, 1)),
    Message("/server/subscribe", (9000,)),
    Message("/corpus/b/load", (".", "features", "mfcc,chroma", "weights", "mfcc:2")),
    Message("/voice/t/new", ("tour", "b", "dwell", 1)),
    Message("/voice/v/set", ("gain", 0, "glide", 2)),
    Message("/buffer/b/waveform", (10, 0, 1)),
    *(Message(f"/voice/v/{name}", (0.5,)) for name in PARAMETERS),
    *(
        Message(f"/{owner}/{verb}", (1,))
        for verb in (*VERBS, "record", "save", "write", "export")
        for owner in ("server", "buffer/b", "map/b", "corpus/b", "voice/v", "voice/e")
    ),
]


class Checker(logging.Handler):
    """Stands for the transport and the log, and keeps whatever shows a fault of ours."""

    port = 1

    def __init__(self):
        super().__init__(logging.ERROR)
        self.faults = []

    def send(self, peer, message):
        if len(codec.encode_reply(message)) >= 1400 or "please report" in str(message):
            self.faults.append(message)

    def emit(self, record):
        self.faults.append(self.format(record))


async def build(folder):
    engine = Engine(RATE, 2)
    return Dispatcher(
        Server(engine, Output(engine, None), Jobs(), media=[folder], output_dir=None, memory=2**28)
    )


def instrument():
    """Function by function: atheris's import hook takes a whole package, and numba cannot compile that."""
    for function in filter(inspect.isfunction, gc.get_objects()):
        if (function.__module__ or "").startswith(INSTRUMENTED):
            atheris.instrument_func(function)


def main():
    instrument()
    folder, checker, runner = Path(tempfile.mkdtemp(prefix="graingraph-fuzz-")), Checker(), asyncio.Runner()
    os.environ["GRAINGRAPH_CACHE"] = str(folder / "cache")
    logging.basicConfig(handlers=[checker])
    soundfile.write(folder / "tone.wav", tone(220, 0.5), RATE)
    (folder / "corpus").mkdir()
    for number, seed in enumerate([*map(codec.encode, SEEDS), codec.encode_bundle(SEEDS[1:8], 1.0)]):
        (folder / "corpus" / str(number)).write_bytes(seed)
    # As a remote peer, it can write no file, and read none outside the folder.
    dispatcher, peer = runner.run(build(folder)), Peer(checker, "", 2, remote=True)
    server = dispatcher.server

    async def feed(packet):
        if not server.voices.get("v") or len(server.voices) > 8:
            for message in (Message("/voice/*/free"), *SEEDS[:5]):
                dispatcher.receive(peer, codec.decode(codec.encode(message)))
            await server.maps["b"].loaded()
        try:
            bundles = codec.decode(packet)
        except Failure as error:
            dispatcher.refuse(peer, codec.first_address(packet) or "", error)
        else:
            dispatcher.receive(peer, bundles)
        server.announcer.movements()
        server.voices.drop_faded()
        dispatcher.commit()
        server.announcer.changes()
        assert not checker.faults, checker.faults

    atheris.Setup(
        [*sys.argv, "-max_len=600", str(folder / "corpus")], lambda packet: runner.run(feed(packet))
    )
    atheris.Fuzz()


if __name__ == "__main__":
    main()
