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

    @property
    def has_sources(self) -> bool:
        return bool(self.buffers or self.maps or self.corpora)
