"""`/server/save` and `/server/restore`"""

import asyncio
import logging
import weakref
from functools import partial
from pathlib import Path

from graingraph.control.messages import Message
from graingraph.control.request import Command, Later, Outcome, Request, table
from graingraph.control.restore import begin_staging, restore
from graingraph.control.snapshots import Draft
from graingraph.control.staging import Staging
from graingraph.errors import BadArgument, NotFound, quoted
from graingraph.files.paths import find_file, output_path
from graingraph.parameters import Parameter, as_text
from graingraph.threads import in_thread

_SECONDS = Parameter("seconds", "float", 0.0, "Of the crossfade", 0, 600)
_FAILED_VERBS = {"buffer": "load", "corpus": "load", "map": "new", "voice": "new"}
_MOST_PREPARED, _KEPT_SECONDS = 4, 5.0

log = logging.getLogger(__name__)


def _save(request: Request) -> Later:
    server, text, confined = request.server, as_text(request.arguments[0], "the path"), request.sender.remote
    if request.arguments[0] in (0, 1):
        raise BadArgument("a button's 0 or 1 is no path; send the name of a .json file")
    draft, earlier, ended = Draft(server), server.saves[-1:], asyncio.Event()
    server.saves.append(ended)
    server.drop_prepared()  # It may have read the file that is about to change.

    async def save() -> Outcome:
        try:
            await draft.settle()
            for other in earlier:
                await other.wait()
            suffixes = [".json"] if confined else []
            path = await in_thread(
                partial(output_path, text, server.output_dir, confined=confined, suffixes=suffixes)
            )
            await in_thread(partial(draft.snapshot().write, path))
        finally:
            server.saves.remove(ended)
            ended.set()
        log.info("saved the scene %s", quoted(path))
        return (str(path),)

    return save()


def _stage(request: Request) -> Staging:
    server, text, confined = request.server, as_text(request.arguments[0], "the path"), request.sender.remote

    def find() -> Path:
        """A relative path means first what it has meant to `save`."""
        if not confined:
            try:
                return find_file(text, [server.output_dir] if server.output_dir else [])
            except NotFound:
                pass
        return find_file(text, server.media, confined=confined)

    return begin_staging(server, find, confined=confined, progress=request.progress)


def prepare_restore(request: Request, ahead: float) -> None:
    """Load the scene of a restore that is due in `ahead` seconds, so that it can begin at its sample."""
    prepared, key = request.server.prepared, (request.sender, next(iter(request.arguments), None))
    if not isinstance(key[1], str) or key in prepared or len(prepared) >= _MOST_PREPARED:
        return
    staging = prepared[key] = _stage(request)
    held = weakref.ref(staging)

    def expire() -> None:
        if key in prepared and prepared[key] is held():
            prepared.pop(key).cancel("its time")

    asyncio.get_running_loop().call_later(ahead + _KEPT_SECONDS, expire)


def _restore(request: Request) -> Later:
    server, text = request.server, as_text(request.arguments[0], "the path")
    seconds = float(_SECONDS.parse(request.arguments[1])) if len(request.arguments) > 1 else 0.0
    prepared = server.prepared.pop((request.sender, text), None) if request.time else None
    staging = prepared or _stage(request)
    server.stagings.append(staging)

    async def run() -> Outcome:
        path = await restore(server, staging, seconds, request.time)
        for (noun, name), warning in staging.warnings.items():
            log.warning("%s %s: warning: %s", noun, name, warning)
            request.send(Message(f"/{noun}/{name}/warning", (warning,)))
        for (noun, name), error in staging.failures.items():
            request.send(server.failure(f"/{noun}/{name}/{_FAILED_VERBS[noun]}", error))
        log.info("restored the scene %s, with %d voice(s)", quoted(path), len(server.voices))
        request.announce(str(path))
        return str(path), len(staging.failures)

    return run()


COMMANDS = table(
    Command(
        "save",
        "path [seconds]",
        "Writes a scene: every source, voice and parameter as JSON, with live takes beside it. The seconds "
        "are ignored. `/done` adds the path",
        _save,
        slow=True,
        ahead=True,
    ),
    Command(
        "restore",
        "path [seconds]",
        "Loads a scene, with `progress`, and then crossfades to it over the seconds or each voice's `fade`. "
        "What is missing gets a `/fail` of its own; `/done` adds the path and how many those were",
        _restore,
        slow=True,
        ahead=True,
    ),
)
