"""From an address, which may be a pattern, to the commands that it means."""

from typing import NamedTuple

from graingraph.control.commands import buffer, corpus, scene, server, voice
from graingraph.control.commands import map as timbre_map
from graingraph.control.patterns import is_pattern, matching
from graingraph.control.request import Command
from graingraph.control.server import Server
from graingraph.errors import BadArgument, NotFound, UnknownAddress, quoted, suggestion
from graingraph.parameters import check_name
from graingraph.voices import KINDS

NOUNS = {
    "server": server.COMMANDS | scene.COMMANDS,
    "buffer": buffer.COMMANDS,
    "map": timbre_map.COMMANDS,
    "corpus": corpus.COMMANDS,
    "voice": voice.COMMANDS,
}

_ANY_PARAMETER = {
    name: command for kind in KINDS.values() for name, command in voice.parameters_of(kind).items()
}


class Target(NamedTuple):
    noun: str
    name: str
    command: Command


def resolve(state: Server, address: str) -> tuple[list[Target], Command]:
    """The targets, and a command that is typical of them: a pattern such as `*` may have none."""
    _, *parts = address.split("/", 4)
    if not address.startswith("/") or len(parts) not in (2, 3):
        raise _wrong_shape(address)
    if not is_pattern(address):
        target = _exact(state, address, parts)
        return [target], target.command
    nouns = [noun for noun in matching(parts[0], NOUNS) if (noun == "server") == (len(parts) == 2)]
    commands = {noun: found for noun in nouns if (found := _commands(noun, parts[-1]))}
    if not commands:
        raise _unknown_verb(nouns[0], parts[-1]) if nouns else _wrong_shape(address)
    targets = []
    for noun, found in commands.items():
        if noun == "server":
            names = [""]
        else:
            names = matching(parts[1], state.voices if noun == "voice" else state.sources(noun))
        for name in names:
            own = voice.commands_of(state.voices[name].kind) if noun == "voice" else NOUNS[noun]
            targets += [Target(noun, name, own[verb]) for verb in found if verb in own]
    if not targets and parts[1] != "*":
        raise NotFound(f"nothing matches {quoted(address)}; /server/list shows what there is")
    return targets, next(iter(next(iter(commands.values())).values()))


def _commands(noun: str, pattern: str) -> dict[str, Command]:
    """A pattern means parameters if it can. It never means several commands: `*` must not free or quit."""
    if noun == "voice" and (names := matching(pattern, _ANY_PARAMETER)):
        return {name: _ANY_PARAMETER[name] for name in names}
    verbs = matching(pattern, NOUNS[noun])
    if len(verbs) > 1:
        raise BadArgument(f"{quoted(pattern)} matches several commands ({', '.join(verbs)}); name one")
    return {verb: NOUNS[noun][verb] for verb in verbs}


def _exact(state: Server, address: str, parts: list[str]) -> Target:
    noun, verb = parts[0], parts[-1]
    if noun not in NOUNS or (noun == "server") != (len(parts) == 2):
        raise _wrong_shape(address)
    name = check_name(parts[1]) if len(parts) == 3 else ""
    if (command := NOUNS[noun].get(verb)) and not command.kinds:
        return Target(noun, name, command)
    if noun != "voice" or (not command and verb not in _ANY_PARAMETER and not state.voices.get(name)):
        raise _unknown_verb(noun, verb)
    kind = state.voices[name].kind
    if command := voice.commands_of(kind).get(verb):
        return Target(noun, name, command)
    known = list(voice.commands_of(kind))
    hint = suggestion(verb, known, f"it has: {', '.join(known)}")
    raise UnknownAddress(f"the {kind.kind} has no {quoted(verb)}{hint}")


def _unknown_verb(noun: str, verb: str) -> UnknownAddress:
    known = [*NOUNS[noun], *(_ANY_PARAMETER if noun == "voice" else ())]
    return UnknownAddress(
        f"a {noun} has no {quoted(verb)}{suggestion(verb, known, 'it has: ' + ', '.join(known))}"
    )


def _wrong_shape(address: str) -> UnknownAddress:
    noun, *rest = address.removeprefix("/").split("/", 1)
    shapes = "addresses are /server/<verb>, and /buffer, /map, /corpus or /voice followed by /<name>/<verb>"
    near = (
        []
        if noun in NOUNS
        else [f"/{'/'.join([known, *rest])}" for known in NOUNS if suggestion(noun, [known])]
    )
    hint = f"did you mean {quoted(near[0])}?" if near else shapes
    return UnknownAddress(f"there is no address {quoted(address)}; {hint}")
