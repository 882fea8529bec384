"""Messages that come while a scene is being restored. They count as if the restore had taken no time.

Those that play act at once on what is sounding, and again on the scene. Those for sources wait for it.
"""

import asyncio
from collections.abc import Callable, Coroutine, Hashable
from typing import Any

from graingraph import limits
from graingraph.control.messages import Message, Peer
from graingraph.control.request import Command
from graingraph.control.server import Server
from graingraph.errors import Failure, OverLimit

Waiting = Coroutine[Any, Any, None]
# The sender, the message, its sample, and whether it has had its answer already.
Run = Callable[[Peer, Message, int, bool], None]

_GESTURES = ("touch", "trigger")


def must_wait(noun: str, command: Command) -> bool:
    return command.verb == "save" or (noun not in ("server", "voice") and command.verb != "free")


def must_repeat(noun: str, command: Command) -> bool:
    return command.verb == "gain" if noun == "server" else command.ahead and command.verb not in _GESTURES


class Held:
    def __init__(self, server: Server, run: Run, refuse: Callable[[Peer, str, Failure], None]) -> None:
        self._server, self._run, self._refuse = server, run, refuse
        self._latest: dict[Hashable, tuple[Message, int]] = {}
        self._releasing = False

    @property
    def needed(self) -> bool:
        """A message that is let go is older than any restore that is left."""
        return bool(self._server.stagings) and not self._releasing

    def hold(self, sender: Peer, message: Message, sample: int, *, answered: bool) -> Waiting | None:
        """What runs the message afterwards; None if an earlier one's will."""
        server, stagings = self._server, list(self._server.stagings)
        # A fader's stream takes one place.
        words = tuple(argument for argument in message.arguments if isinstance(argument, str))
        key = (stagings[-1], sender, message.address, words) if answered else object()
        if key in self._latest:
            self._latest[key] = message, sample
            return None
        if server.waiting_count >= limits.WAITING_COMMANDS:
            raise OverLimit(
                f"{limits.WAITING_COMMANDS} commands are waiting for the restore; send this after it"
            )
        self._latest[key] = message, sample
        server.waiting_count += 1

        async def release() -> None:
            for staging in stagings:
                await staging.ended.wait()
            server.waiting_count -= 1
            latest, time = self._latest.pop(key)
            if answered and not any(staging.restored for staging in stagings):
                return
            if stagings[-1].panicked and latest.address.startswith("/voice/"):
                self._refuse(sender, latest.address, Failure("it was cancelled by a panic, with the restore"))
                return
            self._releasing, before = True, set(server.waiting[sender])
            try:
                self._run(sender, latest, time, answered)
            finally:
                self._releasing = False
            # A sync knows only of this task.
            if begun := server.waiting[sender] - before:
                await asyncio.wait(begun)

        return release()
