"""The automatic scene, which `serve --resume` restores after a crash. Each port has its own."""

import asyncio
import contextlib
import logging
import os
import shutil
from functools import partial
from pathlib import Path

from graingraph.control.server import Server
from graingraph.control.snapshots import Draft, Snapshot
from graingraph.errors import Failure
from graingraph.files.atomic import replacing
from graingraph.files.places import data_folder
from graingraph.scenes.storage import read_scene
from graingraph.threads import Lane

_SCENE, _PREVIOUS = "scene.json", "previous.json"
_CHECK_SECONDS = 0.5
_RETRY_SECONDS = 10.0
_KEPT_PORTS = 16

log = logging.getLogger(__name__)


def latest_scene(port: int) -> Path | None:
    """This port's, or if it has none the newest of any. If that is damaged, the one of the run before."""
    own = _root() / str(port) / _SCENE
    for latest in [own] if os.path.isfile(own) else _newest_first()[:1]:  # noqa: PTH113
        for path in (latest, latest.with_name(_PREVIOUS)):
            try:
                read_scene(path)
            except Failure as error:
                log.warning("%s", error)
            else:
                return path
    return None


class AutomaticScene:
    """It writes nothing until the server holds more than the `demo`, so a plain restart costs no scene."""

    def __init__(self, server: Server, port: int, demo: Path | None) -> None:
        self._demo = str(demo.resolve()) if demo else None
        self._server, self._folder = server, _root() / str(port)
        self._written: Snapshot | None = None
        self._lane, self._failing = Lane("automatic scene"), False
        self._spared: set[str] | None = None  # the takes of the run before

    async def keep(self) -> None:
        """For ever."""
        while True:
            await asyncio.sleep(_RETRY_SECONDS if self._failing else _CHECK_SECONDS)
            await self.save()

    async def save(self) -> None:
        state = Draft(self._server).snapshot()
        own = state.scene.corpora or any(saved.path != self._demo for saved in state.scene.buffers.values())
        if state == self._written or not (self._written or own):
            return
        try:
            await self._lane.run(partial(self._write, state))
            self._written, self._failing = state, False
        except (Failure, OSError) as error:
            if not self._failing:
                log.warning("the automatic scene cannot be kept, so --resume will lack it: %s", error)
            self._failing = True

    def _write(self, state: Snapshot) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        if self._spared is None:
            self._spared = self._set_aside()
        kept = {saved.path for saved in state.write(self._folder / _SCENE).buffers.values()}
        for path in self._folder.glob("scene.*.wav"):
            if path.name not in kept | self._spared:
                with contextlib.suppress(OSError):
                    path.unlink()

    def _set_aside(self) -> set[str]:
        """Keep the scene of the run before, and drop those of ports that are long out of use."""
        for path in _newest_first()[_KEPT_PORTS:]:
            if path.parent != self._folder:
                shutil.rmtree(path.parent, ignore_errors=True)
        try:
            earlier = read_scene(self._folder / _SCENE)
        except Failure:
            return set()
        with replacing(self._folder / _PREVIOUS) as temporary:
            shutil.copyfile(self._folder / _SCENE, temporary)
        return {saved.path for saved in earlier.buffers.values()}


def _root() -> Path:
    return data_folder() / "automatic"


def _newest_first() -> list[Path]:
    try:
        scenes = [path for path in _root().glob(f"*/{_SCENE}") if path.parent.name.isdigit()]
        return sorted(scenes, key=lambda path: -path.stat().st_mtime)
    except OSError:
        return []
