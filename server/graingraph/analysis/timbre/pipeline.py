"""The whole analysis of a timbre map: building one, and adding sounds to it."""

from collections.abc import Mapping

import numpy as np

from graingraph import limits
from graingraph.analysis.frames import mix_weights
from graingraph.analysis.settings import Progress, no_progress, stage
from graingraph.analysis.timbre.divergence import automatic_scale, divergence_terms, stress
from graingraph.analysis.timbre.features import frame_features
from graingraph.analysis.timbre.gaussians import fit_gaussians
from graingraph.analysis.timbre.grains import Grains, cut_grains
from graingraph.analysis.timbre.layout import lay_out
from graingraph.analysis.timbre.placing import place_grains
from graingraph.analysis.timbre.result import TimbreMap
from graingraph.analysis.timbre.settings import MapSettings
from graingraph.arrays import Floats2D
from graingraph.errors import BadArgument, OverLimit

# From a source's number to its samples, shaped (samples, channels), and its sample rate.
Sounds = Mapping[int, tuple[Floats2D, int]]

_NO_SAMPLES = np.zeros(0, np.int64)
_EMPTY = TimbreMap(
    np.zeros((0, 2), np.float32), np.zeros(0, np.int32), _NO_SAMPLES, _NO_SAMPLES, 0.0, 0.0, {}
)


def build_map(sounds: Sounds, settings: MapSettings, progress: Progress = no_progress) -> TimbreMap:
    """Lay out the grains of `sounds`. A silent sound among others has none; all silent is a BadArgument."""
    return extend_map(_EMPTY, sounds, settings, progress)


def extend_map(
    known: TimbreMap, sounds: Sounds, settings: MapSettings, progress: Progress = no_progress
) -> TimbreMap:
    """Append the grains of `sounds`, and move no other point. A source that the map has is replaced.

    `settings.features` must be what `known` was built with.
    """
    for source in sounds.keys() & known.models.keys():
        known = known.without(source)
    old = len(known.points)
    grains = _cut_all(sounds, settings, limits.MAP_GRAINS - old, stage(progress, 0, 0.1))
    models = known.models | _model_all(sounds, grains, settings, stage(progress, 0.1, 0.45))
    if len({rows.shape[1] for rows in models.values()}) > 1:
        raise BadArgument(f"this map's features are not {settings.features}; make a new map to change them")
    terms = divergence_terms(np.concatenate(list(models.values())), stage(progress, 0.45, 0.5))
    if old:
        placed = place_grains(known.points, terms[:old], terms[old:], settings, stage(progress, 0.5, 1))
    else:
        placed = lay_out(terms, settings, stage(progress, 0.5, 1))
    points, scale = np.concatenate([known.points, placed]), settings.scale or automatic_scale(terms)
    return TimbreMap(
        points,
        np.repeat(np.array(list(models), np.int32), [len(rows) for rows in models.values()]),
        np.concatenate([known.starts, *(cut.starts for cut in grains.values())]),
        np.concatenate([known.lengths, *(cut.lengths for cut in grains.values())]),
        stress(terms, points, scale),
        scale,
        models,
    )


def warm_up() -> None:
    """Compile now all that a map needs, so that no map has to wait for it."""
    noise = np.random.default_rng(0).normal(0, 0.1, (12_000, 1)).astype(np.float32)
    build_map({0: (noise, 8000)}, MapSettings())


def _cut_all(sounds: Sounds, settings: MapSettings, room: int, progress: Progress) -> dict[int, Grains]:
    """The grains of each sound that has some."""
    grains = {}
    for source, report in _stages(sounds, progress).items():
        samples, samplerate = sounds[source]
        if samples.ndim != 2 or samples.size == 0 or samples.shape[1] > limits.RECORDING_CHANNELS:
            raise BadArgument(f"samples must be shaped (samples, channels), not {samples.shape}")
        if not np.isfinite([samples.min(), samples.max()]).all():
            raise BadArgument("some samples are NaN or infinite; replace them, as numpy.nan_to_num does")
        cut = cut_grains(samples, mix_weights(samples), samplerate, settings, report)
        room -= len(cut.starts)
        if room < 0:
            key = "grain_hop" if settings.segment == "fixed" else "grain"
            raise OverLimit(f"a map holds at most {limits.MAP_GRAINS} grains; raise {key}, or map less sound")
        if len(cut.starts):
            grains[source] = cut
    if not grains:
        raise BadArgument(
            f"the sound is silent: no grain reaches {settings.silence:g} dB; "
            "lower silence, or take a louder sound"
        )
    return grains


def _model_all(
    sounds: Sounds, grains: dict[int, Grains], settings: MapSettings, progress: Progress
) -> dict[int, Floats2D]:
    models = {}
    for source, report in _stages({source: sounds[source] for source in grains}, progress).items():
        samples, samplerate = sounds[source]
        mix = mix_weights(samples)
        features = frame_features(samples, mix, samplerate, settings.features, stage(report, 0, 0.8))
        models[source] = fit_gaussians(features, grains[source], stage(report, 0.8, 1))
    return models


def _stages(sounds: Sounds, progress: Progress) -> dict[int, Progress]:
    """A stage for each sound, as long as the sound is."""
    ends = np.cumsum([0, *(len(samples) for samples, _ in sounds.values())])
    shares = (ends / max(ends[-1], 1)).tolist()
    return {source: stage(progress, *shares[place : place + 2]) for place, source in enumerate(sounds)}
