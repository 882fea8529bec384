"""[graingraph.server]: the one connection that all the objects share."""

from graingraph.control.addresses import NOUNS
from graingraph.osc import DEFAULT_HOST, DEFAULT_PORT
from tools.pd import parts
from tools.pd.patch import Patch
from tools.pd.sources import SOURCES
from tools.pd.wiring import wired

SUMMARY = "The connection to a running `graingraph serve`."
# `list` cannot be the name of a message in Pd, and the object subscribes by itself.
COMMANDS = {
    "contents" if verb == "list" else verb: command
    for verb, command in NOUNS["server"].items()
    if verb not in ("subscribe", "unsubscribe")
}

_MAIN = f"""
    # {SUMMARY} See its help patch.
    [inlet] -> in=[route connect send contents]
    in:0 -> target=[pd target]
    in:1 -> [list] -> to=[s graingraph-to]
    in:2 -> [t b] -> (symbol /server/list) -> to
    in:3 -> [list] -> split=[list split 1] -> (symbol /server/$1) -> message=[list append] -> to
    split:1 -> 1:message
    [loadbang] -> (args) -> [pdcontrol] -> given=[route bang] -> (who) -> [s graingraph-hub]
    given:1 -> target
    [pd watch]
    [pd socket] -> [pd receive]
    [r graingraph-elect] -> [v graingraph-leader] -> [min $0] -> [v graingraph-leader]
    [r graingraph-from] -> type=[route reply done fail]
    type:0 -> [route server] -> state=[route connected] -> [change] -> (connected $1) -> left=[outlet]
    state:1 -> [pd replies] -> left
    type:1 -> [route server] -> [route subscribe unsubscribe]:2 -> [list prepend done] -> outcome
    outcome=[list trim] -> [outlet]
    type:2 -> [route server] -> [list prepend fail] -> outcome
"""

_LEADER = """
    # Several patches may each hold a [graingraph.server]. Only in the oldest does a message pass here.
    [inlet] -> step=[t a b b b] -> gate=[spigot] -> [outlet]
    step:3 -> [f $0] -> [v graingraph-leader]
    step:2 -> [s graingraph-elect]
    step:1 -> [v graingraph-leader] -> [== $0] -> 1:gate
"""

_TARGET = f"""
    # Completes a host, a port, both or neither, and tells every [graingraph.server].
    [inlet] -> [list] -> given=[route bang float symbol]
    given:0 -> (list {DEFAULT_HOST} {DEFAULT_PORT}) -> both=[list prepend connect]
    given:1 -> (list {DEFAULT_HOST} $1) -> both
    given:2 -> (list $1 {DEFAULT_PORT}) -> both
    given:3 -> both -> [list trim] -> [s graingraph-hub]
"""

_WATCH = f"""
    # Opens the sockets, and asks the server for a sign of life. The question has a socket of its own,
    # so that its answer does not wait for a load.
    [r graingraph-hub] -> hub=[route connect target who ask]
    hub:0 -> moved=[t b b a] -> soon=[delay 0]
    moved:2 -> keep=[list]
    moved:1 -> (0) -> opened
    hub:1 -> keep -> 1:target
    keep -> 1:told
    keep -> 1:missing
    hub:2 -> [pd leader] -> told=[list append {DEFAULT_HOST} {DEFAULT_PORT}] -> tell
    tell=(target $1 $2) -> [s graingraph-hub]
    hub:3 -> [pd leader] -> (bang) -> state
    [loadbang] -> soon -> [metro 300] -> [pd leader] -> tick=[t b b b b]
    tick:3 -> [pd reap]
    tick:2 -> (1) -> opened=[change] -> [sel 1] -> open=[t b b b]
    open:2 -> (set -1, 0) -> state=[pd state]
    open:1 -> reset=(0) -> 1:silence
    open -> target=[list append {DEFAULT_HOST} {DEFAULT_PORT}] -> (disconnect, connect $1 $2) -> both=[t a a]
    both:1 -> [s $0-socket]
    both -> socket=[netsend -u -b]
    tick:1 -> silence=[f] -> [+ 1] -> count=[t f f f]
    count:2 -> 1:silence
    count:1 -> [mod 16] -> [sel 0] -> (clear) -> [s $0-forget]
    count -> [sel 5] -> lost=[t b b] -> missing=[list append {DEFAULT_HOST} {DEFAULT_PORT}] -> hint
    hint=(no answer from $1 port $2 - is `graingraph serve` running?) -> [print graingraph]
    lost:1 -> (0) -> state
    tick -> (1) -> [oscformat server sync] -> [list prepend send] -> [list trim] -> socket
    socket:1 -> alive=[t b b] -> (1) -> state
    alive:1 -> reset
"""

_STATE = f"""
    # When the server appears: subscribe, let the objects restore it, and send what has waited.
    # A bang repeats the state, for an object that is new.
    [inlet] -> asked=[route bang] -> now=[f] -> again=[t f f] -> tell
    again:1 -> connected=[s graingraph-connected]
    asked:1 -> [change] -> step=[t f f f f] -> tell=(reply server connected $1) -> [s graingraph-from]
    step:3 -> 1:now
    step:3 -> [s $0-connected]
    step:2 -> connected
    step:1 -> [sel 1] -> found=[t b b b] -> [s $0-flush]
    found:2 -> (symbol /server/subscribe) -> [s graingraph-to]
    found:1 -> ({", ".join([*SOURCES, "voice"])}) -> [s graingraph-restore]
"""

