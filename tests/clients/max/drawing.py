"""Draws a patcher roughly as Max would when it is locked: `python -m tests.clients.max.drawing FILE PNG`."""

import sys
from itertools import pairwise
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from tests.clients.max.runtime import read
from tools.max.layout import text_width

_COLOURS = {"newobj": "#333333", "message": "#666666"}


def boxes(patcher):
    return {row["box"]["id"]: row["box"] for row in patcher["boxes"]}


def cords(patcher):
    """Each visible cord: the ids at its ends, and its corners."""
    by_id = boxes(patcher)
    for line in (row["patchline"] for row in patcher["lines"]):
        if not line.get("hidden"):
            (source, outlet), (target, inlet) = line["source"], line["destination"]
            middle = line.get("midpoints", [])
            corners = zip(middle[::2], middle[1::2], strict=True)
            start, end = _port(by_id[source], "numoutlets", outlet), _port(by_id[target], "numinlets", inlet)
            yield (source, target), [start, *corners, end]


def crosses(corners, rect):
    x, y, width, height = rect
    return any(
        x < x0 + (x1 - x0) * step / 200 < x + width and y < y0 + (y1 - y0) * step / 200 < y + height
        for (x0, y0), (x1, y1) in pairwise(corners)
        if min(x0, x1) < x + width and max(x0, x1) > x and min(y0, y1) < y + height and max(y0, y1) > y
        for step in range(201)
    )


def draw(patcher, path):
    width, height = patcher["rect"][2:]
    figure = Figure(figsize=(width / 72, height / 72), dpi=90)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.axis("off")
    for box in (box for box in boxes(patcher).values() if not box.get("hidden")):
        x, y, w, h = box["patching_rect"]
        colour, size = _COLOURS.get(box["maxclass"]), box.get("fontsize", 12)
        if box["maxclass"] != "comment":
            axes.add_patch(Rectangle((x, y), w, h, facecolor=colour or "#cfe0f0", edgecolor="black", lw=0.5))
        text = _wrapped(box["text"], w, size) if "text" in box else box["maxclass"].removeprefix("live.")
        # DejaVu Sans is about an eighth wider than Arial.
        style = {
            "size": size * 0.87,
            "va": "top",
            "color": "white" if colour else "black",
            "parse_math": False,
        }
        axes.text(x + 4, y + 5, text, **style)
    for _, corners in cords(patcher):
        axes.plot(*zip(*corners, strict=True), color="#c06020", lw=1)
    figure.savefig(path)


def _port(box, side, index):
    x, y, width, height = box["patching_rect"]
    return x + 9.5 + (width - 19) * index / max(box[side] - 1, 1), y + height * (side == "numoutlets")


def _wrapped(text, width, size):
    lines = [""]
    for word in text.split():
        if text_width(f"{lines[-1]} {word}".strip(), size) > width:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".strip()
    return "\n".join(lines)


if __name__ == "__main__":
    draw(read(Path(sys.argv[1])), sys.argv[2])
