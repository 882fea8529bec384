"""The named voices. Messages change what each should be; `commit` then brings the engine in line.

So any number of changes between two commits cost one, and a voice can be set up before its source is ready.
"""

import logging
from collections.abc import Iterator, Mapping
from typing import Any

from graingraph import limits
from graingraph.control.glides import Glide
from graingraph.control.messages import Peer
from graingraph.control.slot import Slot
from graingraph.control.sources import Source
from graingraph.control.structures import Structures
from graingraph.engine.core import Engine
from graingraph.engine.rings import AT_ONCE
from graingraph.errors import NotFound, OverLimit, quoted, suggestion
from graingraph.files.recording import Recording
from graingraph.parameters import Value
from graingraph.voices.base import PLAYER_SETTINGS, Gestures, Voice

QUICK_FADE = 0.05
_FADING_EACH = 4

log = logging.getLogger(__name__)


class Slots:
    def __init__(self, engine: Engine, structures: Structures) -> None:
        self._engine, self._structures = engine, structures
        self._by_name: dict[str, Slot] = {}
        self._dirty: dict[Slot, None] = {}
        self._fading: list[Voice[Any]] = []

    def __len__(self) -> int:
        return len(self._by_name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __getitem__(self, name: str) -> Slot:
        if name not in self._by_name:
            hint = suggestion(name, self._by_name, "make one with /voice/<name>/new <kind> <buffer>")
            raise NotFound(f"there is no voice {quoted(name)}{hint}")
        return self._by_name[name]

    def get(self, name: str) -> Slot | None:
        return self._by_name.get(name)

    def all(self) -> list[Slot]:
        return list(self._by_name.values())

    def new(
        self,
        name: str,
        kind: type[Voice[Any]],
        source: Source[Any],
        values: Mapping[str, Value],
        time: int,
        author: Peer | None,
    ) -> bool:
        """Return whether the voice is another than before; if not, only `values` were applied."""
        slot = self._by_name.get(name)
        if slot and slot.kind is kind and slot.source is source:
            values = {"play": 1, **values} if slot.panicked else values
            targets = slot.targets
            self.change(slot, {k: v for k, v in values.items() if v != targets[k]}, time, author)
            return False
        if slot is None:
            if len(self) >= limits.VOICES:
                raise OverLimit(f"there are {limits.VOICES} voices already; free one")
            slot = self._by_name[name] = Slot(name, kind, source, {})
        if slot.kind is not kind:
            slot.gestures = Gestures()
        slot.kind, slot.source, slot.changed, slot.seek = kind, source, {}, None
        slot.renewed, slot.panicked, slot.glides = True, False, {}
        slot.values = {**kind.parameters.defaults(), **values, "source": source.name}
        slot.authors = dict.fromkeys(slot.values, author)
        self._touch(slot, time)
        return True

    def change(
        self, slot: Slot, values: Mapping[str, Value], time: int, author: Peer | None, seconds: float = 0.0
    ) -> None:
        """The continuous parameters take `seconds` to get there."""
        if slot.glides:
            if time != AT_ONCE:
                self._advance(slot, time)
            slot.stop_gliding(values)
        gliding = [name for name in values if seconds and slot.kind.parameters[name].type == "float"]
        if gliding:
            ends = {name: (float(slot.values[name]), float(values[name])) for name in gliding}
            slot.glides[Glide(ends, seconds, time)] = author
            values = {name: value for name, value in values.items() if name not in ends}
        self._set(slot, values, time, author)

    def advance_glides(self) -> None:
        for slot in self.all():
            if slot.glides:
                self._advance(slot)

    def _advance(self, slot: Slot, until: int = 0) -> None:
        """A glide waits for its voice to start."""
        self.commit()
        if slot.voice and not slot.renewed:
            for glide, author in list(slot.glides.items()):
                steps = list(glide.steps(self._engine, until))
                # The others have no ramps to join, and a step may cost a search.
                for time, values in steps[-1:] if glide.ends.keys().isdisjoint(PLAYER_SETTINGS) else steps:
                    self._set(slot, values, time, author)
                    self.commit()
            slot.stop_gliding(())

    def _set(self, slot: Slot, values: Mapping[str, Value], time: int, author: Peer | None) -> None:
        for name, value in values.items():
            if slot.values[name] != value:
                slot.values[name], slot.authors[name] = value, author
        slot.changed.update(values)
        if "play" in values:
            # A panic has shortened the fade behind the parameter's back.
            slot.changed["fade"], slot.panicked = slot.values["fade"], False
        self._touch(slot, time)

    def seek(self, slot: Slot, position: float, time: int) -> None:
        slot.seek = position
        self._touch(slot, time)

    def gestures(self, slot: Slot, time: int) -> Gestures:
        """For the caller to change."""
        slot.gestures.fresh = True
        self._touch(slot, time)
        return slot.gestures

    def free(self, slot: Slot, time: int = AT_ONCE) -> None:
        self._retire(slot, time)
        self._dirty.pop(slot, None)
        del self._by_name[slot.name]

    def panic(self) -> None:
        """Stop every voice quickly, whatever its `fade`."""
        for slot in self.all():
            if slot.values["play"]:
                self.change(slot, {"play": 0}, AT_ONCE, None)
                slot.panicked = True
            slot.changed.update(play=0, fade=min(float(slot.values["fade"]), QUICK_FADE))
            slot.gestures = Gestures(fresh=True)
            self._touch(slot, AT_ONCE)
        self.commit()
        for slot in self.all():
            if slot.voice:
                slot.voice.hush()
        self.hurry_fading(QUICK_FADE)

    def hurry_fading(self, seconds: float) -> None:
        """Give the voices that have been freed at most so long."""
        self._hurry(self._fading, seconds)

    def follow(self, source: Source[Any], time: int = AT_ONCE) -> list[Slot]:
        """React to a source's new content, or its end. Return the voices that end with it."""
        ended = []
        for slot in self.all():
            if source.freed and slot.sounding is source:
                self._retire(slot, time)
            if slot.source is not source:
                continue
            if not source.freed:
                self._dirty[slot] = None
            elif not self._fall_back(slot):
                self.free(slot, time)
                ended.append(slot)
        return ended

    def follow_structure(self, recording: Recording) -> list[Slot]:
        """React to the end of a search for a recording's structure. Return the voices that end with it."""
        ended = []
        for slot in self.all():
            if slot.source.content is not recording or not slot.kind.needs_structure(slot.values):
                continue
            if self._structures.known(recording):
                self._dirty[slot] = None
            elif self._fall_back(slot):
                slot.unstructured = recording
            else:
                self.free(slot)
                ended.append(slot)
        return ended

    def commit(self) -> None:
        dirty, self._dirty = self._dirty, {}
        for slot in dirty:
            try:
                self._commit(slot)
            except Exception:
                log.exception("voice %s could not be changed", quoted(slot.name))
                slot.changed = {}
                if slot.renewed and not self._fall_back(slot):
                    self.free(slot)

    def is_starting(self, slot: Slot) -> bool:
        """Whether the last commit had to leave the voice for a later one."""
        return slot in self._dirty and (slot.renewed or slot.sounding is not slot.source)

    def tend(self) -> None:
        for voice in (*(slot.voice for slot in self._by_name.values()), *self._fading):
            if voice and voice.streams:
                voice.tend()

    def drop_faded(self) -> None:
        self._fading = [voice for voice in self._fading if not voice.player.finished[0]]

    def _touch(self, slot: Slot, time: int) -> None:
        # A voice that has yet to start keeps its starting time.
        slot.time = max(slot.time, time) if slot.renewed else time
        self._dirty[slot] = None

    def _commit(self, slot: Slot) -> None:
        voice, content = slot.voice, slot.source.content
        current = (
            voice is not None
            and type(voice) is slot.kind
            and voice.source is content
            and not slot.renewed
            and all(voice.values[name] == slot.values[name] for name in slot.kind.rebuilding)
        )
        structure = self._structures.known(content)
        if content and slot.source.ready:
            if structure is None and slot.kind.needs_structure(slot.values):
                if content is not slot.unstructured:
                    self._structures.search(content)
            elif (
                not current
                and slot.kind.can_start(content, slot.values, slot.name, slot.seek)
                and self._has_room(slot)
            ):
                self._replace(slot, slot.kind(self._engine, content, slot.values, slot.name, structure))
                return
            elif not current:
                self._dirty[slot] = None
        if voice:
            if current and structure and not voice.structure and "section" in slot.values:
                voice.structure, slot.changed["section"] = structure, slot.values["section"]
            held = voice.rebuilding if current else voice.rebuilding | {"source"}
            live = {k: v for k, v in slot.changed.items() if k in voice.parameters and k not in held}
            voice.update(live, slot.time)
            if current:
                slot.sounding = slot.source
                if slot.seek is not None:
                    voice.seek(slot.seek, slot.time)
                    slot.seek = None
                slot.adopt_derived(voice)
            if slot.gestures.fresh:
                slot.perform(voice)
        slot.changed = {}

    def _replace(self, slot: Slot, voice: Voice[Any]) -> None:
        if slot.seek is not None:
            voice.seek(slot.seek)
        if slot.voice:
            slot.changed["fade"] = slot.values["fade"]
        slot.perform(voice)
        if type(slot.voice) is slot.kind:
            voice.run_up()
        self._retire(slot, slot.time)
        if slot.values["play"]:
            voice.player.entrance = slot.entrance
        voice.start(slot.time)
        slot.voice, slot.sounding = voice, slot.source
        slot.adopt_derived(voice)
        slot.changed, slot.seek, slot.renewed, slot.entrance = {}, None, False, 0.0

    def _retire(self, slot: Slot, time: int) -> None:
        if slot.voice:
            if "fade" in slot.changed:
                slot.voice.update({"fade": slot.changed["fade"]}, time)
            slot.voice.free(time)
            self._fading.append(slot.voice)
        slot.voice = slot.sounding = None

    def _fall_back(self, slot: Slot) -> bool:
        """Give up on what the voice should become, if something is still sounding."""
        if slot.voice is None or slot.sounding is None:
            return False
        slot.kind, slot.source, slot.values = type(slot.voice), slot.sounding, dict(slot.voice.values)
        slot.changed = {k: v for k, v in slot.changed.items() if k in slot.values and k != "source"}
        slot.values.update(slot.changed)
        slot.authors, slot.renewed, slot.glides = dict.fromkeys(slot.values), False, {}
        self._dirty[slot] = None
        return True

    def _has_room(self, slot: Slot) -> bool:
        """Fading voices cost as much as others, so the oldest are hurried when they pile up."""
        own = [voice for voice in self._fading if voice.name == slot.name]
        self._hurry(own[: 2 - _FADING_EACH] + self._fading[: -limits.VOICES])
        return self._engine.has_room and len(own) < _FADING_EACH

    def _hurry(self, voices: list[Voice[Any]], seconds: float = QUICK_FADE) -> None:
        for voice in voices:
            self._engine.hurry(voice.number, min(seconds, voice.player.hurry or seconds))
