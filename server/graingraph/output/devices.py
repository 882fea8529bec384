"""The audio devices that PortAudio knows."""

import atexit
import ctypes
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from graingraph.errors import BadArgument, Failure, NotFound, quoted, suggestion

SILENT = "null"
DEFAULT = "default"


@dataclass(frozen=True)
class Device:
    index: int
    name: str
    system: str  # PortAudio's host API
    channels: int
    samplerate: int
    default: bool

    @property
    def label(self) -> str:
        return f"{self.name} ({self.system})"

    @property
    def on_jack(self) -> bool:
        return "JACK" in self.system


@cache
def portaudio() -> Any:
    """The sounddevice module. Importing it scans the devices."""
    try:
        import sounddevice
    except Exception as error:  # OSError without the library, and its own error if that cannot start.
        raise Failure(
            f"PortAudio cannot be used ({error}); install it: on Debian and Ubuntu "
            "`sudo apt install libportaudio2`, on Fedora `sudo dnf install portaudio`"
        ) from error
    # Its clean-up at exit can hang on a device that has gone.
    atexit.unregister(sounddevice._exit_handler)
    _pin(sounddevice._lib)
    return sounddevice


def _pin(library: object) -> None:
    """Never unload it. JACK's thread calls into it until the process has ended."""
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(library))


def rescan() -> None:
    """Look again for devices. PortAudio can do that only while no stream is open."""
    library = portaudio()
    try:
        if library._initialized and _has_lost_jack():
            start_afresh()
        if library._initialized:
            library._terminate()
        library._initialize()
    except library.PortAudioError as error:
        raise Failure(f"PortAudio cannot look for devices: {error}") from error


def _has_lost_jack() -> bool:
    """PortAudio aborts the process if it shuts down after JACK has. Only opening a stream tells."""
    library = portaudio()
    for device in [device for device in outputs() if device.on_jack][:1]:
        try:
            library.RawOutputStream(device=device.index, channels=1).close()
        except library.PortAudioError:
            return True
    return False


def start_afresh() -> None:
    """Leave PortAudio with whatever it holds, and load a new copy of the library for the next `rescan`.

    Once JACK has gone, PortAudio takes ten minutes to close a stream, and cannot rescan until it has.
    Only Linux builds have JACK.
    """
    library = portaudio()
    try:
        # The system loads no file twice, so this has to be another file.
        with tempfile.NamedTemporaryFile(prefix="portaudio-", suffix=".so") as copy:
            shutil.copyfile(_library_file(), copy.name)
            fresh = library._ffi.dlopen(copy.name)
    except (OSError, StopIteration) as error:
        raise Failure(f"PortAudio cannot be loaded again ({error}); restart the server") from error
    _pin(fresh)
    library._lib, library._initialized = fresh, 0


@cache
def _library_file() -> str:
    with Path("/proc/self/maps").open() as maps:
        return next(line.split(maxsplit=5)[5].strip() for line in maps if "/libportaudio" in line)


def outputs() -> list[Device]:
    """As of the last scan."""
    return _listed("output")


def inputs() -> list[Device]:
    return _listed("input")


def _listed(direction: str) -> list[Device]:
    library = portaudio()
    systems, default = library.query_hostapis(), library.default.device[direction]
    return [
        Device(
            index=found["index"],
            name=found["name"],
            system=systems[found["hostapi"]]["name"],
            channels=found[f"max_{direction}_channels"],
            samplerate=round(found["default_samplerate"]),
            default=found["index"] == default,
        )
        for found in library.query_devices()
        if found[f"max_{direction}_channels"] > 0
    ]


def fresh_outputs() -> list[Device]:
    """As another process sees them now, which leaves an open stream alone."""
    command = [sys.executable, "-m", "graingraph", "devices", "--json"]
    try:
        listing = subprocess.run(
            command, capture_output=True, timeout=20, check=True, stdin=subprocess.DEVNULL
        )
        return [Device(**fields) for fields in json.loads(listing.stdout)["devices"]]
    except (OSError, ValueError, subprocess.SubprocessError) as error:
        raise Failure("the audio outputs could not be listed; `graingraph devices` may tell why") from error


def choose(wanted: str, devices: Sequence[Device], what: str = "audio output") -> Device:
    """The device with this name or number, or else the one whose label has all of its words."""
    if not devices:
        raise NotFound(
            f"there is no {what}{'' if wanted == DEFAULT else ' ' + quoted(wanted)}; connect one or "
            "start JACK (on Linux, PipeWire needs the package pipewire-alsa, PulseAudio libasound2-plugins)"
        )
    by_preference = sorted(devices, key=lambda device: not device.default)
    if wanted == DEFAULT:
        return by_preference[0]
    words = wanted.lower().split()
    exact = [device for device in by_preference if wanted in (device.label, device.name, str(device.index))]
    loose = [device for device in by_preference if words and all(w in device.label.lower() for w in words)]
    if not exact and not loose:
        hint = suggestion(wanted, [device.name for device in devices], "`graingraph devices` lists them")
        raise NotFound(f"there is no {what} {quoted(wanted)}{hint}")
    return (exact or loose)[0]


def choose_input(wanted: str | None, channels: int, output: Device, devices: Sequence[Device]) -> Device:
    """Unless one is `wanted`: the output's own inputs, or else the default. One stream needs one system."""
    fitting = [device for device in devices if device.system == output.system]
    own = [device for device in fitting if device.index == output.index and not wanted]
    chosen = own[0] if own else choose(wanted or DEFAULT, fitting, f"{output.system} input")
    if chosen.channels < channels:
        raise BadArgument(
            f"{quoted(chosen.label)} has {chosen.channels} input(s); lower --inputs, or name --input-device"
        )
    return chosen
