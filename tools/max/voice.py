"""The object for a kind of voice.

It remembers its parameters, and starts with them whenever the server has its source and lacks the voice.
So a patch may load before the server runs or the sound is there, and it outlives a restart.
"""

from graingraph.control.commands.voice import commands_of
from graingraph.control.glides import GLIDE
from graingraph.voices.base import Voice
from tools._resets import resets
from tools.max import parts
from tools.max.catalogue import Instrument
from tools.max.parts import LINK, LONG, OUT
from tools.max.patcher import Cases, End, Patcher

INFO_OUTLET = "Parameters, done, fail and any other events"


def voice(instrument: Instrument) -> Patcher:
    kind, noun = instrument.voice, instrument.source.noun
    p = Patcher(kind.summary)
    inlet = p.inlet("Parameters and commands")
    events = {
        event.name: p.outlet(f"{event.name}: {' '.join(event.arguments)}") for event in instrument.events
    }
    info = p.outlet(INFO_OUTLET)
    send, memory, life = parts.sender(p, "voice"), parts.memory(p), p.embed("life", _life())
    # Among the pairs of `new`, and in the memory, a lone 0 stands for no points.
    points: Cases = {
        name: p.route({"bang": p.chain(p.message(f"{name} 0"), memory)}, p.chain(f"prepend {name}", memory))
        for name in (parameter.name for parameter in kind.parameters if parameter.type == "points")
    }
    kept = p.route(points, memory) if points else memory
    own, source = parts.listener(p, "voice"), parts.listener(p, noun)
    running, source_name = p.object("gate"), p.object("zl.reg")
    names = [name for name in (*kind.parameters.defaults(), *kind.groups) if name != "source"]

    def tell(word: str) -> End:
        return p.chain(f"t {word}", life)

    p.chain(life[0], source_name, f"prepend new {kind.kind}", parts.with_memory(p, memory, send))
    p.chain(life[1], "t free", send)
    p.chain(life[2], running, send)
    made = " ".join(instrument.source.verbs)
    # Another client's load may be part of a scene, whose own voices arrive before the list does.
    news: Cases = {
        "event": p.route({"listed": tell("ready"), made: tell("check")}),
        "done": p.route({made: tell("ready")}),
    }
    p.chain(source, p.route(news))
    p.chain(life[3], p.message("play 0"), p.steps(("l", kept), ("l", info)))

    follow = p.steps(("l", source_name[1]), ("l", source))
    set_source = p.steps(("l", follow), ("l", "prepend source", running[1]), ("look", life))
    rename = p.steps(("leave", life), ("l", send[1]), ("l", own), ("look", life))
    # The server does not tell us what else our change sets: moving a query turns `section` off.
    also: Cases = {
        name: p.chain(p.message(", ".join(f"{other} {value}" for other, value in others.items())), kept)
        for name, others in resets(kind).items()
    }
    keep = p.steps(("l", p.route(also, keep=True)), ("l", kept)) if also else kept
    target = _without_glide(p, kind, keep)
    parameter = parts.among(p, names, p.steps(("l", target), ("l", running[1])), send)
    pairs = p.embed("pairs", _pairs([*names, GLIDE.name]))
    p.chain(pairs[0], set_source)
    p.chain(pairs[1], parts.among(p, names, target, None))
    p.chain(pairs[2], "prepend set", running[1])
    commands: Cases = {
        "int": p.chain("prepend play", parameter),
        "bang": p.chain("t get", send),
        "source": set_source,
        "set": pairs,
        "name": rename,
        "new": tell("new"),
        "free": tell("free"),
    }
    if "export" in commands_of(kind):
        commands = {**commands, "export": parts.with_dialog(p, "export", "savedialog", send)}
    command = p.route(commands, parameter)
    p.chain(inlet, command)
    argument, attributes = p.chain("zl.slice 1", follow), [*names, "source", "name"]
    read = parts.on_load(p, instrument.name, argument, attributes, command, tell("look"))
    p.chain("loadbang", p.steps(("b", p.message(f"#0-{kind.kind}"), rename), ("b", read)))

    others: Cases = {"source": follow, "free": tell("gone"), "new": p.route({kind.kind: tell("adopt")})}
    changes = parts.among(p, names, kept, p.route(others))
    sorted_replies = parts.replies(p, info, {**events, "listed": None}, {}, {"new": tell("refused")})
    p.chain(own, p.steps(("l", "route event", changes), ("l", sorted_replies)))
    return p


