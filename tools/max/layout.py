"""Sizes of text, and an arrangement for the patchers that only hold logic."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tools.max.patcher import Box, Patcher

_MARGIN, _GAP, _ROW, _NOTE_WIDTH = 20, 24, 52, 560
# Arial's letters, rounded up, as shares of the font's size. The others take 0.56.
_WIDTHS = {" .,:;/!'fijlt": 0.28, "-r()": 0.34, "ABCDEFGHKNOPQRSUVXYw&": 0.78, "mMW@%": 1.0}


def text_width(text: str, size: float = 12) -> int:
    """The width of a box that holds `text` on one line."""
    letters = sum(next((width for group, width in _WIDTHS.items() if c in group), 0.56) for c in text)
    return max(32, math.ceil(letters * size) + 14)


def arrange(patcher: Patcher) -> tuple[int, int]:
    """Put the description on top, and each box below those that feed it. Return the window's size."""
    boxes = [box for box in patcher.boxes if box.maxclass != "comment"]
    if len(boxes) == len(patcher.boxes):
        patcher.comment(patcher.description, _MARGIN, 10, _NOTE_WIDTH)
    top = 20 + next(box.rect[3] for box in patcher.boxes if box.maxclass == "comment")
    rows, placed = _rows(patcher, boxes), set[str]()

    def wish(box: Box) -> float:
        feeding = [c.source for c in patcher.cords if c.target.box is box and c.source.box.id in placed]
        places = [port.box.rect[0] + port.box.rect[2] * port.number / port.box.outlets for port in feeding]
        return min(places, default=_MARGIN)

    for number, row in enumerate(rows):
        # Max numbers inlets and outlets from the left, so theirs keep the order in which they were made.
        ordered = row if row[0].maxclass in ("inlet", "outlet") else sorted(row, key=wish)
        x: float = _MARGIN
        for box in ordered:
            x = round(max(x, min(wish(box), x + 4 * _GAP)))
            box.rect = (x, top + number * _ROW, *box.rect[2:])
            x += box.rect[2] + _GAP
        placed.update(box.id for box in row)
    right = max(box.rect[0] + box.rect[2] for box in patcher.boxes)
    return round(right + _MARGIN), round(top + len(rows) * _ROW)


def _rows(patcher: Patcher, boxes: list[Box]) -> list[list[Box]]:
    depths: dict[Box, int] = {}

    def depth(box: Box, below: frozenset[Box]) -> int:
        if box not in depths:
            feeding = [c.source.box for c in patcher.cords if c.target.box is box]
            above = [depth(other, below | {box}) for other in feeding if other not in below]
            depths[box] = 0 if box.maxclass == "inlet" else 1 + max(above, default=0)
        return depths[box]

    rows = defaultdict(list)
    for box in boxes:
        rows[len(boxes) if box.maxclass == "outlet" else depth(box, frozenset())].append(box)
    return [rows[number] for number in sorted(rows)]
