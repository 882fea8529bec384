"""The time from `load` to three voices playing, through the daemon, beside librosa and SciPy."""

import shutil
import statistics
import time
from pathlib import Path

import soundfile

from benchmarks.sounds import recordings, write_excerpt
from graingraph.client import Client
from tests.support.daemon import Daemon

KINDS = ("looper", "granulator", "montage")


def main() -> None:
    songs = [path for path in recordings("songs") if soundfile.info(path).duration >= 60]
    with Daemon() as daemon:
        client = warmed_client(daemon)

        def slowest(seconds: float) -> tuple[float, Path]:
            paths = [write_excerpt(song, daemon.folder / f"{song.stem}.wav", seconds) for song in songs]
            return max((median_load(daemon, client, path), path) for path in paths)

        ours, path = slowest(10)
        baseline = min(baseline_seconds(path) for _ in range(5))
        label = f"Load of 10 s of stereo WAV, no cache, slowest of {len(songs)} songs"
        figures, ratio = f"{ours:.3f} s; baseline {baseline:.3f} s", ours / baseline
        print_row(label, figures, f"{ratio:.2f}× its time", "≤ 0.7×", ratio <= 0.7)

        ours, path = slowest(60)
        baseline = baseline_seconds(path)
        figures, ratio = f"{ours:.2f} s; baseline {baseline:.1f} s", baseline / ours
        print_row("The same, 60 s", figures, f"{ratio:.1f}× its speed", "≥ 12×", ratio >= 12)

        pairs = [(uncached_load(daemon, client, song), cached_load(client, song)) for song in songs]
        first, second = min(pairs, key=lambda pair: pair[0] / pair[1])
        label = f"Second load of a whole song, least gain of {len(songs)}"
        figures, ratio = f"{second:.2f} s; first load {first:.2f} s", first / second
        print_row(label, figures, f"{ratio:.1f}× faster", "≥ 5×", ratio >= 5)


def print_row(label: str, figures: str, ratio: str, requirement: str, met: bool | None) -> None:
    """`met` is None for a figure that is only reported."""
    verdict = {True: "met", False: "missed", None: ""}[met]
    print(f"| {label} | {figures} | {ratio} | {requirement} | {verdict} |", flush=True)


def warmed_client(daemon: Daemon) -> Client:
    """A client of a daemon whose worker has started, which it may not have when the daemon first answers."""
    client = daemon.client(timeout=300)
    load_seconds(client, recordings("textures")[0])
    return client


def load_seconds(client: Client, path: Path) -> float:
    began = time.perf_counter()
    client.send("/buffer/b/load", path)
    for kind in KINDS:
        client.send(f"/voice/{kind}/new", kind, "b")
    client.sync()
    seconds = time.perf_counter() - began
    assert client.status()["voices"] == len(KINDS)
    return seconds


def free(client: Client) -> None:
    """Without this, another load of the same file would do nothing at all."""
    client.request("/voice/*/free")
    client.request("/buffer/*/free")
    time.sleep(0.2)  # Their memory goes when the voices have faded.


def uncached_load(daemon: Daemon, client: Client, path: Path) -> float:
    free(client)
    shutil.rmtree(daemon.folder / "cache", ignore_errors=True)
    return load_seconds(client, path)


def median_load(daemon: Daemon, client: Client, path: Path) -> float:
    return statistics.median(uncached_load(daemon, client, path) for _ in range(3))


def cached_load(client: Client, path: Path) -> float:
    free(client)
    return load_seconds(client, path)


def baseline_seconds(path: Path) -> float:
    """A Mel spectrogram and all its distances. Decoding is not counted against it."""
    from librosa.feature import melspectrogram
    from scipy.spatial.distance import pdist

    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    mono = samples.mean(axis=1)
    began = time.perf_counter()
    bands = melspectrogram(y=mono, sr=rate, n_fft=2048, hop_length=512, n_mels=64, power=1)
    pdist(bands.T, "jensenshannon")
    return time.perf_counter() - began


if __name__ == "__main__":
    main()
