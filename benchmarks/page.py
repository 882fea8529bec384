"""The page's frame times with a 10-minute recording and 20,000 map points, beside a 10-second one.

Chromium draws without a GPU here. A frame's work is the processor time of its main thread, which includes
the canvases' pixels.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.sounds import write_medley
from tests.page.browser import DESKTOP, chromium, frozen, on_map, spot
from tests.support.daemon import Daemon

SECONDS = 4
FROZEN_SECONDS = 10
# Runs a gesture in the page itself, one step for each frame, and returns the times between frames.
FRAMES = """async ([seconds, gesture]) => {
    const step = {
        play() {},
        threshold(turn) {
            const slider = document.querySelector("#circle-tools [type=range]");
            slider.value = 300 + 200 * Math.sin(turn / 10);
            slider.dispatchEvent(new Event("input", {bubbles: true}));
        },
        zoom(turn) {
            const turned = {deltaY: turn % 120 < 60 ? -30 : 30, clientX: 500};
            document.querySelector("#waveform").dispatchEvent(new WheelEvent("wheel", turned));
        },
    }[gesture];
    const times = [await new Promise(requestAnimationFrame)];
    while (times.at(-1) - times[0] < 1000 * seconds) {
        step(times.length);
        times.push(await new Promise(requestAnimationFrame));
    }
    return times.slice(1).map((time, at) => time - times[at]);
}"""
GESTURES = {"play": "Four voices play", "threshold": "The threshold moves", "zoom": "The waveform zooms"}


def answer_times(client, seconds):
    """In ms, while a controller moves a gain a hundred times a second."""
    times = []
    for step in range(100 * seconds):
        began = time.perf_counter()
        client.send("/voice/a/gain", step % 100 / 200)
        client.sync()
        times.append(1000 * (time.perf_counter() - began))
        time.sleep(0.01)
    return f"{np.median(times):.1f} ms, 99% within {np.percentile(times, 99):.1f} ms"


def freeze(page, client):
    page.locator(".chooser").first.click()
    print(f"  OSC is answered beside the running page in {answer_times(client, SECONDS)}")
    before = client.status()["underruns"]
    with frozen(page):
        times = answer_times(client, FROZEN_SECONDS)
        client.send("/voice/a/gain", 0.777)
        began = time.monotonic()
    page.locator("#inspector [aria-label=gain][aria-valuetext='0.777']").wait_for()
    print(f"  Beside one frozen for {FROZEN_SECONDS} s in {times}")
    underruns = client.status()["underruns"] - before
    print(f"  {underruns} underruns; the page caught up in {time.monotonic() - began:.1f} s")


def measure(browser, daemon, path, seconds):
    """For each gesture, a frame's work, the frames in a second, and the 95th percentile of their spacing."""
    client = daemon.client(timeout=600)
    client.request("/buffer/b/load", write_medley(path, seconds, 2))
    client.request("/map/m/new", "b", "grain_hop", 0.0299, "silence", -120)
    client.request("/buffer/b/sections")
    for name, kind in zip("abc", ("montage", "granulator", "looper"), strict=True):
        client.request(f"/voice/{name}/new", kind, "b")
    client.request("/voice/d/new", "explorer", "m", "radius", 0.2, "density", 100)
    with browser.new_context(**DESKTOP) as context:
        page = context.new_page()
        began = time.monotonic()
        page.goto(f"http://127.0.0.1:{daemon.port}/ui/")
        for part in ("#draw-region", "#loop"):
            page.locator(part).wait_for()
        print(f"{page.locator('#spaces .facts').inner_text()}, drawn in {time.monotonic() - began:.1f} s")
        page.mouse.click(*spot(page, "#waveform", 0.5))
        page.mouse.move(*on_map(page, 0.4, 0.4))
        page.mouse.down()
        tools = context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})

        def work():
            metrics = tools.send("Performance.getMetrics")["metrics"]
            return next(1000 * metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

        found = {}
        for gesture in GESTURES:
            before, gaps = work(), page.evaluate(FRAMES, [SECONDS, gesture])
            found[gesture] = (work() - before) / len(gaps), 1000 / np.mean(gaps), np.percentile(gaps, 95)
        page.mouse.up()
        freeze(page, client)
    daemon.reset()
    return found


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Daemon() as daemon, chromium() as browser:
        short, long = (measure(browser, daemon, Path(folder, f"{n}.wav"), n) for n in (10, 600))
    print("| | Work for a frame | Against 10 s of sound | Frames a second | 95% of frames within |")
    for gesture, label in GESTURES.items():
        work, rate, gap = long[gesture]
        print(f"| {label} | {work:.1f} ms | {work / short[gesture][0]:.1f}× | {rate:.0f} | {gap:.0f} ms |")


if __name__ == "__main__":
    main()
