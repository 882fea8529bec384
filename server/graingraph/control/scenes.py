"""From the server's state to a scene, and back."""

import contextlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from graingraph.analysis.settings import Progress
from graingraph.control.messages import Message
from graingraph.control.server import Server
from graingraph.control.staging import Staging
from graingraph.errors import Failure
from graingraph.files.atlas import Atlas
from graingraph.files.recording import Recording
from graingraph.scenes.layouts import layout_of
from graingraph.scenes.scene import SavedBuffer, SavedCorpus, SavedMap, SavedVoice, Scene
from graingraph.scenes.storage import locate, read_scene, write_scene
from graingraph.threads import in_thread


class Snapshot(NamedTuple):
    """Cheap to take and to compare. The slow parts are left for `write`, which belongs on a thread."""

    scene: Scene
    takes: dict[str, Recording]
    atlases: dict[str, tuple[Atlas, dict[int, str]]]

    def write(self, path: Path) -> Scene:
        maps = {
            name: saved._replace(layout=layout_of(*self.atlases[name]))
            for name, saved in self.scene.maps.items()
        }
        return write_scene(path, self.scene._replace(maps=maps), self.takes)


def snapshot(server: Server) -> Snapshot:
    """A source that has no content yet is left out, with its voices."""
    buffers, takes, maps, atlases = {}, {}, {}, {}
    for buffer in server.buffers.all():
        if buffer.content and (origin := buffer.origin):
            buffers[buffer.name] = SavedBuffer(str(origin.path or ""), origin.settings, origin.take)
            if origin.take:
                takes[buffer.name] = buffer.content
    for timbres in server.maps.all():
        if timbres.content:
            names = {number: buffer.name for number, buffer in timbres.buffers.items() if buffer.content}
            maps[timbres.name] = SavedMap(tuple(names.values()), timbres.settings, {})
            atlases[timbres.name] = timbres.content, names
    corpora = {c.name: SavedCorpus(str(c.folder), c.settings) for c in server.corpora.all() if c.content}
    voices = {
        slot.name: SavedVoice(
            slot.kind, slot.source.name, {k: v for k, v in slot.targets.items() if k != "source"}
        )
        for slot in server.voices.all()
        if slot.source.content
    }
    engine = server.engine
    return Snapshot(
        Scene(server.gain, engine.samplerate, engine.channels, buffers, maps, corpora, voices), takes, atlases
    )


async def settled_snapshot(server: Server) -> Snapshot:
    """Once the restore, the loads and the takes that are under way have ended."""
    for staging in list(server.stagings):
        await staging.ended.wait()
    for source in [source for sources in server.collections.values() for source in sources.all()]:
        with contextlib.suppress(Failure):
            await source.loaded()
    return snapshot(server)


class Restore:
    """Once this exists, messages to things that are not there yet wait for its end."""

    def __init__(self, server: Server, *, confined: bool) -> None:
        self._server, self._confined = server, confined
        self._staging = Staging(
            server.jobs, server.structures, server.fetcher, server.buffers, server.media, server.memory
        )
        server.stagings.append(self._staging)

    async def run(
        self, find: Callable[[], Path], seconds: float, time: int, progress: Progress
    ) -> tuple[Path, dict[tuple[str, str], Failure]]:
        """Return the scene's path, and what could not be brought back."""
        server, staging = self._server, self._staging
        try:
            path = await in_thread(find)
            scene = await in_thread(partial(read_scene, path))
            for earlier in server.stagings[: server.stagings.index(staging)]:
                earlier.cancel("a later one")
            where = partial(locate, scene=scene, scene_path=path, media=server.media, confined=self._confined)
            await staging.load(scene, where, confined=self._confined, progress=progress)
            self._swap(scene, seconds, time)
            return path, staging.failures
        finally:
            server.stagings.remove(staging)
            staging.ended.set()

    def _swap(self, scene: Scene, seconds: float, time: int) -> None:
        """Nothing here waits, so the engine gets all of it in one flush."""
        server, staging = self._server, self._staging
        gone = {("voice", name) for name in server.voices}
        for slot in server.voices.all():
            if seconds:
                slot.changed["fade"] = seconds
            server.voices.free(slot, time)
        for noun, sources in staging.collections.items():
            gone |= {(noun, name) for name in server.sources(noun) if name not in sources}
            server.sources(noun).free_all()
        for noun, sources in staging.collections.items():
            server.sources(noun).take_over(sources)
        news = [
            Message(f"/buffer/{b.name}/load", (str(b.origin.path),)) for b in server.buffers.all() if b.origin
        ]
        for timbres in server.maps.all():
            for number, buffer in timbres.buffers.items():
                news.append(Message(f"/map/{timbres.name}/{'add' if number else 'new'}", (buffer.name,)))
        news += [Message(f"/corpus/{c.name}/load", (str(c.folder),)) for c in server.corpora.all()]
        for name, saved in scene.voices.items():
            if ("voice", name) not in staging.failures:
                source = server.sources(saved.kind.source_noun)[saved.source]
                server.voices.new(name, saved.kind, source, saved.values, time, None)
                server.voices[name].entrance = seconds
                gone.discard(("voice", name))
                news.append(Message(f"/voice/{name}/new", (saved.kind.kind, saved.source)))
        server.master.set(scene.gain, time, seconds)
        server.voices.commit()
        frees = [Message(f"/{noun}/{name}/free") for noun, name in sorted(gone, reverse=True)]
        for message in (*frees, *news, Message("/server/gain", (scene.gain,))):
            server.subscribers.publish(message)
