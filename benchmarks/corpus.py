"""How well and how quickly a folder is clustered, beside librosa's MFCC statistics and k-means.

Arguments name further folders to judge, in which each sound's class is the name of the folder that holds it.
"""

import csv
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import librosa
import numpy as np
import psutil
import soundfile
import soxr
from scipy.spatial.distance import pdist, squareform
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_mutual_info_score
from sklearn.preprocessing import scale
from threadpoolctl import threadpool_limits

from benchmarks.analysis import print_row
from benchmarks.sounds import recordings
from graingraph.analysis.corpus.settings import CorpusSettings
from graingraph.files.corpus import Corpus, load_corpus, recluster

NEAT = CorpusSettings(mode="neat")
AS_IN_THE_PAPER = {"local_scaling": 0, "shrinkage": 0, "cover": "all"}
ALTERNATIVES = [
    {"local_scaling": 0},
    {"cover": "all"},
    {"energy_weighting": 0},
    *({"measures": name} for name in ("mahalanobis", "cosine", "spearman")),
    {"measures": "mahalanobis,cosine,spearman", **AS_IN_THE_PAPER},
]
SPEEDS = np.linspace(0.82, 1.18, 10)


def main() -> None:
    clips = recordings("corpus/audio")
    with (clips[0].parents[1] / "labels.csv").open(encoding="utf-8") as file:
        labels = {Path(row["file"]).name: row["label"] for row in csv.DictReader(file)}
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        os.environ["GRAINGRAPH_CACHE"] = scratch
        corpus = load_corpus(clips[0].parent, NEAT)
        print_quality("corpus", corpus, np.array([labels[path.name] for path in corpus.paths]), 0.65)
        for folder in map(Path, sys.argv[1:]):
            other = load_corpus(folder, NEAT)
            print_quality(folder.name, other, np.array([path.parent.name for path in other.paths]))
        print_speeds(clips, Path(scratch))


def mfcc_statistics(paths: list[Path] | tuple[Path, ...]) -> np.ndarray:
    """The means and deviations of 20 MFCCs. Each file keeps its rate, which is librosa's quickest way."""
    sounds = (librosa.load(path, sr=None) for path in paths)
    each = (librosa.feature.mfcc(y=samples, sr=rate) for samples, rate in sounds)
    return np.array([np.r_[mfcc.mean(axis=1), mfcc.std(axis=1)] for mfcc in each])


def print_quality(name: str, corpus: Corpus, classes: np.ndarray, wanted: float | None = None) -> None:
    def figures(nearest: np.ndarray, homes: np.ndarray) -> str:
        information = adjusted_mutual_info_score(classes, homes)
        own = np.mean(classes[nearest] == classes)
        return f"nearest of its own class {own:.2f}, AMI {information:.2f}, {homes.max() + 1} clusters"

    def ours(settings: CorpusSettings) -> str:
        found, homes = recluster(corpus, settings).clustering, np.zeros(len(classes), int)
        for cluster, sounds in enumerate(found.clusters):
            homes[list(sounds)] = cluster
        return figures(found.nearest, homes)

    met = bool(np.mean(classes[corpus.clustering.nearest] == classes) >= wanted) if wanted else None
    print_row(f"{name}, {len(classes)} sounds", ours(NEAT), "", f"nearest ≥ {wanted}" if wanted else "", met)
    plain = scale(mfcc_statistics(corpus.paths).astype(np.float64))
    nearest = (squareform(pdist(plain)) + np.diag(np.full(len(plain), np.inf))).argmin(axis=1)
    homes = KMeans(len(set(classes)), n_init=10, random_state=0).fit_predict(plain)
    print_row(f"{name}, MFCC statistics and k-means", figures(nearest, homes), "", "", None)
    for keys in ALTERNATIVES:
        label = " ".join(f"{key}={value}" for key, value in keys.items())
        print_row(f"{name}, {label}", ours(NEAT.changed(keys.items())), "", "", None)


def print_speeds(clips: list[Path], scratch: Path) -> None:
    def load(folder: Path, cache: str) -> np.ndarray:
        os.environ["GRAINGRAPH_CACHE"] = str(scratch / cache)
        return timed(lambda: load_corpus(folder, CorpusSettings()))

    def compare(label: str, times: np.ndarray, base: np.ndarray, most: float | None = None) -> None:
        figures = f"{times[0]:.2f} s ({times[1]:.2f} s of processor time)"
        ratio = f"{times[0] / base[0]:.2f} ({times[1] / base[1]:.2f})"
        met = bool(times[0] / base[0] <= most) if most else None
        print_row(label, figures, ratio, f"≤ {most}" if most else "", met)

    plain = np.min([timed(lambda: mfcc_statistics(clips)) for _ in range(2)], axis=0)
    few = np.min([load(clips[0].parent, cache) for cache in "ab"], axis=0)
    compare(f"{len(clips)} sounds, against librosa's MFCCs", few, plain, 3)
    folder = write_variations(clips, scratch / "sounds")
    count = len(clips) * len(SPEEDS)
    compare(f"{count:,} sounds, against our {len(clips)}", load(folder, "c"), few, 15)
    compare(f"{count:,} sounds from the cache, against our {len(clips)}", load(folder, "c"), few)
    os.environ["GRAINGRAPH_CACHE"] = str(scratch / "d")
    peak = peak_bytes([sys.executable, "-m", "graingraph", "corpus", str(folder)])
    print_row(f"{count:,} sounds, the command's memory", f"{peak / 1e9:.2f} GB", "", "< 2 GB", peak < 2e9)


def timed(work: Callable[[], object]) -> np.ndarray:
    """Seconds on the clock and on the processors."""
    start = np.array([time.perf_counter(), time.process_time()])
    work()
    return np.array([time.perf_counter(), time.process_time()]) - start


def peak_bytes(command: list[str]) -> int:
    process, peak = psutil.Popen(command, stdout=subprocess.DEVNULL), 0
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    if process.returncode:
        raise SystemExit("graingraph corpus failed")
    return peak


def write_variations(clips: list[Path], folder: Path) -> Path:
    """Each clip at several speeds, in its own format, so that no two sounds are the same."""
    folder.mkdir()
    for clip in clips:
        samples, rate = soundfile.read(clip, dtype="float32")
        for speed in SPEEDS:
            soundfile.write(folder / f"{speed:.2f} {clip.name}", soxr.resample(samples, speed, 1), rate)
    return folder


if __name__ == "__main__":
    main()
