"""Patches written as text, and laid out from top to bottom.

A line is a chain of boxes joined by ` -> `. `[t b f]` is an object, `(set $1)` a message, and `[pd name]` one
of the given subpatches. `name=[…]` names a box for other lines. `1:name` is its second inlet, `name:1` its
second outlet. A line that starts with `#` becomes a comment at the top of the patch.
"""

import re
from collections.abc import Mapping
from itertools import pairwise

from tools.pd.patch import CHARACTER, LINE, Patch, lines_in

_BOX = re.compile(r"(?:(\d+):)?(\w+)?=?(\[.*\]|\(.*\))?(?::(\d+))?")
_COLUMNS, _ROW, _GAP = 60, 40, 24

Cord = tuple[str, str, int, int]


def wired(text: str, subpatches: Mapping[str, str] | None = None) -> Patch:
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    boxes, cords = _parse([line for line in lines if not line.startswith("#")])
    patch, y = Patch(), 16
    if remark := " ".join(line[2:] for line in lines if line.startswith("#")):
        patch.comment(_GAP, y, remark, 76)
        y += LINE * lines_in(remark, 76) + 16
    numbers = {}
    for row in _rows(boxes, cords):
        x = _GAP
        for name in row:
            content = boxes[name][1:-1]
            if boxes[name].startswith("[pd "):
                parts = subpatches or {}
                numbers[name] = patch.subpatch(x, y, content[3:], wired(parts[content[3:]], parts))
            else:
                numbers[name] = (patch.obj if boxes[name][0] == "[" else patch.message)(x, y, content)
            x += CHARACTER * min(len(content), _COLUMNS) + _GAP
        y += _ROW + LINE * max(len(boxes[name]) // _COLUMNS for name in row)
        patch.width, patch.height = min(max(patch.width, x), 1200), min(y + _GAP, 800)
    for source, sink, outlet, inlet in cords:
        patch.connect(numbers[source], numbers[sink], outlet, inlet)
    return patch


def _parse(lines: list[str]) -> tuple[dict[str, str], list[Cord]]:
    boxes: dict[str, str] = {}
    cords: list[Cord] = []
    for line in lines:
        chain = []
        for word in line.split(" -> "):
            if not (found := _BOX.fullmatch(word)) or (found[3] and found[2] in boxes):
                raise ValueError(f"{word!r} is not a box, or its name is taken")
            name = found[2] or f"#{len(boxes)}"
            if found[3]:
                boxes[name] = found[3]
            chain.append((name, int(found[1] or 0), int(found[4] or 0)))
        cords += [(source[0], sink[0], source[2], sink[1]) for source, sink in pairwise(chain)]
    return boxes, cords


def _rows(boxes: Mapping[str, str], cords: list[Cord]) -> list[list[str]]:
    """Each box lies below those that feed it. Outlets share the last row, since Pd orders them by x."""
    depths: dict[str, int] = {}

    def depth(name: str, below: frozenset[str]) -> int:
        if name not in depths:
            feeding = [source for source, sink, _, _ in cords if sink == name and source not in below]
            depths[name] = max((depth(source, below | {name}) + 1 for source in feeding), default=0)
        return depths[name]

    last = max(depth(name, frozenset([name])) for name in reversed(list(boxes)))
    depths.update({name: last + 1 for name, box in boxes.items() if box == "[outlet]"})
    return [[name for name in boxes if depths[name] == row] for row in sorted(set(depths.values()))]
