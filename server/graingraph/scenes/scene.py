"""What a scene holds."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from graingraph.analysis.corpus.settings import CorpusSettings
from graingraph.analysis.settings import Settings
from graingraph.analysis.timbre.settings import MapSettings
from graingraph.parameters import Value
from graingraph.voices.base import Voice


class SavedBuffer(NamedTuple):
    path: str
    settings: Settings
    take: bool = False  # its file belongs to the scene


class SavedMap(NamedTuple):
    """`layout` has each buffer's x y pairs as little-endian float32, so that a place keeps its timbre."""

    buffers: tuple[str, ...]
    settings: MapSettings
    layout: Mapping[str, bytes]


class SavedCorpus(NamedTuple):
    path: str
    settings: CorpusSettings


class SavedVoice(NamedTuple):
    kind: type[Voice[Any]]
    source: str
    values: Mapping[str, Value]


class Scene(NamedTuple):
    """A relative path starts at the scene's file. `folder` is where that was, if a sound lies outside it."""

    gain: float
    samplerate: int
    channels: int
    buffers: Mapping[str, SavedBuffer]
    maps: Mapping[str, SavedMap]
    corpora: Mapping[str, SavedCorpus]
    voices: Mapping[str, SavedVoice]
    folder: str = ""

    def together_with(self, other: "Scene") -> "Scene":
        """With the `other`'s entries, where their names are free. A map of both has the buffers of both."""
        maps = {**other.maps, **self.maps}
        for name in other.maps.keys() & self.maps.keys():
            buffers = tuple(dict.fromkeys((*self.maps[name].buffers, *other.maps[name].buffers)))
            maps[name] = maps[name]._replace(buffers=buffers, layout=other.maps[name].layout)
        return self._replace(
            buffers={**other.buffers, **self.buffers},
            maps=maps,
            corpora={**other.corpora, **self.corpora},
            voices={**other.voices, **self.voices},
        )

    def without_loose_ends(self) -> "Scene":
        """Without any mention of a source that it lacks."""
        maps = {
            name: saved._replace(buffers=tuple(buffer for buffer in saved.buffers if buffer in self.buffers))
            for name, saved in self.maps.items()
        }
        sources: dict[str, Mapping[str, object]] = {
            "buffer": self.buffers,
            "map": maps,
            "corpus": self.corpora,
        }
        voices = {name: v for name, v in self.voices.items() if v.source in sources[v.kind.source_noun]}
        return self._replace(maps=maps, voices=voices)
