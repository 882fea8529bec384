"""Pd's file format."""

import re
import textwrap
from dataclasses import dataclass, field

# Pd's metrics at font size 12.
CHARACTER, LINE = 7, 16


def escaped(text: str) -> str:
    return re.sub(r" *([,;])", r" \\\1", text).replace("$", r"\$")


def lines_in(text: str, columns: int) -> int:
    return len(textwrap.wrap(text, columns, break_on_hyphens=False))


@dataclass
class Patch:
    """Each method that adds a box returns its number, for `connect`."""

    width: int = 600
    height: int = 400
    header: list[str] = field(default_factory=list)
    _boxes: list[str] = field(default_factory=list)
    _cords: list[str] = field(default_factory=list)

    def obj(self, x: int, y: int, text: str) -> int:
        return self._add(f"#X obj {x} {y} {escaped(text)};")

    def message(self, x: int, y: int, text: str) -> int:
        return self._add(f"#X msg {x} {y} {escaped(text)};")

    def comment(self, x: int, y: int, text: str, columns: int = 0) -> int:
        return self._add(f"#X text {x} {y} {escaped(text)}, f {columns or len(text) + 1};")

    def number(self, x: int, y: int, receive: str = "-", send: str = "-", digits: int = 6) -> int:
        return self._add(f"#X floatatom {x} {y} {digits} 0 0 0 - {escaped(receive)} {escaped(send)} 0;")

    def toggle(self, x: int, y: int, receive: str = "empty", send: str = "empty") -> int:
        return self.obj(x, y, f"tgl 19 0 {send} {receive} empty 0 0 0 12 #dfdfdf #000000 #000000 0 1")

    def slider(
        self, x: int, y: int, span: tuple[float, float], receive: str, send: str = "empty", log: bool = False
    ) -> int:
        """One that sends nothing is a display, and has another colour."""
        colour = "#c4dcfc" if send == "empty" else "#dfdfdf"
        scale = f"{span[0]:g} {span[1]:g} {int(log)}"
        return self.obj(
            x, y, f"hsl 160 19 {scale} 0 {send} {receive} empty 0 0 0 12 {colour} #000000 #000000 0 1"
        )

    def heading(self, x: int, y: int, width: int, text: str, size: int = 13) -> int:
        label = text.replace(" ", r"\ ")
        return self.obj(
            x,
            y,
            f"cnv 5 {width} {size + 12} empty empty {label} 8 {size // 2 + 6} 0 {size} #404040 #ffffff 0",
        )

    def subpatch(self, x: int, y: int, name: str, inner: "Patch") -> int:
        canvas = f"#N canvas 80 80 {inner.width} {inner.height} {name} 0;"
        return self._add("\n".join([canvas, *inner._boxes, *inner._cords, f"#X restore {x} {y} pd {name};"]))

    def connect(self, source: int, sink: int, outlet: int = 0, inlet: int = 0) -> None:
        self._cords.append(f"#X connect {source} {outlet} {sink} {inlet};")

    def text(self) -> str:
        canvas = f"#N canvas 40 40 {self.width} {self.height} 12;"
        return "\n".join([canvas, *self.header, *self._boxes, *self._cords, ""])

    def _add(self, record: str) -> int:
        self._boxes.append(record)
        return len(self._boxes) - 1
