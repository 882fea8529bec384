"""The clients that get events, and where each client's replies go."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

from graingraph import limits
from graingraph.control.messages import Message, Peer
from graingraph.errors import OverLimit

_RETRY_SECONDS = 2.0
_FORGOTTEN_SECONDS = 600.0
_SENDERS = 16


@dataclass
class _Subscription:
    heard: float = 0.0
    refused: float | None = None  # when its port was last found closed
    senders: list[Peer] = field(default_factory=list)


class Subscribers:
    def __init__(self) -> None:
        self._subscriptions: dict[Peer, _Subscription] = {}
        self._listeners: dict[Peer, Peer] = {}
        self.watcher: Callable[[Message], None] | None = None  # hears all, after the subscribers

    def __len__(self) -> int:
        return len(self._subscriptions)

    def __bool__(self) -> bool:
        return bool(self._subscriptions or self.watcher)

    def listener_of(self, sender: Peer) -> Peer:
        return self._listeners.get(sender, sender)

    def add(self, sender: Peer, listener: Peer) -> None:
        if self._listeners.get(sender) != listener:
            self.remove(self.listener_of(sender))
            if listener not in self._subscriptions:
                self._make_room()
            senders = self._subscriptions.setdefault(listener, _Subscription()).senders
            senders.append(sender)
            self._listeners[sender] = listener
            if len(senders) > _SENDERS:
                del self._listeners[senders.pop(0)]
        self.heard(sender)

    def remove(self, listener: Peer) -> None:
        for sender in self._subscriptions.pop(listener, _Subscription()).senders:
            del self._listeners[sender]

    def heard(self, sender: Peer) -> None:
        if sender in self._listeners:
            subscription = self._subscriptions[self._listeners[sender]]
            subscription.heard, subscription.refused = time.monotonic(), None

    def refused(self, listener: Peer) -> None:
        """Its port is closed. It stays subscribed, as a tablet that sleeps expects, but is seldom tried."""
        if listener in self._subscriptions:
            self._subscriptions[listener].refused = time.monotonic()

    def publish(self, message: Message, author: Peer | None = None) -> None:
        """Send to every subscriber but the `author`."""
        skipped, tried_before = author and self.listener_of(author), time.monotonic() - _RETRY_SECONDS
        for listener, subscription in self._subscriptions.items():
            if listener != skipped and (subscription.refused is None or subscription.refused < tried_before):
                listener.send(message)
        if self.watcher:
            self.watcher(message)

    def _make_room(self) -> None:
        if len(self) < limits.SUBSCRIBERS:
            return
        # Only Linux says whose port is closed. Elsewhere a long silence has to do.
        listener, stalest = min(self._subscriptions.items(), key=lambda s: (s[1].refused is None, s[1].heard))
        if stalest.refused is None and time.monotonic() - stalest.heard < _FORGOTTEN_SECONDS:
            raise OverLimit(f"there are {limits.SUBSCRIBERS} subscribers already; unsubscribe one")
        self.remove(listener)
