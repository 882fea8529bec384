"""`graingraph.server`: the one pair of UDP objects that all others share.

Any number of hubs may be open. One of them leads and holds the port; when it goes, another takes over.
"""

from graingraph.osc import DEFAULT_HOST, DEFAULT_PORT
from tools.max import parts
from tools.max.parts import LINK, LONG, OUT
from tools.max.patcher import Cases, Patcher

NAME = "graingraph.server"
LISTEN_PORT = DEFAULT_PORT + 1
OUTLETS = ("1 while the server answers, else 0", "Replies: status, devices, done, fail")
LISTS = ("devices", "media")
DIALOGS = {"record": "savedialog", "save": "savedialog", "restore": "opendialog"}
# The hub sends these by itself.
OWN_VERBS = ("subscribe", "unsubscribe", "list")

_HUBS, _SETTINGS = "graingraph.hubs", "graingraph.settings"
_MISSED_BEATS = 3


def hub() -> Patcher:
    p = Patcher("Connects every graingraph object to the server.")
    inlet, (connected, info) = p.inlet("Commands and settings"), map(p.outlet, OUTLETS)
    send, kept = parts.sender(p, "server"), parts.memory(p, _SETTINGS)
    election, connection = p.embed("election", _election()), p.embed("connection", _connection())

    setting = p.steps(("l", kept), ("changed", f"s {_HUBS}"))
    dialogs = {verb: parts.with_dialog(p, verb, dialog, send) for verb, dialog in DIALOGS.items()}
    verbs = p.route({"bang": p.chain("t status", send), **dialogs}, send)
    # A server that restarts gets the gain without its glide.
    gain = p.steps(("l", "zl.slice 2", kept), ("l", send))
    p.chain(inlet, p.route({"host port listen": setting, "gain": gain}, verbs, keep=True))

    beat = p.chain("t 1", "qmetro 1000", p.steps(("beat", connection), ("b", election)))
    p.chain("loadbang", parts.on_load(p, NAME, None, ("host", "port", "listen"), setting, beat))
    p.chain(election, connection, p.embed("deliver", _delivery()))
    state = p.chain("change -1", connected)
    p.chain(f"r {_HUBS}", p.route({"changed who": connection}, p.route({"connected": state}), keep=True))

    events = {
        "status": p.chain("zl.iter 2", "prepend status", info),
        "gain": p.chain("prepend gain", p.steps(("l", kept), ("l", info))),
    }
    p.chain("r graingraph/server", parts.replies(p, info, events, {}, {}, LISTS))
    return p


def _election() -> Patcher:
    p = Patcher("A hub asks who leads. If nobody answers, it leads. One that is freed hands over.")
    ask, orders, hubs = p.inlet("bang"), p.outlet("lead, last or stop"), p.object(f"s {_HUBS}")
    leading, unanswered, staying = p.object("gate"), p.object("gate 2"), p.object("gate 1 1")
    p.chain(ask, staying[1], p.steps((1, unanswered), ("who", hubs), ("b", unanswered[1])))
    p.chain(unanswered[0], p.steps((1, leading), ("lead", orders)))
    p.chain(unanswered[1], "t last", orders)

    hand_over = p.steps(
        (0, leading),
        ("vacant", hubs),
        (2, unanswered),
        ("who", hubs),
        ("b", unanswered[1]),
        ("stop", orders),
    )
    p.chain(leading, p.route({"who": p.chain("t taken", hubs), "freed": hand_over}))
    p.chain("freebang", p.steps((0, staying), ("freed", leading[1])))
    cases = {"who": leading[1], "taken": p.chain("t 0", unanswered), "vacant": p.chain("t b", staying[1])}
    p.chain(f"r {_HUBS}", p.route(cases, keep=True))
    return p


