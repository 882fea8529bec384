"""From the server's state to a scene."""

import contextlib
from pathlib import Path
from typing import Any, NamedTuple

from graingraph.control.buffers import Buffer
from graingraph.control.corpora import CorpusSource
from graingraph.control.maps import Map
from graingraph.control.server import Server
from graingraph.control.sources import Source
from graingraph.errors import Failure
from graingraph.files.atlas import Atlas
from graingraph.files.recording import Recording
from graingraph.scenes.layouts import layout_of
from graingraph.scenes.scene import SavedBuffer, SavedCorpus, SavedMap, SavedVoice, Scene
from graingraph.scenes.storage import write_scene


class Snapshot(NamedTuple):
    """Cheap to take and to compare. The slow parts are left for `write`, which belongs on a thread."""

    scene: Scene
    takes: dict[str, Recording]
    atlases: dict[str, tuple[Atlas, dict[int, str]]]

    def write(self, path: Path) -> Scene:
        maps = dict(self.scene.maps)
        for name, (atlas, buffers) in self.atlases.items():
            maps[name] = maps[name]._replace(layout={**maps[name].layout, **layout_of(atlas, buffers)})
        return write_scene(path, self.scene._replace(maps=maps), self.takes)


class Draft:
    """The server as it is now. Later changes do not reach it, but loads that are under way can."""

    def __init__(self, server: Server) -> None:
        self._output = server.gain, server.engine.samplerate, server.engine.channels
        self._missing = server.missing.scene if server.missing and server.missing.matters else None
        self._buffers: dict[str, SavedBuffer] = {}
        self._takes: dict[str, Recording] = {}
        self._maps: dict[str, SavedMap] = {}
        self._atlases: dict[str, tuple[Atlas, dict[int, str]]] = {}
        self._corpora: dict[str, SavedCorpus] = {}
        self._voices = {
            slot.name: SavedVoice(
                slot.kind, slot.source.name, {k: v for k, v in slot.targets.items() if k != "source"}
            )
            for slot in server.voices.all()
        }
        sources = [source for collection in server.collections.values() for source in collection.all()]
        self._unsettled = [source for source in sources if not source.settled]
        for source in sources:
            self._enter(source)

    async def settle(self) -> None:
        for source in self._unsettled:
            with contextlib.suppress(Failure):
                await source.loaded()
                self._enter(source)

    def snapshot(self) -> Snapshot:
        """A source that has no content is left out, with its voices."""
        scene = Scene(*self._output, self._buffers, self._maps, self._corpora, self._voices)
        scene = (scene.together_with(self._missing) if self._missing else scene).without_loose_ends()
        atlases = {
            name: (atlas, {number: buffer for number, buffer in names.items() if buffer in scene.buffers})
            for name, (atlas, names) in self._atlases.items()
        }
        return Snapshot(scene, self._takes, atlases)

    def _enter(self, source: Source[Any]) -> None:
        name = source.name
        if isinstance(source, Buffer) and source.content and (origin := source.origin):
            self._buffers[name] = SavedBuffer(str(origin.path or ""), origin.settings, origin.take)
            self._takes.pop(name, None)
            if origin.take:
                self._takes[name] = source.content
        elif isinstance(source, Map) and source.content:
            names = {number: buffer.name for number, buffer in source.buffers.items() if buffer.content}
            self._maps[name] = SavedMap(tuple(names.values()), source.settings, {})
            self._atlases[name] = source.content, names
        elif isinstance(source, CorpusSource) and source.content:
            self._corpora[name] = SavedCorpus(str(source.folder), source.settings)
