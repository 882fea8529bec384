"""The settings of a corpus: the keys of `/corpus/<c>/load` and `/corpus/<c>/set`."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from graingraph.analysis.corpus.features import FAMILIES, WIDTHS
from graingraph.errors import BadArgument, quoted, suggestion
from graingraph.parameters import Parameter, Table, as_number

MEASURES = ("statistics", "mahalanobis", "cosine", "spearman")
# What each word in `features` and `weights` stands for.
_MEANINGS: dict[str, Collection[str]] = {**{name: [name] for name in WIDTHS}, **FAMILIES, "all": WIDTHS}


@dataclass(frozen=True)
class CorpusSettings:
    """`CORPUS_KEYS` describes the fields. Each holds a value that `parse` takes again."""

    features: str = "all"
    measures: str = "statistics"
    weights: str = ""
    threshold: float = 0.0
    mode: str = "fuzzy"
    cover: str = "fewest"
    cycle: int = 0
    solver: str = "shortest"
    energy_weighting: int = 1
    shrinkage: float = 0.8
    local_scaling: int = 1

    @classmethod
    def parse(cls, pairs: Iterable[tuple[str, object]]) -> "CorpusSettings":
        return cls().changed(pairs)

    def changed(self, pairs: Iterable[tuple[str, object]]) -> "CorpusSettings":
        """These settings with `pairs` applied. A feature that stays keeps its weight."""
        # A single weight arrives as a number.
        asked = CORPUS_KEYS.parse((key, str(raw) if key == "weights" else raw) for key, raw in pairs)
        new = replace(self, **asked)  # type: ignore[arg-type]
        features = _names(new.features, "features", _MEANINGS)
        weights = _weights(new.weights, features, strict="weights" in asked)
        new = replace(
            new,
            features=",".join(features),
            measures=",".join(_names(new.measures, "measures", MEASURES)),
            weights=",".join(f"{name}:{weight:g}" for name, weight in weights.items()),
        )
        if not new.weighted_features():
            raise BadArgument("every feature has the weight 0; give at least one a weight above 0")
        return new

    def weighted_features(self) -> dict[str, float]:
        """Each descriptor that counts, with its weight."""
        features = _names(self.features, "features", _MEANINGS)
        weights = dict.fromkeys(_descriptors(features), 1.0)
        for word, weight in _weights(self.weights, features, strict=False).items():
            weights.update({name: weight for name in _MEANINGS[word] if name in weights})
        return {name: weight for name, weight in weights.items() if weight > 0}

    def measure_names(self) -> list[str]:
        return _names(self.measures, "measures", MEASURES)


def _words(text: str) -> list[str]:
    return text.lower().replace(",", " ").split()


def _names(text: str, key: str, known: Collection[str]) -> list[str]:
    choose = f"choose from: {', '.join(known)}"
    names = list(dict.fromkeys(_words(text)))
    if not names:
        raise BadArgument(f"{key} needs at least one name; {choose}")
    for name in names:
        if name not in known:
            raise BadArgument(f"{key} cannot include {quoted(name)}{suggestion(name, known, choose)}")
    return names


def _descriptors(words: Iterable[str]) -> list[str]:
    return [name for word in words for name in _MEANINGS[word]]


def _weights(text: str, features: list[str], *, strict: bool) -> dict[str, float]:
    """By name, from `mfcc:1,chroma:0.5` or from one number for each of `features`."""
    parts = [word.replace("=", ":").rpartition(":") for word in _words(text)]
    names = [name for name, _, _ in parts]
    if not any(names) and len(names) == len(features):
        names = features
    if not all(names):
        raise BadArgument(
            f"weights needs name:weight pairs, or one number for each of the {len(features)} features "
            f"({', '.join(features)})"
        )
    weights = {}
    for name, (_, _, number) in zip(names, parts, strict=True):
        _names(name, "weights", _MEANINGS)
        weight = as_number(number, f"the weight of {name}")
        if not 0 <= weight < math.inf:
            raise BadArgument(f"the weight of {name} must be 0 or more, not {weight:g}")
        if not set(_MEANINGS[name]).isdisjoint(_descriptors(features)):
            weights[name] = weight
        elif strict:
            raise BadArgument(f"{name} has a weight, but is not among the features; add it to them")
    return weights


CORPUS_KEYS = Table(
    Parameter(
        "features", "text", CorpusSettings.features, "Descriptors or their families to compare, with commas"
    ),
    Parameter(
        "measures",
        "text",
        CorpusSettings.measures,
        "Any of statistics, mahalanobis, cosine and spearman, with commas",
    ),
    Parameter(
        "weights",
        "text",
        CorpusSettings.weights,
        "name:weight pairs, or a number for each feature, with commas; 1 unless given",
    ),
    Parameter("threshold", "float", CorpusSettings.threshold, "Radius of a cluster; 0 is automatic"),
    Parameter(
        "mode",
        "text",
        CorpusSettings.mode,
        "Let clusters share sounds, or put each sound in one",
        choices=("fuzzy", "neat"),
    ),
    Parameter(
        "cover",
        "text",
        CorpusSettings.cover,
        "Keep just enough clusters to hold every sound, or all as in the paper",
        choices=("fewest", "all"),
    ),
    Parameter("cycle", "switch", CorpusSettings.cycle, "Count the way from the path's end back to its start"),
    Parameter(
        "solver",
        "text",
        CorpusSettings.solver,
        "Search for the shortest path, or always go on to the nearest cluster",
        choices=("shortest", "nearest"),
    ),
    Parameter(
        "energy_weighting", "switch", CorpusSettings.energy_weighting, "Let a sound's loud moments count more"
    ),
    Parameter(
        "shrinkage",
        "float",
        CorpusSettings.shrinkage,
        "How far Mahalanobis distances disregard correlations; 0 is the paper's",
    ),
    Parameter(
        "local_scaling",
        "switch",
        CorpusSettings.local_scaling,
        "Judge a distance by how crowded it is around the two sounds; 0 is the paper's",
    ),
)
