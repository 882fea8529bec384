"""The Sonic Pi file in Ruby, with a stand-in for Sonic Pi."""

import json
import subprocess

from tests.support.daemon import require
from tools import ROOT

SONIC_PI = ROOT / "clients/livecoding/sonicpi"

# The little of Sonic Pi that the files use. It prints what would be sent, and runs each loop twice.
STAND_IN = """
require "json"
class Array; def tick = self[$round % size]; end
def define(name, &body) = Object.define_method(name, &body)
def live_loop(_name) = 2.times { |round| $round = round; yield }
def osc_send(*message) = puts(JSON.generate(send: message.map { |v| v.is_a?(Symbol) ? v.inspect : v }))
def sync(cue) = (puts JSON.generate(sync: cue); [0.1, 0.2])
def sample_paths(_name) = [ARGV[0]]
def rrand(low, high) = (low + high) / 2.0
def get(_key) = nil
def sleep(_beats) = nil
def use_real_time = nil
def synth(*) = nil
"""


def evaluate(code, sample=""):
    """The messages that `code` sends, and the cues that it waits for."""
    require("ruby")
    script = "\n".join([STAND_IN, (SONIC_PI / "graingraph.rb").read_text(encoding="utf-8"), code])
    done = subprocess.run(
        ["ruby", "-Ku", "-", sample], input=script.encode(), capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    sent = [line["send"] for line in lines if "send" in line]
    assert {tuple(message[:2]) for message in sent} == {("127.0.0.1", 57140)}
    assert {type(value) for message in sent for value in message} <= {int, float, str}
    return [message[2:] for message in sent], {line["sync"] for line in lines if "sync" in line}


def play(client, code):
    for message in evaluate(code)[0]:
        client.send(*message)
    client.sync()


def answer(client, address, *arguments):
    """Ruby in which the server's answer is the next cue."""
    values = client.pages(address, *arguments)
    return f'def sync(cue) = {{"/osc*{address}" => {json.dumps([0, len(values), *values])}}}.fetch(cue)'