def _connection() -> Patcher:
    p = Patcher("The UDP objects. They stay idle unless this hub leads.")
    orders, heard = p.inlet("lead, changed, beat, who, last or stop"), p.outlet("OSC messages")
    udpsend, udpreceive = p.object(f"udpsend {DEFAULT_HOST} {DEFAULT_PORT}"), p.object("udpreceive")
    sending, leading, listen = p.object("gate"), p.object("gate"), p.object(f"int {LISTEN_PORT}")
    pulse, kept = p.embed("pulse", _pulse()), parts.memory(p, _SETTINGS)
    p.chain(f"r {OUT}", sending[1], udpsend)
    p.chain(kept, p.route({"host port": udpsend}, p.route({"listen": listen[1]}), keep=True))

    bind = p.steps(("i", "change", "prepend port", udpreceive), ("i", pulse[1]))
    # A hub that hands over holds the port until it has been freed.
    connect = p.steps(("b", kept[1]), ("b", "deferlow", listen, bind))
    unsubscribe = p.chain(p.message("/server/unsubscribe"), udpsend)
    while_leading: Cases = {
        "beat": p.chain("t beat", pulse),
        "who": p.chain("t report", pulse),
        "changed": p.steps(("b", unsubscribe), ("b", connect)),
        "last": p.steps(("closing", f"s {LINK}"), ("b", unsubscribe)),
        "stop": p.steps((0, sending), (0, leading)),
    }
    p.chain(leading, p.route(while_leading))
    p.chain(orders, p.route({"lead": p.steps((1, sending), (1, leading), ("b", connect))}, leading[1]))

    own = {
        "/server/subscribe": p.chain("t subscribed", pulse),
        "/server/unsubscribe /server/status /server/list": None,
    }
    done = p.chain("route /done", p.route(own, p.chain("prepend /done", heard)))
    status = p.steps(("answered", pulse), ("l", heard))
    p.chain(udpreceive, "deferlow", p.route({"/done": done, "/server/status": status}, heard, keep=True))
    return p


def _pulse() -> Patcher:
    p = Patcher(
        "Subscribes until the server answers, then asks for its status at each beat. A server that has "
        "restarted does not know the reply port, so it is missed like one that has gone."
    )
    news, port = p.inlet("beat, report, answered or subscribed"), p.inlet("port to listen on")
    out, listen, missed = p.object(f"s {OUT}"), p.object("int"), p.object("int")
    asking, edge, state = p.object("gate 2"), p.object("change -1"), p.object("int -1")
    p.chain(asking[0], listen, "prepend /server/subscribe", out)
    p.chain(asking[1], p.message("/server/status"), out)
    start = (
        ("i", listen[1]),
        ("b", p.message("set -1"), edge),
        (0, missed[1]),
        (1, asking),
        ("b", asking[1]),
    )
    p.chain(port, p.steps(*start))

    lost = p.chain(f"sel {_MISSED_BEATS}", p.steps((1, asking), (0, edge)))
    count = p.chain(missed, "+ 1", p.steps(("i", missed[1]), ("i", lost)))
    cases: Cases = {
        "beat": p.steps(("b", count), ("b", asking[1])),
        "report": state,
        "answered": p.chain("t 0", missed[1]),
        "subscribed": p.steps((0, missed[1]), (2, asking), (1, edge)),
    }
    p.chain(news, p.route(cases))

    kept = parts.memory(p, _SETTINGS)
    p.chain(kept, "route gain", "prepend /server/gain", out)
    up = p.steps(("b", kept[1]), ("up", f"s {LINK}"), ("b", p.message("/server/list, /server/status"), out))
    advice = p.message("no server answers. Start one in a terminal with: graingraph serve")
    down = p.chain(advice, "print graingraph")
    p.chain(edge, p.steps(("i", p.route({"0": down, "1": up})), ("i", state)))
    p.chain(state, p.route({"-1": None}, p.chain("prepend connected", f"s {_HUBS}")))
    return p


def _delivery() -> Patcher:
    p = Patcher(
        "Sends /voice/a/gain 1 to the receiver graingraph/voice/a, as: event gain 1. Prints failures."
    )
    inlet, forward = p.inlet("OSC messages"), p.object("forward")
    tag, join, drop = p.object("zl.join"), p.object(f"zl {LONG} join"), p.object(f"zl {LONG} nth 3")
    owner, verb = p.object("zl.ecils 1"), p.object("zl.ecils 1")
    p.chain(owner, "tosymbol @separator /", "prepend send", forward)
    p.chain(verb[1], tag, "zl.rev", join, drop)
    p.chain(drop[1], forward)
    words = p.chain(
        f"zl {LONG} slice 1",
        "sprintf symout graingraph%s",
        "fromsymbol @separator /",
        p.steps(("l", owner), ("l", verb)),
    )
    deliver = p.steps(("l", join[1]), ("l", words))
    event = p.steps(("event", tag[1]), ("l", deliver))

    rows, without_code = p.object(f"zl {LONG} slice 2"), p.object("zl.nth 2")
    p.chain(rows[1], f"zl {LONG} iter 3", "zl.slice 2", "sprintf symout /%s/%s/listed", event)
    p.chain(without_code[1], "print graingraph")
    cases = {
        "/done": p.steps(("done", tag[1]), ("l", deliver)),
        "/fail": p.steps(("l", without_code), ("fail", tag[1]), ("l", deliver)),
        "/server/list": rows,
    }
    p.chain(inlet, p.route(cases, event))
    return p
