"""What tours cost the daemon, and how soon a seek is heard, also while both analysis workers are busy."""

import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import soundfile

from benchmarks.sounds import recordings
from graingraph.client import Client
from tests.support.daemon import Daemon

TOURS, SECONDS, SEEKS = 8, 20, 30


def seek_seconds(client: Client) -> float:
    """The median time from a seek to the event of its sound."""
    times = []
    for position in np.linspace(0, 1, SEEKS):
        client.status()
        client.inbox.clear()
        began = time.monotonic()
        client.send("/voice/t/seek", position)
        client.wait_for("/voice/t/sound")
        times.append(time.monotonic() - began)
        time.sleep(0.1)
    return float(np.median(times))


def main() -> None:
    folder = recordings("corpus/audio")[0].parent
    with Daemon() as daemon, tempfile.TemporaryDirectory() as temporary:
        client, process = daemon.client(timeout=600), psutil.Process(daemon.process.pid)
        reply = dict(client.request("/corpus/c/load", folder) + client.request("/corpus/c/info"))
        facts = dict(zip(reply["/corpus/c/info"][::2], reply["/corpus/c/info"][1::2], strict=True))
        whole = 4 * facts["duration"] * facts["samplerate"] * facts["channels"]
        before = process.memory_info().rss
        for number in range(TOURS):
            client.request(f"/voice/t{number}/new", "tour", "c", "gain", 0.1)
            client.send(f"/voice/t{number}/seek", number / TOURS)
        time.sleep(SECONDS)
        each = (process.memory_info().rss - before) / TOURS
        print(f"| Memory a tour, of {TOURS} | {each / 1e6:.1f} MB, {each / whole:.1%} of all the sounds |")

        client.request("/voice/*/free")
        client.request("/server/subscribe")
        client.request("/voice/t/new", "tour", "c", "dwell", 600, "sound_duration", 4, "rate", 0.125)
        idle = seek_seconds(client)
        long = Path(temporary, "long.wav")
        soundfile.write(long, np.random.default_rng(0).normal(0, 0.1, 44100 * 600), 44100)
        for hop in (256, 512):
            client.send(f"/buffer/b{hop}/load", long, "hop", hop)
        time.sleep(2)
        busy = seek_seconds(client)
        if not client.status()["jobs"]:
            raise RuntimeError("the analyses ended before the seeks did")
        print(f"| From a seek to its `sound` event, median of {SEEKS} | {1000 * idle:.0f} ms |")
        print(f"| The same during two long analyses | {1000 * busy:.0f} ms, {busy / idle:.1f}× that |")


if __name__ == "__main__":
    main()
