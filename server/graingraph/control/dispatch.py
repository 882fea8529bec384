"""Runs messages and bundles, and sees to it that every command ends in `/done` or `/fail`."""

import asyncio
import contextlib
import logging
import time
from collections.abc import Coroutine
from dataclasses import replace
from functools import partial

from graingraph import limits
from graingraph.control.addresses import Target, resolve
from graingraph.control.commands.scene import prepare_restore
from graingraph.control.held import Held, must_repeat, must_wait
from graingraph.control.messages import Bundle, Message, Peer
from graingraph.control.request import Command, Later, Outcome, Request
from graingraph.control.server import Server
from graingraph.control.worker import out_of_memory
from graingraph.engine.rings import AT_ONCE
from graingraph.errors import Failure, NotFound, OverLimit

TICK_SECONDS = 0.01
# Answering these could set two servers talking for ever.
_REPLIES = {"/fail", "/done"}
_BUTTON = {0: 0, 1: 1, "0": 0, "1": 1, "0.0": 0, "1.0": 1, "false": 0, "true": 1, None: 1}

log = logging.getLogger(__name__)


class Dispatcher:
    """A transport calls `receive` for each packet, and `commit` after each batch of them."""

    def __init__(self, server: Server) -> None:
        self.server = server
        self._held = Held(server, self._release, self.refuse)

    def receive(self, sender: Peer, bundles: list[Bundle]) -> None:
        server = self.server
        server.subscribers.heard(sender)
        deadline = None
        if len(bundles) > 1 or (bundles and len(bundles[0].messages) > 1):
            deadline = time.thread_time() + limits.PACKET_SECONDS
        for bundle in bundles:
            if bundle.time is None or bundle.time <= time.time():
                server.late += bundle.time is not None
                self._run_all(sender, bundle.messages, AT_ONCE, deadline)
                continue
            try:
                server.scheduled.add(bundle.time, sender, bundle)
            except Failure as error:
                self.refuse(sender, bundle.messages[0].address, error)
            else:
                for message in bundle.messages:
                    if message.address == "/server/restore":
                        request = Request(server, sender, "server", "", "restore", message.arguments, AT_ONCE)
                        prepare_restore(request, bundle.time - time.time())
            self._run_scheduled()

    def refuse(self, sender: Peer, address: str, error: Failure) -> None:
        if address not in _REPLIES:
            self.server.subscribers.listener_of(sender).send(self.server.failure(address, error))

    def commit(self) -> None:
        self.server.voices.commit()
        self.server.engine.flush()

    async def keep_time(self) -> None:
        """For ever: run what is due, and send events."""
        server = self.server
        while True:
            try:
                server.clock.observe()
                self._run_scheduled()
                for _, sender, bundle in server.postponed.take():
                    self._run_all(
                        sender, bundle.messages, AT_ONCE, time.thread_time() + limits.PACKET_SECONDS
                    )
                server.master.advance()
                server.voices.advance_glides()
                server.announcer.movements()
                server.voices.drop_faded()
                self.commit()
                server.announcer.changes()
                server.voices.tend()
                server.fetcher.sweep()
            except Exception:
                log.exception("an error in the server's timer; please report this")
            await asyncio.sleep(TICK_SECONDS)

    def _run_scheduled(self) -> None:
        server, pause = self.server, time.monotonic() + TICK_SECONDS
        for due, sender, bundle in server.scheduled.take():
            server.voices.commit()
            sample, deadline = server.clock.sample_at(due), time.thread_time() + limits.PACKET_SECONDS
            later = self._run_all(sender, bundle.messages, max(sample, AT_ONCE + 1), deadline)
            self.commit()
            server.late += due < time.time()
            try:
                if later:
                    server.postponed.add(due, sender, Bundle(due, later, bundle.size))
            except Failure as error:
                self.refuse(sender, later[0].address, error)
            if time.monotonic() > pause:
                break

    def _run_all(
        self, sender: Peer, messages: list[Message], sample: int, deadline: float | None
    ) -> list[Message]:
        """Return those that have to wait until their sample has come."""
        later = []
        for index, message in enumerate(messages):
            if deadline and time.thread_time() > deadline:
                text = (
                    f"the bundle is too much work, and its last {len(messages) - index} messages were not run"
                )
                self.refuse(sender, message.address, OverLimit(f"{text}; split it up"))
                break
            try:
                if message.address not in _REPLIES and not self._run(sender, message, sample):
                    later.append(message)
            except Exception as error:
                self._refuse_or_keep(sender, message, sample, _as_failure(error))
        return later

    def _refuse_or_keep(self, sender: Peer, message: Message, sample: int, error: Failure) -> None:
        """What is not there may be in the scene that is being restored."""
        if self._held.needed and isinstance(error, NotFound):
            self._hold(sender, message, sample, answered=False)
        else:
            self.refuse(sender, message.address, error)

    def _hold(self, sender: Peer, message: Message, sample: int, *, answered: bool) -> None:
        try:
            if waiting := self._held.hold(sender, message, sample, answered=answered):
                self._track(sender, waiting)
        except Failure as error:
            self.refuse(sender, message.address, error)

    def _release(self, sender: Peer, message: Message, sample: int, answered: bool) -> None:
        if answered:
            # It may mean nothing in the scene, and that is no mistake of its sender's.
            with contextlib.suppress(Failure):
                self._run(sender, message, sample, quietly=True)
        elif self._run_all(sender, [message], sample, None):
            self._run_all(sender, [message], AT_ONCE, None)
        self.commit()

    def _run(self, sender: Peer, message: Message, sample: int, *, quietly: bool = False) -> bool:
        targets, typical = resolve(self.server, message.address)
        if sample != AT_ONCE and not typical.ahead:
            return False
        arguments = message.arguments
        if typical.is_button and len(arguments) == 1 and arguments[0] in _BUTTON:
            if not _BUTTON[arguments[0]]:
                return True
            arguments = ()
        noun = targets[0].noun if targets else message.address.split("/")[1]
        if self._held.needed and must_wait(noun, typical):
            # A take still begins where it was asked to.
            asked = sample or self.server.engine.clock * (typical.verb == "record")
            self._hold(sender, message, asked, answered=False)
            return True
        # `/done` for an unsubscribe still goes where the client listens.
        listener = self.server.subscribers.listener_of(sender) if typical.verb == "unsubscribe" else None
        outcome: Outcome = None
        failure, pending = None, []
        for target in targets:
            try:
                result = self._call(sender, target, arguments, sample)
            except Exception as error:
                failure = failure or _as_failure(error)
            else:
                if isinstance(result, Coroutine):
                    pending.append(result)
                else:
                    outcome = result
        if pending:
            command = replace(typical, silent=True) if quietly else typical
            self._track(sender, self._finish(sender, message.address, command, pending, failure))
        elif isinstance(failure, NotFound):
            raise failure
        elif not quietly:
            self._conclude(listener or sender, message.address, typical, failure or outcome)
        if self._held.needed and must_repeat(noun, typical):
            self._hold(sender, message, sample, answered=True)
        return True

    def _call(
        self, sender: Peer, target: Target, arguments: tuple[object, ...], sample: int
    ) -> Outcome | Later:
        command = target.command
        request = Request(self.server, sender, target.noun, target.name, command.verb, arguments, sample)
        request.expect(command.usage, *command.counts)
        if command.slow:
            request.check_room_to_wait()
        result = command.run(request)
        self.server.waiting_count += isinstance(result, Coroutine)
        return result

    def _track(self, sender: Peer, work: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(work)
        self.server.waiting.setdefault(sender, set()).add(task)
        task.add_done_callback(partial(self._untrack, sender))

    def _untrack(self, sender: Peer, task: asyncio.Task[None]) -> None:
        self.server.waiting[sender].discard(task)
        if not self.server.waiting[sender]:
            del self.server.waiting[sender]

    async def _finish(
        self, sender: Peer, address: str, command: Command, pending: list[Later], failure: Failure | None
    ) -> None:
        results = await asyncio.gather(*pending, return_exceptions=True)
        self.server.waiting_count -= len(pending)
        outcome: Outcome = None
        for result in results:
            if isinstance(result, BaseException):
                failure = failure or _as_failure(result)
            else:
                outcome = result
        self.commit()
        self._conclude(sender, address, command, failure or outcome)

    def _conclude(self, sender: Peer, address: str, command: Command, outcome: Outcome | Failure) -> None:
        if isinstance(outcome, Failure):
            self.refuse(sender, address, outcome)
        elif not command.silent:
            self.server.subscribers.listener_of(sender).send(Message("/done", (address, *(outcome or ()))))


def _as_failure(error: BaseException) -> Failure:
    if isinstance(error, Failure):
        return error
    if isinstance(error, MemoryError):
        return out_of_memory()
    log.debug("an unexpected error", exc_info=error)
    return Failure(f"something went wrong in the server ({error!r}); please report this")
