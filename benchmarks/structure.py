"""The structure analysis: its accuracy by mir_eval, and its time and memory beside librosa's recipe.

Run `python -m benchmarks.structure`. It prints the rows of a Markdown table.
"""

import multiprocessing
import os
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import mir_eval
import numpy as np
import psutil

from benchmarks.sounds import recordings, write_medley
from benchmarks.splices import RATE, splices
from graingraph.analysis.structure.pipeline import find_structure
from graingraph.analysis.structure.result import DETAILS
from graingraph.files.decode import decode
from graingraph.files.structures import structure_of
from graingraph.startup import use_one_thread

# The analysis's constants were chosen with other seeds, and with only the first two of these forms.
FORMS = ("ABAB", "ABACAB", "ABCAB", "ABCBA", "ABACABA", "ABCDBC", "AABA", "ABCACB")
SEED = 2014
SPLICES = 32


def main() -> None:
    use_one_thread()
    _spliced_songs()
    _labelled_songs()
    _speed()


def scores(truth: list, found: list) -> tuple[float, float]:
    """Boundary F within 3 s, not counting the file's two ends, and pairwise F."""
    end = truth[-1][1]
    sides = []
    for sections in (truth, found):
        intervals, labels = np.array([row[:2] for row in sections]), [str(row[2]) for row in sections]
        sides += mir_eval.util.adjust_intervals(intervals, labels, t_min=0, t_max=end)
    with warnings.catch_warnings(action="ignore"):  # A single section has no boundary, and scores 0.
        boundary = mir_eval.segment.detection(sides[0], sides[2], window=3, trim=True)[2]
    return boundary, mir_eval.segment.pairwise(*sides, frame_size=0.25)[2]


def _compared(samples: np.ndarray, rate: int, truth: list) -> list[tuple[float, float]]:
    """The scores of our choice, the paper's selector on our levels, the plain paper and our best level."""
    ours, plain = find_structure(samples, rate), find_structure(samples, rate, plain=True)
    levels = {detail: scores(truth, ours.sections(detail)) for detail in (1, *DETAILS)}
    return [
        levels[ours.detail],
        levels[ours.paper_detail],
        scores(truth, plain.sections()),
        max(levels.values()),
    ]


def _row(what: str, measured: str, required: str = "", met: bool | None = None) -> None:
    verdict = "" if met is None else "met" if met else "missed"
    print(f"| {what} | {measured} | {required} | {verdict} |", flush=True)


def _spliced_songs() -> None:
    results = np.array(
        [_compared(song.samples, RATE, song.sections) for song in splices(FORMS, SPLICES, SEED)]
    )
    for name, (ours, selector, plain, best) in zip(
        ("boundary F (±3 s)", "pairwise F"), results.mean(axis=0).T, strict=True
    ):
        others = f"paper's selector {selector:.3f}, plain paper {plain:.3f}, best level {best:.3f}"
        _row(
            f"Structure of {SPLICES} spliced songs: {name}", f"{ours:.3f} ({others})", "≥ 0.85", ours >= 0.85
        )


def _labelled_songs() -> None:
    results = []
    for path in recordings("songs"):
        if path.with_suffix(".lab").exists():
            intervals, labels = mir_eval.io.load_labeled_intervals(str(path.with_suffix(".lab")))
            truth = [(*interval, label) for interval, label in zip(intervals, labels, strict=True)]
            sound = decode(path)
            results.append(_compared(sound.samples, sound.samplerate, truth))
    ours, selector, plain, best = np.mean(results, axis=0)[:, 0]
    what = f"Structure of {len(results)} labelled songs: boundary F (±3 s)"
    _row(what, f"{ours:.3f} (best level {best:.3f})", f"> paper's selector, {selector:.3f}", ours > selector)
    _row(what, f"{ours:.3f}", f"> plain paper, {plain:.3f}", ours > plain)


def _speed() -> None:
    with tempfile.TemporaryDirectory() as folder:
        brief, song, long = (write_medley(Path(folder, f"{s}.wav"), s, 2) for s in (20, 180, 1800))
        theirs, _ = _measured(librosa_recipe, brief, song)
        ours, _ = _measured(_ours, brief, song)
        longer, memory = _measured(_ours, brief, long)
    _row("Structure of 3 minutes: CPU time", f"{ours:.2f} s", f"≤ librosa, {theirs:.2f} s", ours <= theirs)
    measured = f"{longer:.1f} s, {longer / ours:.1f} × ours for 3 minutes"
    _row("Structure of 30 minutes: CPU time", measured, "≤ 15 ×", longer <= 15 * min(ours, theirs))
    _row("Structure of 30 minutes: peak memory", f"{memory / 1e9:.2f} GB", "< 2 GB", memory < 2e9)


def _ours(path: Path) -> object:
    return structure_of(decode(path))


def _measured(analyse: Callable[[Path], object], warm_up: Path, path: Path) -> tuple[float, int]:
    """CPU seconds from the file to the labels once imports are done, and peak bytes, in a new process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, analyse, warm_up, path).result()


def _measure(analyse: Callable[[Path], object], warm_up: Path, path: Path) -> tuple[float, int]:
    os.environ["GRAINGRAPH_CACHE"] = str(path.parent / "cache")
    analyse(warm_up)
    start = time.process_time()
    analyse(path)
    seconds = time.process_time() - start
    if sys.platform == "win32":
        return seconds, psutil.Process().memory_info().peak_wset
    import resource

    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def librosa_recipe(path: Path, types: int = 5) -> np.ndarray:
    """The steps and settings of "Laplacian segmentation" in librosa's examples, without the figures."""
    import librosa
    from scipy import linalg, ndimage, sparse
    from sklearn.cluster import KMeans

    signal, rate = librosa.load(path)
    pitches = np.abs(librosa.cqt(y=signal, sr=rate, bins_per_octave=36, n_bins=7 * 36))
    _, beats = librosa.beat.beat_track(y=signal, sr=rate, trim=False)
    harmony = librosa.util.sync(librosa.amplitude_to_db(pitches, ref=np.max), beats, aggregate=np.median)
    repeats = librosa.segment.recurrence_matrix(harmony, width=3, mode="affinity", sym=True)
    repeats = librosa.segment.timelag_filter(ndimage.median_filter)(repeats, size=(1, 7))
    steps = (np.diff(librosa.util.sync(librosa.feature.mfcc(y=signal, sr=rate), beats)) ** 2).sum(axis=0)
    sequence = np.diag(np.exp(-steps / np.median(steps)), 1)
    sequence += sequence.T
    local, both = sequence.sum(axis=1), (sequence + repeats).sum(axis=1)
    share = local @ both / (both @ both)
    laplacian = sparse.csgraph.laplacian(share * repeats + (1 - share) * sequence, normed=True)
    vectors = ndimage.median_filter(linalg.eigh(laplacian)[1], size=(9, 1))[:, :types]
    return KMeans(types, n_init="auto").fit_predict(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


if __name__ == "__main__":
    main()
