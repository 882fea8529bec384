"""The daemon that the page's tests drive, and what lies in its media folder."""

import numpy as np
import soundfile

from tests.support.daemon import Daemon
from tests.support.signals import RATE, noise, tone

LOW, HIGH = 220, 1300
MARKUP = "<img src=x onerror=alert(1)> é.wav"


class Stage:
    """A daemon with a media folder. It can be started again on the same port."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "kit").mkdir()
        two = np.concatenate([tone(LOW, 2, 1), tone(HIGH, 2, 1)]) + 0.01 * noise(4)
        for name in ("two.wav", f"kit/{MARKUP}"):
            soundfile.write(folder / name, two, RATE)
        self.start(0)

    def start(self, port):
        flags = "--media", self.folder, "--output-dir", self.folder, "--port", port
        self.daemon = Daemon(*flags, env={"GRAINGRAPH_DATA": str(self.folder / ".data")})
