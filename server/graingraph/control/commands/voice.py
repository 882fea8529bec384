"""`/voice/<name>/…`"""

import asyncio
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from graingraph import limits
from graingraph.control.commands import loops
from graingraph.control.events import parameter_message
from graingraph.control.glides import GLIDE
from graingraph.control.request import Command, Later, Outcome, Request, table
from graingraph.control.slot import Slot
from graingraph.errors import Failure, OverLimit
from graingraph.parameters import Parameter, as_pairs, as_text
from graingraph.voices import kind_named
from graingraph.voices.base import NO_SECTION, Voice

_TIDAL_KEYS = {"cps", "cycle", "delta", "orbit", "_id_"}
_USAGES = {"float": "value [seconds]", "points": "x y…"}
_POLL_SECONDS = 0.005
_POSITION = Parameter("position", "float", 0.0, "Where to go")
_SECONDS = Parameter("seconds", "float", 1.0, "Time until the release", 0.001, 3600)
_TOUCH = [Parameter(name, "float", 0.0, "Of a finger") for name in ("x", "y", "pressure")]


def _pairs(kind: type[Voice[Any]], arguments: Sequence[object]) -> list[tuple[str, object]]:
    return [pair for pair in as_pairs(arguments, kind.widths()) if pair[0] not in _TIDAL_KEYS]


def _together(errors: Sequence[Failure]) -> Failure:
    # The first names the remedy; the others need only say what was wrong.
    others = [str(error).split(";")[0] for error in errors[1:8]]
    return type(errors[0])("; also, ".join([str(errors[0]), *others]))


def _when_ready(request: Request, slot: Slot) -> Outcome | Later:
    """Wait, if need be, for the voice's sound and its structure."""
    server, source, structured = request.server, slot.source, slot.kind.needs_structure(slot.values)

    async def wait() -> Outcome:
        recording = await source.loaded()
        if structured:
            await server.structures.find(recording, request.progress)
        server.voices.commit()
        while slot.kind.streams and server.voices.is_starting(slot):
            await asyncio.sleep(_POLL_SECONDS)
        return None

    if source.ready and not slot.kind.streams and (not structured or server.structures.known(source.content)):
        return None
    # Past the limit the voice still starts when it can; only nobody waits for that.
    request.check_room_to_wait()
    return wait()


def _new(request: Request) -> Outcome | Later:
    kind = kind_named(as_text(request.arguments[0], "the kind"))
    source = request.server.sources(kind.source_noun)[as_text(request.arguments[1], "the source")]
    values, errors = kind.parse(_pairs(kind, request.arguments[2:]))
    if errors:
        raise _together(errors)
    values.pop("source", None)
    if not source.ready:
        request.check_room_to_wait()
    if request.server.voices.new(request.name, kind, source, values, request.time, request.sender):
        request.announce(kind.kind, source.name)
    return _when_ready(request, request.server.voices[request.name])


def _apply(request: Request, pairs: Iterable[tuple[str, object]], glide: object = 0) -> Outcome | Later:
    voices = request.server.voices
    slot, seconds = voices[request.name], float(GLIDE.parse(glide)) if glide else 0.0
    values, bad = slot.kind.parse(pairs)
    errors: list[Failure] = list(bad)
    if "source" in values:
        try:
            source = request.server.sources(slot.kind.source_noun)[str(values.pop("source"))]
            if not source.ready:
                request.check_room_to_wait()
            slot.source, values["source"] = source, source.name
        except Failure as error:
            errors.append(error)
    voices.change(slot, values, request.time, request.sender, seconds)
    if errors:
        raise _together(errors)
    return (
        _when_ready(request, slot)
        if "source" in values or values.get("section", NO_SECTION) != NO_SECTION
        else None
    )


def _set(request: Request) -> Outcome | Later:
    kind = request.server.voices[request.name].kind
    # Tidal also sends the pair from which it has made the address.
    pairs = [(k, v) for k, v in _pairs(kind, request.arguments) if k in kind.parameters or v != request.name]
    return _apply(request, [pair for pair in pairs if pair[0] != GLIDE.name], dict(pairs).get(GLIDE.name))


