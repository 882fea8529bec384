"""Random loads, voices, parameters and faults under JACK, while a reference tone is recorded.

Run `python -m benchmarks.soak [minutes]`.
"""

import contextlib
import random
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np
import psutil
import soundfile
from scipy.signal import butter, sosfilt

from benchmarks.sounds import recordings
from graingraph.client import Client
from graingraph.voices import KINDS
from tests.support.daemon import Daemon, wait_until
from tests.support.jack import Jack
from tests.support.signals import RATE, tone

HERTZ = 220.5  # 200 samples a period
ROUND_SECONDS = 60


class Performer:
    """Plays on outputs 0 and 1, too softly for the limiter. The reference has output 2 to itself."""

    def __init__(self, daemon: Daemon, jack: Jack) -> None:
        self.daemon, self.jack, self.client = daemon, jack, daemon.client()
        self.chance, self.counts = random.Random(0), Counter()
        self.files = [path for folder in ("textures", "drums", "songs") for path in recordings(folder)]
        self.weights = {
            self.change: 1500,
            self.schedule: 150,
            self.new_voice: 150,
            self.free_voice: 50,
            self.load: 12,
            self.free_buffer: 2,
            self.change_map: 6,
            self.change_corpus: 4,
            self.take_input: 3,
            self.save_scene: 2,
            self.glide: 100,
            self.gesture: 100,
            self.bad_file: 4,
            self.bad_packet: 60,
            self.vanish: 4,
            self.kill_worker: 0.6,
            self.restart_jack: 0.15,
        }

    def play(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            (action,) = self.chance.choices(list(self.weights), list(self.weights.values()))
            action()
            self.counts[action.__name__] += 1
            while reply := self.client.receive(0):
                self.counts["internal errors"] += "please report" in str(reply)
            time.sleep(0.008)

    def clear(self) -> None:
        time.sleep(0.5)
        for address in ("/voice/v*/free", "/map/*/free", "/corpus/*/free", "/buffer/b*/free"):
            self.client.send(address)
        self.client.request("/server/sync", 0)
        time.sleep(2)

    def voice(self) -> str:
        return f"/voice/v{self.chance.randrange(24)}"

    def buffer(self) -> str:
        return f"b{self.chance.randrange(6)}"

    def setting(self) -> tuple[str, object]:
        parameter = self.chance.choice(list(self.chance.choice(list(KINDS.values())).parameters))
        if parameter.name == "source":
            return f"{self.voice()}/source", self.buffer()
        high = {"gain": 0.02, "out": 0, "fade": 1, "density": 500}.get(parameter.name, parameter.high)
        value = self.chance.choice([parameter.low, high, self.chance.uniform(parameter.low, min(high, 2))])
        return f"{self.voice()}/{parameter.name}", value

    def change(self) -> None:
        self.client.send(*self.setting())

    def schedule(self) -> None:
        self.client.send_bundle(
            [self.setting(), self.setting()], time.time() + self.chance.uniform(-0.1, 0.4)
        )

    def new_voice(self) -> None:
        self.client.send(f"{self.voice()}/new", self.chance.choice(list(KINDS)), self.buffer(), "gain", 0.02)

    def free_voice(self) -> None:
        self.client.send(f"{self.voice()}/free")

    def load(self) -> None:
        keys = "window", self.chance.choice([1024, 2048, 4096]), "duration", self.chance.randrange(1, 90)
        self.client.send(f"/buffer/{self.buffer()}/load", self.chance.choice(self.files), *keys)

    def free_buffer(self) -> None:
        self.client.send(f"/buffer/{self.buffer()}/free")

    def change_map(self) -> None:
        self.client.send(
            f"/map/{self.buffer()}/{self.chance.choice(['new', 'new', 'add', 'remove'])}", self.buffer()
        )

    def change_corpus(self) -> None:
        load = "load", recordings(self.chance.choice(["textures", "drums"]))[0].parent
        verb, *arguments = self.chance.choice([load, ("set", "threshold", self.chance.uniform(0, 0.4))])
        self.client.send(f"/corpus/{self.buffer()}/{verb}", *arguments)

    def take_input(self) -> None:
        self.client.send(f"/buffer/{self.buffer()}/record", self.chance.choice([-20, -1, 2]))

    def save_scene(self) -> None:
        self.client.send("/server/save", "scene.json")

    def glide(self) -> None:
        self.client.send(*self.setting(), self.chance.uniform(0, 3))

    def gesture(self) -> None:
        touch = "touch", self.chance.randrange(12), *(self.chance.choice([0, 0.3, 1]) for _ in range(3))
        verb, *arguments = self.chance.choice([touch, ("trigger", 0.5), ("seek", self.chance.random())])
        self.client.send(f"{self.voice()}/{verb}", *arguments)

    def bad_file(self) -> None:
        path, data = self.daemon.folder / "damaged", self.chance.choice(self.files).read_bytes()
        path.write_bytes(data[self.chance.choice([0, 0, 100]) : self.chance.randrange(50_000)])
        self.client.send(f"/buffer/{self.buffer()}/load", path)

    def bad_packet(self) -> None:
        start = self.chance.choice([b"", b"#bundle\0", b"/voice/v1/set\0\0\0,sfs"])
        self.client.send_packet(start + self.chance.randbytes(self.chance.randrange(60)))

    def vanish(self) -> None:
        with Client(self.daemon.port) as passing:
            passing.send("/server/subscribe")

    def kill_worker(self) -> None:
        for worker in self.daemon.workers()[:1]:
            with contextlib.suppress(psutil.Error):
                worker.kill()

    def restart_jack(self) -> None:
        self.jack.stop()
        wait_until(lambda: self.client.status()["device"] == "null")
        self.jack.start()
        wait_until(lambda: self.client.status()["device"] != "null")


def main(minutes: float = 30) -> None:
    flags = "--channels", 3, "--inputs", 1
    with Jack(RATE, 256, channels=3) as jack, Daemon(*flags, device="jack", env=jack.env) as daemon:
        client, performer, take = daemon.client(), Performer(daemon, jack), daemon.folder / "soak.wav"
        soundfile.write(daemon.folder / "tone.wav", tone(HERTZ), RATE, "FLOAT")
        client.request("/buffer/reference/load", "tone.wav")
        client.request("/voice/reference/new", "montage", "reference", "out", 2)
        time.sleep(0.5)
        client.request("/server/record", take)
        process, readings = psutil.Process(daemon.process.pid), []
        for _ in range(max(3, round(minutes * 60 / ROUND_SECONDS))):
            performer.play(ROUND_SECONDS - 2.5)
            performer.clear()
            worker = max((worker.memory_info().rss for worker in daemon.workers()), default=0)
            readings.append((process.memory_info().rss / 2**20, worker / 2**20, process.num_fds()))
            print("daemon {:.0f} MB, worker {:.0f} MB, {} descriptors".format(*readings[-1]), file=sys.stderr)
        client.request("/server/record_stop")
        performer.counts["internal errors"] += daemon.log.count("Traceback")
        _report(np.array(readings), take, performer.counts)


def _report(readings: np.ndarray, take: Path, counts: Counter) -> None:
    print(", ".join(f"{name.replace('_', ' ')} {count}" for name, count in counts.most_common()))
    thirds = np.array([np.median(part, axis=0) for part in np.array_split(readings, 3)])
    for name, column in zip(("Daemon, MB", "Largest worker, MB", "File descriptors"), thirds.T, strict=True):
        figures = ", ".join(f"{value:.0f}" for value in column)
        print(f"| {name}, in each third | {figures} | last over first {column[2] / column[0]:.2f} |")
    highpass = butter(10, 6000, "high", fs=RATE, output="sos")
    state, levels, click, finite, others = np.zeros((len(highpass), 2)), [], 0.0, True, 0.0
    for block in soundfile.blocks(take, 200 * 2205):
        finite &= bool(np.isfinite(block).all())
        others = max(others, np.abs(block[:, :2]).max())
        high, state = sosfilt(highpass, block[:, 2], zi=state)
        click = max(click, np.abs(high[0 if levels else 1000 :]).max())
        periods = block[: len(block) // 200 * 200, 2].reshape(-1, 200)
        levels.append(10 * np.log10(np.mean(periods**2, axis=1) + 1e-30))
    print(f"| Output | {soundfile.info(take).duration:.0f} s | finite: {finite}; others' peak {others:.2f} |")
    swing, click_level = np.ptp(np.concatenate(levels)), 20 * np.log10(click)
    print(f"| Reference tone | swing {swing:.3f} dB by period | peak above 6 kHz {click_level:.0f} dB |")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
