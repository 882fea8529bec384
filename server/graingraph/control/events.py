"""What subscribers hear of the voices: their events, and other clients' changes."""

import time
from collections import Counter

from graingraph import limits
from graingraph.control.messages import Message
from graingraph.control.slot import Slot
from graingraph.control.slots import Slots
from graingraph.control.subscribers import Subscribers
from graingraph.engine.core import Engine

_POSITION_SECONDS = 1 / 20


def parameter_message(slot: Slot, name: str) -> Message:
    members = slot.kind.groups.get(name, (name,))
    return Message(
        f"/voice/{slot.name}/{name}",
        tuple(v for member in members for v in slot.kind.parameters[member].arguments(slot.values[member])),
    )


def notices(slot: Slot) -> list[Message]:
    """The events that describe a voice's present state."""
    known = slot.voice.notices if slot.voice else {}
    return [Message(f"/voice/{slot.name}/{event}", arguments) for event, arguments in known.items()]


class Announcer:
    def __init__(self, engine: Engine, slots: Slots, subscribers: Subscribers) -> None:
        self._engine, self._slots, self._subscribers = engine, slots, subscribers
        self._positions_due = 0.0

    def changes(self) -> None:
        for slot in self._slots.all():
            if slot.authors:
                self._parameters(slot)
            if slot.voice and slot.voice.unsent:
                for event in slot.voice.unsent:
                    self._publish(slot, event, *slot.voice.notices[event])
                slot.voice.unsent.clear()

    def movements(self) -> None:
        events, now = self._engine.poll(), time.monotonic()
        playing = {slot.voice.number: (slot, slot.voice) for slot in self._slots.all() if slot.voice}
        left = Counter(event[:2] for event in events)
        for number, code, _, first, second in events:
            left[number, code] -= 1
            # A voice on a few samples jumps thousands of times a second.
            if number in playing and left[number, code] < limits.TOUCHES:
                slot, voice = playing[number]
                event, arguments = voice.describe(code, first, second)
                self._publish(slot, event, *arguments)
        if self._subscribers and now >= self._positions_due:
            self._positions_due = max(self._positions_due + _POSITION_SECONDS, now + _POSITION_SECONDS / 2)
            for slot, voice in playing.values():
                if voice.values["play"] and voice.player.envelope.target and not voice.player.line.resuming:
                    self._publish(slot, "position", voice.position)

    def _parameters(self, slot: Slot) -> None:
        authors, slot.authors = slot.authors, {}
        for group, members in slot.kind.groups.items():
            if changed := [member for member in members if member in authors]:
                authors[group] = authors[changed[-1]]
        if self._subscribers:
            for name, author in authors.items():
                self._subscribers.publish(parameter_message(slot, name), author)

    def _publish(self, slot: Slot, event: str, *arguments: object) -> None:
        self._subscribers.publish(Message(f"/voice/{slot.name}/{event}", arguments))
