"""From the descriptors of a corpus to its clusters and routes."""

import numpy as np

from graingraph.analysis.corpus import clusters, routes
from graingraph.analysis.corpus.features import Array, Descriptors
from graingraph.analysis.corpus.layout import lay_out
from graingraph.analysis.corpus.measures import CEILING, scale_locally, sound_distances, sound_models
from graingraph.analysis.corpus.result import Clustering
from graingraph.analysis.corpus.settings import CorpusSettings
from graingraph.analysis.corpus.threshold import automatic_threshold, histogram, pair_distances
from graingraph.analysis.settings import Progress, no_progress, stage


def cluster_sounds(
    descriptors: Descriptors, settings: CorpusSettings, progress: Progress = no_progress
) -> Clustering:
    """`descriptors` are those of one sound or more, from `describe.stack`."""
    # Copies count once, so that they bend neither the covariances nor the threshold.
    distinct, originals = _distinct(descriptors)
    distances = sound_distances(distinct, settings, stage(progress, 0, 0.3))
    if settings.local_scaling:
        distances = scale_locally(distances)
    models = sound_models(distinct, settings) / CEILING
    threshold = settings.threshold or automatic_threshold(distances, models, stage(progress, 0.3, 0.5))
    if settings.cover == "all":
        members = clusters.all_clusters(distances, threshold, stage(progress, 0.5, 0.6))
    else:
        members = clusters.fewest_clusters(distances, threshold)
    if settings.mode == "neat":
        members = clusters.neat_clusters(members, models)
    members = members[np.argsort(-members[:, originals].sum(axis=1), kind="stable")]
    centres = clusters.barycentres(members, models)
    between = clusters.cluster_distances(members, centres)
    if settings.solver == "nearest":
        path = routes.nearest_route(between, cycle=bool(settings.cycle))
    else:
        path = routes.shortest_route(between, cycle=bool(settings.cycle), progress=stage(progress, 0.6, 0.8))
    progress(0.8)
    points = lay_out(distances)
    progress(0.9)
    distances = distances[np.ix_(originals, originals)]
    pairs = pair_distances(distances)
    edges, counts = histogram(pairs)
    return Clustering(
        threshold=threshold,
        clusters=clusters.central_first(members[:, originals], distances),
        nearest=_nearest(distances),
        histogram_edges=edges,
        histogram_counts=counts,
        path=tuple(path.tolist()),
        tree=routes.spanning_tree(between),
        distances=pairs,
        cluster_distances=between,
        barycentres=centres.astype(np.float32),
        sound_points=points[originals],
        cluster_points=clusters.barycentres(members, points).astype(np.float32),
    )


def _distinct(descriptors: Descriptors) -> tuple[Descriptors, Array]:
    """The descriptors without their copies, and each sound's place among those."""
    places: dict[bytes, int] = {}
    originals = np.array([places.setdefault(row.tobytes(), len(places)) for row in descriptors.statistics])
    if len(places) == len(originals):
        return descriptors, originals
    kept = np.unique(originals, return_index=True)[1]
    distinct = Descriptors(descriptors.series[kept], descriptors.energy[kept], descriptors.statistics[kept])
    return distinct, originals


def _nearest(distances: Array) -> Array:
    others = distances.copy()
    np.fill_diagonal(others, np.inf)
    nearest: Array = others.argmin(axis=1).astype(np.int32)
    return nearest
