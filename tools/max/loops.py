"""The looper's row of tabs, one for each of the sound's best loops."""

from tools.max.panels import INSIDE, LEFT, WIDTH
from tools.max.patcher import Box, Cases, Patcher

HEIGHT = 56
_COUNT = 8
_EMPTY = "none yet"


def panel(p: Patcher, buffer: Box, query: Box, y: float) -> None:
    """Ranking takes a second or more, so it waits for a click. A tab sends its loop to `query`."""
    p.comment("5. Or have the best loops found, and click one. The best is at the left.", LEFT, y, INSIDE)
    ask = p.message(f"loops {_COUNT}", LEFT, y + 26)
    tabs = p.add("tab", (LEFT + 70, y + 24, INSIDE - 70, 26), tabs=[_EMPTY], multiline=0)
    lister = p.embed("loops", _lister(), WIDTH - 750, 14)
    p.chain(ask, buffer, hidden=1)
    p.chain(buffer[2], lister, tabs, lister[1], hidden=1)
    p.chain(lister[1], query, hidden=1)


def _lister() -> Patcher:
    p = Patcher("Names a tab after each loop, in per cent of the sound, and gives the one that is clicked.")
    replies, clicked = p.inlet("the buffer's replies"), p.inlet("tab's number")
    tabs, chosen = p.outlet("to a tab"), p.outlet("start and end")
    loops, names = p.object("coll"), p.object("zl.group 256")
    ends, shares = p.object("unpack 0. 0."), p.object("pack 0 0")
    for side in (0, 1):
        p.chain(ends[side], "* 100.", shares[side])
    p.chain(shares, p.message("$1 to $2 %"), "tosymbol", names, "prepend tabs", tabs)
    each = p.chain("zl.iter 3", "zl.slice 2", p.steps(("l", "prepend append", loops), ("l", ends)))
    stale = p.steps(("clear", loops), ("b", p.message(f'tabs "{_EMPTY}"'), tabs))
    cases: Cases = {
        "loops": p.steps(("clear", loops), ("l", each), ("b", names)),
        "info": p.route({"duration": stale}),
    }
    p.chain(replies, p.route(cases))
    p.chain(clicked, loops, chosen)
    return p
