"""The help patches' row of tabs, one for each section of the song."""

from graingraph.analysis.structure.result import MOST_DETAIL, letter
from graingraph.voices.base import NO_SECTION
from tools.max.panels import INSIDE, LEFT, WIDTH
from tools.max.parts import LONGEST_LIST
from tools.max.patcher import Box, Cases, Patcher

HEIGHT = 60
_NONE = "any"


def panel(p: Patcher, buffer: Box, voice: Box, detail: Box, invitation: str, y: float) -> Box:
    """The tabs. They follow the buffer's sound and the `detail` slider, and a click sets `section`."""
    p.comment(f"4. {invitation}", LEFT, y, INSIDE)
    tabs = p.add("tab", (LEFT, y + 24, INSIDE, 26), tabs=[_NONE], multiline=0)
    lister = p.embed("sections", _lister(), WIDTH - 600, 14)
    p.chain(buffer[2], lister, tabs, hidden=1)
    p.chain(detail, lister[1], hidden=1)
    p.chain(lister[1], buffer, hidden=1)
    p.chain(tabs[1], p.embed("choose", _chooser(), WIDTH - 690, 14), voice, hidden=1)
    return tabs


def _lister() -> Patcher:
    p = Patcher("Asks for the sections of each new sound, and names a tab after each: its letter and start.")
    replies, detail = p.inlet("the buffer's replies"), p.inlet("detail")
    tabs, ask, wanted = p.outlet("to a tab"), p.outlet("to the buffer"), p.object("int")
    p.chain(detail, "change", wanted, "prepend sections", ask)

    row, join, name = p.object("unpack 0 0 0"), p.object("zl.join"), p.object("tosymbol")
    names = p.object("zl.group 256")
    letters: Cases = {str(n): p.chain(p.message(f"{letter(n)} $1 s"), name) for n in range(MOST_DETAIL)}
    p.chain(row[2], join[1])
    p.chain(row, join, "zl.rev", p.route(letters))
    p.chain(name, names, f"prepend tabs {_NONE}", tabs)
    listed = p.steps(("l", f"zl {LONGEST_LIST} iter 3", row), ("b", names))
    p.chain(replies, p.route({"info": p.chain("route duration", "t b", wanted), "sections": listed}))
    return p


def _chooser() -> Patcher:
    p = Patcher("Turns a tab's name into a message. The server takes a section's letter for its number.")
    inlet, message = p.inlet("tab's name"), p.chain("prepend section", p.outlet("to the voice"))
    choice = p.route({_NONE: p.chain(f"t {NO_SECTION}", message)}, message)
    p.chain(inlet, "fromsymbol", "zl.slice 1", choice)
    return p
