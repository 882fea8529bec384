"""A scene as JSON, and back. docs/scenes.md describes the format."""

import base64
import binascii
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any, TypeVar

import numpy as np

from graingraph import limits
from graingraph.analysis.corpus.settings import CorpusSettings
from graingraph.analysis.settings import Settings
from graingraph.analysis.timbre.settings import MapSettings
from graingraph.errors import BadArgument, OverLimit, Unreadable, quoted, suggestion
from graingraph.parameters import Parameter, Value, check_name, numbers_in
from graingraph.scenes.scene import SavedBuffer, SavedCorpus, SavedMap, SavedVoice, Scene
from graingraph.voices import kind_named

Entry = TypeVar("Entry")

FORMAT = "graingraph scene"
VERSION = 1
_OUTPUT = (
    Parameter("gain", "float", 1.0, "Master gain", 0, 2),
    Parameter("samplerate", "int", 48000, "For rendering", 8000, 384000),
    Parameter("channels", "int", 2, "For rendering", 1, limits.OUTPUT_CHANNELS),
)
_TYPES = {dict: "an object in { }", list: "a list in [ ]", str: "text in quotes", bool: "true or false"}


def encode(scene: Scene) -> bytes:
    document = {
        "format": FORMAT,
        "version": VERSION,
        **({"folder": scene.folder} if scene.folder else {}),
        **_short({parameter.name: getattr(scene, parameter.name) for parameter in _OUTPUT}),
        "buffers": {
            name: {"path": saved.path, "take": saved.take, "settings": asdict(saved.settings)}
            for name, saved in scene.buffers.items()
        },
        "maps": {
            name: {"buffers": saved.buffers, "settings": asdict(saved.settings)}
            for name, saved in scene.maps.items()
        },
        "corpora": {
            name: {"path": saved.path, "settings": asdict(saved.settings)}
            for name, saved in scene.corpora.items()
        },
        "voices": {name: _voice_fields(saved) for name, saved in scene.voices.items()},
        # Last, since nobody reads these.
        "layouts": {
            name: {buffer: base64.b64encode(points).decode() for buffer, points in saved.layout.items()}
            for name, saved in scene.maps.items()
        },
    }
    # A byte of a path that is not UTF-8 becomes an escape, which JSON reads back.
    return (json.dumps(document, indent=2, ensure_ascii=False) + "\n").encode(errors="backslashreplace")


def _voice_fields(saved: SavedVoice) -> dict[str, object]:
    values: dict[str, object] = _short(saved.values)
    for parameter in saved.kind.parameters:
        if parameter.type == "points":
            values[parameter.name] = numbers_in(str(values[parameter.name]))
    return {"kind": saved.kind.kind, "source": saved.source, "parameters": values}


def _short(values: Mapping[str, Value]) -> dict[str, object]:
    """OSC has made 0.30000001192 of a user's 0.3."""
    return {
        name: float(str(np.float32(value)))
        if isinstance(value, float) and value == float(np.float32(value))
        else value
        for name, value in values.items()
    }


def decode(data: bytes, label: str) -> Scene:
    """A scene that is valid throughout, or else a failure that says where it is not."""
    document = _document(data, label)
    version = document.get("version")
    if isinstance(version, int | float) and version > VERSION:
        raise Unreadable(
            f"{label} is a newer scene (version {quoted(version, 20)}), and this graingraph reads up to "
            f"version {VERSION}; upgrade graingraph"
        )
    try:
        if version != VERSION or document.get("format", FORMAT) != FORMAT:
            raise BadArgument(f'it needs "format": "{FORMAT}" and "version": {VERSION}')
        return _scene(document)
    except BadArgument as error:
        raise Unreadable(f"{label} is not a valid scene: {error}") from None


def _document(data: bytes, label: str) -> dict[str, Any]:
    try:
        try:
            document = json.loads(data, parse_int=_integer)  # It knows UTF-8, -16 and -32, and their marks.
        except UnicodeDecodeError:
            document = json.loads(data.decode("cp1252"), parse_int=_integer)
    except json.JSONDecodeError as error:
        hint = "; write a path's \\ as /" if "escape" in error.msg else "; mend it in a text editor"
        raise Unreadable(
            f"{label} is a damaged scene, or none: at line {error.lineno}, column {error.colno} "
            f"its JSON is wrong ({error.msg}){hint}"
        ) from None
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise Unreadable(f"{label} is not a scene; name a file that /server/save has written")
    return document


def _integer(text: str) -> int | float:
    return int(text) if len(text) < 18 else float(text)


