"""`graingraph devices`"""

from dataclasses import asdict

from graingraph.cli.console import Json, Verbose, log, print_json
from graingraph.errors import Failure, printable
from graingraph.output.devices import DEFAULT, SILENT, Device, choose, inputs, outputs


def devices(json: Json = False, verbose: Verbose = False) -> None:
    """List the audio outputs and inputs. The defaults have a star."""
    found: list[Device] = []
    sources: list[Device] = []
    try:
        found, sources = outputs(), inputs()
        choose(DEFAULT, found)
    except Failure as error:
        log.warning("%s", error)
    if json:
        print_json({"devices": list(map(asdict, found)), "inputs": list(map(asdict, sources))})
        return
    lines = [*map(_line, found), f"      {SILENT}: a silent real-time clock"]
    print("\n".join([*lines, "inputs:", *map(_line, sources)] if sources else lines))


def _line(device: Device) -> str:
    details = f"{device.channels} channels, {device.samplerate} Hz"
    return f"{'*' if device.default else ' '} {device.index:>2}  {printable(device.label)}: {details}"
