"""Puts the daemon together, runs it, and takes it down."""

import asyncio
import contextlib
import gc
import ipaddress
import signal
import socket
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from graingraph import __version__, startup
from graingraph.cli import demo
from graingraph.cli.console import log
from graingraph.compiled import is_first_start, note_start
from graingraph.control.automatic import AutomaticScene, latest_scene
from graingraph.control.dispatch import Dispatcher
from graingraph.control.jobs import Jobs
from graingraph.control.memory import default_budget, give_back_freed_memory
from graingraph.control.messages import NOBODY, Bundle, Message
from graingraph.control.rehearsal import rehearse
from graingraph.control.server import Server
from graingraph.engine.core import Engine
from graingraph.errors import quoted
from graingraph.osc.udp import Network, UdpTransport
from graingraph.output.switch import USUAL_SAMPLERATE, Output
from graingraph.scenes.storage import read_scene
from graingraph.web.listening import Listener
from graingraph.web.service import Web

_LAST_SAVE_SECONDS = 2.0


class Options(NamedTuple):
    device: str | None
    samplerate: int | None
    blocksize: int | None
    channels: int
    media: Sequence[Path]
    output_dir: Path | None
    memory: int | None
    allowed: Sequence[Network]
    demo: bool
    inputs: int
    input_device: str | None
    scene: Path | None
    resume: bool
    port: int  # as it was asked for


def run(udp: socket.socket, jobs: Jobs, options: Options, tcp: Listener | None) -> None:
    options = options._replace(scene=_first_scene(options))
    first_start = is_first_start()
    if first_start:
        log.info("compiling the engine; this takes about a minute, and only the first time")
    rehearse()
    if first_start:
        gc.collect()  # Compiling leaves a lot.
        jobs.ready.wait()
        note_start()
    startup.end()
    give_back_freed_memory()
    sys.setswitchinterval(0.001)
    # Windows' default loop cannot watch a socket.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(_serve(udp, jobs, options, tcp))


def _first_scene(options: Options) -> Path | None:
    """A wrong --scene ends the program. After a crash, --resume starts the server whatever it finds."""
    if options.scene:
        read_scene(options.scene)
    automatic = latest_scene(options.port) if options.resume else None
    if options.resume and not automatic:
        log.warning("there is no automatic scene to resume")
    return automatic or options.scene


async def _serve(udp: socket.socket, jobs: Jobs, options: Options, tcp: Listener | None) -> None:
    engine = Engine(options.samplerate or USUAL_SAMPLERATE, options.channels, options.inputs)
    output = Output(engine, options.blocksize, options.input_device)
    memory = options.memory or default_budget()
    media = [*options.media, *(tcp.shared_folders(options.output_dir) if tcp else ())]
    server = Server(engine, output, jobs, media=media, output_dir=options.output_dir, memory=memory)
    _quit_on_signals(server)
    dispatcher = Dispatcher(server)
    transport = UdpTransport(udp, dispatcher, options.allowed)
    try:
        await output.start(options.device, options.samplerate)
        demo_sound = demo.write_sound() if options.demo else None
        work = [dispatcher.keep_time(), transport.serve(), output.watch(server.device_changed)]
        automatic = AutomaticScene(server, options.port, demo_sound)
        work.append(automatic.keep())
        if tcp:
            work.append(Web(tcp, transport, dispatcher, options.output_dir).serve())
            log.info("the page is at %s", tcp.page)
        tasks = [asyncio.create_task(coroutine) for coroutine in work]
        _greet(udp, server, options)
        if demo_sound:
            demo.start(dispatcher, demo_sound, transport.port)
        if options.scene:
            dispatcher.receive(NOBODY, [Bundle(None, [Message("/server/restore", (str(options.scene),))])])
        await server.quitting.wait()
        for task in tasks:
            task.cancel()
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(automatic.save(), _LAST_SAVE_SECONDS)
    finally:
        await server.close()


def _quit_on_signals(server: Server) -> None:
    loop = asyncio.get_running_loop()

    def quit_soon(*_: object) -> None:
        with contextlib.suppress(RuntimeError):  # The loop has closed.
            loop.call_soon_threadsafe(server.quitting.set)

    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):  # Respect nohup.
            signal.signal(number, quit_soon)


def _greet(udp: socket.socket, server: Server, options: Options) -> None:
    host, port = udp.getsockname()[:2]
    if not ipaddress.ip_address(host).is_loopback:
        log.info(
            "%s can play this server, load from --media and record to --output-dir",
            "the machines in --allow" if options.allowed else "anyone on the network",
        )
    if server.output.input_name:
        log.info("keeping the last minute of %s", quoted(server.output.input_name))
    log.info(
        "graingraph %s is ready: listening on %s:%d, playing on %s at %d Hz",
        *(__version__, host, port, quoted(server.output.name), server.engine.samplerate),
    )
