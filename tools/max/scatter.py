"""The help patches' scatter plot of a map, which the mouse plays."""

from tools.max.panels import LEFT, WIDTH
from tools.max.parts import LINK, LONGEST_LIST
from tools.max.patcher import Box, Cases, Patcher

SIZE = 340
_MARGIN = 10
_SPAN = SIZE - 2 * _MARGIN
_DOT, _MARK = 2, 6  # radii in pixels


def panel(p: Patcher, timbres: Box, voice: Box, y: float) -> None:
    """The plot follows the map and marks the grain that plays. The mouse is a finger on it."""
    view = p.add("lcd", (LEFT, y, SIZE, SIZE), local=0, enablesprites=1)
    fetch, plot = p.embed("fetch", _fetcher(), WIDTH - 150, 14), p.embed("plot", _plotter(), WIDTH - 600, 14)
    mouse = p.embed("mouse", _mouse(), WIDTH - 520, 14)
    p.chain(timbres[2], fetch, timbres, hidden=1)
    p.chain(fetch[1], plot, view, hidden=1)
    p.chain(voice[1], plot[1], hidden=1)
    p.chain(view[0], mouse, voice, hidden=1)
    p.chain(view[2], mouse[1], hidden=1)
    p.chain(voice[2], mouse[2], hidden=1)


def _fetcher() -> Patcher:
    p = Patcher("Asks for the points of each new map. It waits for one answer before it asks for another.")
    replies, ask, plot = p.inlet("the map's replies"), p.outlet("to the map"), p.outlet("points or end")
    turn, again = p.object("gate 2 1"), p.object("gate")
    p.chain(turn[0], p.steps((2, turn), (0, again), ("points", ask)))
    p.chain(turn[1], "t 1", again)
    p.chain(again, turn[1])
    end = p.steps(("end", plot), (1, turn), ("b", again[1]))
    cases: Cases = {
        "info": p.chain("route points", "t b", turn[1]),
        "points": p.chain("prepend points", plot),
        "done fail": p.route({"points": end, "free": p.chain("t end", plot)}),
        "free": p.chain("t end", plot),
    }
    p.chain(replies, p.route(cases))
    p.chain(f"r {LINK}", "route up", "t 1", turn)
    return p


def _plotter() -> Patcher:
    p = Patcher(
        "Draws a dot for each point, from blue to red through its sound, and rings the one that plays."
    )
    lists, grain, view = p.inlet("points or end"), p.inlet("grain"), p.outlet("to an lcd")
    places, fresh = p.object("coll"), p.object("gate 1 1")
    ring = f"recordsprite, frameoval 0 0 {2 * _MARK} {2 * _MARK} 0 0 0, closesprite playing"
    wipe = p.chain(p.message(f"clear, clearsprites, {ring}"), view)
    p.chain(fresh, p.steps((0, fresh), ("clear", places), ("b", wipe)))

    row, dot = p.object("unpack 0. 0. s 0."), p.object("pack 0 0 0 0 0 0 0")
    for axis, (factor, origin) in enumerate(((_SPAN, _MARGIN), (-_SPAN, _MARGIN + _SPAN))):
        edges = {axis + 4: -_MARK, axis + 2: _DOT, axis: -_DOT}
        steps = [("i", f"+ {origin + offset}", dot[inlet]) for inlet, offset in edges.items()]
        p.chain(row[axis], f"* {factor}.", p.steps(*steps))
    p.chain(row[3], "* 255.", dot[6])
    paint = p.chain(p.message("paintoval $1 $2 $3 $4 $7 80 140"), view)
    p.chain(dot, p.steps(("l", paint), ("l", p.message("append $5 $6"), places)))

    cases: Cases = {
        "points": p.steps(("b", fresh[1]), ("l", f"zl {LONGEST_LIST} iter 4", row)),
        "end": p.steps(("b", fresh[1]), (1, fresh)),
    }
    p.chain(lists, p.route(cases))
    p.chain(grain, places, "prepend drawsprite playing", view)
    return p


def _mouse() -> Patcher:
    p = Patcher("Aims the voice at the mouse, and keeps a finger there while the button is down.")
    pixels, button, replies = map(p.inlet, ("pixels", "button", "the voice's replies"))
    voice, running, down = p.outlet("to the voice"), p.object("gate"), p.object("gate")
    parts, place, latest = p.object("unpack 0. 0."), p.object("pack 0. 0."), p.object("zl.reg")
    p.chain(pixels, parts, f"+ -{_MARGIN}.", f"* {1 / _SPAN}", place)
    p.chain(parts[1], f"+ -{_MARGIN + _SPAN}.", f"* {-1 / _SPAN}", place[1])
    p.chain(place, p.steps(("l", "prepend query", voice), ("l", latest, down[1])))
    p.chain(down, p.message("touch 1 $1 $2 1"), running[1], voice)
    # The place of a click may come before its button or after it.
    press = p.steps((1, down), ("b", "deferlow", latest))
    lift = p.steps((0, down), ("b", p.message("touch 1 0 0 0"), running[1]))
    p.chain(button, p.route({"0": lift, "1": press}))
    outcomes: Cases = {"done": p.chain("route new", "t 1", running), "free": p.chain("t 0", running)}
    p.chain(replies, p.route(outcomes))
    return p
