"""The object for a map. It remembers its buffers, and makes the map whenever the first of them is there.

So a patch may load before the server runs or the sound is there, and it outlives a restart.
"""

from tools.max import parts
from tools.max.catalogue import Source
from tools.max.parts import LINK, OUT
from tools.max.patcher import Cases, Patcher

OUTLETS = (
    "bang when the map is ready or has changed",
    "Progress of laying out, 0 to 1",
    "Replies: info, points, nearest, done, fail",
)


def timbre_map(design: Source) -> Patcher:
    p = Patcher(design.summary)
    inlet, (ready, progress, info) = p.inlet("Commands and settings"), map(p.outlet, OUTLETS)
    send, own, kept = parts.sender(p, design.noun), parts.listener(p, design.noun), parts.memory(p)
    buffers, sound, first = p.embed("buffers", _buffers()), parts.listener(p, "buffer"), p.object("zl.reg")
    has_buffers, remembering = p.object("gate"), p.object("gate")
    waiting, passing = p.object("gate"), p.object("gate 1 1")
    keys = list(design.keys.defaults())

    p.chain(buffers[0], p.steps(("l", first[1]), ("l", sound)))
    p.chain(buffers[1], "prepend add", send)
    p.chain(buffers[2], p.steps(("i", has_buffers), ("i", remembering)))
    p.chain(remembering, buffers)

    resume = p.steps((0, waiting), (1, passing))
    wait = p.steps((1, waiting), (0, passing))
    look = p.chain("deferlow", p.message("/server/list"), f"s {OUT}")
    new = p.chain(first, "prepend new", parts.with_memory(p, kept, send))
    p.chain(has_buffers, p.steps(("b", resume), ("b", new)))
    p.chain(waiting, has_buffers[1])
    # Another client's load may be part of a scene, whose own map arrives before the list does.
    news: Cases = {
        "event": p.route({"listed": waiting[1], "load record": p.steps((1, waiting), ("b", look))}),
        "done": p.route({"load record": has_buffers[1]}),
    }
    p.chain(sound, p.route(news))
    p.chain(f"r {LINK}", "route up", "t 1", waiting)

    # Of several objects with one name, only the one that was given a buffer last may make the map again.
    forget, others = p.steps(("clear", buffers), ("b", resume)), p.object("gate 1 1")
    p.chain(others, forget)
    claim = p.steps((0, others), ("replaced", own[1]), (1, others))
    choose = p.steps(("b", claim), ("l", "prepend new", buffers), ("b", wait), ("b", look))
    buffer = p.object("zl.slice 1")
    complaint = p.chain("prepend no such attribute:", f"print {design.name}")
    p.chain(buffer[1], "zl.iter 2", parts.among(p, keys, kept, complaint))
    p.chain(buffer, choose)

    unknown = p.object("gate 1 1")
    ask = p.steps((0, unknown), ("info", send))
    p.chain(unknown, ask)
    p.chain(passing, send)
    commands: Cases = {
        "new": p.route({"bang": has_buffers[1]}, buffer),
        "free": p.steps(("replaced", own[1]), ("free", send)),
        "bang": ask,
    }
    change = p.steps(("l", passing[1]), ("l", remembering[1]))
    command = p.route(commands, parts.among(p, keys, kept, send))
    p.chain(inlet, p.route({"add remove": change}, command, keep=True))

    name = p.chain("zl.slice 1", p.steps(("l", send[1]), ("l", own)))
    arguments = p.steps(("l", name), ("l", "zl.nth 2", choose))
    p.chain("loadbang", parts.on_load(p, design.name, arguments, keys, kept, look))

    changed = p.steps(("b", ask), ("b", ready))
    events: Cases = {
        "progress": progress,
        "info": p.chain("zl.iter 2", "prepend info", info),
        "listed": unknown[1],
        "replaced": others[1],
        # The rest are other clients' doing.
        "new": p.steps(("b", forget), ("b", changed)),
        "add": p.steps(("l", "prepend add", remembering[1]), ("b", changed)),
        "remove": p.steps(("l", "prepend remove", remembering[1]), ("b", changed)),
        "free": p.steps(("b", forget), ("free", info)),
    }
    done: Cases = {"new": p.steps(("rest", buffers), ("b", changed)), "add remove": changed}
    p.chain(own, parts.replies(p, info, events, done, {}, design.lists))
    return p


def _buffers() -> Patcher:
    p = Patcher(
        "Keeps the names of the map's buffers in order. A new first buffer drops the others, and the same "
        "one keeps them."
    )
    inlet = p.inlet("new, add or remove with a name; clear; rest")
    first, rest, any_left = map(p.outlet, ("the first", "each of the rest", "1 if there are any"))
    coll, turn, same = p.object("coll"), p.object("gate 3"), p.object("zl.compare")
    # A row begins with a word, since coll would put `symbol` before a lone name.
    p.chain(coll, "route buffer", turn[1])
    p.chain(turn[0], p.steps((0, turn), ("l", same[1]), ("l", first), (1, any_left)))
    p.chain(turn[1], "t 3", turn)
    p.chain(turn[2], rest)
    review = p.steps((0, any_left), ("?", same[1]), (1, turn), ("dump", coll))

    add = p.steps(("l", "tosymbol", p.message("store $1 buffer $1"), coll), ("b", review))
    cases: Cases = {
        "new": p.steps(("l", "tosymbol", same, "sel 0", "t clear", coll), ("l", add)),
        "add": add,
        "remove": p.steps(("l", "tosymbol", "prepend remove", coll), ("b", review)),
        "clear": p.steps(("clear", coll), ("b", review)),
        "rest": p.steps((2, turn), ("dump", coll)),
    }
    p.chain(inlet, p.route(cases))
    return p