def _scene(document: dict[str, Any]) -> Scene:
    parts = ("buffers", "maps", "corpora", "voices", "layouts")
    _only(document, "format", "version", "folder", *parts, *(parameter.name for parameter in _OUTPUT))
    gain, samplerate, channels = (p.parse(document.get(p.name, p.default)) for p in _OUTPUT)
    buffers = _entries(document, "buffers", limits.BUFFERS, _buffer)
    layouts = _entries(document, "layouts", limits.MAPS, _layout)
    maps = _entries(document, "maps", limits.MAPS, lambda fields: _map(fields, buffers))
    corpora = _entries(document, "corpora", limits.CORPORA, _corpus)
    sources: dict[str, Mapping[str, object]] = {"buffer": buffers, "map": maps, "corpus": corpora}
    return Scene(
        gain=float(gain),
        samplerate=int(samplerate),
        channels=int(channels),
        buffers=buffers,
        maps={name: saved._replace(layout=layouts.get(name, {})) for name, saved in maps.items()},
        corpora=corpora,
        voices=_entries(document, "voices", limits.VOICES, lambda fields: _voice(fields, sources)),
        folder=_field(document, "folder", str, ""),
    )


def _entries(
    document: dict[str, Any], part: str, most: int, read: Callable[[dict[str, Any]], Entry]
) -> dict[str, Entry]:
    # With no voices, a scene would silence the server: that has to be said, not left out.
    named = _field(document, part, dict, None if part == "voices" else {})
    if len(named) > most:
        raise OverLimit(f"the scene has {len(named)} {part}, and the limit is {most}; remove some")
    entries = {}
    for name in named:
        with _within(f"{part}, {quoted(name, 64)}"):
            entries[check_name(name)] = read(_field(named, name, dict))
    return entries


def _buffer(fields: dict[str, Any]) -> SavedBuffer:
    _only(fields, "path", "take", "settings")
    settings = Settings.parse(_field(fields, "settings", dict, {}).items())
    return SavedBuffer(_field(fields, "path", str), settings, _field(fields, "take", bool, False))


def _map(fields: dict[str, Any], buffers: Mapping[str, object]) -> SavedMap:
    _only(fields, "buffers", "settings")
    names = dict.fromkeys(_known("buffer", name, buffers) for name in _field(fields, "buffers", list))
    return SavedMap(tuple(names), MapSettings.parse(_field(fields, "settings", dict, {}).items()), {})


def _corpus(fields: dict[str, Any]) -> SavedCorpus:
    _only(fields, "path", "settings")
    return SavedCorpus(
        _field(fields, "path", str), CorpusSettings.parse(_field(fields, "settings", dict, {}).items())
    )


def _layout(fields: dict[str, Any]) -> dict[str, bytes]:
    try:
        layout = {name: base64.b64decode(_field(fields, name, str), validate=True) for name in fields}
        places = [np.frombuffer(points, "<f4").reshape(-1, 2) for points in layout.values()]
        if all(((place >= 0) & (place <= 1)).all() for place in places):
            return layout
    except (binascii.Error, ValueError):
        pass
    raise BadArgument("its points are damaged; delete this entry, and the map is laid out anew")


def _voice(fields: dict[str, Any], sources: Mapping[str, Mapping[str, object]]) -> SavedVoice:
    _only(fields, "kind", "source", "parameters")
    kind, given = kind_named(_field(fields, "kind", str)), _field(fields, "parameters", dict, {})
    source = _known(kind.source_noun, _field(fields, "source", str), sources[kind.source_noun])
    pairs = [(name, tuple(value) if isinstance(value, list) else value) for name, value in given.items()]
    for name, value in pairs:
        if isinstance(value, dict) or (
            isinstance(value, tuple) and kind.widths().get(name) not in (0, len(value))
        ):
            raise BadArgument(f"{quoted(name)} cannot be {quoted(json.dumps(value))}")
    values, errors = kind.parse(pair for pair in pairs if pair[0] != "source")
    if errors:
        raise errors[0]
    return SavedVoice(kind, source, values)


def _known(noun: str, name: object, named: Mapping[str, object]) -> str:
    if not isinstance(name, str) or name not in named:
        raise BadArgument(f"the scene has no {noun} {quoted(name)}{suggestion(str(name), named)}")
    return name


def _field(fields: dict[str, Any], key: str, kind: type, default: object = None) -> Any:
    value = fields.get(key, default)
    if not isinstance(value, kind):
        raise BadArgument(
            f"{quoted(key)} {'must be' if key in fields else 'is missing; it is'} {_TYPES[kind]}"
        )
    return value


def _only(fields: dict[str, Any], *known: str) -> None:
    for key in fields:
        if key not in known:
            raise BadArgument(f"there is no key {quoted(key)}{suggestion(key, known, 'remove it')}")


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except BadArgument as error:
        raise BadArgument(f"in {place}: {error}") from None
