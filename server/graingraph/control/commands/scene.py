"""`/server/save` and `/server/restore`"""

import logging
from functools import partial
from pathlib import Path

from graingraph.control.request import Command, Later, Outcome, Request, table
from graingraph.control.scenes import Restore, settled_snapshot
from graingraph.errors import NotFound, quoted
from graingraph.files.paths import find_file, output_path
from graingraph.parameters import Parameter, as_text
from graingraph.threads import in_thread

_SECONDS = Parameter("seconds", "float", 0.0, "Of the crossfade", 0, 600)
_FAILED_VERBS = {"buffer": "load", "corpus": "load", "map": "new", "voice": "new"}

log = logging.getLogger(__name__)


def _save(request: Request) -> Later:
    server, text, confined = request.server, as_text(request.arguments[0], "the path"), request.sender.remote

    async def save() -> Outcome:
        state = await settled_snapshot(server)
        async with server.saving:
            suffixes = [".json"] if confined else []
            path = await in_thread(
                partial(output_path, text, server.output_dir, confined=confined, suffixes=suffixes)
            )
            await in_thread(partial(state.write, path))
        log.info("saved the scene %s", quoted(path))
        return (str(path),)

    return save()


def _restore(request: Request) -> Later:
    server, text, confined = request.server, as_text(request.arguments[0], "the path"), request.sender.remote
    seconds = float(_SECONDS.parse(request.arguments[1])) if len(request.arguments) > 1 else 0.0
    restore = Restore(server, confined=confined)

    def find() -> Path:
        """A relative path means first what it has meant to `save`."""
        if not confined:
            try:
                return find_file(text, [server.output_dir] if server.output_dir else [])
            except NotFound:
                pass
        return find_file(text, server.media, confined=confined)

    async def run() -> Outcome:
        path, failures = await restore.run(find, seconds, request.time, request.progress)
        for (noun, name), error in failures.items():
            request.send(server.failure(f"/{noun}/{name}/{_FAILED_VERBS[noun]}", error))
        log.info("restored the scene %s, with %d voice(s)", quoted(path), len(server.voices))
        request.announce(str(path))
        return str(path), len(failures)

    return run()


COMMANDS = table(
    Command(
        "save",
        "path [seconds]",
        "Writes a scene: every source, voice and parameter as JSON, with live takes beside it. The seconds "
        "are ignored. `/done` adds the path",
        _save,
        slow=True,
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
