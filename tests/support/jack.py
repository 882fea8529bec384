"""A real JACK server with the dummy driver, under a name of its own."""

import os
import subprocess
import uuid

from tests.support.daemon import require, wait_until


class Jack:
    def __init__(self, samplerate=44100, blocksize=256, channels=2, realtime=False):
        require("jackd", "jack_lsp")
        self.name = f"graingraph-{uuid.uuid4().hex[:8]}"
        self.env = {
            "JACK_DEFAULT_SERVER": self.name,
            "JACK_NO_AUDIO_RESERVATION": "1",
            "JACK_NO_START_SERVER": "1",
        }
        self.samplerate, self.blocksize, self.channels, self.realtime = (
            samplerate,
            blocksize,
            channels,
            realtime,
        )
        self.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        server = ["jackd", "--realtime" if self.realtime else "--no-realtime", "--name", self.name]
        driver = ["-d", "dummy", "-r", self.samplerate, "-p", self.blocksize, "-P", self.channels]
        self.process = subprocess.Popen(
            [*server, *map(str, driver)],
            env=os.environ | self.env,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        wait_until(lambda: "system:playback_1" in self.run("jack_lsp"), what="JACK to start")

    def run(self, *command):
        return subprocess.run(
            command, env=os.environ | self.env, capture_output=True, text=True, timeout=60
        ).stdout

    def stop(self):
        self.process.terminate()
        self.process.wait(30)
