"""[graingraph.map]. It holds its buffers' names, so it may come before them, and outlives a restart."""

from graingraph.control.addresses import NOUNS
from graingraph.control.sources import LATEST
from tools.pd import parts
from tools.pd.patch import Patch
from tools.pd.sources import MAP
from tools.pd.wiring import wired

_MAIN = f"""
    # {MAP.summary} See its help patch.
    [inlet] -> in=[route new add remove free]
    in:0 -> [list] -> given=[route bang] -> (symbol {LATEST}) -> new=[t b a]
    given:1 -> new
    new:1 -> hold=[s $0-hold]
    new -> asked=[t b b] -> [s $0-make]
    asked:1 -> loud=(0) -> [s $0-unasked]
    in:1 -> [list prepend add] -> change=[t a a b] -> if_connected=[spigot] -> send=[pd send]
    in:2 -> [list prepend remove] -> change
    change:2 -> loud
    change:1 -> changes=[pd changes] -> send
    [r graingraph-connected] -> 1:if_connected
    in:3 -> free=[t b b] -> (free) -> send
    free:1 -> unwanted=[s $0-freed]
    in:4 -> send
    arguments=[pd arguments] -> split=[list split 1] -> [makefilename %s] -> [s $0-name]
    split:1 -> [route bang]:1 -> hold
    arguments:1 -> [pd make] -> send
    from=[pd receive] -> others=[route new add remove free]
    others:0 -> changed=[t b] -> (loaded) -> left=[outlet]
    others:1 -> [list prepend add] -> theirs=[t b a] -> changed
    others:2 -> [list prepend remove] -> theirs
    theirs:1 -> changes
    others:3 -> freed=[t b b] -> (free) -> left
    freed:1 -> unwanted
    others:4 -> [pd replies] -> left
    from:1 -> done=[t a a] -> verb=[route new add remove] -> changed
    verb:1 -> changed
    verb:2 -> changed
    done:1 -> [list prepend done] -> outcome=[list trim] -> [outlet]
    from:2 -> [pd failures] -> [list prepend fail] -> outcome
"""

_MAKE = f"""
    # Sends `new`, and then the changes since. It does so unasked once the patch has loaded, which is the
    # inlet, and when the server or the buffer appears.
    [r $0-hold] -> [list] -> keep=[t b a a] -> (1) -> 1:if_wanted
    keep:2 -> 1:held
    keep:1 -> [list split 1] -> name=[makefilename %s] -> 1:own
    name -> 1:latest
    [r $0-freed] -> (0) -> 1:if_wanted
    [inlet] -> unasked=[t b b] -> if_wanted=[spigot] -> if_connected=[spigot] -> go=[t b b] -> [s $0-replay]
    unasked:1 -> (1) -> [s $0-unasked]
    [r $0-make] -> if_wanted
    [r graingraph-connected] -> 1:if_connected
    [r graingraph-restore] -> [route map] -> unasked
    [r graingraph-ready] -> [route buffer] -> [list] -> [list split 1] -> own=[sel {LATEST}] -> unasked
    own:1 -> other=[t s b] -> [s $0-appeared]
    other:1 -> latest=[symbol -] -> [sel {LATEST}] -> unasked
    go:1 -> held=[list] -> [list prepend new] -> [outlet]
"""

_CHANGES = """
    # Keeps the latest `add` or `remove` of each buffer since `new`. They are sent again after it, and one
    # is when its buffer appears.
    [inlet] -> [list] -> [list split 2] -> verb=[list split 1] -> row=[list append] -> store=[t a a]
    verb:1 -> [makefilename %s] -> 1:row
    store -> [text set $0-changes 1e+09]
    store:1 -> [list split 1]:1 -> [text search $0-changes 1] -> [moses 0]:1 -> [text delete $0-changes]
    [r $0-hold] -> forget=[t b] -> (clear) -> [text define $0-changes]
    [r $0-freed] -> forget
    [r $0-replay] -> [pd lines] -> out=[outlet]
    [r $0-appeared] -> [list] -> [text search $0-changes 1] -> [moses 0]:1 -> found=[t f b]
    found:1 -> (1) -> [s $0-unasked]
    found -> [text get $0-changes] -> out
"""

_FAILURES = """
    # It is no failure that a buffer is missing when the object acted by itself.
    [inlet] -> step=[t a a b] -> gate=[spigot] -> [outlet]
    step:2 -> (1) -> 1:gate
    step:1 -> verb=[route new add remove] -> code=[route not_found] -> [t b] -> unasked=[spigot] -> quiet
    verb:1 -> code
    verb:2 -> code
    [r $0-unasked] -> 1:unasked
    quiet=[t b b] -> (0) -> 1:gate
    quiet:1 -> (1) -> [v graingraph-expected]
"""


def abstraction() -> Patch:
    subpatches = {
        "make": _MAKE,
        "changes": _CHANGES,
        "failures": _FAILURES,
        "lines": parts.lines("$0-changes"),
    }
    return wired(_MAIN, subpatches | parts.named("map", "map") | parts.replies(NOUNS["map"]))
