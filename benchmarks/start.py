"""A warm start, until `/server/status` is answered, and a flood of messages."""

import statistics
import subprocess
import sys
import time

from benchmarks.sounds import recordings
from tests.support.daemon import Daemon

RUNS = 5
FLOOD = 20_000


def main() -> None:
    Daemon().close()
    ours, baseline = (statistics.median(run() for _ in range(RUNS)) for run in (_start, _import_numba))
    ratio, verdict = ours / baseline, "met" if ours <= 2 else "missed"
    print(f"| Warm start | {ours:.2f} s, {ratio:.1f}× a bare `import numba` | ≤ 2 s | {verdict} |")
    _flood()


def _start() -> float:
    began = time.perf_counter()
    with Daemon() as daemon:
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


if __name__ == "__main__":
    main()
