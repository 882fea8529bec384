"""Ten minutes and an hour of sound through the daemon: time, memory, and how many true links are found."""

import contextlib
import os
import threading
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np
import psutil
from scipy.spatial.distance import cdist

from benchmarks.analysis import cached_load, median_load, print_row, uncached_load, warmed_client
from benchmarks.sounds import RATE, write_medley
from graingraph.analysis.pipeline import Analysis
from graingraph.files.recording import load_recording
from tests.support.daemon import Daemon

# Mono leaves the least room for the analysis in a multiple of the audio's memory.
CHANNELS = 1
SAMPLED_FRAMES = 100
NEAREST = 128


def main() -> None:
    with Daemon() as daemon:
        client = warmed_client(daemon)
        paths = {n: write_medley(daemon.folder / f"{n}.wav", 60 * n, CHANNELS) for n in (1, 10, 60)}
        minute = median_load(daemon, client, paths[1])

        with memory_readings(daemon) as readings:
            ten = uncached_load(daemon, client, paths[10])
        figures, ratio = f"{ten:.1f} s; 60 s of it takes {minute:.2f} s", ten / minute
        print_row("Load of 10 minutes of mono WAV", figures, f"{ratio:.1f}×", "≤ 20×", ratio <= 20)
        peak = max(readings)
        print_row("Its peak memory, daemon and worker", f"{peak / 1e9:.2f} GB", "", "≤ 1 GB", peak <= 1e9)

        with memory_readings(daemon) as readings:
            hour = uncached_load(daemon, client, paths[60])
        print_row(
            "Load of 60 minutes", f"{hour:.1f} s", f"{hour / ten:.1f}× 10 minutes", "≤ 8×", hour <= 8 * ten
        )
        peak, audio = max(readings), 3600 * RATE * CHANNELS * 4
        figures, ratio = f"{peak / 1e9:.2f} GB; decoded audio {audio / 1e9:.2f} GB", peak / audio
        print_row("Its peak memory, daemon and worker", figures, f"{ratio:.2f}×", "≤ 3×", ratio <= 3)
        again = cached_load(client, paths[60])
        print_row("Its second load", f"{again:.1f} s", f"{hour / again:.1f}× faster", "", None)

        client.request("/buffer/b/free")
        share = recall(_daemons_analysis(daemon, paths[60]))
        label = f"Its true {NEAREST} nearest links, by SciPy, for {SAMPLED_FRAMES} random frames"
        print_row(label, f"{share:.1%} kept", "", "≥ 95%", share >= 0.95)


@contextlib.contextmanager
def memory_readings(daemon: Daemon) -> Iterator[list[int]]:
    """The resident bytes of the daemon and all its children, every 10 ms during a block."""
    root = psutil.Process(daemon.process.pid)
    processes, readings, finished = [root, *root.children(recursive=True)], [], threading.Event()

    def watch() -> None:
        while not finished.wait(0.01):
            readings.append(sum(process.memory_info().rss for process in processes))

    thread = threading.Thread(target=watch)
    thread.start()
    try:
        yield readings
    finally:
        finished.set()
        thread.join()


def recall(analysis: Analysis) -> float:
    """The share of some frames' nearest frames, among all the recording's, that their links name."""
    spectra = analysis.frames.roots.astype(np.float64) ** 2
    kept = []
    for frame in np.random.default_rng(0).choice(len(spectra), SAMPLED_FRAMES, replace=False):
        truth = cdist(spectra[[frame]], spectra, "jensenshannon")[0]
        truth[frame] = np.inf
        kept.append(np.isin(np.argpartition(truth, NEAREST)[:NEAREST], analysis.graph.targets[frame]))
    return float(np.mean(kept))


def _daemons_analysis(daemon: Daemon, path: Path) -> Analysis:
    with mock.patch.dict(os.environ, GRAINGRAPH_CACHE=str(daemon.folder / "cache")):
        return load_recording(path).analysis


if __name__ == "__main__":
    main()
