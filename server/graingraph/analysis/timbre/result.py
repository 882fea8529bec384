"""A finished timbre map."""

from dataclasses import dataclass

from graingraph.arrays import Floats2D, Ints, Longs


@dataclass(frozen=True)
class TimbreMap:
    """One row for each grain. A source's rows lie together, in the order of time."""

    points: Floats2D  # (grains, 2), in 0–1
    sources: Ints
    starts: Longs  # in samples of the grain's own sound
    lengths: Longs
    stress: float  # the thesis's, as of the last time that grains were placed
    scale: float  # the factor that `stress` was measured with; 0 if no two grains differ
    models: dict[int, Floats2D]  # each source's Gaussians, in the order of the rows

    def without(self, source: int) -> "TimbreMap":
        """The map less one source's grains. It shares the other sources' models."""
        kept = self.sources != source
        return TimbreMap(
            self.points[kept],
            self.sources[kept],
            self.starts[kept],
            self.lengths[kept],
            self.stress if kept.any() else 0.0,
            self.scale,
            {other: models for other, models in self.models.items() if other != source},
        )
