"""Real headless Pd, with objects that a test can send messages to and hear from."""

import contextlib
import os
import re
import socket
import subprocess
import threading
from pathlib import Path

from tests.support.daemon import require, wait_until

LIBRARY = Path(__file__).parents[3] / "clients" / "pd"
_ATOM = re.compile(r"(?:\\.|[^\s\\])+")


def escaped(value):
    return re.sub(r"([ ,;$\\])", r"\\\1", str(value))


def _atom(word):
    try:
        return float(word)
    except ValueError:
        return re.sub(r"\\(.)", r"\1", word)


class Pd:
    """`objects` maps a label to an object's text. `at_load` maps a label to a message from a loadbang.

    `heard` collects rows of the label, the outlet's number and the message.
    """

    def __init__(self, folder, objects, at_load=None, flags=("-path", LIBRARY), header=""):
        require("pd")
        self.heard, self._log = [], folder / "pd.log"
        with socket.create_server(("127.0.0.1", 0)) as listener, self._log.open("wb") as log:
            patch = folder / "test.pd"
            patch.write_text(_patch(objects, at_load or {}, listener.getsockname()[1], header), "utf-8")
            self._process = subprocess.Popen(
                [
                    "pd",
                    "-nogui",
                    "-nosound",
                    "-nomidi",
                    "-noprefs",
                    "-nrt",
                    "-stderr",
                    *flags,
                    "-open",
                    patch,
                ],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env={"HOME": str(folder), "PATH": os.environ["PATH"]},
            )
            try:
                listener.settimeout(30)
                self._socket = listener.accept()[0]
            except BaseException:
                self._process.kill()
                raise
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def close(self):
        self._process.kill()
        self._process.wait()
        self._reader.join()
        self._socket.close()

    @property
    def log(self):
        return self._log.read_text(errors="replace")

    def send(self, receiver, *atoms):
        """To a label, or to any other receive name."""
        self._socket.sendall(f"{' '.join(map(escaped, (receiver, *atoms)))};\n".encode())

    def all(self, *start):
        return [row[len(start) :] for row in list(self.heard) if row[: len(start)] == start]

    def take(self, *start):
        """The rest of the first row that starts so, which is then forgotten."""
        try:
            rest = wait_until(lambda: self.all(*start), 30, start)[0]
        except TimeoutError as error:
            raise TimeoutError(f"{error}\nheard {self.heard[-20:]}\n{self.log}") from None
        self.heard.remove((*start, *rest))
        return rest

    def sync(self):
        """Wait until the daemon has answered all that was sent. Needs the label `server`."""
        self.send("server", "sync", 7)
        self.take("server", 0, "synced", 7)

    def _read(self):
        with contextlib.suppress(OSError), self._socket.makefile(encoding="utf-8") as lines:
            for line in lines:
                self.heard.append(tuple(map(_atom, _ATOM.findall(line.removesuffix(";\n")))))


def _patch(objects, at_load, port, header):
    boxes = ["obj 0 0 loadbang", "obj 0 0 t b b", f"msg 0 0 connect 127.0.0.1 {port}", "obj 0 0 netsend"]
    boxes += ["obj 0 0 list prepend send", "obj 0 0 list trim"]
    boxes += ["obj 0 0 list split 1", "obj 0 0 list trim", "obj 0 0 send", "obj 0 0 t b s", "obj 0 0 list"]
    cords = ["0 0 1 0", "1 1 2 0", "2 0 3 0", "4 0 5 0", "5 0 3 0"]
    cords += ["3 1 6 0", "6 1 10 1", "6 0 9 0", "9 1 8 1", "9 0 10 0", "10 0 7 0", "7 0 8 0"]
    for label, text in objects.items():
        at = len(boxes)
        boxes += [f"obj 0 0 {text}", f"obj 0 0 r {label}"]
        boxes += [f"obj 0 0 list prepend {label} {outlet}" for outlet in (0, 1)]
        cords += [f"{at + 1} 0 {at} 0", f"{at} 0 {at + 2} 0", f"{at} 1 {at + 3} 0"]
        cords += [f"{at + 2} 0 4 0", f"{at + 3} 0 4 0"]
        if label in at_load:
            boxes.append("msg 0 0 " + at_load[label].replace(",", r" \,"))
            cords += [f"1 0 {at + 4} 0", f"{at + 4} 0 {at} 0"]
    records = [f"#X {box};" for box in boxes] + [f"#X connect {cord};" for cord in cords]
    return "\n".join(["#N canvas 0 0 400 300 12;", header, *records, ""])
