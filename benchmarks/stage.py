"""Many voices under a real JACK server, while a song is analysed and messages pour in.

An empty client runs on a second JACK server meanwhile, to show the underruns that the machine causes alone.
"""

import itertools
import os
import random
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.sounds import recordings
from graingraph.client import Client
from tests.support.daemon import Daemon
from tests.support.jack import Jack

KINDS = ("looper", "granulator", "montage")
MESSAGES_A_SECOND = 1000
SOURCES = 8


def main() -> None:
    columns = "Mean load | Worst block: processor, clock | Overloads | Stalls | Underruns | Empty client's"
    print(f"| Under JACK | {columns} | Page faults | |\n{'| --- ' * 9}|")
    measure(voices=64, blocksize=256, seconds=60, busy=True)
    measure(voices=128, blocksize=128, seconds=300, busy=False)


def measure(*, voices: int, blocksize: int, seconds: float, busy: bool) -> None:
    with (
        Jack(44100, blocksize, realtime=True) as jack,
        Jack(44100, blocksize, realtime=True) as other,
        Daemon(device="jack", env=jack.env) as daemon,
        subprocess.Popen(
            [sys.executable, "-m", "benchmarks.empty_client"],
            env=os.environ | other.env,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as empty,
    ):
        client = daemon.client()
        empty.stdout.readline()
        _start_voices(client, voices)
        before, faults = client.status(), _page_faults(daemon)
        print(file=empty.stdin, flush=True)
        loads, songs = _perform(daemon, voices, seconds, busy)
        after, faults = client.status(), _page_faults(daemon) - faults
        theirs = int(empty.communicate()[0])
    over, stalls, underruns, dropped = (
        after[key] - before[key] for key in ("overloads", "stalls", "underruns", "dropped")
    )
    label = f"{voices} voices, {blocksize} frames, {seconds:g} s"
    if busy:
        label += f", {songs} songs analysed, {MESSAGES_A_SECOND} messages a second ({dropped} lost)"
    worst = f"{after['worst_work']:.0%}, {after['worst_load']:.0%}"
    figures = (
        f"{sum(loads) / len(loads):.0%} | {worst} | {over} | {stalls} | {underruns} | {theirs} | {faults}"
    )
    print(f"| {label} | {figures} | {'missed' if over else 'met'} |", flush=True)


def _page_faults(daemon: Daemon) -> int:
    """Of the daemon's real-time thread, which is the audio thread."""
    threads = [
        path.read_text().rpartition(")")[2].split()
        for path in Path(f"/proc/{daemon.process.pid}/task").glob("*/stat")
    ]
    (audio,) = (fields for fields in threads if int(fields[38]) == os.SCHED_FIFO)
    return int(audio[7]) + int(audio[9])


def _start_voices(client: Client, count: int) -> None:
    """A third of each kind, on textures as they come: mono and stereo, at their own rates."""
    for number, path in enumerate(random.Random(0).sample(recordings("textures"), SOURCES)):
        client.request(f"/buffer/b{number}/load", path)
    for number in range(count):
        kind, source = KINDS[number % len(KINDS)], f"b{number % SOURCES}"
        client.request(f"/voice/v{number}/new", kind, source, "gain", 0.05, "start", number / count * 0.8)


def _perform(daemon: Daemon, voices: int, seconds: float, busy: bool) -> tuple[list[float], int]:
    """The load in each second, and the number of songs analysed."""
    chance, client, loader = random.Random(1), daemon.client(), daemon.client()
    songs, start, loads, analysed = itertools.cycle(recordings("songs")), time.monotonic(), [], 0
    if busy:
        loader.send("/buffer/song/load", next(songs))
    for tick in range(round(seconds * 100)):
        time.sleep(max(0, start + tick / 100 - time.monotonic()))
        if tick % 100 == 99:
            loads.append(client.status()["load"])
        for _ in range(MESSAGES_A_SECOND // 100 if busy else 0):
            name = chance.choice(["gain", "pan", "threshold", "start"])
            client.send(f"/voice/v{chance.randrange(voices)}/{name}", chance.uniform(0.05, 0.5))
        while reply := loader.receive(0):
            if reply.address == "/fail":
                raise RuntimeError(reply.arguments)
            if reply.address == "/done":
                analysed += 1
                # A new offset each time keeps the cache out of it.
                loader.send("/buffer/song/load", next(songs), "offset", analysed / 100)
    client.sync()
    return loads, analysed


if __name__ == "__main__":
    main()
