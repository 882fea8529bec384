"""The time from a song's file to a loop, through the daemon, beside PyMusicLooper.

PyMusicLooper is installed in a temporary environment, unless PYMUSICLOOPER_PYTHON names the
interpreter of one that has it. It ranks the loops of a whole song, while a looper answers a query,
so this compares how long a user waits and not the same work.
"""

import os
import statistics
import subprocess
import sysconfig
import tempfile
import time
import venv
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.analysis import free, print_row, warmed_client
from benchmarks.sounds import recordings, write_excerpt
from graingraph.client import Client
from tests.support.daemon import Daemon

REQUIREMENT = "pymusiclooper==3.6.0"
QUERIES = 300

# The first file pays for imports and compilation, as the daemon's start does.
_THEIR_RUN = """
import sys, time
from pymusiclooper.core import MusicLooper
for path in sys.argv[1:]:
    began = time.perf_counter()
    MusicLooper(path).find_loop_pairs()
    print(time.perf_counter() - began)
"""


def main() -> None:
    songs = sorted(recordings("songs"), key=lambda path: soundfile.info(path).duration)
    songs = [songs[1], songs[-1]]
    with Daemon() as daemon:
        client = warmed_client(daemon)
        client.request("/server/subscribe")
        ours = [first_loop_seconds(client, song) for song in songs]
        waits = [query_seconds(client, *query) for query in np.random.default_rng(0).random((QUERIES, 2))]

    for song, wait, theirs in zip(songs, ours, their_seconds(songs), strict=True):
        label = f"From a {soundfile.info(song).duration:.0f} s song to its first loop, no cache"
        print_row(
            label, f"{wait:.2f} s; PyMusicLooper {theirs:.2f} s", f"{theirs / wait:.1f}× its speed", "", None
        )
    mean = statistics.mean(waits)
    figures = f"{1000 * mean:.1f} ms on average, {1000 * max(waits):.1f} ms at worst"
    label = "Each further query on the longer song"
    print_row(label, figures, f"{1 / mean:.0f} a second", "≥ 100 a second", mean <= 0.01)


def first_loop_seconds(client: Client, song: Path) -> float:
    free(client)
    client.inbox.clear()
    began = time.perf_counter()
    client.send("/buffer/b/load", song)
    client.send("/voice/v/new", "looper", "b")
    client.wait_for("/voice/v/loop")
    return time.perf_counter() - began


def query_seconds(client: Client, start: float, end: float) -> float:
    began = time.perf_counter()
    client.send("/voice/v/query", start, end)
    client.sync()
    return time.perf_counter() - began


def their_seconds(songs: list[Path]) -> list[float]:
    with tempfile.TemporaryDirectory(prefix="graingraph-benchmark-") as folder:
        python = os.environ.get("PYMUSICLOOPER_PYTHON") or _installed(Path(folder, "environment"))
        warm_up = write_excerpt(songs[0], Path(folder, "warm-up.wav"), 30)
        output = subprocess.run(
            [python, "-I", "-Wignore", "-c", _THEIR_RUN, warm_up, *songs],
            check=True,
            stdout=subprocess.PIPE,
            text=True,
        ).stdout
    return [float(line) for line in output.split()[1:]]


def _installed(folder: Path) -> Path:
    """It borrows our librosa and NumPy where their versions suit, and installs only in `folder`."""
    venv.create(folder, with_pip=True)
    packages = sysconfig.get_path("purelib", "venv", {"base": str(folder)})
    Path(packages, "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    subprocess.run([python, "-I", "-m", "pip", "install", "-qq", "--no-compile", REQUIREMENT], check=True)
    return python


if __name__ == "__main__":
    main()