def _parameter(request: Request) -> Outcome | Later:
    width = request.server.voices[request.name].kind.widths().get(request.verb, 1) or len(request.arguments)
    values, glide = request.arguments[:width], request.arguments[width:]
    return _apply(request, [(request.verb, values[0] if len(values) == 1 else values)], *glide)


def _get(request: Request) -> None:
    slot = request.server.voices[request.name]
    names = list(parameters_of(slot.kind))
    if request.arguments:
        name = as_text(request.arguments[0], "the parameter")
        names = [name if name in names else slot.kind.parameters[name].name]
    for name in names:
        request.send(parameter_message(slot, name))


def _seek(request: Request) -> None:
    position = _POSITION.parse(request.arguments[0])
    request.server.voices.seek(request.server.voices[request.name], float(position), request.time)


def _trigger(request: Request) -> None:
    seconds = float(_SECONDS.parse(request.arguments[0]) if request.arguments else _SECONDS.default)
    triggers = request.server.voices.gestures(request.server.voices[request.name], request.time).triggers
    triggers[:] = [*triggers[-limits.TOUCHES :], seconds]


def _touch(request: Request) -> None:
    finger = as_text(request.arguments[0], "the finger")
    x, y, pressure = (float(p.parse(raw)) for p, raw in zip(_TOUCH, request.arguments[1:], strict=True))
    touches = request.server.voices.gestures(request.server.voices[request.name], request.time).touches
    if not pressure:
        touches.pop(finger, None)
    elif finger in touches or len(touches) < limits.TOUCHES:
        touches[finger] = x, y, pressure
    else:
        raise OverLimit(f"{limits.TOUCHES} fingers are down already; lift one with a pressure of 0")


def _free(request: Request) -> None:
    request.server.voices.free(request.server.voices[request.name], request.time)
    request.announce()


@cache
def parameters_of(kind: type[Voice[Any]]) -> dict[str, Command]:
    """A command for each of a kind's parameters, and each group of them."""
    usages = {p.name: _USAGES.get(p.type, "value") for p in kind.parameters}
    usages |= {group: f"{' '.join(members)} [seconds]" for group, members in kind.groups.items()}
    return table(
        *(Command(name, usage, "", _parameter, silent=True, ahead=True) for name, usage in usages.items())
    )


@cache
def commands_of(kind: type[Voice[Any]]) -> dict[str, Command]:
    verbs = {verb: c for verb, c in COMMANDS.items() if not c.kinds or kind.kind in c.kinds}
    return parameters_of(kind) | verbs


COMMANDS = table(
    Command(
        "new",
        "kind source [k v…]",
        "Starts a voice on a buffer, map or corpus, once that is ready; the source `*` is the latest one. "
        "With the same kind and source as before it only applies the pairs; otherwise it crossfades",
        _new,
        ahead=True,
    ),
    Command(
        "set",
        "k v…",
        "Sets the parameters that it knows, and fails once for the rest. The key `glide` gives the "
        "continuous ones that many seconds. It passes over Tidal's own keys",
        _set,
        silent=True,
        ahead=True,
    ),
    Command("get", "[parameter]", "Answers on the parameter's own address, or on all of theirs", _get),
    Command("seek", "position", "Goes to a position, 0–1", _seek, ahead=True),
    loops.EXPORT,
    Command(
        "trigger",
        "[seconds]",
        "An explorer plays one sound under its ADSR, released after 1 s unless given",
        _trigger,
        ahead=True,
        kinds=("explorer",),
    ),
    Command(
        "touch",
        "id x y pressure",
        "Puts one of up to ten fingers on an explorer's map. Pressure is loudness, and 0 lifts the finger",
        _touch,
        silent=True,
        ahead=True,
        kinds=("explorer",),
    ),
    Command("free", "", "Fades the voice out and forgets it", _free, ahead=True),
)
