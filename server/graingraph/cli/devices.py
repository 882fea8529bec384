"""`graingraph devices`"""

from dataclasses import asdict

from graingraph.cli.console import Json, Verbose, log, print_json
from graingraph.errors import Failure, printable
from graingraph.output.devices import DEFAULT, SILENT, choose, outputs


def devices(json: Json = False, verbose: Verbose = False) -> None:
    """List the audio outputs. The default has a star."""
    found = []
    try:
        found = outputs()
        choose(DEFAULT, found)
    except Failure as error:
        log.warning("%s", error)
    if json:
        print_json({"devices": [asdict(device) for device in found]})
        return
    for device in found:
        details = f"{device.channels} channels, {device.samplerate} Hz"
        print(f"{'*' if device.default else ' '} {device.index:>2}  {printable(device.label)}: {details}")
    print(f"      {SILENT}: a silent real-time clock")
