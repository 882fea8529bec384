"""The help patches' scatter plots: of a map, which the mouse plays, and of a corpus with its path."""

from itertools import pairwise

from tools.max.panels import LEFT, WIDTH
from tools.max.parts import LINK, LONGEST_LIST
from tools.max.patcher import Box, Cases, End, Patcher, Port

SIZE = 340
_MARGIN = 10
_SPAN = SIZE - 2 * _MARGIN
_DOT, _SOUND, _MARK = 2, 4, 7  # radii in pixels
# From 0 to 1 on each axis to pixels: a factor and an origin.
_AXES = ((_SPAN, _MARGIN), (-_SPAN, _MARGIN + _SPAN))


def panel(p: Patcher, timbres: Box, voice: Box, y: float) -> None:
    """The plot follows the map and marks the grain that plays. The mouse is a finger on it."""
    view = _plot(p, timbres, voice, y, _fetcher("points", ("points",)), _map_plotter())
    mouse = p.embed("mouse", _mouse(), WIDTH - 520, 14)
    p.chain(view[0], mouse, voice, hidden=1)
    p.chain(view[2], mouse[1], hidden=1)
    p.chain(voice[2], mouse[2], hidden=1)


def corpus_panel(p: Patcher, corpus: Box, voice: Box, y: float) -> None:
    """The plot follows the corpus and marks the sound that plays."""
    _plot(p, corpus, voice, y, _fetcher("sounds", ("points", "centres", "path")), _corpus_plotter())


def _plot(p: Patcher, source: Box, voice: Box, y: float, fetcher: Patcher, plotter: Patcher) -> Box:
    view = p.add("lcd", (LEFT, y, SIZE, SIZE), local=0, enablesprites=1)
    fetch, plot = p.embed("fetch", fetcher, WIDTH - 150, 14), p.embed("plot", plotter, WIDTH - 600, 14)
    p.chain(source[2], fetch, source, hidden=1)
    p.chain(fetch[1], plot, view, hidden=1)
    p.chain(voice[1], plot[1], hidden=1)
    return view


def _fetcher(cue: str, lists: tuple[str, ...]) -> Patcher:
    """`cue` is a key of the source's `info`."""
    p = Patcher(
        "Asks for what to draw after each change. It waits for one answer before it asks for another."
    )
    replies, ask, plot = p.inlet("the source's replies"), p.outlet("to the source"), p.outlet("lists or end")
    turn, again = p.object("gate 2 1"), p.object("gate")
    p.chain(turn[0], p.steps((2, turn), (0, again), (lists[0], ask)))
    p.chain(turn[1], "t 1", again)
    p.chain(again, turn[1])
    end = p.steps(("end", plot), (1, turn), ("b", again[1]))
    following = {verb: p.chain(f"t {then}", ask) for verb, then in pairwise(lists)}
    cases: Cases = {
        "info": p.chain(f"route {cue}", "t b", turn[1]),
        "done": p.route({**following, lists[-1]: end, "free": p.chain("t end", plot)}),
        "fail": p.route({" ".join(lists): end}),
        "free": p.chain("t end", plot),
    }
    p.chain(replies, p.route({" ".join(lists): plot}, p.route(cases), keep=True))
    p.chain(f"r {LINK}", "route up", "t 1", turn)
    return p


def _map_plotter() -> Patcher:
    p = Patcher(
        "Draws a dot for each point, from blue to red through its sound, and rings the one that plays."
    )
    lists, grain, view = p.inlet("points or end"), p.inlet("grain"), p.outlet("to an lcd")
    row = p.object("unpack 0. 0. s 0.")
    cases, (red,) = _dots(p, row, _DOT, "$7 80 140", grain, view)
    p.chain(row[3], "* 255.", red)
    p.chain(lists, p.route(cases))
    return p


def _corpus_plotter() -> Patcher:
    p = Patcher(
        "Draws a dot for each sound in its cluster's colour, and the path. It rings the one that plays."
    )
    lists, sound, view = p.inlet("points, centres, path or end"), p.inlet("sound"), p.outlet("to an lcd")
    row, index = p.object("unpack 0. 0. 0"), p.object("zl.slice 1")
    p.chain(sound, index)
    cases, colour = _dots(p, row, _SOUND, "$7 $8 $9", index, view)
    # Steps that share no factor with the range keep neighbouring numbers apart, and none is near white.
    shades = [
        ("i", "+ 1", f"* {step}", "% 220", part) for step, part in zip((47, 131, 191), colour, strict=True)
    ]
    p.chain(row[2], p.steps(*shades))

    centres, centre, pixel = p.object("coll"), p.object("unpack 0. 0."), p.object("pack 0 0")
    for axis, (factor, origin) in enumerate(_AXES):
        p.chain(centre[axis], f"* {factor}.", f"+ {origin}", pixel[axis])
    p.chain(pixel, "prepend append", centres)
    begun, ends = p.object("gate"), p.object("zl.join")
    p.chain(begun, ends, p.message("linesegment $1 $2 $3 $4 130 130 130"), view)
    p.chain(centres, p.steps(("l", begun[1]), ("l", ends[1]), (1, begun)))
    route: Cases = {
        "centres": p.steps(("clear", centres), ("l", f"zl {LONGEST_LIST} iter 2", centre)),
        "path": p.steps((0, begun), ("l", f"zl {LONGEST_LIST} iter 1", centres)),
    }
    p.chain(lists, p.route({**cases, **route}))
    return p


def _dots(p: Patcher, row: Box, radius: int, colour: str, index: End, view: Box) -> tuple[Cases, list[Port]]:
    """The cases for `points` and `end`, and inlets for the `colour`'s variables. `row` has x and y first."""
    places, fresh = p.object("coll"), p.object("gate 1 1")
    ring = f"recordsprite, frameoval 0 0 {2 * _MARK} {2 * _MARK} 0 0 0, closesprite playing"
    wipe = p.chain(p.message(f"clear, clearsprites, {ring}"), view)
    p.chain(fresh, p.steps((0, fresh), ("clear", places), ("b", wipe)))

    dot = p.object("pack" + " 0" * (6 + colour.count("$")))
    for axis, (factor, origin) in enumerate(_AXES):
        edges = {axis + 4: -_MARK, axis + 2: radius, axis: -radius}
        steps = [("i", f"+ {origin + offset}", dot[inlet]) for inlet, offset in edges.items()]
        p.chain(row[axis], f"* {factor}.", p.steps(*steps))
    paint = p.chain(p.message(f"paintoval $1 $2 $3 $4 {colour}"), view)
    p.chain(dot, p.steps(("l", paint), ("l", p.message("append $5 $6"), places)))
    p.chain(index, places, "prepend drawsprite playing", view)
    cases: Cases = {
        "points": p.steps(("b", fresh[1]), ("l", f"zl {LONGEST_LIST} iter {row.outlets}", row)),
        "end": p.steps(("b", fresh[1]), (1, fresh)),
    }
    return cases, [dot[inlet] for inlet in range(6, dot.inlets)]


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