def _without_glide(p: Patcher, kind: type[Voice], target: End) -> End:
    """Takes a parameter's message, and leaves out any seconds after its values."""
    cases: dict[str, End | None] = {
        group: p.chain(f"zl.slice {1 + len(members)}", target) for group, members in kind.groups.items()
    }
    cases |= {parameter.name: target for parameter in kind.parameters if parameter.type == "points"}
    single = p.chain("zl.slice 2", target)
    return p.route(cases, single, keep=True) if cases else single


def _pairs(keys: list[str]) -> Patcher:
    p = Patcher("A lone word after set is a source. More are pairs: it gives each of them, and then all.")
    inlet = p.inlet("the words after set")
    source, pair, whole = map(p.outlet, ("a source", "a key and its values", "all pairs"))
    several, rest, turn = p.object("gate 2"), p.object("zl.slice 1"), p.object("gate 2 1")
    group = p.object(f"zl {LONG} group {LONG}")
    p.chain(rest[1], "t 2", several)
    p.chain(inlet, p.steps((1, several), ("l", rest), ("l", several[1])))
    p.chain(several[0], source)
    p.chain(group, pair)
    # The word after `source` is a name, even if a key has the same.
    words: Cases = {
        "source": p.steps(("b", group), (2, turn)),
        " ".join(keys): p.steps(("b", group), ("l", group)),
    }
    p.chain(turn[0], p.route(words, group, keep=True))
    p.chain(turn[1], p.steps((1, turn), ("l", source)))
    p.chain(several[1], p.steps((1, turn), ("l", f"zl {LONG} iter 1", turn[1]), ("b", group), ("l", whole)))
    return p


def _life() -> Patcher:
    p = Patcher(
        "Decides when to start and free the voice. It waits until its source is ready, and starts unless "
        "the user has freed it. It adopts a scene's voice of its name, and is muted if there is none."
    )
    news = p.inlet("ready, check, look, new, adopt, free, leave, gone or refused")
    start, free, runs, mute = map(
        p.outlet, ("bang to start", "bang to free", "1 while it runs", "bang to mute")
    )
    idle = p.object("gate 1 1")
    running = p.steps(("i", runs), ("i", "!= 1", idle))
    wanted, waiting, started = p.object("gate 1 1"), p.object("gate 1 1"), p.object("gate")
    p.chain(wanted, waiting[1], p.steps((0, waiting), (1, started), ("b", start), (1, running)))
    wait = p.steps((0, running), (1, waiting))
    gone = p.steps((0, started), ("b", wait))
    leave = p.steps(("b", started[1], free), ("b", gone))
    check = p.chain("deferlow", p.message("/server/list"), f"s {OUT}")
    look = p.steps((1, waiting), ("b", check))
    cases: Cases = {
        "ready": wanted[1],
        "check": check,
        "look": look,
        "adopt": p.steps((1, wanted), (0, waiting), (1, started), (1, running)),
        "new": p.steps((1, wanted), ("b", look)),
        "free": p.steps((0, wanted), ("b", leave)),
        "leave": leave,
        "gone": gone,
        "refused": wait,
    }
    p.chain(news, p.route(cases))
    p.chain(f"r {LINK}", p.route({"up": wait, "closing": leave}))
    p.chain("r graingraph/server", p.route({"event done": p.chain("route restore", "t b", idle[1], mute)}))
    p.chain("freebang", leave)
    return p
