"""The objects for a buffer and a corpus. Each loads its path again into a server that has restarted."""

from tools.max import parts
from tools.max.catalogue import CORPUS, Source
from tools.max.parts import LINK, OUT
from tools.max.patcher import Cases, End, Patcher

OUTLETS = ("bang when the sound is ready", "Progress of loading, 0 to 1", "Replies: info, lists, done, fail")
CORPUS_OUTLETS = ("bang when the corpus is ready or has changed", *OUTLETS[1:])

_ZL_WORD = "mode"


def source(design: Source) -> Patcher:
    p, is_corpus = Patcher(design.summary), design is CORPUS
    inlet = p.inlet("Commands and settings")
    ready, progress, info = map(p.outlet, CORPUS_OUTLETS if is_corpus else OUTLETS)
    send, own, kept = parts.sender(p, design.noun), parts.listener(p, design.noun), parts.memory(p)
    file, has_file, unknown = p.object("zl.reg"), p.object("gate"), p.object("gate 1 1")
    keys = [f":{key}" if key == _ZL_WORD else key for key in design.keys.defaults()]
    complaint = p.chain("prepend no such attribute:", f"print {design.name}")

    def disguised(target: End) -> End:
        """Any `zl` would obey a message that begins with `mode`. To the server, `:mode` is the same key."""
        if _ZL_WORD not in design.keys:
            return target
        return p.route({_ZL_WORD: p.chain(f"prepend :{_ZL_WORD}", target)}, target)

    def keeping(others: End | None) -> End:
        """Takes pairs, and keeps those that are attributes."""
        return disguised(p.chain("zl.iter 2", disguised(parts.among(p, keys, kept, others))))

    with_settings = parts.with_memory(p, kept, send)
    load: End = p.chain(file, "prepend load", with_settings)
    # Of several objects with one name, only the one that loaded last may load again.
    remember = p.steps(("replaced", own[1]), ("l", file[1]), (1, has_file))
    forget = p.chain("t 0", has_file)
    choose = p.chain(p.embed("find", _finder()), remember)
    path, untouched = p.object("zl.slice 1"), p.object("gate 1 1")
    p.chain(path[1], keeping(complaint))
    p.chain(path, p.steps((0, untouched), ("l", choose), ("b", has_file[1])))
    ask = p.steps((0, unknown), ("info", send))
    p.chain(unknown, ask)
    loaded = p.steps(("b", ask), ("b", ready))
    replaced = p.steps(("b", forget), ("b", loaded))

    dialog = p.chain("opendialog fold" if is_corpus else "opendialog", path)
    commands: dict[str, End | None] = {
        "load read replace": p.route({"bang": dialog}, path),
        "reload": p.chain("t b", has_file[1]),
        "free": p.steps(("replaced", own[1]), ("free", send)),
        "bang": ask,
    }
    events: dict[str, End | None] = {
        "progress": progress,
        "info": p.chain("zl.iter 2", "prepend info", info),
        "warning": p.chain("prepend warning", p.steps(("l", f"print {design.name}"), ("l", info))),
        "listed": unknown[1],
        "replaced": forget,
        # These two are other clients' doing.
        "load": replaced,
        "free": p.steps(("b", forget), ("free", info)),
    }
    done: dict[str, End | None] = {"load": loaded}
    setting: End = kept
    if is_corpus:
        present, heard = p.embed("presence", _presence()), p.object("t l l")
        p.chain(present, send)
        p.chain(own, heard)
        p.chain(heard[1], present[1])
        load = p.steps(("b", load), ("b", p.message("event listed"), present[1]))
        setting = p.steps(("l", kept), ("l", present))
        commands["set"] = disguised(p.steps(("l", keeping(None)), ("l", present)))
        commands["export"] = parts.with_dialog(p, "export", "savedialog", send)
        events["set"], done["set"] = p.steps(("l", keeping(None)), ("b", loaded)), loaded
    else:
        heard, seconds = own, p.object("zl.slice 1")
        p.chain(seconds[1], keeping(None))
        commands["record"] = p.steps(("l", seconds), ("l", "prepend record", with_settings))
        commands["write"] = parts.with_dialog(p, "write", "savedialog", send)
        events["record"] = done["record"] = replaced
    p.chain(inlet, p.route(commands, disguised(parts.among(p, keys, setting, send))))
    p.chain(heard, parts.replies(p, info, events, done, {}, design.lists))
    p.chain(has_file, load)

    name = p.chain("zl.slice 1", p.steps(("l", send[1]), ("l", own)))
    arguments = p.steps(("l", name), ("l", "zl.nth 2", choose))
    begin = p.steps(("b", untouched[1], has_file[1]), ("b", p.message("/server/list"), f"s {OUT}"))
    read = parts.on_load(p, design.name, arguments, design.keys.defaults(), disguised(kept), begin)
    p.chain("loadbang", read)
    p.chain(f"r {LINK}", "route up", has_file[1])
    return p


def _presence() -> Patcher:
    p = Patcher(
        "Passes settings on while the server has the corpus or is loading it. Else they wait for a load."
    )
    settings, news, present = p.inlet("settings"), p.inlet("event, done or fail"), p.object("gate")
    p.chain(settings, present[1], "prepend set", p.outlet("set and the settings"))
    there, gone = p.chain("t 1", present), p.chain("t 0", present)
    # A load that fails may leave an earlier folder.
    unsure = p.steps((0, present), ("b", p.message("/server/list"), f"s {OUT}"))
    cases: Cases = {
        "event done": p.route({"load listed": there, "free": gone}),
        "fail": p.route({"load": unsure}),
    }
    p.chain(news, p.route(cases))
    return p


def _finder() -> Patcher:
    p = Patcher("Gives the full path of a file that Max can find. The server looks for any other by itself.")
    inlet, outlet, given = p.inlet("file"), p.outlet("path"), p.object("zl.reg")
    found = p.route({"notfound": p.chain(given, outlet)}, outlet)
    p.chain(inlet, p.steps(("l", given[1]), ("l", "absolutepath", found)))
    return p
