"""Loads and runs patcher files as Max's "Patcher Lifecycle" page describes.

A message is a list of atoms, and a bang is `["bang"]`. Time stands still, except for `tick`.
"""

import itertools
import json
import re
import select
from collections import defaultdict, deque

from tests.clients.max import lists, outside, plain, widgets
from tests.clients.max.base import BANG, Object, atoms
from tests.support.daemon import wait_until
from tools import ROOT

PACKAGE = ROOT / "clients/max/graingraph"
CLASSES = {**plain.CLASSES, **lists.CLASSES, **outside.CLASSES, **widgets.CLASSES}


def read(path):
    return json.loads(path.read_text())["patcher"]


class Patch(Object):
    """A patcher: on its own, as an abstraction, or embedded. `heard` has all that left each outlet."""

    def __init__(self, max_, contents, arguments=(), number=None):
        super().__init__(max_, self, {}, list(arguments))
        self.number, self.heard = number or next(max_.numbers), defaultdict(list)
        self.objects = {row["box"]["id"]: self._make(row["box"]) for row in contents["boxes"]}
        for line in (row["patchline"] for row in contents["lines"]):
            (source, outlet), (target, inlet) = line["source"], line["destination"]
            self.objects[source].cords[outlet].append((self.objects[target], inlet))
        self.inlets = self._ports("inlet")
        for index, outlet in enumerate(self._ports("outlet")):
            outlet.index = index

    def take(self, inlet, message):
        self.inlets[inlet].out(0, message)

    def out(self, outlet, message):
        self.heard[outlet].append(list(message))
        super().out(outlet, message)

    def send(self, text, *more):
        self.take(0, [*atoms(text), *more])

    def find(self, start):
        """The one box whose text, or else class, begins so."""
        (found,) = self.all(start)
        return found

    def all(self, start):
        return [o for o in self.objects.values() if o.box.get("text", o.box["maxclass"]).startswith(start)]

    def everything(self, reverse=False):
        """The objects of subpatchers first."""
        own = list(self.objects.values())[:: -1 if reverse else 1]
        for inner in own:
            if isinstance(inner, Patch):
                yield from inner.everything(reverse)
        yield from own

    def close(self, reverse=False):
        """Max does not say in which order a patch's objects go. Each of them is dead after its `freebang`."""
        for top in list(self.objects.values())[:: -1 if reverse else 1]:
            group = list(top.everything()) if isinstance(top, Patch) else [top]
            for phase in ("freebang", "free"):
                for item in group:
                    getattr(item, phase)()

    def _ports(self, kind):
        return sorted((o for o in self.objects.values() if o.box["maxclass"] == kind), key=lambda o: o.x)

    def _make(self, box):
        text = re.sub(r"(?<!\S)#0", str(self.number), box.get("text", ""))
        name, *arguments = atoms(text) if box["maxclass"] == "newobj" else [box["maxclass"], text]
        if name == "p":
            made = Patch(self.max, box["patcher"], number=self.number)
        elif name in CLASSES:
            return CLASSES[name](self.max, self, box, arguments)
        else:
            made = Patch(self.max, read(PACKAGE / "patchers" / f"{name}.maxpat"), arguments)
        made.box = box
        return made


class Max:
    """It sends to `ports` on loopback and nowhere else. `files` is its search path, from names to paths."""

    def __init__(self, *ports):
        self.ports, self.files, self.dialog = set(ports), {}, None
        self.numbers = itertools.count(1001)
        self.console, self.sent, self.queue = [], [], deque()
        self.receivers, self.colls, self.metros = defaultdict(list), {}, []
        self.sockets, self.listeners = [], {}

    def open(self, path):
        return self._load(read(path))

    def patch(self, *texts):
        """A patch of unconnected objects."""
        boxes = [{"id": n, "maxclass": "newobj", "text": text} for n, text in enumerate(texts)]
        return self._load({"boxes": [{"box": box} for box in boxes], "lines": []})

    def new(self, text):
        return self.patch(text).objects[0]

    def tick(self):
        """Let a metronome's interval pass."""
        for metro in list(self.metros):
            metro.out(0, BANG)
        self.run()

    def run(self):
        """Handle what is deferred, and the packets that are there."""
        while True:
            while self.queue:
                item, outlet, message = self.queue.popleft()
                item.out(outlet, message)
            readable = select.select(list(self.listeners), [], [], 0)[0] if self.listeners else []
            if not readable:
                return
            for udp in readable:
                self.listeners[udp].read()

    def until(self, condition):
        return wait_until(lambda: self.run() or condition(), 60)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for udp in self.sockets:
            udp.close()

    def _load(self, contents):
        patch = Patch(self, contents)
        for phase in ("initialize", "loadbang", "arguments_phase"):
            for item in patch.everything():
                getattr(item, phase)()
        return patch
