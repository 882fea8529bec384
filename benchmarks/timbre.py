"""The timbre map's trustworthiness and speed, beside PCA and scikit-learn's MDS and t-SNE."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree
from sklearn.decomposition import PCA
from sklearn.manifold import MDS, TSNE, trustworthiness
from threadpoolctl import threadpool_limits

from benchmarks.analysis import print_row
from benchmarks.sounds import recordings, write_medley
from graingraph.analysis.timbre.divergence import automatic_scale, divergence_table, divergence_terms
from graingraph.analysis.timbre.gaussians import unpack
from graingraph.analysis.timbre.layout import lay_out
from graingraph.analysis.timbre.pipeline import build_map, extend_map, warm_up
from graingraph.analysis.timbre.result import TimbreMap
from graingraph.analysis.timbre.settings import MapSettings
from graingraph.files.decode import decode
from tests.support.timbres import four_timbres

NEIGHBOURS = 10
FEWEST_GRAINS = 3 * NEIGHBOURS
# MDS takes minutes on a whole corpus, so all methods are compared on this many of its grains.
COMPARED_GRAINS = 1000


def main() -> None:
    warm_up()
    with threadpool_limits(1):
        print_purity()
        maps = [map_of([path]) for path in recordings("textures")]
        each = [scores(models_of(one)) for one in maps if len(one.points) >= FEWEST_GRAINS]
        reached = sum(score["ours"] >= 0.9 for score in each)
        ahead = sum(score["ours"] >= max(score["PCA"], score["MDS"]) for score in each)
        label = f"a map for each of {len(each)} textures, mean ({reached} reach 0.90, {ahead} PCA and MDS)"
        print_scores(label, {name: np.mean([score[name] for score in each]) for name in each[0]})
        for name, folder in (("textures", "textures"), ("corpus", "corpus/audio")):
            whole = map_of(recordings(folder))
            models = models_of(whole)
            ours = trust(distances(models), whole.points)
            label = f"Trustworthiness, {name} in one map, all {len(models):,} grains"
            print_row(label, f"{ours:.3f}", "", "≥ 0.90", ours >= 0.9)
            some = np.sort(np.random.default_rng(0).permutation(len(models))[:COMPARED_GRAINS])
            print_scores(f"{name} in one map, {len(some):,} of its grains", scores(models[some]))
        print_added(recordings("textures"))
        print_speeds()


def print_purity() -> None:
    """The worst of five seeds. A grain that spans two timbres counts as that of its middle."""
    samples, rate, seconds = four_timbres()
    for layout in ("neighbours", "chalmers"):
        shares = []
        for seed in range(5):
            found = build_map({0: (samples, rate)}, MapSettings(layout=layout, seed=seed))
            labels = (found.starts + found.lengths // 2) // round(seconds * rate)
            shares.append(np.mean(labels[KDTree(found.points).query(found.points, 2)[1][:, 1]] == labels))
        label = f"Four timbres, grains nearest to their own kind in `{layout}`"
        print_row(label, f"{min(shares):.1%}", "", "≥ 95%", bool(min(shares) >= 0.95))


def map_of(paths: list[Path]) -> TimbreMap:
    sounds = {source: (sound.samples, sound.samplerate) for source, sound in enumerate(map(decode, paths))}
    return build_map(sounds, MapSettings())


def models_of(timbres: TimbreMap) -> np.ndarray:
    return np.concatenate(list(timbres.models.values()))


def distances(models: np.ndarray) -> np.ndarray:
    terms = divergence_terms(models).astype(np.float64)
    apart = np.maximum(divergence_table(terms, terms), 0)
    np.fill_diagonal(apart, 0)
    return (apart + apart.T) / 2


def scaled_distances(models: np.ndarray) -> np.ndarray:
    """What Chalmers' layout is given."""
    with np.errstate(divide="ignore"):
        return np.exp(-1 / (automatic_scale(divergence_terms(models)) * distances(models)))


def trust(apart: np.ndarray, points: np.ndarray) -> float:
    return trustworthiness(apart, points, n_neighbors=NEIGHBOURS, metric="precomputed")


def ours(models: np.ndarray, layout: str = MapSettings.layout) -> np.ndarray:
    return lay_out(divergence_terms(models), MapSettings(layout=layout))


def mds(apart: np.ndarray) -> np.ndarray:
    return MDS(metric="precomputed", n_init=1, init="classical_mds", random_state=0).fit_transform(apart)


def scores(models: np.ndarray) -> dict[str, float]:
    """PCA takes the mean MFCCs. MDS gets the better of the scaled divergences and the plain ones' roots."""
    apart = distances(models)
    tsne = TSNE(metric="precomputed", init="random", perplexity=min(30, len(models) / 3), random_state=0)
    return {
        "ours": trust(apart, ours(models)),
        "Chalmers": trust(apart, ours(models, "chalmers")),
        "PCA": trust(apart, PCA(2).fit_transform(unpack(models)[0])),
        "MDS": max(trust(apart, mds(given)) for given in (scaled_distances(models), np.sqrt(apart))),
        "t-SNE": trust(apart, tsne.fit_transform(np.sqrt(apart))),
    }


def print_scores(label: str, score: dict[str, float]) -> None:
    others = "; ".join(f"{name} {value:.3f}" for name, value in score.items() if name != "ours")
    met = bool(score["ours"] >= max(0.9, score["PCA"], score["MDS"]))
    print_row(f"Trustworthiness, {label}", f"{score['ours']:.3f}", others, "≥ 0.90, PCA and MDS", met)


def print_added(paths: list[Path]) -> None:
    grown = map_of(paths[:1])
    for source, sound in enumerate(map(decode, paths[1:]), 1):
        grown = extend_map(grown, {source: (sound.samples, sound.samplerate)}, MapSettings())
    score = trust(distances(models_of(grown)), grown.points)
    print_row(f"Trustworthiness, {len(paths)} textures added one by one", f"{score:.3f}", "", "", None)


def print_speeds() -> None:
    """From the grains' Gaussians to their points. MDS is given its distances for nothing."""
    with tempfile.TemporaryDirectory() as folder:
        path = write_medley(Path(folder, "medley.wav"), 2100, 1)
        began = time.process_time()
        whole = map_of([path])
        seconds = time.process_time() - began
    print_row(f"A whole map of 35 minutes, {len(whole.points):,} grains", f"{seconds:.1f} s", "", "", None)
    many = models_of(whole)[:20_000]
    few, apart = many[:2000], scaled_distances(many[:2000])
    baseline = cpu_seconds(lambda: mds(apart), 1)
    for layout in ("neighbours", "chalmers"):
        small = cpu_seconds(lambda layout=layout: ours(few, layout), 5)
        figures, ratio = f"{small:.3f} s; MDS {baseline:.1f} s", baseline / small
        label = f"Layout `{layout}` of {len(few):,} grains"
        print_row(label, figures, f"{ratio:.0f}× its speed", "≥ 20×", ratio >= 20)
        large = cpu_seconds(lambda layout=layout: ours(many, layout), 3)
        tracemalloc.start()
        ours(many, layout)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        figures, ratio = f"{large:.2f} s, {peak / 1e6:.0f} MB", large / small
        met = ratio <= 15 and peak < len(many) ** 2
        print_row(f"The same, {len(many):,}", figures, f"{ratio:.1f}× the time", "≤ 15×, no N×N matrix", met)


def cpu_seconds(work: Callable[[], object], runs: int) -> float:
    """The median of `runs`."""
    times = []
    for _ in range(runs):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return float(np.median(times))


if __name__ == "__main__":
    main()
