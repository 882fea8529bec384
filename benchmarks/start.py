"""A warm start, until `/server/status` is answered; a flood of messages; and what browsers can cost."""

import contextlib
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import psutil

from benchmarks.sounds import recordings
from graingraph import limits
from tests.support.daemon import Daemon
from tests.web.peers import Visitor, frame, osc

RUNS = 5
FLOOD = 20_000


def main() -> None:
    Daemon().close()
    runs = [(_start(), _start("--no-web"), _import_numba()) for _ in range(RUNS)]
    ours, without_web, baseline = map(statistics.median, zip(*runs, strict=True))
    ratios = f"{ours / baseline:.1f}× a bare `import numba`, {ours / without_web:.2f}× that with `--no-web`"
    print(f"| Warm start | {ours:.2f} s, {ratios} | ≤ 2 s | {'met' if ours <= 2 else 'missed'} |")
    _flood()
    _browsers()


def _start(*flags: str) -> float:
    began = time.perf_counter()
    with Daemon(*flags) as daemon:
        daemon.client().status()
        return time.perf_counter() - began


def _import_numba() -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import numba"], check=True)
    return time.perf_counter() - began


def _flood(seconds: int = 10) -> None:
    with Daemon() as daemon:
        client, probe = daemon.client(), daemon.client()
        client.request("/buffer/b/load", recordings("songs")[0])
        client.request("/voice/v/new", "looper", "b")
        start, waits = time.perf_counter(), []
        for number in range(1, seconds * FLOOD + 1):
            client.send("/voice/v/end", number / 2**18)
            if number % 20 == 0:
                time.sleep(max(0, start + number / FLOOD - time.perf_counter()))
            if number % 2000 == 0:
                asked = time.perf_counter()
                probe.status()
                waits.append(time.perf_counter() - asked)
        rate = number / (time.perf_counter() - start)
        lost, last_wins = probe.status()["dropped"], client.get("v", "end") == number / 2**18
    figures = f"{lost} lost; a command answered within {max(waits) * 1000:.0f} ms"
    verdict = "met" if last_wins and not lost else "missed"
    print(f"| {rate:,.0f} loop queries a second | {figures} | none lost, the last wins | {verdict} |")


def _browsers(seconds: int = 5) -> None:
    with Daemon() as daemon, Visitor(daemon.port) as visitor:
        client = daemon.client()
        client.request("/buffer/b/load", recordings("drums")[0])
        for number in range(limits.VOICES):
            client.request(f"/voice/v{number}/new", "looper", "b", "play", int(number < 64))

        def stall() -> None:
            for _ in range(8):
                visitor.websocket(receive_bytes=2048).send("/server/subscribe")
            time.sleep(seconds)

        def flood() -> None:
            websocket, end = visitor.websocket(), time.monotonic() + seconds
            while time.monotonic() < end:
                websocket.connection.sendall(frame(osc("/voice/v0/pan", 0.25)) * 1000)
            websocket.sync()

        def ask_and_never_read() -> None:
            connection = visitor.websocket(receive_bytes=2048).connection
            connection.settimeout(seconds)
            with contextlib.suppress(OSError):
                while True:
                    connection.sendall(frame(osc("/voice/v0/get")) * 1000)

        _meanwhile(daemon, "No browser", lambda: time.sleep(seconds))
        _meanwhile(daemon, "The first HTTP request", lambda: visitor.ask("/?HOST_INFO"))
        _meanwhile(daemon, f"The tree of {limits.VOICES} voices", lambda: visitor.ask("/"))
        _meanwhile(daemon, "A WebSocket floods", flood)
        _meanwhile(daemon, "A WebSocket asks and never reads", ask_and_never_read)
        _meanwhile(daemon, "8 subscribed WebSockets stall", stall)


def _meanwhile(daemon: Daemon, label: str, work: Callable[[], object]) -> None:
    """How long a command over UDP waits during `work`, and how much the daemon grows."""
    probe, process, waits = daemon.client(), psutil.Process(daemon.process.pid), []
    began, before = time.perf_counter(), process.memory_info().rss
    with ThreadPoolExecutor(1) as thread:
        working = thread.submit(work)
        while not working.done() or not waits:
            asked = time.perf_counter()
            probe.status()
            waits.append(1000 * (time.perf_counter() - asked))
            time.sleep(0.01)
        working.result()
    answers = f"a command answered in {statistics.median(waits):.1f} ms, at worst {max(waits):.0f} ms"
    grown = (process.memory_info().rss - before) / 2**20
    print(f"| {label}, {time.perf_counter() - began:.1f} s | {answers}; {grown:+.0f} MB | | |")


if __name__ == "__main__":
    main()
