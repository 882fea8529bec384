"""The table of commands, and how a failure ends the program."""

import io
import logging
import sys
from typing import Annotated

import typer

from graingraph import __version__
from graingraph.cli.analyze import analyze
from graingraph.cli.clients import clients
from graingraph.cli.console import Verbose, log
from graingraph.cli.corpus import corpus
from graingraph.cli.devices import devices
from graingraph.cli.loops import loops
from graingraph.cli.map import map_sounds
from graingraph.cli.render import render
from graingraph.cli.send import send
from graingraph.cli.serve import serve
from graingraph.cli.structure import structure
from graingraph.errors import Failure, printable

app = typer.Typer(
    add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)
app.command()(serve)
app.command()(devices)
# Negative numbers are arguments here, not options.
app.command(context_settings={"ignore_unknown_options": True})(send)
app.command()(render)
app.command()(analyze)
app.add_typer(clients, name="clients")
app.command()(loops)
app.command()(structure)
app.command("map")(map_sounds)
app.command()(corpus)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"graingraph {__version__}")
        raise typer.Exit


@app.callback()
def _graingraph(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
    verbose: Verbose = False,
) -> None:
    """Plays a recording without end, along the links between moments that sound alike."""


def run() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    logging.basicConfig(format="%(message)s")
    log.setLevel(logging.INFO)
    try:
        status = app(prog_name="graingraph", standalone_mode=False)
    except (KeyboardInterrupt, typer.Abort):
        status = 130
    except Exception as error:
        status = getattr(error, "exit_code", 1)
        log.debug("", exc_info=True)
        log.error("%s", _explain(error))
    sys.exit(status or 0)


def _explain(error: Exception) -> str:
    if usage := getattr(error, "format_message", None):
        text = str(usage())
        return text if text.startswith("Usage:") else f"graingraph: {printable(text).rstrip('.')}; see --help"
    if isinstance(error, Failure | OSError):
        return f"graingraph: {printable(str(error))}"
    if isinstance(error, MemoryError):
        return "graingraph: there is not enough memory; take a part with --set duration=SECONDS"
    return f"graingraph: something went wrong ({error!r}); please report it, with the output of --verbose"
