"""Real headless sclang, with the quark installed in a home folder of its own."""

import contextlib
import json
import os
import shlex
import socket
import subprocess
from pathlib import Path
from types import SimpleNamespace

import psutil
import soundfile

from tests.support.daemon import require, wait_until
from tools import ROOT

HERE = Path(__file__).parent
QUARK = ROOT / "clients/supercollider"
# Taken now, since other tests change these while a job runs.
HOME = {key: value for key, value in os.environ.items() if key.startswith(("HOME", "XDG_"))}


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def job(run):
    """Marks a test whose fixture `ran` is `run(folder)`. That may start early, so it must share nothing."""

    def mark(test):
        test.job = run
        return test

    return mark


def real_home():
    """Shell words that undo `run`'s change of home."""
    return shlex.join(f"{key}={value}" for key, value in HOME.items())


def run(script, folder, port=None, env=None, seconds=180):
    """Run a script of this folder. Gives what it reported, with `posted`, `errors` and `audio(name)`."""
    require("sclang")
    home, log, config = folder / "home", folder / "sclang.log", folder / "sclang.yaml"
    (home / "tmp").mkdir(parents=True, exist_ok=True)
    config.write_text(json.dumps({"includePaths": [str(QUARK)]}))
    env = {
        **{key: value for key, value in os.environ.copy().items() if not key.startswith("XDG_")},
        "HOME": str(home),
        "TMPDIR": str(home / "tmp"),
        "QT_QPA_PLATFORM": "offscreen",
        "QTWEBENGINE_DISABLE_SANDBOX": "1",
        **(env or {}),
    }
    arguments = [
        "-u",
        free_port(),
        "-l",
        config,
        HERE / "run.scd",
        HERE / script,
        port or free_port(),
        folder,
    ]
    with log.open("wb") as output:
        process = psutil.Popen(
            ["sclang", *map(str, arguments)], env=env, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    with contextlib.suppress(TimeoutError):
        wait_until(lambda: process.poll() is not None or b"not been compiled" in log.read_bytes(), seconds)
    if process.poll() is None:
        for late in [*process.children(recursive=True), process]:
            with contextlib.suppress(psutil.NoSuchProcess):
                late.kill()
        process.wait()
    posted = log.read_text(errors="replace")
    assert "THE SCRIPT HAS ENDED" in posted, posted
    reports = folder / "reports"
    return SimpleNamespace(
        **dict(map(json.loads, reports.read_text().splitlines() if reports.exists() else [])),
        folder=folder,
        posted=posted,
        errors=[line for line in posted.splitlines() if "ERROR" in line or "WARNING" in line],
        audio=lambda name: soundfile.read(folder / f"{name}.wav")[0],
    )
