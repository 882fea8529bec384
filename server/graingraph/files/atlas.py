"""A timbre map together with its sounds: what a map holds and an explorer plays."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from graingraph.analysis.pointtree import PointTree, point_tree
from graingraph.analysis.settings import Progress, no_progress, stage
from graingraph.analysis.timbre.result import TimbreMap
from graingraph.analysis.timbre.settings import MapSettings
from graingraph.files.decode import Sound

_FULL_RATE = 44100


class Layout(NamedTuple):
    """What a worker sends back."""

    map: TimbreMap
    tree: PointTree
    converted: dict[int, Sound]


@dataclass(frozen=True, eq=False)
class Atlas:
    """Sounds are known by their numbers in the map's `sources`."""

    map: TimbreMap
    tree: PointTree
    samplerate: int
    sounds: Mapping[int, Sound]
    converted: Mapping[int, Sound]  # those of another rate, at `samplerate`

    @property
    def channels(self) -> int:
        return max((sound.channels for sound in self.sounds.values()), default=1)

    def positions(self) -> np.ndarray:
        """Where each grain begins in its own sound, 0–1."""
        lengths = np.ones(max(self.sounds, default=0) + 1)
        lengths[list(self.sounds)] = [len(sound.samples) for sound in self.sounds.values()]
        positions: np.ndarray = self.map.starts / lengths[self.map.sources]
        return positions

    def without(self, source: int) -> "Atlas":
        rest = self.map.without(source)
        sounds, converted = (
            {k: v for k, v in d.items() if k != source} for d in (self.sounds, self.converted)
        )
        return replace(self, map=rest, tree=point_tree(rest.points), sounds=sounds, converted=converted)


class Addition:
    """Sounds on their way into an atlas. Calling it is the worker's task, and `atlas` takes the result."""

    def __init__(self, known: Atlas | None, added: Mapping[int, Sound], settings: MapSettings) -> None:
        sounds = {**(known.sounds if known else {}), **added}
        # The rate stays, unless it is so low that the new sounds would lose by it.
        keeps_rate = known is not None and bool(known.sounds) and known.samplerate >= _FULL_RATE
        self._rate = known.samplerate if known and keeps_rate else max(s.samplerate for s in sounds.values())
        strangers = added if known and known.samplerate == self._rate else sounds
        self._strangers = {k: sound for k, sound in strangers.items() if sound.samplerate != self._rate}
        self._map, self._added, self._settings = known.map if known else None, added, settings

    def __call__(self, progress: Progress = no_progress) -> Layout:
        from graingraph.analysis.timbre.pipeline import build_map, extend_map

        sounds = {number: (sound.samples, sound.samplerate) for number, sound in self._added.items()}
        if self._map is None:
            laid = build_map(sounds, self._settings, stage(progress, 0, 0.95))
        else:
            laid = extend_map(self._map, sounds, self._settings, stage(progress, 0, 0.95))
        converted = {number: _at_rate(sound, self._rate) for number, sound in self._strangers.items()}
        return Layout(laid, point_tree(laid.points), converted)

    def atlas(self, known: Atlas | None, layout: Layout) -> Atlas:
        kept = known.converted if known and known.samplerate == self._rate else {}
        sounds = {**(known.sounds if known else {}), **self._added}
        return Atlas(layout.map, layout.tree, self._rate, sounds, {**kept, **layout.converted})


def atlas_of(*sounds: Sound, settings: MapSettings | None = None, progress: Progress = no_progress) -> Atlas:
    """Lay sounds out here and now."""
    addition = Addition(None, dict(enumerate(sounds)), settings or MapSettings())
    return addition.atlas(None, addition(progress))


def _at_rate(sound: Sound, samplerate: int) -> Sound:
    from scipy.signal import resample_poly

    ratio = Fraction(samplerate, sound.samplerate).limit_denominator(2000)
    samples = resample_poly(sound.samples, ratio.numerator, ratio.denominator, window=("kaiser", 8.0))
    return Sound(np.ascontiguousarray(samples, np.float32), samplerate)
