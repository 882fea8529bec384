"""Chromium, as the page's tests and its benchmark drive it."""

import contextlib
import shutil

import numpy as np
from playwright.sync_api import sync_playwright

DESKTOP = {"viewport": {"width": 1440, "height": 900}}
TABLET = {"viewport": {"width": 820, "height": 1180}, "has_touch": True, "is_mobile": True}
# Chromium calls home unless it is told not to.
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# The mean place of a canvas's opaque pixels, as shares of its size, and its total opacity in pixels.
INK = """canvas => {
    const {width, height} = canvas;
    const copy = new OffscreenCanvas(width, height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const {data} = copy.getImageData(0, 0, width, height);
    let [x, y, solid, total] = [0, 0, 0, 0];
    for (let at = 0; at < width * height; at++) {
        total += data[4 * at + 3] / 255;
        if (data[4 * at + 3] == 255) [x, y, solid] = [x + (at % width), y + at / width, solid + 1];
    }
    return [x / (solid || 1) / width, y / (solid || 1) / height, total];
}"""
# A list that gathers every text that an element shows from now on.
TEXTS = """node => {
    const texts = [];
    new MutationObserver(() => texts.push(node.textContent)).observe(node, {childList: true});
    return texts;
}"""
DROP = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)
        with contextlib.closing(browser):
            yield browser


@contextlib.contextmanager
def frozen(page):
    """The page's scripts stand still, and so read nothing from their socket."""
    tools = page.context.new_cdp_session(page)
    tools.send("Debugger.enable")
    paused = []
    tools.once("Debugger.paused", lambda event: paused.append(event))
    tools.send("Debugger.pause")
    while not paused:
        tools.send("Runtime.getIsolateId")  # Events arrive only during a call.
    try:
        yield
    finally:
        tools.detach()


def spot(page, selector, across, down=0.5):
    """A place in an element, by shares of its width and height."""
    box = page.locator(selector).bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def on_map(page, x, y, selector="#map", margin=14):
    """A place in the square that a map fills. Its y points up."""
    box = page.locator(selector).bounding_box()
    side = min(box["width"], box["height"]) - 2 * margin
    return box["x"] + box["width"] / 2 + (x - 0.5) * side, box["y"] + box["height"] / 2 - (y - 0.5) * side


def drag(page, first, *others, steps=2):
    page.mouse.move(*first)
    page.mouse.down()
    for place in others:
        page.mouse.move(*place, steps=steps)
    page.mouse.up()


def swipe(page, first, last, steps=3):
    """One finger, in a straight line."""
    screen = page.context.new_cdp_session(page)
    for step, (x, y) in enumerate(np.linspace(first, last, steps + 1).tolist()):
        touch = {"type": "touchMove" if step else "touchStart", "touchPoints": [{"x": x, "y": y}]}
        screen.send("Input.dispatchTouchEvent", touch)
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
