"""The object for a source. It remembers its file, and loads it again into a server that has restarted."""

from tools.max import parts
from tools.max.catalogue import Source
from tools.max.parts import LINK, OUT
from tools.max.patcher import Cases, Patcher

OUTLETS = ("bang when the sound is ready", "Progress of loading, 0 to 1", "Replies: info, lists, done, fail")


def source(design: Source) -> Patcher:
    p = Patcher(design.summary)
    inlet, (ready, progress, info) = p.inlet("Commands and settings"), map(p.outlet, OUTLETS)
    send, own, kept = parts.sender(p, design.noun), parts.listener(p, design.noun), parts.memory(p)
    file, has_file, unknown = p.object("zl.reg"), p.object("gate"), p.object("gate 1 1")
    keys = list(design.keys.defaults())

    p.chain(has_file, file, f"prepend {design.verb}", parts.with_memory(p, kept, send))
    # Of several objects with one name, only the one that loaded last may load again.
    remember = p.steps(("replaced", own[1]), ("l", file[1]), (1, has_file))
    forget = p.chain("t 0", has_file)
    choose = p.chain(p.embed("find", _finder()), remember)
    path = p.object("zl.slice 1")
    complaint = p.chain("prepend no such attribute:", f"print {design.name}")
    p.chain(path[1], "zl.iter 2", parts.among(p, keys, kept, complaint))
    untouched = p.object("gate 1 1")
    p.chain(path, p.steps((0, untouched), ("l", choose), ("b", has_file[1])))
    ask = p.steps((0, unknown), ("info", send))
    commands: Cases = {
        f"{design.verb} read replace": p.route({"bang": p.chain("opendialog", path)}, path),
        "reload": p.chain("t b", has_file[1]),
        "free": p.steps(("replaced", own[1]), ("free", send)),
        "bang": ask,
    }
    p.chain(inlet, p.route(commands, parts.among(p, keys, kept, send)))

    name = p.chain("zl.slice 1", p.steps(("l", send[1]), ("l", own)))
    arguments = p.steps(("l", name), ("l", "zl.nth 2", choose))
    begin = p.steps(("b", untouched[1], has_file[1]), ("b", p.message("/server/list"), f"s {OUT}"))
    p.chain("loadbang", parts.on_load(p, design.name, arguments, keys, kept, begin))
    p.chain(f"r {LINK}", "route up", has_file[1])

    loaded = p.steps(("b", ask), ("b", ready))
    p.chain(unknown, ask)
    events: Cases = {
        "progress": progress,
        "info": p.chain("zl.iter 2", "prepend info", info),
        "warning": p.chain("prepend warning", p.steps(("l", f"print {design.name}"), ("l", info))),
        "listed": unknown[1],
        "replaced": forget,
        # These two are other clients' doing.
        design.verb: p.steps(("b", forget), ("b", loaded)),
        "free": p.steps(("b", forget), ("free", info)),
    }
    p.chain(own, parts.replies(p, info, events, {design.verb: loaded}, {}, design.lists))
    return p


def _finder() -> Patcher:
    p = Patcher("Gives the full path of a file that Max can find. The server looks for any other by itself.")
    inlet, outlet, given = p.inlet("file"), p.outlet("path"), p.object("zl.reg")
    found = p.route({"notfound": p.chain(given, outlet)}, outlet)
    p.chain(inlet, p.steps(("l", given[1]), ("l", "absolutepath", found)))
    return p
