"""A message on its way to one command, and the table row that describes a command."""

import asyncio
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from graingraph import limits
from graingraph.control.messages import Message, Peer, pages
from graingraph.control.server import Server
from graingraph.errors import BadArgument, Denied, OverLimit
from graingraph.parameters import Value

# The further arguments of `/done`.
Outcome = tuple[Value, ...] | None
Later = Coroutine[Any, Any, Outcome]

# Clients' queues are short: Max's holds 512 messages, and a socket's about 100 full pages.
_PAGES_AT_ONCE = 8
_PAGE_PAUSE = 0.004


class Request(NamedTuple):
    server: Server
    sender: Peer
    noun: str
    name: str  # empty for the server
    verb: str
    arguments: tuple[object, ...]
    time: int  # the sample at which it should take effect

    @property
    def address(self) -> str:
        return self.address_of(self.verb)

    def address_of(self, verb: str) -> str:
        return f"/{self.noun}/{self.name}/{verb}" if self.name else f"/{self.noun}/{verb}"

    def send(self, message: Message) -> None:
        self.server.subscribers.listener_of(self.sender).send(message)

    def reply(self, verb: str, *arguments: Value) -> None:
        self.send(Message(self.address_of(verb), arguments))

    def progress(self, done: float) -> None:
        self.reply("progress", float(done))

    async def reply_in_pages(self, values: Sequence[Value], row: int = 1) -> Outcome:
        for number, page in enumerate(pages(self.address, values, row), 1):
            self.send(page)
            if number % _PAGES_AT_ONCE == 0:
                await asyncio.sleep(_PAGE_PAUSE)
        return None

    def announce(self, *arguments: Value) -> None:
        """Tell the other subscribers of this change."""
        self.server.subscribers.publish(Message(self.address, arguments), self.sender)

    def expect(self, usage: str, least: int, most: int | None = None) -> None:
        if len(self.arguments) < least or (most is not None and len(self.arguments) > most):
            raise BadArgument(f"got {len(self.arguments)} argument(s); send {self.address} {usage}".rstrip())

    def check_room_to_wait(self) -> None:
        if self.server.waiting_count >= limits.WAITING_COMMANDS:
            raise OverLimit(f"{limits.WAITING_COMMANDS} commands are waiting already; send this again later")

    def only_local(self) -> None:
        if self.sender.remote:
            raise Denied(f"a remote peer may not send {self.address}; send it from the server's own machine")


@dataclass(frozen=True)
class Command:
    """`run` returns what `/done` adds, or a coroutine if that takes time.

    In `usage`, a word in brackets is optional and `…` repeats.
    """

    verb: str
    usage: str
    help: str
    run: Callable[[Request], Outcome | Later]
    silent: bool = False  # it sets parameters, and has no `/done`
    ahead: bool = False  # in a timed bundle it runs early, with the request's `time`
    slow: bool = False  # it always waits for something
    kinds: tuple[str, ...] = ()  # the only kinds of voice that have it
    zero_counts: bool = False  # a lone 0 or 1 is a value for it, not a button

    @cached_property
    def is_button(self) -> bool:
        """Whether it needs no argument, and so takes a button's lone 1 and ignores its 0."""
        return not self.zero_counts and (not self.usage or self.usage.startswith("["))

    @cached_property
    def counts(self) -> tuple[int, int | None]:
        """The least and the most arguments."""
        least = len(self.usage.split("[")[0].replace("k v…", "").replace("x y…", "").split())
        return least, None if "…" in self.usage else len(self.usage.split())


def table(*commands: Command) -> dict[str, Command]:
    return {command.verb: command for command in commands}
