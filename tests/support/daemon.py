"""The real daemon, in a process of its own, on a free loopback port."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
import pytest
import soundfile

from graingraph.client import Client, NoAnswer

GRAINGRAPH = [sys.executable, "-m", "graingraph"]


def require(*programs):
    """A missing peer fails in CI, and skips elsewhere."""
    for program in programs:
        if shutil.which(program) is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")


def wait_until(condition, seconds=30, what="the condition"):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.01)
    return value


class Take:
    """A recording of the output. Once it has ended, it has `samples` and `rate`."""

    def __init__(self, path):
        self.path = path

    def wait(self, seconds):
        """Until the file has grown by so much."""
        wanted = _duration(self.path) + seconds
        wait_until(lambda: _duration(self.path) >= wanted, 30 + seconds, "the recording to grow")


class Daemon:
    """`graingraph serve` with `flags`, on the silent clock at 44.1 kHz unless `device` names another.

    `folder` is its working directory, and holds its cache and its data.
    """

    def __init__(self, *flags, device="null", env=None, prefix=(), command=GRAINGRAPH, **popen):
        self._temporary = tempfile.TemporaryDirectory(prefix="graingraph-test-")
        self.folder = Path(self._temporary.name).resolve()
        self._log, self._clients, self._takes = self.folder / "daemon.log", [], 0
        flags = [*(["--device", device] if device else []), *map(str, flags)]
        usual = ["--port", "0", *(["--samplerate", "44100"] if device == "null" else [])]
        own = {"GRAINGRAPH_CACHE": str(self.folder / "cache"), "GRAINGRAPH_DATA": str(self.folder / "data")}
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [*prefix, *command, "serve", *usual, *flags],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=self.folder,
                env={**os.environ, **own, **(env or {})},
                **popen,
            )
        try:
            self.port = int(wait_until(self._announced_port, 400, "the daemon to start"))
        except BaseException:
            self.close()
            raise

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    @property
    def log(self):
        return self._log.read_text(errors="replace")

    def client(self, **options):
        self._clients.append(Client(self.port, **options))
        return self._clients[-1]

    def workers(self):
        found = []
        for child in psutil.Process(self.process.pid).children():
            with contextlib.suppress(psutil.Error):
                found += [child] if "spawn_main" in " ".join(child.cmdline()) else []
        return found

    def kill_workers(self):
        """And wait for their end, since one that is still dying could be given the next job."""
        for worker in (workers := self.workers()):
            worker.kill()
        wait_until(lambda: not any(worker.is_running() for worker in workers), what="the workers to end")

    @contextlib.contextmanager
    def recording(self):
        """Record the output during a block, as a `Take`."""
        self._takes += 1
        take = Take(self.folder / f"take{self._takes}.wav")
        with Client(self.port) as client:
            client.request("/server/record", take.path)
            try:
                yield take
            finally:
                client.request("/server/record_stop")
        take.samples, take.rate = soundfile.read(take.path, dtype="float32", always_2d=True)

    def listen(self, seconds, skip=0.1):
        """The next `seconds` of output, shaped (samples, channels), after `skip` seconds for ramps to end."""
        with self.recording() as take:
            wait_until(lambda: _duration(take.path) >= skip + seconds, 30 + seconds, "the recording to grow")
        return take.samples[round(skip * take.rate) :][: round(seconds * take.rate)]

    def reset(self):
        """Free everything, for the next test."""
        with Client(self.port) as client:
            for verb in ("/server/panic", "/voice/*/free", "/map/*/free", "/corpus/*/free", "/buffer/*/free"):
                client.request(verb)
            client.send("/server/gain", 1)
            client.sync()
        while self._clients:
            with self._clients.pop() as client, contextlib.suppress(NoAnswer):
                client.send("/server/unsubscribe")

    def close(self):
        for client in self._clients:
            client.close()
        if self.process.poll() is None:
            self.process.terminate()
            try:
                self.process.wait(15)
            except subprocess.TimeoutExpired:
                self.process.kill()
                self.process.wait()
        self._temporary.cleanup()

    def _announced_port(self):
        if found := re.search(r"listening on \S+:(\d+)", self.log):
            return found[1]
        if self.process.poll() is not None:
            raise RuntimeError(f"the daemon ended with status {self.process.returncode}:\n{self.log}")
        return None


def _duration(path):
    try:
        return soundfile.info(path).duration
    except soundfile.LibsndfileError:
        return 0
