"""The object for a kind of voice.

It remembers its parameters, and starts with them whenever the server has its source and lacks the voice.
So a patch may load before the server runs or the sound is there, and it outlives a restart.
"""

from tools._resets import resets
from tools.max import parts
from tools.max.catalogue import Instrument
from tools.max.parts import LINK, OUT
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
    ready = {f"{instrument.source.verb} listed": tell("ready")}
    p.chain(source, p.route({"event done": p.route(ready)}))

    follow = p.steps(("l", source_name[1]), ("l", source))
    set_source = p.steps(("l", follow), ("l", "prepend source", running[1]), ("look", life))
    rename = p.steps(("leave", life), ("l", send[1]), ("l", own), ("look", life))
    # The server does not tell us what else our change sets: moving a query turns `section` off.
    also: Cases = {
        name: p.chain(p.message(", ".join(f"{other} {value}" for other, value in others.items())), kept)
        for name, others in resets(kind).items()
    }
    keep = p.steps(("l", p.route(also, keep=True)), ("l", kept)) if also else kept
    parameter = parts.among(p, names, p.steps(("l", keep), ("l", running[1])), send)
    commands: Cases = {
        "int": p.chain("prepend play", parameter),
        "bang": p.chain("t get", send),
        "source set": set_source,
        "name": rename,
        "new": tell("new"),
        "free": tell("free"),
    }
    command = p.route(commands, parameter)
    p.chain(inlet, command)
    argument, attributes = p.chain("zl.slice 1", follow), [*names, "source", "name"]
    read = parts.on_load(p, instrument.name, argument, attributes, command, tell("look"))
    p.chain("loadbang", p.steps(("b", p.message(f"#0-{kind.kind}"), rename), ("b", read)))

    changes = parts.among(p, names, kept, p.route({"source": follow, "free": tell("gone")}))
    sorted_replies = parts.replies(p, info, {**events, "listed": None}, {}, {"new": tell("refused")})
    p.chain(own, p.steps(("l", "route event", changes), ("l", sorted_replies)))
    return p


def _life() -> Patcher:
    p = Patcher(
        "Decides when to start and free the voice. It waits until its source is ready, and starts unless "
        "the user has freed it."
    )
    news = p.inlet("ready, look, new, free, leave, gone or refused")
    start, free, running = map(p.outlet, ("bang to start", "bang to free", "1 while it runs"))
    wanted, waiting, started = p.object("gate 1 1"), p.object("gate 1 1"), p.object("gate")
    p.chain(wanted, waiting[1], p.steps((0, waiting), (1, started), ("b", start), (1, running)))
    wait = p.steps((0, running), (1, waiting))
    gone = p.steps((0, started), ("b", wait))
    leave = p.steps(("b", started[1], free), ("b", gone))
    look = p.steps((1, waiting), ("b", "deferlow", p.message("/server/list"), f"s {OUT}"))
    cases: Cases = {
        "ready": wanted[1],
        "look": look,
        "new": p.steps((1, wanted), ("b", look)),
        "free": p.steps((0, wanted), ("b", leave)),
        "leave": leave,
        "gone": gone,
        "refused": wait,
    }
    p.chain(news, p.route(cases))
    p.chain(f"r {LINK}", p.route({"up": wait, "closing": leave}))
    p.chain("freebang", leave)
    return p
