"""Boxes and cords, and the JSON in which Max keeps them."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tools.max.layout import arrange, text_width
from tools.max.ports import ports_of

Rect = tuple[float, float, float, float]

_MAX_8 = {"major": 8, "minor": 0, "revision": 0, "architecture": "x64", "modernui": 1}


@dataclass(eq=False)
class Box:
    id: str
    maxclass: str
    inlets: int
    outlets: int
    rect: Rect
    attributes: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, index: int) -> "Port":
        return Port(self, index)


class Port(NamedTuple):
    """An outlet at the start of a cord, and an inlet at its end."""

    box: Box
    number: int


class Cord(NamedTuple):
    source: Port
    target: Port
    attributes: dict[str, Any]


# Text stands for a new object, and a box for its leftmost port.
End = str | Box | Port
# From first words to where their messages go; None drops them.
Cases = Mapping[str, End | None]


class Patcher:
    """With a `size`, the caller places the boxes. Without one they are arranged along their cords."""

    def __init__(self, description: str = "", size: tuple[int, int] | None = None) -> None:
        self.description, self.size = description, size
        self.boxes: list[Box] = []
        self.cords: list[Cord] = []

    def add(self, maxclass: str, rect: Rect, **attributes: Any) -> Box:
        return self._add(maxclass, ports_of(maxclass), rect, attributes)

    def object(self, text: str, x: float = 0, y: float = 0, ports: tuple[int, int] | None = None) -> Box:
        ports = ports or ports_of(text)
        width = max(text_width(text), 14 * max(ports))
        return self._add("newobj", ports, (x, y, width, 22), {"text": text})

    def message(self, text: str, x: float = 0, y: float = 0, width: float = 0) -> Box:
        return self.add("message", (x, y, width or text_width(text), 22), text=text)

    def comment(self, text: str, x: float, y: float, width: float = 0, size: float = 12) -> Box:
        width = width or text_width(text, size)
        lines, line = 1, ""
        for word in text.split():
            line = f"{line} {word}".strip()
            if text_width(line, size) > width:
                lines, line = lines + 1, word
        rect = (x, y, width, round(lines * size * 1.15 + 6))
        return self.add("comment", rect, text=text, fontsize=size, linecount=lines)

    def inlet(self, comment: str) -> Box:
        return self.add("inlet", (0, 0, 30, 30), comment=comment)

    def outlet(self, comment: str) -> Box:
        return self.add("outlet", (0, 0, 30, 30), comment=comment)

    def embed(self, name: str, inner: "Patcher", x: float = 0, y: float = 0) -> Box:
        box = self.object(f"p {name}", x, y, inner.ports)
        box.attributes["patcher"] = inner.contents()
        return box

    @property
    def ports(self) -> tuple[int, int]:
        classes = [box.maxclass for box in self.boxes]
        return classes.count("inlet"), classes.count("outlet")

    def chain(self, *ends: End, **cord: Any) -> Port:
        """Connect each to the next, and return the first. Those between pass on by their left outlet."""
        first, *rest = (self._port(end) for end in ends)
        source = first
        for target in rest:
            self.cords.append(Cord(source, target, cord))
            source = target.box[0]
        return first

    def steps(self, *steps: tuple[str | int, *tuple[End, ...]]) -> Box:
        """A `trigger`. Each step, in the order in which they happen, is what to send and a chain for it."""
        trigger = self.object("t " + " ".join(str(step[0]) for step in reversed(steps)))
        for outlet, (_, *ends) in enumerate(reversed(steps)):
            self.chain(trigger[outlet], *ends)
        return trigger

    def route(self, cases: Cases, rest: End | None = None, *, keep: bool = False) -> Box:
        """A `route`, or to `keep` the first word a `routepass`. Cases may be several words."""
        targets = [(word, end and self._port(end)) for words, end in cases.items() for word in words.split()]
        box = self.object(" ".join(["routepass" if keep else "route", *(word for word, _ in targets)]))
        for outlet, target in enumerate([*(target for _, target in targets), rest]):
            if target:
                self.chain(box[outlet], target)
        return box

    def contents(self) -> dict[str, Any]:
        size = self.size or arrange(self)
        return {
            "fileversion": 1,
            "appversion": _MAX_8,
            "classnamespace": "box",
            "rect": [60, 80, *size],
            "default_fontname": "Arial",
            "default_fontsize": 12,
            "description": self.description,
            "boxes": [{"box": _box_json(box)} for box in self.boxes],
            "lines": [{"patchline": _cord_json(cord)} for cord in self.cords],
        }

    def text(self) -> str:
        """A line for each box and cord, which keeps the files short and their changes readable."""
        compact = json.dumps({"patcher": self.contents()})
        return re.sub(r' ?(\{"(?:box|patchline)": )', r"\n\1", compact) + "\n"

    def _add(self, maxclass: str, ports: tuple[int, int], rect: Rect, attributes: dict[str, Any]) -> Box:
        self.boxes.append(Box(f"obj-{len(self.boxes) + 1}", maxclass, *ports, rect, attributes))
        return self.boxes[-1]

    def _port(self, end: End) -> Port:
        end = self.object(end) if isinstance(end, str) else end
        return end[0] if isinstance(end, Box) else end


def _box_json(box: Box) -> dict[str, Any]:
    return {
        "id": box.id,
        "maxclass": box.maxclass,
        "numinlets": box.inlets,
        "numoutlets": box.outlets,
        **({"outlettype": [""] * box.outlets} if box.outlets else {}),
        "patching_rect": list(box.rect),
        **box.attributes,
    }


def _cord_json(cord: Cord) -> dict[str, Any]:
    return {
        "source": [cord.source.box.id, cord.source.number],
        "destination": [cord.target.box.id, cord.target.number],
        **cord.attributes,
    }
