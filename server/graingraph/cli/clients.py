"""`graingraph clients install`"""

from pathlib import Path
from typing import Annotated

import typer

from graingraph.cli.console import Json, Verbose, log, print_json
from graingraph.errors import BadArgument, printable, quoted, suggestion
from graingraph.files.install import CLIENTS, install, usual_folders

clients = typer.Typer(
    help="Install the clients for other programs.", no_args_is_help=True, rich_markup_mode=None
)


@clients.command("install")
def install_client(
    name: Annotated[str, typer.Argument(metavar="CLIENT", help=f"One of: {', '.join(CLIENTS)}.")],
    to: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Make the client's folder here, not in the usual place."),
    ] = None,
    json: Json = False,
    verbose: Verbose = False,
) -> None:
    """Install or upgrade a client. Files that you made or edited are never replaced."""
    name = name.lower()
    if name not in CLIENTS:
        hint = suggestion(name, CLIENTS, f"there are: {', '.join(CLIENTS)}")
        raise BadArgument(f"there is no client {quoted(name)}{hint}")
    client, installed = CLIENTS[name], []
    for folder in [to.expanduser().absolute() / client.folder] if to else usual_folders(name):
        changes = install(client.source, folder)
        installed.append({"folder": str(folder), **changes._asdict()})
        for kept in changes.kept:
            log.warning("kept your version of %s", quoted(folder / kept))
        if not json:
            state = "Installed" if changes.written or changes.removed else "Already up to date:"
            print(state, printable(str(folder)))
    if json:
        print_json({"client": name, "installed": installed})
    else:
        print(client.next_step)
