"""The quark's help renders, covers all that the server has, and its examples sound."""

import contextlib
import os
import re
import subprocess

import pytest

from graingraph.control.addresses import NOUNS
from graingraph.voices import KINDS
from tests.clients.supercollider import sclang
from tests.support.daemon import Daemon, require
from tests.support.signals import RATE, cents, level
from tools.supercollider.names import class_name, method_name

PAGES = sorted((sclang.QUARK / "HelpSource").rglob("*.schelp"))
# The verbs whose method has another name.
METHODS = {
    "subscribe": "connect",
    "unsubscribe": "disconnect",
    "record_stop": "stopRecording",
    "device": "useDevice",
    "new": "prStart",
}


@sclang.job(lambda folder: sclang.run("help.scd", folder))
def test_the_help_renders_and_the_classes_cover_the_server(ran):
    assert ran.errors == []
    assert sorted(page.split("/")[-1] for page in ran.pages) == sorted(page.stem for page in PAGES)
    assert ran.undocumented == []
    assert ran.quark["license"] == "MIT"
    assert ran.quark["schelp"] in ran.pages
    for page in PAGES:
        assert "Undocumented" not in (ran.folder / f"{page.stem}.html").read_text(encoding="utf-8")

    parameters = {name: [p.name for p in kind.parameters] for name, kind in KINDS.items()}
    assert {kind: [re.sub("^playing$", "play", n) for n in names] for kind, names in ran.kinds} == parameters
    methods = dict(ran.nouns)
    assert set(methods) == set(NOUNS)
    methods |= dict(ran.kind_methods)
    missing = [
        (owner, verb)
        for noun, commands in NOUNS.items()
        for verb, command in commands.items()
        for owner in command.kinds or [noun]
        if METHODS.get(verb, method_name(verb)) not in methods[owner]
    ]
    assert missing == []


@pytest.mark.parametrize("kind", KINDS)
def test_the_guide_and_the_manual_name_each_kind(kind):
    name = class_name(KINDS[kind])
    assert (
        f"link::Classes/{name}::" in (sclang.QUARK / "HelpSource/Guides/GrainGraph-Guide.schelp").read_text()
    )
    assert name in (sclang.ROOT / "docs/clients/supercollider.md").read_text(encoding="utf-8")


@contextlib.contextmanager
def _jack():
    """The environment for a JACK server without a sound card, which scsynth needs."""
    require("scsynth", "jackd", "jack_wait")
    env = {"JACK_DEFAULT_SERVER": f"quark{os.getpid()}", "JACK_NO_START_SERVER": "1"}
    quiet = {"env": {**os.environ, **env}, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(["jackd", "-r", "-d", "dummy", "-r", str(RATE), "-p", "2048"], **quiet) as server:
        try:
            subprocess.run(["jack_wait", "--wait", "--timeout", "30"], check=True, **quiet)
            yield env
        finally:
            server.terminate()


def _blocks(text):
    """What a reader evaluates at one go: a region in parentheses, or a line."""
    code = "\n".join(re.findall(r"^code::\n(.*?)^::$", text, re.M | re.S))
    return re.findall(r"^\(\n.*?^\)$|^(?!//)[^\n]+", code, re.M | re.S)


def _evaluate_examples(root):
    # The server's own page ends by quitting it, so that comes last.
    pages = sorted(PAGES, key=lambda page: page.stem == "GrainGraph")
    sounding = []
    for number, page in enumerate(pages):
        blocks, folder = _blocks(page.read_text(encoding="utf-8")), root / f"pages/{number:02}{page.stem}"
        folder.mkdir(parents=True)
        for at, block in enumerate(blocks):
            (folder / f"{at:02}.scd").write_text(block + "\n")
        sounding += [folder.name] if re.search(r"(Buffer|Corpus)\.load", "".join(blocks)) else []

    with _jack() as jack, Daemon("--inputs", 1, env=sclang.HOME) as daemon:
        ran = sclang.run("examples.scd", root, daemon.port, {**jack, "SCSYNTH_PORT": str(sclang.free_port())})
        ran.sounding, ran.status = sounding, daemon.process.wait(30)
    return ran


@sclang.job(_evaluate_examples)
def test_the_examples_run_and_sound(ran):
    assert ran.status == 0
    assert ran.failures == []
    # SuperCollider comes with no song, and a buffer warns that its sound has no form. The input is silence.
    assert [
        e
        for e in ran.errors
        if "GrainGraph" in e and not re.search("WARNING.*(one section|no steady beat|input is silent)", e)
    ] == []
    assert len(ran.sounding) > len(KINDS)
    assert [page for page in ran.sounding if level(ran.audio(page)) < -60] == []
    # The example fills a Buffer with a wave of 256 samples.
    assert abs(cents(ran.audio("copied")[RATE // 5 :, 0], RATE / 256)) < 10
    assert ran.temporary_files == []
