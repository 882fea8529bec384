"""What the structure analysis finds. The daemon's own process holds this, so it imports only NumPy."""

from dataclasses import dataclass

import numpy as np

from graingraph.arrays import Floats, Floats2D, Ints, Ints2D, Longs

MOST_DETAIL = 10
DETAILS = range(2, MOST_DETAIL + 1)
LINKS_PER_BEAT = 8
NO_LINK = -1

Section = tuple[float, float, int]  # start and end in seconds, and label


@dataclass(frozen=True, eq=False)
class Links:
    """For each beat, the beats that are the same place in a repetition, best first.

    All are shaped (beats, LINKS_PER_BEAT). On reaching the sample `beats[i]`, a player may go on from the
    sample `landings[i, k]` instead, which lies at beat `targets[i, k]`, and the rhythm is undisturbed.
    """

    targets: Ints2D  # NO_LINK after the last link
    distances: Floats2D  # 0–1, ascending; infinite after the last link
    landings: np.ndarray  # int64 samples; NO_LINK after the last link


@dataclass(frozen=True, eq=False)
class Affinity:
    """The edges of the graph whose Laplacian gave the labels. Two beats may share several."""

    first: Ints
    second: Ints
    weights: Floats


@dataclass(frozen=True, eq=False)
class Structure:
    samplerate: int
    sample_count: int
    beats: Longs  # in samples, ascending, never empty
    steady: int  # 1 if the beats follow a pulse, 0 if they are a fixed grid
    note: str  # why the result is a grid or a single section; otherwise empty
    levels: Ints2D  # (MOST_DETAIL, beats): row d − 1 has each beat's label at detail d
    starts: np.ndarray  # shaped as `levels`: whether a section begins at the beat
    detail: int  # the automatic choice; 1 means a single section
    paper_detail: int  # what the paper's selector chooses among the same levels
    links: Links
    affinity: Affinity

    @property
    def duration(self) -> float:
        """In seconds."""
        return self.sample_count / self.samplerate

    def labels(self, detail: int = 0) -> Ints:
        """Each beat's label, numbered by first appearance. `detail` 0 is the automatic choice."""
        labels: Ints = self.levels[self._row(detail)]
        return labels

    def sections(self, detail: int = 0) -> list[Section]:
        """From 0 to the duration without a gap. Neighbours share a label where a section repeats at once."""
        firsts = np.flatnonzero(self.starts[self._row(detail)])
        edges = [0.0, *(self.beats[firsts[1:]] / self.samplerate).tolist(), self.duration]
        return list(zip(edges[:-1], edges[1:], self.labels(detail)[firsts].tolist(), strict=True))

    def _row(self, detail: int) -> int:
        return min(detail if detail > 0 else self.detail, MOST_DETAIL) - 1


def letter(label: int) -> str:
    """A label as people see it: 0 is A."""
    return chr(ord("A") + label)
