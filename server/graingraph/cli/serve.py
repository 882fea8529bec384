"""`graingraph serve`"""

import ipaddress
import logging
from pathlib import Path
from typing import Annotated

import typer

from graingraph import limits
from graingraph.cli.console import PatientLog, Verbose
from graingraph.control.jobs import Jobs
from graingraph.errors import BadArgument, NotFound, quoted
from graingraph.files.paths import find_file
from graingraph.osc import DEFAULT_HOST, DEFAULT_PORT
from graingraph.web.listening import listen_on_both

Option = typer.Option


def serve(
    port: Annotated[int, Option(min=0, max=65535, help="For OSC and HTTP; 0 is any free.")] = DEFAULT_PORT,
    host: Annotated[str, Option(help="Where to listen; 0.0.0.0 lets other machines in.")] = DEFAULT_HOST,
    allow: Annotated[
        list[str] | None, Option(metavar="CIDR", help="Hear only these other machines; may be repeated.")
    ] = None,
    device: Annotated[str | None, Option(help="An output's name or number, or null for silence.")] = None,
    samplerate: Annotated[
        int | None, Option(min=8000, max=384000, help="The device's own, unless given.")
    ] = None,
    blocksize: Annotated[int | None, Option(min=16, max=8192, help="The device's own, unless given.")] = None,
    channels: Annotated[int, Option(min=1, max=limits.OUTPUT_CHANNELS, help="Output channels.")] = 2,
    inputs: Annotated[
        int, Option(min=0, max=limits.RECORDING_CHANNELS, help="Input channels, of which a minute is kept.")
    ] = 0,
    input_device: Annotated[
        str | None, Option(help="An input's name or number; the output's own or the default, unless given.")
    ] = None,
    media: Annotated[
        list[Path] | None,
        Option(metavar="DIR", help="A folder in which to look for sounds; may be repeated."),
    ] = None,
    output_dir: Annotated[Path | None, Option(metavar="DIR", help="The folder for recordings.")] = None,
    memory: Annotated[
        int | None,
        Option(metavar="MB", min=1, help="Megabytes for all buffers; by default half of all."),
    ] = None,
    scene: Annotated[str | None, Option(metavar="FILE", help="Restore this scene.")] = None,
    resume: Annotated[
        bool, Option("--resume", help="Restore the automatic scene, or if there is none --scene.")
    ] = False,
    demo: Annotated[bool, Option("--demo", help="Play a built-in sound.")] = False,
    no_web: Annotated[bool, Option("--no-web", help="No page, OSCQuery or discovery: OSC alone.")] = False,
    verbose: Verbose = False,
) -> None:
    """Run the server."""
    try:
        allowed = [ipaddress.ip_network(text, strict=False) for text in allow or ()]
    except ValueError as error:
        raise BadArgument(f"{error}; write --allow as in 192.168.1.0/24") from error
    if input_device and not inputs:
        raise BadArgument("--input-device needs --inputs 1, or 2 for stereo")
    folders = [_folder(path, "--media") for path in media or ()]
    output_dir = output_dir and _folder(output_dir, "--output-dir")
    if demo and (scene or resume):
        raise BadArgument("a scene would replace the demo; leave out --demo")
    scene_path = None if scene is None else find_file(scene, folders)
    logging.basicConfig(format="%(message)s", handlers=[PatientLog()], force=True)
    with listen_on_both(host, port, web=not no_web) as (udp, tcp):
        # The worker warms up while this process does.
        jobs = Jobs()
        try:
            from graingraph.cli.daemon import Options, run

            options = Options(
                device=device,
                samplerate=samplerate,
                blocksize=blocksize,
                channels=channels,
                inputs=inputs,
                input_device=input_device,
                media=folders,
                output_dir=output_dir,
                memory=memory and memory * 2**20,
                allowed=allowed,
                demo=demo,
                scene=scene_path,
                resume=resume,
                port=port,
            )
            run(udp, jobs, options, tcp)
        finally:
            jobs.close()


def _folder(path: Path, flag: str) -> Path:
    folder = path.expanduser().absolute()
    if not folder.is_dir():
        raise NotFound(f"{flag} {quoted(path)} is not a folder; create it, or name another")
    return folder
