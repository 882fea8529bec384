"""Chromium, as the page's tests and its benchmark drive it."""

import contextlib
import shutil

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
