"""What the commands share: options, logs, progress and JSON."""

import contextlib
import json
import logging
import os
import queue
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Annotated

import typer

from graingraph.errors import BadArgument, quoted

_LINES_A_SECOND = 50

log = logging.getLogger("graingraph")


def _be_verbose(verbose: bool) -> None:
    if verbose:
        log.setLevel(logging.DEBUG)


Verbose = Annotated[
    bool, typer.Option("--verbose", help="Show details and tracebacks.", callback=_be_verbose)
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Pairs = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A setting; may be repeated.")
]


def split_pairs(texts: list[str] | None) -> list[tuple[str, str]]:
    for text in texts or ():
        if "=" not in text:
            raise BadArgument(f"--set needs key=value, not {quoted(text)}")
    return [(key.strip(), value) for key, _, value in (text.partition("=") for text in texts or ())]


def print_json(value: object) -> None:
    print(json.dumps(value))


@contextlib.contextmanager
def progress_line(label: str) -> Iterator[Callable[[float], None]]:
    """A percentage that overwrites itself, on a terminal alone."""
    shown = sys.stderr.isatty()

    def show(done: float) -> None:
        if shown:
            print(f"\r{label} {done:4.0%}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if shown:
            print("\r" + " " * (len(label) + 5) + "\r", end="", file=sys.stderr, flush=True)


class PatientLog(logging.Handler):
    """Writes to standard error from a thread, and leaves out what comes too fast.

    So neither a flood of failures nor a terminal that nobody reads can hold up the daemon.
    """

    def __init__(self) -> None:
        super().__init__()
        self._lines: queue.Queue[str] = queue.Queue(1000)
        self._second = self._count = self._skipped = 0
        # Its own descriptor: PortAudio points the usual one elsewhere while it scans.
        self._file = os.fdopen(os.dup(2), "w", encoding=sys.stderr.encoding, errors="backslashreplace")
        threading.Thread(target=self._write, name="log", daemon=True).start()

    def emit(self, record: logging.LogRecord) -> None:
        if int(time.monotonic()) != self._second:
            self._second, self._count = int(time.monotonic()), 0
        self._count += 1
        if self._lines.full() or (self._count > _LINES_A_SECOND and record.levelno == logging.WARNING):
            self._skipped += 1
            return
        left_out = f"({self._skipped} lines were left out)\n" if self._skipped else ""
        self._skipped = 0
        self._lines.put(left_out + self.format(record))

    def flush(self) -> None:
        deadline = time.monotonic() + 0.5
        while self._lines.unfinished_tasks and time.monotonic() < deadline:
            time.sleep(0.005)

    def _write(self) -> None:
        while True:
            line = self._lines.get()
            with contextlib.suppress(OSError):
                print(line, file=self._file, flush=True)
            self._lines.task_done()
