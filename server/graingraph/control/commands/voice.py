"""`/voice/<name>/…`"""

from collections.abc import Iterable, Sequence
from functools import cache

from graingraph.control.events import parameter_message
from graingraph.control.request import Command, Later, Outcome, Request, table
from graingraph.control.slots import Slot
from graingraph.errors import Failure
from graingraph.parameters import Parameter, as_pairs, as_text
from graingraph.voices import kind_named
from graingraph.voices.base import NO_SECTION, Voice

_TIDAL_KEYS = {"cps", "cycle", "delta", "orbit", "_id_"}
_POSITION = Parameter("position", "float", 0.0, "Where to go")


def _pairs(kind: type[Voice], arguments: Sequence[object]) -> list[tuple[str, object]]:
    widths = {group: len(members) for group, members in kind.groups.items()}
    return [pair for pair in as_pairs(arguments, widths) if pair[0] not in _TIDAL_KEYS]


def _together(errors: Sequence[Failure]) -> Failure:
    # The first names the remedy; the others need only say what was wrong.
    others = [str(error).split(";")[0] for error in errors[1:8]]
    return type(errors[0])("; also, ".join([str(errors[0]), *others]))


def _when_ready(request: Request, slot: Slot) -> Outcome | Later:
    """Wait, if need be, for the voice's sound and its structure."""
    server, buffer, structured = request.server, slot.buffer, slot.kind.needs_structure(slot.values)

    async def wait() -> Outcome:
        recording = await buffer.loaded()
        if structured:
            await server.structures.find(recording, lambda done: request.reply("progress", done))
        server.voices.commit()
        return None

    if buffer.ready and (not structured or server.structures.known(buffer.recording)):
        return None
    # Past the limit the voice still starts when it can; only nobody waits for that.
    request.check_room_to_wait()
    return wait()


def _new(request: Request) -> Outcome | Later:
    kind = kind_named(as_text(request.arguments[0], "the kind"))
    buffer = request.server.buffers[as_text(request.arguments[1], "the source")]
    values, errors = kind.parse(_pairs(kind, request.arguments[2:]))
    if errors:
        raise _together(errors)
    values.pop("source", None)
    if not buffer.ready:
        request.check_room_to_wait()
    if request.server.voices.new(request.name, kind, buffer, values, request.time, request.sender):
        request.announce(kind.kind, buffer.name)
    return _when_ready(request, request.server.voices[request.name])


def _apply(request: Request, pairs: Iterable[tuple[str, object]]) -> Outcome | Later:
    voices = request.server.voices
    slot = voices[request.name]
    values, bad = slot.kind.parse(pairs)
    errors: list[Failure] = list(bad)
    if "source" in values:
        try:
            buffer = request.server.buffers[str(values.pop("source"))]
            if not buffer.ready:
                request.check_room_to_wait()
            slot.buffer, values["source"] = buffer, buffer.name
        except Failure as error:
            errors.append(error)
    voices.change(slot, values, request.time, request.sender)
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
    return _apply(request, pairs)


def _parameter(request: Request) -> Outcome | Later:
    arguments = request.arguments
    return _apply(request, [(request.verb, arguments if len(arguments) > 1 else arguments[0])])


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


def _free(request: Request) -> None:
    request.server.voices.free(request.server.voices[request.name], request.time)
    request.announce()


@cache
def parameters_of(kind: type[Voice]) -> dict[str, Command]:
    """A command for each of a kind's parameters, and each group of them."""
    usages = {parameter.name: "value" for parameter in kind.parameters}
    usages |= {group: " ".join(members) for group, members in kind.groups.items()}
    return table(
        *(Command(name, usage, "", _parameter, silent=True, ahead=True) for name, usage in usages.items())
    )


COMMANDS = table(
    Command(
        "new",
        "kind source [k v…]",
        "Starts a voice on a buffer, once that is loaded; the source `*` is the latest buffer. With the same "
        "kind and source as before it only applies the pairs; otherwise it crossfades",
        _new,
        ahead=True,
    ),
    Command(
        "set",
        "k v…",
        "Sets the parameters that it knows, and fails once for the rest. It passes over Tidal's own keys",
        _set,
        silent=True,
        ahead=True,
    ),
    Command("get", "[parameter]", "Answers on the parameter's own address, or on all of theirs", _get),
    Command("seek", "position", "Goes to a position, 0–1", _seek, ahead=True),
    Command("free", "", "Fades the voice out and forgets it", _free, ahead=True),
)
