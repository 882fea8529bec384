"""`graingraph send`"""

import contextlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from graingraph.cli.console import Json, Verbose, print_json, progress_line
from graingraph.client import Client, NoAnswer, Reply
from graingraph.errors import Failure, printable
from graingraph.osc import DEFAULT_HOST, DEFAULT_PORT

_NUMBER = re.compile(r"[-+]?(0|[1-9]\d*|(?=\.\d))(\.\d*)?(e[-+]?\d+)?", re.ASCII)
_MARK = "graingraph send"
_PING = "/server/status"
_READING, _WRITING = ("load", "restore"), ("record", "save", "write", "export")


def send(
    address: Annotated[str, typer.Argument(help="Such as /voice/a/gain.")],
    arguments: Annotated[
        list[str] | None, typer.Argument(metavar="[ARGUMENT]…", help="Numbers and words.")
    ] = None,
    port: Annotated[
        int, typer.Option(min=1, max=65535, metavar="PORT", help="The server's port.")
    ] = DEFAULT_PORT,
    host: Annotated[str, typer.Option(help="The server's address.")] = DEFAULT_HOST,
    timeout: Annotated[
        float, typer.Option(min=0.01, max=3600, metavar="SECONDS", help="Seconds to bear a silent server.")
    ] = 5.0,
    json: Json = False,
    verbose: Verbose = False,
) -> None:
    """Send one message to a server, wait until it is done, and print the replies."""
    values = [_value(text) for text in arguments or ()]
    if arguments and host in (DEFAULT_HOST, "localhost"):
        values[0] = _own_path(address.rpartition("/")[2], arguments[0]) or values[0]
    replies = []
    with Client(port, host, timeout) as client, progress_line(printable(address)) as progress:
        client.send(address, *values)
        for reply in _replies(client, address):
            if reply.address.endswith("/progress"):
                progress(reply.arguments[0])
                continue
            replies.append(reply)
    if json:
        print_json({"replies": [[reply.address, *reply.arguments] for reply in replies]})
    failures = [reply for reply in replies if reply.address == "/fail"]
    # In a terminal, the failure that ends the program would stand there twice.
    unsaid = failures[:1] if sys.stdout.isatty() else []
    for reply in () if json else replies:
        if reply not in unsaid:
            words = (f"{value:.7g}" if isinstance(value, float) else str(value) for value in reply.arguments)
            print(printable(" ".join([reply.address, *words])))
    if failures:
        raise Failure(failures[0].arguments[-1])


def _own_path(verb: str, text: str) -> str | None:
    """The server has another working directory. What is here to be read, or begins with ./, means ours."""
    with contextlib.suppress(OSError):
        if verb in _READING + _WRITING and text.replace("\\", "/").startswith(("./", "../")):
            return str(Path(text).resolve())
        if verb in _READING:
            return str(Path(text).resolve(strict=True))
    return None


def _value(text: str) -> int | float | str:
    if not _NUMBER.fullmatch(text):
        return text
    with contextlib.suppress(ValueError):
        return int(text)
    return float(text)


def _replies(client: Client, address: str) -> Iterator[Reply]:
    """A parameter has no answer, so a sync marks the end. A long wait is fine while the server lives."""
    if address.endswith("/subscribe"):
        client.timeout = min(client.timeout, 1.0)
    client.send("/server/sync", _MARK)
    pinged = False
    while True:
        reply = client.receive()
        if reply is None and (pinged or address.endswith("/subscribe")):
            if address.endswith("/subscribe"):  # The replies have gone to the port that it names.
                return
            raise NoAnswer(
                f"the server has not answered for {2 * client.timeout:g} s; it may still be compiling, "
                "or else check --host and --port"
            )
        pinged = reply is None
        if reply is None:
            client.send(_PING)
        elif reply == ("/server/synced", (_MARK,)):
            return
        elif address == _PING or _PING not in (reply.address, *reply.arguments[:1]):
            yield reply
            if reply.address in ("/done", "/fail") and reply.arguments[0] == address:
                return
