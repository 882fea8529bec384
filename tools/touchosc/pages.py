"""A bar for the server, above a page for each kind of voice and one for the stage.

A page plays the voice named after its kind.
"""

from dataclasses import replace
from itertools import cycle

from py2tosc import Control, Message, Shape, Trigger

from graingraph.analysis.corpus.settings import CORPUS_KEYS
from graingraph.control.commands.server import GAIN
from graingraph.control.sources import LATEST
from graingraph.voices import KINDS
from graingraph.voices.base import Voice
from tools._resets import resets
from tools.touchosc import common, explorer, sections, stage
from tools.touchosc.common import BAR, GAP, HEIGHT, LEFT_OUT, PAGE, TABS, WIDTH
from tools.touchosc.controls import (
    GREY,
    LINE,
    RED,
    TEXT,
    WHITE,
    Colour,
    Frame,
    button,
    choice,
    control,
    fader,
    label,
    on_press,
    osc,
    set_on_press,
    switch,
    value,
)

RECEIVE_PORT = 9000

_SIDE = 440  # of a pad
_COLOURS: list[Colour] = [
    (0.1, 0.6, 0.9, 1),
    (0.9, 0.5, 0.1, 1),
    (0.2, 0.7, 0.4, 1),
    (0.7, 0.4, 0.9, 1),
    (0.1, 0.7, 0.7, 1),
    (0.8, 0.7, 0.1, 1),
]
# The pad of a kind that has no pair of parameters of its own.
_PADS = {
    "granulator": ("start", "randomness"),
    "montage": ("threshold", "min_duration"),
    "jukebox": ("randomness", "forgetfulness"),
    "tour": ("dwell", "overlap"),
}
# Without a script, the layout cannot put the name of the tour's corpus into an address.
_EVERY_CORPUS = "/corpus/*/set"
_CORPUS_KEYS = ("threshold", "mode")


def layout(root: Control) -> None:
    root.set("name", "graingraph").set("frame", (0, 0, WIDTH, HEIGHT)).set("color", (0.05, 0.05, 0.05, 1))
    # `/fail` has an address, a code and a message. Each in turn becomes the text, so the last one stays.
    failure = label(
        "failure",
        Frame(GAP, 64, WIDTH - 2 * GAP, LINE),
        f"Set TouchOSC's receive port to {RECEIVE_PORT}, and press launch.",
        [osc("/fail", TEXT, TEXT, TEXT, send=False)],
        text_color=(1, 0.75, 0.4, 1),
    )
    lamp = control(
        "BUTTON",
        "connected",
        Frame(144, 24, 24, 24),
        [osc("/server/synced", value(), send=False)],
        color=(0.2, 0.9, 0.3, 1),
        shape=Shape.CIRCLE,
        interactive=False,
    )
    connect = [
        set_on_press(lamp, 0.0),
        set_on_press(failure, ""),
        on_press("/server/subscribe", RECEIVE_PORT),
        on_press("/server/sync", 1),
    ]
    frame = Frame(0, BAR, WIDTH, HEIGHT - BAR)
    # A voice may have several controls, and the server does not tell one what another has sent.
    refresh = on_press("/voice/*/get")
    refresh.triggers = [Trigger("page")]
    pager = control(
        "PAGER",
        "voices",
        frame,
        [refresh],
        tabbar_size=TABS,
        text_size_on=18,
        text_size_off=18,
        outline=False,
    )
    colours = dict(zip(KINDS.values(), cycle(_COLOURS)))
    pager.children = [
        *(_voice_page(kind, colour, connect) for kind, colour in colours.items()),
        _page(stage.NAME, RED, stage.controls(colours.values())),
    ]
    root.children = [
        *button("connect", Frame(GAP, GAP, 120, 48), GREY, [*connect, on_press("/voice/*/get")]),
        lamp,
        *fader("/server/gain", replace(GAIN, name="master_gain"), Frame(240, GAP, 580, 48), GREY),
        *button("panic", Frame(WIDTH - 132, GAP, 120, 48), RED, [on_press("/server/panic")]),
        failure,
        pager,
    ]


def _page(name: str, colour: Colour, controls: list[Control]) -> Control:
    tab = {"tab_color_on": colour, "tab_color_off": (0.2, 0.2, 0.2, 1), "text_color_on": WHITE}
    page = control("GROUP", name, PAGE, background=False, outline=False, tab_label=name, **tab)
    page.set("text_color_off", GREY)
    page.children = controls
    return page


