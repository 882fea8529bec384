"""The pages of Max's reference, from the server's tables."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from graingraph import limits
from graingraph.control.addresses import NOUNS
from graingraph.control.commands.server import STATUS
from graingraph.control.commands.voice import commands_of
from graingraph.osc import DEFAULT_HOST, DEFAULT_PORT
from graingraph.parameters import Parameter
from tools.max import hub, source, voice
from tools.max import map as map_object
from tools.max.catalogue import INSTRUMENTS, SOURCES, Instrument, Source
from tools.max.parts import DEFAULT_SOURCE, LONGEST_LIST

NAMES = [hub.NAME, *(design.name for design in (*SOURCES, *INSTRUMENTS))]

_TYPES = {"float": "float", "int": "int", "switch": "int", "text": "symbol", "points": "list"}
_ARGUMENT_TYPES = {
    "symbol": "path name file folder buffer source parameter",
    "int": "id port count play detail",
    "list": "settings k v…",
}
_OUTCOMES = "A command ends in `done` and its name, or in `fail`, its name, a code and a message"


class Method(NamedTuple):
    """In `usage`, a word in brackets is optional."""

    usage: str
    help: str


def hub_page() -> str:
    settings = (
        Parameter("host", "text", DEFAULT_HOST, "The machine on which the server runs"),
        Parameter("port", "int", DEFAULT_PORT, "The server's UDP port", 2, 65535),
        Parameter("listen", "int", hub.LISTEN_PORT, "The UDP port on which Max gets replies", 2, 65535),
    )
    keys = ", ".join(f"`{key}`" for key in STATUS)
    own = {
        "bang": Method("", "The same as `status`"),
        "status": Method(
            "", f"Gives `status`, a key and its value, for each of {keys}. They come each second too"
        ),
        "sync": Method("id", "Gives `synced` and the id, once all that Max has asked for has finished"),
        **{verb: _with_dialog("server", verb) for verb in hub.DIALOGS},
        "media": Method("[folder]", NOUNS["server"]["media"].help.replace("Pages of", "Gives `media` and")),
        "panic": Method("", "Stops every voice within 50 ms. A voice's `play 1` resumes it"),
        "devices": Method("", "Gives `devices` and the outputs' names"),
    }
    return _page(
        hub.NAME,
        "Connects Max to a graingraph server.",
        "Start the server in a terminal with `graingraph serve`, before or after the patch. The other "
        "objects need one of these in any open patch; several share one connection and its settings. "
        f"Failures are printed in the Max console. {_OUTCOMES}.",
        outlets=hub.OUTLETS,
        arguments={},
        methods=_methods("server", own, hub.OWN_VERBS),
        attributes=settings,
    )


def source_page(design: Source) -> str:
    usage = "[file] [settings]"
    own = {
        "load": Method(
            usage,
            "Loads and analyses a file, and its voices crossfade to it. The file is sought in Max's search "
            "path, then by the server. Without one it opens a dialog. Pairs after it set attributes",
        ),
        "read": Method(usage, "The same as `load`"),
        "replace": Method(usage, "The same as `load`"),
        "record": Method(
            "seconds [settings]",
            "Takes the next seconds of the server's input, or if negative those just played, up to a minute. "
            "Its voices crossfade to the take. The server needs `--inputs`. Pairs after it set attributes, "
            "or the take's first `input` and number of `channels`",
        ),
        "write": _with_dialog(design.noun, "write"),
        "reload": Method("", "Loads the same file again, with the present attributes"),
        **_questions(design, "load"),
    }
    return _page(
        design.name,
        design.summary,
        "Objects with the same name share one sound, which stays in the server until it is freed. Attributes "
        f"apply at the next load. {_OUTCOMES}.",
        outlets=source.OUTLETS,
        arguments={
            "name": f"The name by which voices know it; `{DEFAULT_SOURCE}` unless given",
            "file": "A file to load",
        },
        methods=_methods(design.noun, own),
        attributes=design.keys,
    )


def corpus_page(design: Source) -> str:
    usage = "[folder] [settings]"
    own = {
        "load": Method(
            usage,
            "Analyses and clusters the sounds under a folder. Without one it opens a dialog. Pairs after it "
            "set attributes",
        ),
        "read": Method(usage, "The same as `load`"),
        "replace": Method(usage, "The same as `load`"),
        "reload": Method("", "Loads the same folder again, and analyses the files that are new or changed"),
        "set": Method("settings", "Sets several attributes, and clusters again once"),
        "export": _with_dialog(design.noun, "export"),
        **_questions(design, "change"),
    }
    return _page(
        design.name,
        design.summary,
        "Objects with the same name share one corpus, which stays in the server until it is freed. A change "
        "of an attribute clusters it again, while its tours play on. Put quotes around a value with commas. "
        f"Sounds and clusters are numbered from 0. {_OUTCOMES}.",
        outlets=source.CORPUS_OUTLETS,
        arguments={
            "name": f"The name by which voices know it; `{DEFAULT_SOURCE}` unless given",
            "folder": "A folder to load",
        },
        methods=_methods(design.noun, own),
        attributes=design.keys,
    )


def map_page(design: Source) -> str:
    own = {
        "new": Method(
            "[buffer] [settings]",
            "Lays a buffer's grains out, as soon as the server has that buffer. Pairs after it set "
            "attributes. Without a buffer, or with the same one, it keeps those that were added",
        ),
        **_questions(design, "change"),
    }
    return _page(
        design.name,
        design.summary,
        "Objects with the same name share one map, which stays in the server until it is freed. It follows "
        "its buffers when they load other files, and comes back after the server restarts. Attributes apply "
        f"at the next `new`. Places are 0 to 1 on both axes. {_OUTCOMES}.",
        outlets=map_object.OUTLETS,
        arguments={
            "name": f"The name by which voices know it; `{DEFAULT_SOURCE}` unless given",
            "buffer": "The name of a graingraph.buffer to lay out",
        },
        methods=_methods(design.noun, own),
        attributes=design.keys,
    )


def _with_dialog(noun: str, verb: str) -> Method:
    command = NOUNS[noun][verb]
    text = command.help.replace("`/", "`")
    return Method(command.usage.replace("path", "[path]"), f"{text}. Without a path it opens a dialog")


def _questions(design: Source, occasion: str) -> dict[str, Method]:
    """`info`, which also comes after each `occasion`, and the lists."""
    commands = NOUNS[design.noun]
    keys = commands["info"].help.partition(":")[2]
    methods = {
        "bang": Method("", "The same as `info`"),
        "info": Method(
            "", f"Gives `info`, a key and its value, for each of{keys}. They also come after each {occasion}"
        ),
    }
    for verb in design.lists:
        what, stop, more = commands[verb].help.removeprefix("Pages of ").partition(". ")
        what = what.replace("the same", "x, y, buffer and position")
        methods[verb] = Method(
            commands[verb].usage,
            f"Gives `{verb}` and {what}, in lists of up to {LONGEST_LIST} values{stop}{more}",
        )
    return methods


def voice_page(instrument: Instrument) -> str:
    kind = instrument.voice
    own = {
        "bang": Method("", "The same as `get`"),
        "int": Method("play", "The same as `play`: 1 sounds, 0 stops"),
        "set": Method(
            "settings",
            "Sets pairs of a parameter and its value at once. With `glide` and seconds among them, the "
            "continuous ones take that long. With one word it is the same as `source`",
        ),
        "export": _with_dialog("voice", "export"),
        "get": Method(
            "[parameter]", "Gives a parameter's name and value at the right outlet, or those of all"
        ),
        "free": Method("", "Fades the voice out and removes it from the server, as deleting the object does"),
        "new": Method(
            "", "Starts the voice again after `free` or a failure, with the parameters that it had"
        ),
    }
    for group, members in kind.groups.items():
        own[group] = Method(
            f"{' '.join(members)} [seconds]", f"Sets {' and '.join(f'`{name}`' for name in members)} together"
        )
    name = Parameter(
        "name", "text", "", "The name by which other clients know the voice; a unique one unless given"
    )
    events = [f"{event.help}: {', '.join(event.arguments)}" for event in instrument.events]
    return _page(
        instrument.name,
        kind.summary,
        "It starts as soon as the server has its source, and keeps what it is sent until then. The sound "
        f"leaves by the server's output. Positions are 0 to 1 of the recording, or of a tour's route. A "
        "second number after a continuous parameter is the seconds in which to glide there, as in "
        f"`gain 0 4`. To be part of a scene, the voice needs a `name`. {_OUTCOMES}.",
        outlets=(*events, voice.INFO_OUTLET),
        arguments={"source": f"The name of a {instrument.source.name}; `{DEFAULT_SOURCE}` unless given"},
        methods=_methods("voice", own, NOUNS["voice"].keys() - commands_of(kind).keys()),
        attributes=(*kind.parameters, name),
    )


def _methods(noun: str, own: Mapping[str, Method], hidden: Iterable[str] = ()) -> dict[str, Method]:
    """The object's own messages, and the noun's other verbs, which it passes on as they are."""
    verbs = {verb: Method(c.usage, c.help.replace("`/done`", "`done`")) for verb, c in NOUNS[noun].items()}
    return {verb: method for verb, method in sorted((verbs | dict(own)).items()) if verb not in hidden}


def _page(
    name: str,
    summary: str,
    description: str,
    *,
    outlets: Iterable[str],
    arguments: Mapping[str, str],
    methods: Mapping[str, Method],
    attributes: Iterable[Parameter],
) -> str:
    root = Element("c74object", name=name, category="graingraph")
    _describe(root, f"{summary} {description}")
    SubElement(SubElement(root, "metadatalist"), "metadata", name="tag").text = "graingraph"
    for side, texts in (("inlet", ["Messages"]), ("outlet", outlets)):
        group = SubElement(root, f"{side}list")
        for number, text in enumerate(texts):
            _describe(SubElement(group, side, id=str(number), type="anything"), text)
    group = SubElement(root, "objarglist")
    for argument, text in arguments.items():
        _describe(SubElement(group, "objarg", name=argument, optional="1", type="symbol"), text)
    group = SubElement(root, "methodlist")
    for verb, method in methods.items():
        _method(SubElement(group, "method", name=verb), method)
    group = SubElement(root, "attributelist")
    for parameter in attributes:
        entry = SubElement(group, "attribute", name=parameter.name, get="0", set="1")
        entry.set("size", str(2 * limits.REGION_CORNERS if parameter.type == "points" else 1))
        entry.set("type", _TYPES[parameter.type])
        _describe(entry, f"{parameter.help}. {_values(parameter)}".strip())
    group = SubElement(root, "seealsolist")
    for other in NAMES:
        if other != name:
            SubElement(group, "seealso", name=other)
    indent(root)
    text = re.sub(r"`([^`]*)`", r"<m>\1</m>", tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="utf-8" standalone="yes"?>\n{text}\n'


def _method(entry: Element, method: Method) -> None:
    arguments = SubElement(entry, "arglist")
    for word in method.usage.replace("k v…", "settings").split():
        name = word.strip("[]")
        kind = next((kind for kind, names in _ARGUMENT_TYPES.items() if name in names.split()), "float")
        SubElement(arguments, "arg", name=name, optional=str(int(name != word)), type=kind)
    _describe(entry, method.help)


def _values(parameter: Parameter) -> str:
    if parameter.type == "points":
        return f"At least three pairs, each {parameter.low:g} to {parameter.high:g}; a lone 0 is none."
    if parameter.type == "text":
        choices = f"One of: {', '.join(parameter.choices)}. " if parameter.choices else ""
        return choices + (f"Default: {parameter.default}." if parameter.default else "")
    span = f"{parameter.low:.10g} to {parameter.high:.10g} {parameter.unit}".strip()
    return f"{'0 or 1' if parameter.type == 'switch' else span}. Default: {parameter.default:.10g}."


def _describe(entry: Element, text: str) -> None:
    SubElement(entry, "digest").text = re.split(r"\. |, for each of", text)[0].rstrip(".").replace("`", "")
    SubElement(entry, "description").text = text.rstrip(".") + "."
