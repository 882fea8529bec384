"""Plays a .tosc file as TouchOSC's manual describes. It reads the XML itself, apart from the generator."""

import contextlib
import socket
import zlib
from collections import defaultdict
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import build_msg

LAYOUT = Path(__file__).parents[3] / "clients" / "touchosc" / "graingraph.tosc"
_CONVERSIONS = {"FLOAT": float, "INTEGER": lambda value: int(float(value)), "STRING": str}


class Control:
    def __init__(self, node, parent=None):
        self.id, self.type, self.parent = node.get("ID"), node.get("type"), parent
        properties = {p.findtext("key"): p.find("value") for p in node.iterfind("properties/property")}
        self.name, self.interactive = properties["name"].text, properties["interactive"].text == "1"
        self.frame = [int(properties["frame"].findtext(key)) for key in "xywh"]
        self.toggles = "buttonType" in properties and properties["buttonType"].text != "0"
        defaults = {v.findtext("key"): v.findtext("default") for v in node.iterfind("values/value")}
        self.values = {
            key: float(text) if key in ("x", "y", "page") else text for key, text in defaults.items()
        }
        self.values["touch"] = False
        self.messages = node.findall("messages/*")
        self.children = [Control(child, self) for child in node.iterfind("children/node")]

    def walk(self):
        return [self, *(control for child in self.children for control in child.walk())]

    def evaluate(self, partial):
        value = partial.findtext("value")
        if partial.findtext("type") == "VALUE":
            low, high = _scale(partial)
            value = low + (high - low) * self.values[value]
        return _CONVERSIONS[partial.findtext("conversion")](value)

    def address(self, message):
        return "".join(self.evaluate(partial) for partial in message.iterfind("path/partial"))


@cache
def _document():
    return ElementTree.fromstring(zlib.decompress(LAYOUT.read_bytes()))


def read_layout():
    return Control(_document().find("node"))


def _scale(partial):
    return float(partial.findtext("scaleMin")), float(partial.findtext("scaleMax"))


class Tablet:
    """It sends from one port and listens on another. A free port stands in for the layout's own."""

    def __init__(self, daemon_port):
        self.root, self.sent, self.failures = read_layout(), [], []
        self._by_id, self._receivers = {c.id: c for c in self.root.walk()}, defaultdict(list)
        for control in self._by_id.values():
            for message in (m for m in control.messages if m.findtext("receive") == "1"):
                self._receivers[control.address(message)].append((control, message))
        self._daemon = "127.0.0.1", daemon_port
        self._out, self._in = (socket.socket(type=socket.SOCK_DGRAM) for _ in range(2))
        for udp in (self._out, self._in):
            udp.bind(("127.0.0.1", 0))
        self._in.settimeout(30)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        # Or the answers to a later client that happens to get this port would go to the other one.
        self._out.sendto(build_msg("/server/unsubscribe").dgram, self._daemon)
        self._out.close()
        self._in.close()

    def find(self, name, page=None):
        (control,) = (c for c in (self.find(page) if page else self.root).walk() if c.name == name)
        return control

    def launch(self, kind):
        """Return the page, once its voice plays."""
        self.tap(self.find("launch", kind))
        self.wait_for("/server/synced")
        self._out.sendto(build_msg("/server/sync", [1]).dgram, self._daemon)
        self.wait_for("/server/synced")
        return self.find(kind)

    def tap(self, control):
        for x in [1 - control.values["x"]] if control.toggles else [1.0, 0.0]:
            self.move(control, x=x)

    def move(self, control, **values):
        with self.holding(control, **values):
            pass

    @contextlib.contextmanager
    def holding(self, control, **values):
        assert control.interactive
        self._change(control, {"touch": True})
        self._change(control, values)
        yield
        self._change(control, {"touch": False})

    def sync(self):
        """Take in all the answers to what was sent. Only after a subscription."""
        self._out.sendto(build_msg("/server/status").dgram, self._daemon)
        self.wait_for("/server/status")

    def wait_for(self, address):
        while True:
            received = OscMessage(self._in.recv(65536))
            self._receive(received.address, received.params)
            if received.address == address:
                return received.params

    def _receive(self, address, arguments):
        self.failures += [arguments] if address == "/fail" else []
        for control, message in self._receivers[address]:
            values = {}
            for partial, argument in zip(message.iterfind("arguments/partial"), arguments, strict=False):
                key, (low, high) = partial.findtext("value"), _scale(partial)
                values[key] = (
                    str(argument) if key == "text" else min(max((argument - low) / (high - low), 0), 1)
                )
            self._change(control, values, message if message.findtext("feedback") == "0" else None)

    def _change(self, control, values, cause=None):
        edges = set()
        for key, value in values.items():
            if value != control.values[key]:
                edges |= {(key, "ANY"), (key, "RISE" if value > control.values[key] else "FALL")}
        control.values.update(values)
        for message in control.messages:
            triggers = {
                (t.findtext("var"), t.findtext("condition")) for t in message.iterfind("triggers/trigger")
            }
            if message is cause or message.findtext("enabled") != "1" or not triggers & edges:
                continue
            if message.tag == "local":
                target = self._by_id[message.findtext("dstID")]
                key, value = message.findtext("dstVar"), control.evaluate(message)
                self._change(target, {key: str(value) if key == "text" else value})
            elif message.findtext("send") == "1":
                arguments = [control.evaluate(partial) for partial in message.iterfind("arguments/partial")]
                self._send(control.address(message), arguments)

    def _send(self, address, arguments):
        self.sent.append((address, *arguments))
        if address == "/server/subscribe":
            arguments = [self._in.getsockname()[1] for _ in arguments]
        self._out.sendto(build_msg(address, arguments).dgram, self._daemon)