def _voice_page(kind: type[Voice], colour: Colour, connect: list[Message]) -> Control:
    controls = explorer.controls if kind.source_noun == "map" else _controls
    return _page(kind.kind, colour, controls(kind, f"/voice/{kind.kind}", colour, connect))


def _controls(kind: type[Voice], voice: str, colour: Colour, connect: list[Message]) -> list[Control]:
    """Those of a voice that plays a buffer or a corpus."""
    launch = [*connect, on_press(f"{voice}/new", kind.kind, LATEST, "play", 1)]
    has_sections = "section" in kind.parameters
    height = _SIDE - sections.HEIGHT * has_sections
    pad, on_pad = _pad(kind, voice, colour, height)
    row: list[Control] = []
    if has_sections:
        releasing = [pad[0]] if "section" in resets(kind).get(on_pad[0], ()) else []
        frame = Frame(GAP, height + 54, WIDTH - 2 * GAP, sections.HEIGHT)
        row = sections.row(kind, voice, frame, colour, releasing)
    return [
        *common.top_row(kind, voice, colour, launch, osc(f"{voice}/source", TEXT, send=False), 176),
        *pad,
        *_parameters(kind, voice, colour, {"play", "section", *on_pad, *LEFT_OUT}, height),
        *row,
        *common.timeline(kind, voice, colour, Frame(GAP, _SIDE + 64, WIDTH - 2 * GAP, 52)),
    ]


def _pad(kind: type[Voice], voice: str, colour: Colour, height: int) -> tuple[list[Control], tuple[str, ...]]:
    """The controls, and the two parameters that they play."""
    group = next((name for name, members in kind.groups.items() if len(members) == 2), None)
    names = kind.groups[group] if group else _PADS.get(kind.kind, ("pan", "gain"))
    across, up = (kind.parameters[name] for name in names)
    x, y = value("x", across), value("y", up)
    apart = [osc(f"{voice}/{across.name}", x), osc(f"{voice}/{up.name}", y)]
    frame = Frame(GAP, 80, _SIDE, height - 2 * LINE)
    pad = common.pad(across, up, frame, colour, [osc(f"{voice}/{group}", x, y)] if group else [*apart])
    legend, controls = f"across: {across.name}    up: {up.name}".replace("_", " "), [pad]
    for event in kind.events:
        if event.arguments[:2] == names:
            message = osc(f"{voice}/{event.name}", value("x"), value("y"), send=False)
            style = {"background": False, "outline": False, "lines": False, "grid_x": False, "grid_y": False}
            controls.append(
                control("XY", event.name, frame, [message], color=WHITE, interactive=False, **style)
            )
            legend += f"    white: the {event.name}"
    caption = label("pad caption", Frame(GAP, frame.y + frame.height, _SIDE, LINE), legend, text_color=GREY)
    return [*controls, caption], names


def _parameters(
    kind: type[Voice], voice: str, colour: Colour, elsewhere: set[str], height: int
) -> list[Control]:
    """A row for each number or choice, the corpus's in grey, and then one row of switches."""
    rest = [parameter for parameter in kind.parameters if parameter.name not in elsewhere]
    rows = [(f"{voice}/{p.name}", p, colour) for p in rest if p.type in ("float", "int") or p.choices]
    if kind.source_noun == "corpus":
        rows += [(_EVERY_CORPUS, CORPUS_KEYS[key], GREY) for key in _CORPUS_KEYS]
    switches = [parameter for parameter in rest if parameter.type == "switch"]
    x = _SIDE + 3 * GAP
    width, step = WIDTH - GAP - x, (height + 32) // (len(rows) + bool(switches))
    controls = []
    for row, (address, parameter, shade) in enumerate(rows):
        frame = Frame(x, GAP + row * step, width, step - 6)
        controls += (choice if parameter.choices else fader)(address, parameter, frame, shade)
    for column, parameter in enumerate(switches):
        each = min(156, width // len(switches))
        frame = Frame(x + column * each, GAP + len(rows) * step, each - 6, step - 6)
        controls += switch(f"{voice}/{parameter.name}", parameter, frame, colour, on=bool(parameter.default))
    return controls
