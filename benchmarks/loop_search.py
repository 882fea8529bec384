"""The best loop of each song and drum track, and the time that it takes, beside PyMusicLooper.

PyMusicLooper is installed in a temporary environment, unless PYMUSICLOOPER_PYTHON names the
interpreter of one that has it. Both get the same shortest length, and go from the file to a ranking with
no cache, in a process that has ranked before. Ours runs in the daemon. `--files` prints every loop.
"""

import json
import os
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
import venv
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from benchmarks.analysis import free, print_row, uncached_load, warmed_client
from benchmarks.seams import bar_error_ms, click_db, rhythm_match
from benchmarks.sounds import recordings, write_excerpt, write_medley
from graingraph.client import Client
from graingraph.files.decode import decode
from tests.support.daemon import Daemon

REQUIREMENT = "pymusiclooper==3.6.0"
QUERIES = 300
LONG_MINUTES = 60
# Our default, and theirs.
SHORTEST = {"2 s": lambda duration: 2.0, "35% of the file": lambda duration: 0.35 * duration}

# The first file pays for imports and compilation, as the daemon's start does.
_THEIR_RUN = """
import json, sys, time
from pymusiclooper.core import MusicLooper
from pymusiclooper.exceptions import LoopNotFoundError
for path, shortest in json.loads(sys.argv[1]):
    began = time.perf_counter()
    try:
        best = MusicLooper(path).find_loop_pairs(min_loop_duration=shortest)[0]
        points = int(best.loop_start), int(best.loop_end)
    except LoopNotFoundError:
        points = 0, 0
    print(*points, time.perf_counter() - began)
"""


class Found(NamedTuple):
    start: int
    end: int
    seconds: float


def main() -> None:
    groups = {folder: recordings(folder) for folder in ("songs", "drums")}
    tasks = {
        (name, path): (path, shortest(soundfile.info(path).duration))
        for name, shortest in SHORTEST.items()
        for paths in groups.values()
        for path in paths
    }
    with Daemon() as daemon:
        client = warmed_client(daemon)
        client.pages("/buffer/b/loops")
        ours = {key: our_best(daemon, client, *task) for key, task in tasks.items()}
        time_queries(client, max(groups["songs"], key=lambda path: soundfile.info(path).duration))
        time_long_ranking(daemon, client, LONG_MINUTES)
    theirs = dict(zip(tasks, their_best(list(tasks.values())), strict=True))
    for name in SHORTEST:
        for folder, paths in groups.items():
            label = f"{len(paths)} {folder}, loops of at least {name}"
            compare(label, {path: (ours[name, path], theirs[name, path]) for path in paths})


def compare(label: str, found: dict[Path, tuple[Found, Found]]) -> None:
    both = {path: pair for path, pair in found.items() if pair[1].end}
    if len(both) < len(found):
        print_row(f"{label}: no loop found", f"0; PyMusicLooper {len(found) - len(both)}", "", "", None)
    scores = np.array([scores_of(path, pair) for path, pair in both.items()])
    measures = [
        ("click", "{:.1f} dB", -1),
        ("rhythm match", "{:.2f}", 1),
        ("off whole bars", "{:.0f} ms", -1),
    ]
    for index, (measure, form, sign) in enumerate(measures):
        ours, theirs = scores[:, :, index].T
        if not np.isnan(ours).any():
            figures = f"{form.format(np.median(ours))}; PyMusicLooper {form.format(np.median(theirs))}"
            wins = f"better on {np.count_nonzero(sign * ours > sign * theirs)} of {len(ours)}"
            print_row(f"{label}: {measure}, median", figures, wins, "", None)
    wait, their_wait = (sum(pair[side].seconds for pair in found.values()) for side in (0, 1))
    figures = f"{wait:.1f} s; PyMusicLooper {their_wait:.1f} s"
    print_row(f"{label}: time in all", figures, f"{their_wait / wait:.1f}× its speed", "", None)


def scores_of(path: Path, pair: tuple[Found, Found]) -> np.ndarray:
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    mono = samples.mean(axis=1)
    rows = [
        [click_db(mono, rate, a, b), rhythm_match(mono, rate, a, b), bar_error_ms(path, rate, a, b)]
        for a, b, _ in pair
    ]
    scores = np.array(rows, float)
    if "--files" in sys.argv:
        for tool, loop, row in zip(("graingraph", "PyMusicLooper"), pair, scores, strict=True):
            print(f"{path.name} {tool} {loop.start / rate:.3f} to {loop.end / rate:.3f} s", row.round(2))
    return scores


def our_best(daemon: Daemon, client: Client, path: Path, shortest: float) -> Found:
    loading = uncached_load(daemon, client, path)
    began = time.perf_counter()
    start, end, _ = client.pages("/buffer/b/loops", 1, "min_duration", shortest)
    # A 32-bit position names the very sample in files of up to six minutes.
    seconds, count = loading + time.perf_counter() - began, len(decode(path).samples)
    return Found(round(start * count), round(end * count), seconds)


def time_queries(client: Client, song: Path) -> None:
    free(client)
    client.send("/buffer/b/load", song)
    client.request("/voice/v/new", "looper", "b")
    waits = [query_seconds(client, *query) for query in np.random.default_rng(0).random((QUERIES, 2))]
    mean = statistics.mean(waits)
    figures = f"{1000 * mean:.1f} ms on average, {1000 * max(waits):.1f} ms at worst"
    label = "A looper's query on the longest song"
    print_row(label, figures, f"{1 / mean:.0f} a second", "≥ 100 a second", mean <= 0.01)


def time_long_ranking(daemon: Daemon, client: Client, minutes: int) -> None:
    """And how long another client waits for an answer meanwhile."""
    loading = uncached_load(daemon, client, write_medley(daemon.folder / "long.wav", 60 * minutes, 1))
    other, waits = daemon.client(), []
    client.inbox.clear()
    began = time.perf_counter()
    client.send("/buffer/b/loops")
    while (reply := client.receive(0.01)) is None or reply.address not in ("/done", "/fail"):
        asked = time.perf_counter()
        other.status()
        waits.append(1000 * (time.perf_counter() - asked))
    seconds = time.perf_counter() - began
    assert reply.address == "/done", reply
    figures = f"{seconds:.1f} s; its load {loading:.0f} s"
    print_row(f"Ranking {minutes} minutes of sound", figures, f"{seconds / loading:.2f}× the load", "", None)
    figures = f"{statistics.median(waits):.1f} ms in the median, {max(waits):.0f} ms at worst"
    print_row("The answer to `/server/status` meanwhile", figures, "", "", None)


def query_seconds(client: Client, start: float, end: float) -> float:
    began = time.perf_counter()
    client.send("/voice/v/query", start, end)
    client.sync()
    return time.perf_counter() - began


def their_best(tasks: list[tuple[Path, float]]) -> list[Found]:
    with tempfile.TemporaryDirectory(prefix="graingraph-benchmark-") as folder:
        python = os.environ.get("PYMUSICLOOPER_PYTHON") or _installed(Path(folder, "environment"))
        warm_up = write_excerpt(tasks[0][0], Path(folder, "warm-up.wav"), 30)
        output = subprocess.run(
            [python, "-I", "-Wignore", "-c", _THEIR_RUN, json.dumps([(warm_up, 2), *tasks], default=str)],
            check=True,
            stdout=subprocess.PIPE,
            text=True,
        ).stdout
    return [Found(int(a), int(b), float(took)) for a, b, took in map(str.split, output.splitlines()[1:])]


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
