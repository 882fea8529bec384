"""What the tests of the Pd library share."""

import contextlib
import re

from tests.clients.pd.host import Pd


@contextlib.contextmanager
def opener(folder):
    """Gives `start(port, label="looper b", …)`, which opens a patch with those objects, and then a server."""
    running = []

    def start(port, at_load=None, options=None, **objects):
        objects |= {"server": f"server {port}"} if port else {}
        texts = {label: f"graingraph.{text}" for label, text in objects.items()}
        running.append(Pd(folder, texts, at_load, **options or {}))
        return running[-1]

    try:
        yield start
    finally:
        for pd in running:
            pd.close()


def complaints(pd):
    """What Pd has printed, but for the notices that a stalled machine can cause."""
    return [line for line in pd.log.splitlines() if not re.search(r"no answer from|blocked \d+ msec", line)]
