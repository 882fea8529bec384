"""The OSCQuery tree, made on demand from the tables of commands, parameters and events."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from graingraph.control.addresses import NOUNS
from graingraph.control.commands.voice import commands_of
from graingraph.control.master import GAIN
from graingraph.control.messages import Message
from graingraph.control.request import Command
from graingraph.control.server import Server
from graingraph.control.slot import Slot
from graingraph.errors import NotFound, quoted
from graingraph.parameters import Parameter, Value
from graingraph.voices import KINDS
from graingraph.voices.base import POSITION, Event

Node = dict[str, Any]

NO_VALUE, READ, WRITE = 0, 1, 2
OPTIONAL_ATTRIBUTES = ("ACCESS", "VALUE", "RANGE", "DESCRIPTION", "TAGS", "UNIT", "CLIPMODE")
ATTRIBUTES = ("FULL_PATH", "CONTENTS", "TYPE", *OPTIONAL_ATTRIBUTES)

_TAGS = {"float": "f", "int": "i", "switch": "i", "text": "s", "points": "s"}
_UNITS = {"s": "time.second", "Hz": "time.hz", "dB": "gain.db"}
# By an argument's name. Any other is text in a command, which takes a number as text too, and a float in an
# event.
_ARGUMENT_TAGS = {
    **dict.fromkeys(("position", "seconds", "x", "y", "pressure"), "f"),
    **dict.fromkeys(("id", "index", "label", "cluster"), "i"),
}


class Tree:
    def __init__(self, server: Server) -> None:
        self._server = server

    def node(self, path: str) -> Node:
        """The node at `path`. In the root's and a noun's, CONTENTS is left for `text` to fill."""
        parts = path.strip("/").split("/") if path != "/" else []
        if not parts:
            return _container("/", "graingraph", {})
        noun, *rest = parts
        if noun == "server":
            node = _container("/server", "The server", self._server_contents())
        elif noun in NOUNS and not rest:
            node = _container(f"/{noun}", f"Each {noun}, by its name", {})
        elif noun in NOUNS and rest[0] in self._names(noun):
            node = self._owner(noun, rest.pop(0))
        else:
            raise _nothing_at(path)
        for part in rest:
            if part not in node.get("CONTENTS", ()):
                raise _nothing_at(path)
            node = node["CONTENTS"][part]
        return node

    def text(self, node: Node) -> Iterator[str]:
        """A node as JSON, in pieces of one voice or source. The server may go on between them."""
        if node.get("CONTENTS") != {}:
            yield json.dumps(node)
            return
        path = node.get("FULL_PATH", "")
        yield json.dumps({k: v for k, v in node.items() if k != "CONTENTS"})[:-1] + ', "CONTENTS": {'
        separator = ""
        for name in list(NOUNS) if path == "/" else self._names(path[1:]):
            try:
                child = self.node(f"{path.rstrip('/')}/{name}")
            except NotFound:  # It has been freed meanwhile.
                continue
            yield f"{separator}{json.dumps(name)}: "
            yield from self.text(child)
            separator = ", "
        yield "}}"

    def shapes(self) -> dict[str, object]:
        """The paths that come and go, each with what decides its attributes other than VALUE."""
        names = {noun: self._names(noun) for noun in NOUNS if noun != "server"}
        shapes: dict[str, object] = {f"/{noun}/{name}": None for noun in names for name in names[noun]}
        for slot in self._server.voices.all():
            shapes[f"/voice/{slot.name}"] = slot.kind
            shapes[f"/voice/{slot.name}/source"] = names[slot.kind.source_noun]
        return shapes

    def typed(self, message: Message) -> Message:
        """A change with the TYPE of its node. That is fixed, so a list of points is one string."""
        parts = message.address.split("/")
        slot = self._server.voices.get(parts[2]) if len(parts) == 4 and parts[1] == "voice" else None
        if slot and parts[3] in slot.kind.parameters and slot.kind.parameters[parts[3]].type == "points":
            return Message(message.address, (slot.values[parts[3]],))
        return message

    def _names(self, noun: str) -> list[str]:
        return list(self._server.voices if noun == "voice" else self._server.sources(noun))

    def _server_contents(self) -> dict[str, Node]:
        gain = _parameters("/server/gain", GAIN.help, [GAIN], [self._server.gain])
        return _commands("/server", NOUNS["server"].values()) | {"gain": gain}

    def _owner(self, noun: str, name: str) -> Node:
        path = f"/{noun}/{name}"
        if noun != "voice":
            return _container(path, f"A {noun}", _commands(path, NOUNS[noun].values()))
        slot = self._server.voices[name]
        kind, contents = slot.kind, {}
        for p in kind.parameters:
            contents[p.name] = _parameters(f"{path}/{p.name}", p.help, [p], [slot.values[p.name]])
        contents["source"]["RANGE"] = [{"VALS": self._names(kind.source_noun)}]
        for group, members in kind.groups.items():
            contents[group] = _parameters(
                f"{path}/{group}",
                f"Sets {' and '.join(members)} at once",
                [kind.parameters[member] for member in members],
                [slot.values[member] for member in members],
            )
        contents |= _commands(path, (c for c in commands_of(kind).values() if c.verb not in contents))
        if "new" in contents:
            contents["new"]["RANGE"] = [{"VALS": list(KINDS)}, {}]
        contents |= {e.name: _event(path, e, slot) for e in kind.events if e.name not in contents}
        return _container(path, kind.summary, contents) | {"TAGS": [kind.kind]}


def _nothing_at(path: str) -> NotFound:
    return NotFound(f"there is nothing at {quoted(path)}; / lists what there is")


def _container(path: str, description: str, contents: dict[str, Node]) -> Node:
    return {"FULL_PATH": path, "DESCRIPTION": description, "ACCESS": NO_VALUE, "CONTENTS": contents}


def _method(path: str, description: str, tag: str, access: int, types: str, values: Sequence[Value]) -> Node:
    return {
        "FULL_PATH": path,
        "DESCRIPTION": description,
        "TAGS": [tag],
        "ACCESS": access,
        "TYPE": types,
        # Null stands for no value. python-oscquery rejects a whole tree in which one method lacks VALUE.
        "VALUE": list(values) or [None] * len(types),
    }


def _parameters(path: str, description: str, members: Sequence[Parameter], values: Sequence[Value]) -> Node:
    types = "".join(_TAGS[member.type] for member in members)
    return _method(path, description, "parameter", READ | WRITE, types, values) | {
        "RANGE": [_range(member) for member in members],
        "UNIT": [_UNITS.get(member.unit, member.unit) for member in members],
        "CLIPMODE": ["none" if tag == "s" else "both" for tag in types],
    }


def _range(parameter: Parameter) -> dict[str, object]:
    if _TAGS[parameter.type] != "s":
        return {"MIN": parameter.low, "MAX": parameter.high}
    return {"VALS": list(parameter.choices)} if parameter.choices else {}


def _commands(owner: str, commands: Iterable[Command]) -> dict[str, Node]:
    return {command.verb: _command(owner, command) for command in commands}


def _command(owner: str, command: Command) -> Node:
    """Its TYPE has the arguments that it cannot do without, or else N, of which controllers make a button."""
    words = command.usage.split("[")[0].replace("…", "").split()
    types = "".join(_ARGUMENT_TAGS.get(word, "s") for word in words) or "N"
    description = f"{command.help}. Arguments: {command.usage}" if command.usage else command.help
    return _method(f"{owner}/{command.verb}", description, "command", WRITE, types, ())


def _event(owner: str, event: Event, slot: Slot) -> Node:
    values: Sequence[Value] = ()
    if slot.voice:
        values = (slot.voice.position,) if event == POSITION else slot.voice.notices.get(event.name, ())
    types = "".join(_ARGUMENT_TAGS.get(word, "f") for word in event.arguments)
    return _method(f"{owner}/{event.name}", event.help, "event", READ, types, values)
