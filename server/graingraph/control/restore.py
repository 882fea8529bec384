"""From a scene to the server's state."""

import asyncio
from collections.abc import Callable
from functools import partial
from pathlib import Path

from graingraph.analysis.settings import Progress
from graingraph.control.messages import Message
from graingraph.control.server import Server
from graingraph.control.slots import QUICK_FADE
from graingraph.control.staging import Staging
from graingraph.scenes.scene import Scene
from graingraph.scenes.storage import read_scene
from graingraph.threads import in_thread
from graingraph.voices.base import SHORTEST_FADE


def begin_staging(server: Server, find: Callable[[], Path], *, confined: bool, progress: Progress) -> Staging:
    """Start to read and load a scene, after the saves that were asked for earlier."""
    staging = Staging(
        server.jobs, server.structures, server.fetcher, server.buffers, server.media, server.memory
    )
    saves = list(server.saves)

    async def read() -> tuple[Path, Scene]:
        for save in saves:
            await save.wait()
        path = await in_thread(find)
        return path, await in_thread(partial(read_scene, path))

    staging.begin(read(), confined=confined, progress=progress)
    return staging


async def restore(server: Server, staging: Staging, seconds: float, time: int) -> Path:
    """The caller has added `staging` to the server's, so that later messages know of it at once."""
    try:
        path, scene = await staging.reading
        for earlier in server.stagings[: server.stagings.index(staging)]:
            earlier.cancel("a later one")
        await asyncio.shield(staging.loading)
        staging.check()
        server.late += 0 < time < server.engine.clock
        _swap(server, staging, scene, seconds, time)
        server.missing, staging.restored = staging.missing(scene, path), True
        return path
    finally:
        server.stagings.remove(staging)
        staging.ended.set()


def _swap(server: Server, staging: Staging, scene: Scene, seconds: float, time: int) -> None:
    """Nothing here waits, so the engine gets all of it in one flush."""
    gone = {("voice", name) for name in server.voices}
    _fade_out(server, scene.gain, seconds, time)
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
    server.voices.commit()
    frees = [Message(f"/{noun}/{name}/free") for noun, name in sorted(gone, reverse=True)]
    for message in (*frees, *news, Message("/server/gain", (scene.gain,))):
        server.subscribers.publish(message)


def _fade_out(server: Server, gain: float, seconds: float, time: int) -> None:
    """Free every voice, and move the master gain to `gain`."""
    fades = {slot: seconds or float(slot.values["fade"]) for slot in server.voices.all()}
    longest = max(fades.values(), default=seconds)
    # Under a rising master gain they would swell. A fade that is shorter by the same ratio makes up for it.
    share = server.master.gain / gain if gain > server.master.gain else 1.0
    server.voices.hurry_fading(max(longest * share, QUICK_FADE))
    for slot, fade in fades.items():
        slot.changed["fade"] = max(min(fade * share, slot.seconds_to_silence), SHORTEST_FADE)
        server.voices.free(slot, time)
    server.master.set(gain, time, longest if share < 1 else seconds)
