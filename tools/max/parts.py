"""The pieces that the objects share.

Objects send OSC messages to the receiver OUT. What the server says about `/voice/a` comes to the receiver
`graingraph/voice/a`, as `event <verb> …`, `done <verb> …` or `fail <verb> <code> <message>`. LINK says `up`
when a server has answered and may know nothing, and `closing` when the last hub is about to go.

An outlet here has one cord at most, so that the order of messages never depends on where a box lies.
"""

from collections.abc import Iterable

from tools.max.patcher import Box, Cases, End, Patcher

OUT, LINK = "graingraph.out", "graingraph.link"
DEFAULT_SOURCE = "sound"
# A `zl` cuts lists at 256 items unless told otherwise, and a page of numbers or a region is longer.
LONG = 1024
LONGEST_LIST = 32000


def sender(p: Patcher, noun: str) -> Box:
    """Sends `verb arguments…` to the server. The right inlet takes the name, unless the noun is `server`."""
    q = Patcher("Turns the first word of a message into an OSC address, and hands it to the hub.")
    message, join, drop = q.inlet("verb arguments"), q.object(f"zl {LONG} join"), q.object(f"zl {LONG} nth 2")
    if noun == "server":
        address: End = "sprintf symout /server/%s"
    else:
        text = q.object(f"sprintf symout /{noun}/%s/%s")
        # The name is the first part, whose inlet is the one that triggers.
        name = q.object("zl.reg")
        q.chain(q.inlet("name"), "tosymbol", name[1])
        q.chain(text, join)
        address = q.steps(("l", text[1]), ("b", name, text))
    verb = q.chain(f"zl {LONG} slice 1", "tosymbol", address, *([join] if noun == "server" else []))
    q.chain(message, q.steps(("l", join[1]), ("l", verb)))
    q.chain(join, drop)
    q.chain(drop[1], f"s {OUT}")
    return p.embed("send", q)


def listener(p: Patcher, noun: str) -> Box:
    """Takes a name, and from then on gives what the server says about it.

    What comes to its right inlet goes to every listener to that name, as an event.
    """
    q = Patcher(f"Receives what the hub hears about the {noun} with this name.")
    name, news, forward = q.inlet("name"), q.inlet("event to tell"), q.object("forward")
    hear = q.chain("prepend set", "receive", q.outlet("event, done or fail"))
    tune = q.steps(("l", hear), ("l", "prepend send", forward))
    q.chain(name, "tosymbol", f"sprintf symout graingraph/{noun}/%s", tune)
    q.chain(news, "prepend event", forward)
    return p.embed(f"hear-{noun}", q)


def among(p: Patcher, names: Iterable[str], known: End, other: End | None) -> Box:
    """Passes a message to `known` if its first word is one of `names`, and else to `other`."""
    q = Patcher("Passes the messages that it knows to the left, and others to the right.")
    inlet, left, right = q.inlet("message"), q.outlet("known"), q.outlet("other")
    q.chain(inlet, q.route({" ".join(names): left}, right, keep=True))
    box = p.embed("known?", q)
    p.chain(box[0], known)
    if other:
        p.chain(box[1], other)
    return box


def memory(p: Patcher, shared_as: str = "") -> Box:
    """Keeps the latest message for each first word. A bang on the right gives them all, the oldest first."""
    q = Patcher("Keeps the latest message for each first word. A bang on the right gives them all.")
    message, recall = q.inlet("message to keep"), q.inlet("bang")
    coll, join = q.object(f"coll {shared_as} 1" if shared_as else "coll"), q.object(f"zl {LONG} join")
    store = q.steps(("l", "prepend remove", coll), ("l", join, "prepend store", coll))
    q.chain(message, q.steps(("l", join[1]), ("l", f"zl {LONG} slice 1", store)))
    q.chain(recall, "t dump", coll, q.outlet("messages"))
    return p.embed("memory", q)


def with_memory(p: Patcher, kept: Box, target: End) -> Box:
    """Takes a message, and sends it to `target` with all that `kept` holds added to its end."""
    group = p.object(f"zl {LONG} group {LONG}")
    p.chain(kept, group, target)
    return p.steps(("l", group), ("b", kept[1]), ("b", group))


def with_dialog(p: Patcher, verb: str, dialog: str, send: End) -> Box:
    """Takes the arguments of a verb that needs a path. Without any, it asks for one."""
    command = p.chain(f"prepend {verb}", send)
    return p.route({"bang": p.chain(dialog, command)}, command)


def pages(p: Patcher, verb: str) -> Box:
    """Joins a list's pages, and gives it whole on a bang at the right."""
    q = Patcher("Joins the pages of a list. A bang on the right gives it whole.")
    page, done = q.inlet("offset total values"), q.inlet("bang")
    values, group = q.object(f"zl {LONG} slice 2"), q.object(f"zl {LONGEST_LIST} group {LONGEST_LIST}")
    q.chain(page, q.steps(("l", f"zl {LONG} slice 1", "sel 0", "t zlclear", group), ("l", values)))
    q.chain(values[1], group)
    q.chain(done, group, f"prepend {verb}", q.outlet("list"))
    return p.embed(verb, q)


def replies(
    p: Patcher,
    outlet: Box,
    events: Cases,
    done: Cases,
    failed: Cases,
    lists: Iterable[str] = (),
) -> Box:
    """Sorts what a listener gives. Whatever has no case, and every `done` and `fail`, goes to `outlet`."""
    for verb in lists:
        joined = pages(p, verb)
        p.chain(joined, outlet)
        events, done = {**events, verb: joined}, {**done, verb: p.chain("t b", joined[1])}

    def outcome(word: str, cases: Cases) -> End:
        return p.steps(("l", f"route {word}", p.route(cases)), ("l", outlet)) if cases else outlet

    # These keep their first word, since a `prepend` that put it back would obey the verb `set`.
    outcomes = p.route({"done": outcome("done", done), "fail": outcome("fail", failed)}, keep=True)
    return p.route({"event": p.route(events, outlet)}, outcomes)


def on_load(
    p: Patcher, name: str, positional: End | None, attributes: Iterable[str], target: End, then: End
) -> Box:
    """Reads the arguments and @attributes, and bangs `then` once the rest of the patch has loaded.

    `patcherargs` speaks by itself only after every `loadbang`, when it would undo what the user's own had
    set. So it is asked earlier, and heard only then.
    """
    arguments = p.object(f"patcherargs {DEFAULT_SOURCE}" if positional else "patcherargs")
    gates = [p.object("gate")]
    complaint = p.chain("prepend no such attribute:", f"print {name}")
    p.chain(arguments[1], gates[0][1], p.route({"done": None}, among(p, attributes, target, complaint)))
    if positional:
        gates.append(p.object("gate"))
        p.chain(arguments[0], gates[1][1], positional)
    opening, closing = [(1, gate) for gate in gates], [(0, gate) for gate in gates]
    return p.steps(*opening, ("b", arguments), *closing, ("b", "deferlow", then))
