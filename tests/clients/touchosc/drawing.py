"""Draws a page of the layout roughly: `python -m tests.clients.touchosc.drawing PAGE PNG`."""

import sys

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from tests.clients.touchosc.tablet import read_layout


def draw(name, path):
    (page,) = (
        control for control in read_layout().walk() if control.type == "GROUP" and control.name == name
    )
    width, height = page.frame[2:]
    figure = Figure(figsize=(width / 72, height / 72), dpi=72)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.axis("off")
    for control in page.children:
        x, y, w, h = control.frame
        if control.type == "LABEL":
            axes.text(x + w / 2, y + h / 2, control.values["text"], size=13, ha="center", va="center")
        else:
            axes.add_patch(Rectangle((x, y), w, h, facecolor="#cfe0f0", edgecolor="black", alpha=0.6))
    figure.savefig(path)


if __name__ == "__main__":
    draw(*sys.argv[1:])
