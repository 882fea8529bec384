"""`serve --demo`: a synthesised sound, a voice on it, and three things to try."""

import os
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

from graingraph.arrays import Floats2D
from graingraph.cli.console import log
from graingraph.control.dispatch import Dispatcher
from graingraph.control.messages import NOBODY, Bundle, Message
from graingraph.errors import Failure
from graingraph.files import writing
from graingraph.files.cache import cache_folder
from graingraph.osc import DEFAULT_PORT

SUGGESTIONS = (
    "/voice/demo/rate 0.5",
    "/voice/demo/new granulator demo start 0.4",
    "/voice/demo/new looper demo query 0.25 0.5 quantize 1",
)
_RATE = 44100
_STEP = 11025
_CHORDS = ((57, 60, 64, 69), (53, 57, 60, 65), (57, 60, 64, 69), (55, 59, 62, 67))
_FIGURE = (0, 2, 1, 3, 2, 0, 3, 1, 0, 2, 3, 1)


def synthesise() -> Floats2D:
    """Twelve seconds of struck notes over a held bass. The notes ring on round the end."""
    length = len(_CHORDS) * len(_FIGURE) * _STEP
    sound, times = np.zeros((length, 2)), np.arange(8 * _STEP) / _RATE
    for step in range(length // _STEP):
        chord, place = _CHORDS[step // len(_FIGURE)], _FIGURE[step % len(_FIGURE)]
        hertz = 440 * 2 ** ((chord[place] - 69) / 12)
        note = sum(
            np.sin(2 * np.pi * n * hertz * times) * np.exp(-times * (2.5 + n)) / n**1.5 for n in (1, 2, 3, 5)
        )
        side = np.array([0.65 - 0.1 * place, 0.35 + 0.1 * place])
        sound[(step * _STEP + np.arange(len(times))) % length] += 0.4 * np.outer(
            note * np.minimum(400 * times, 1), side
        )
    sound += 0.08 * np.sin(2 * np.pi * 110 * np.arange(length) / _RATE)[:, None]
    return sound.astype(np.float32)


def write_sound() -> Path:
    sound = synthesise()
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        path = cache_folder() / "demo.wav"
        writing.write_sound(path, [sound], _RATE, 2, len(sound))
    except (OSError, Failure):
        path = Path(tempfile.mkdtemp(prefix="graingraph-")) / "demo.wav"
        writing.write_sound(path, [sound], _RATE, 2, len(sound))
    return path


def start(dispatcher: Dispatcher, path: Path, port: int) -> None:
    messages = [Message("/buffer/demo/load", (str(path),)), Message("/voice/demo/new", ("montage", "demo"))]
    dispatcher.receive(NOBODY, [Bundle(None, messages)])
    command = f"{_program()} send" + ("" if port == DEFAULT_PORT else f" --port {port}")
    lines = "".join(f"\n  {command} {suggestion}" for suggestion in SUGGESTIONS)
    log.info("a montage is playing the demo sound. In another terminal, try:%s", lines)


def _program() -> str:
    """How the user can run this program again: it may be in an environment that is not on the PATH."""
    if script := os.environ.get("GRAINGRAPH_COMMAND"):
        return shlex.quote(script)
    return "graingraph" if shutil.which("graingraph") else f"{shlex.quote(sys.executable)} -m graingraph"
