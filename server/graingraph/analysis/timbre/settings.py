"""The settings of a timbre map: the keys of `/map/<m>/new`."""

from collections.abc import Iterable
from dataclasses import dataclass

from graingraph.parameters import Parameter, Table


@dataclass(frozen=True)
class MapSettings:
    """`MAP_KEYS` describes the fields."""

    grain: float = 0.2
    grain_hop: float = 0.1
    segment: str = "fixed"
    features: str = "mfcc"
    scale: float = 0.0
    silence: float = -60.0
    layout: str = "neighbours"
    seed: int = 0

    @classmethod
    def parse(cls, pairs: Iterable[tuple[str, object]]) -> "MapSettings":
        return cls(**MAP_KEYS.parse(pairs))  # type: ignore[arg-type]


MAP_KEYS = Table(
    Parameter("grain", "float", MapSettings.grain, "Length of a grain; at onsets, its most", 0.01, 10, "s"),
    Parameter("grain_hop", "float", MapSettings.grain_hop, "Step between fixed grains", 0.005, 60, "s"),
    Parameter(
        "segment",
        "text",
        MapSettings.segment,
        "Cut grains at fixed steps, or at onsets",
        choices=("fixed", "onsets"),
    ),
    Parameter(
        "features",
        "text",
        MapSettings.features,
        "Compare grains by timbre, or by pitch class",
        choices=("mfcc", "chroma"),
    ),
    Parameter(
        "scale",
        "float",
        MapSettings.scale,
        "Factor that scales the distances for Chalmers' layout; 0 chooses it from the grains",
        0,
        1000,
    ),
    Parameter("silence", "float", MapSettings.silence, "Grains below this level are left out", -120, 0, "dB"),
    Parameter(
        "layout",
        "text",
        MapSettings.layout,
        "Keep each grain among its nearest, or keep all distances as in the thesis",
        choices=("neighbours", "chalmers"),
    ),
    Parameter("seed", "int", MapSettings.seed, "The same seed gives the same map", 0, 2**31 - 1),
)