_REAP = """
    # Pd does not tell an object that it is being deleted. So a voice that answered the last roll call,
    # and whose name no object has now, is freed.
    [inlet] -> step=[t b b b] -> [s graingraph-roll]
    step:2 -> [pd each-voice] -> [pd unclaimed] -> (symbol /voice/$1/free) -> [s graingraph-to]
    step:1 -> (clear) -> [s graingraph-present]
    [r graingraph-present] -> what=[route symbol] -> [text set $0-voices 1e+09]
    what:1 -> [text define $0-voices]
"""

_SOCKET = """
    # Sends an address and its arguments. While the server is silent they wait, for a few seconds at most.
    [r graingraph-to] -> [pd leader] -> both=[t a a] -> if_connected=[spigot] -> split
    both:1 -> unless_connected=[spigot 1] -> [text set $0-waiting 1e+09]
    connected=[r $0-connected] -> 1:if_connected
    connected -> [== 0] -> 1:unless_connected
    [r $0-flush] -> flush=[t b b] -> (clear) -> waiting=[text define $0-waiting]
    [r $0-forget] -> waiting
    flush:1 -> [pd lines] -> split=[list split 1] -> step=[t b a] -> arguments=[list] -> format
    split:1 -> 1:arguments
    step:1 -> [list prepend set] -> [list trim] -> format
    format=[oscformat] -> [list prepend send] -> [list trim] -> socket=[netsend -u -b]
    [r $0-socket] -> socket
    socket:1 -> [oscparse] -> [list trim] -> [outlet]
"""

_RECEIVE = """
    # Hands the server's messages to the objects. A failure is printed unless one of them has expected it.
    [inlet] -> type=[route done fail]
    type:0 -> [pd address] -> [pd rename] -> [list prepend done] -> out=[list trim] -> step=[t a a]
    type:1 -> [list] -> failure=[t a a b]
    type:2 -> [pd rename] -> [list prepend reply] -> out
    failure:2 -> (0) -> [v graingraph-expected]
    failure:1 -> [pd address] -> [pd rename] -> [list prepend fail] -> out
    failure -> check=[t a b] -> gate=[spigot] -> (symbol $1:\\ $3) -> [list trim] -> [print graingraph]
    check:1 -> [v graingraph-expected] -> [== 0] -> 1:gate
    step:1 -> [pd ready]
    step -> [s graingraph-from]
"""

_ADDRESS = """
    # Splits the address at the head of a list into its parts.
    [inlet] -> [list] -> split=[list split 1] -> step=[t b s] -> format=[oscformat] -> [oscparse] -> all
    step:1 -> (set $1) -> format
    split:1 -> 1:all
    all=[list append] -> [list trim] -> [outlet]
"""

_RENAME = """
    # The server's `list` is called `contents` here.
    [inlet] -> noun=[route server] -> verb=[route list bang]
    verb:0 -> contents=[list prepend server contents] -> out=[outlet]
    verb:1 -> contents
    verb:2 -> [list prepend server] -> out
    noun:1 -> out
"""


# Ends a subscription that does not exist. Unlike `sync`, that is answered at once, and changes nothing.
_ROUND_TRIP = "list /server/unsubscribe 9"
_READY = f"""
    # Tells the voices of a source that has loaded. Another client's load waits for a round trip, and for
    # our own `restore`: if it was part of a scene, the objects must not send their settings over that.
    [inlet] -> type=[route done reply fail] -> done=[route server]
    done:1 -> [pd filled] -> ready=[s graingraph-ready]
    type:1 -> reply=[route server] -> [route restore] -> drop=[t b]
    reply:1 -> [pd filled] -> wait=[t b a] -> ({_ROUND_TRIP}) -> [s graingraph-to]
    wait:1 -> [list] -> [text set $0-filled 1e+09]
    done -> verb=[route unsubscribe restore] -> unless_restoring=[spigot 1] -> flush=[t b b] -> drop
    flush:1 -> [pd each-filled] -> [list trim] -> ready
    drop -> (clear) -> [text define $0-filled]
    [r graingraph-to] -> [list split 1] -> [sel /server/restore] -> (0) -> 1:unless_restoring
    verb:1 -> restored=[t b b] -> drop
    restored:1 -> over=(1) -> 1:unless_restoring
    type:2 -> [route server] -> [route restore] -> refused=[t b b] -> flush
    refused:1 -> over
    [r graingraph-connected] -> [sel 0] -> over
"""


def _filled() -> str:
    chains = "\n".join(
        f"""
        noun:{at} -> [list] -> split{at}=[list split 2] -> pair{at}=[unpack s s] -> name{at}
        pair{at}:1 -> verb{at}=[t s b] -> makers{at}=[sel {" ".join(makers)}]
        verb{at}:1 -> (0) -> 1:name{at}
        yes{at}=(1) -> 1:name{at}
        name{at}=[spigot] -> ({source.noun} $1) -> out
        """
        + "\n".join(f"makers{at}:{outlet} -> yes{at}" for outlet in range(len(makers)))
        for at, source in enumerate(SOURCES.values())
        for makers in [(source.maker, *source.other_makers)]
    )
    return f"""
        # From the address of a command that fills a source to that source's noun and name.
        [inlet] -> noun=[route {" ".join(SOURCES)}]
        {chains}
        out=[outlet]
    """


def abstraction() -> Patch:
    subpatches = {
        "leader": _LEADER,
        "target": _TARGET,
        "watch": _WATCH,
        "state": _STATE,
        "socket": _SOCKET,
        "receive": _RECEIVE,
        "address": _ADDRESS,
        "rename": _RENAME,
        "ready": _READY,
        "filled": _filled(),
        "each-filled": parts.lines("$0-filled"),
        "reap": _REAP,
        "each-voice": parts.lines("$0-voices"),
        "unclaimed": parts.unclaimed("voice"),
        "lines": parts.lines("$0-waiting"),
    }
    return wired(_MAIN, subpatches | parts.replies(COMMANDS, {"contents": 3}))
