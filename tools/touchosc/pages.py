"""A bar for the server, above a page for each kind of voice. A page plays the voice named after its kind."""

from dataclasses import replace
from itertools import cycle

from py2tosc import Control, CursorDisplay, Message, Orientation, Shape, Value

from graingraph.control.buffers import LATEST
from graingraph.control.commands.server import GAIN
from graingraph.voices import KINDS
from graingraph.voices.base import POSITION, Event, Voice
from tools._resets import resets
from tools.pd.ranges import POSITIONS
from tools.touchosc import sections
from tools.touchosc.controls import (
    GREY,
    LINE,
    TEXT,
    WHITE,
    Colour,
    Frame,
    button,
    control,
    fader,
    label,
    on_press,
    osc,
    resting,
    set_on_press,
    switch,
    value,
)

RECEIVE_PORT = 9000
# A slip of the finger on `out` would silence the voice, and a seed is not played.
LEFT_OUT = {"out", "seed"}

_WIDTH, _HEIGHT, _BAR, _TABS, _GAP = 1024, 768, 96, 44, 12
_PAGE = Frame(0, _TABS, _WIDTH, _HEIGHT - _BAR - _TABS)
_SIDE = 440  # of a pad
_COLOURS: list[Colour] = [(0.1, 0.6, 0.9, 1), (0.9, 0.5, 0.1, 1), (0.2, 0.7, 0.4, 1), (0.7, 0.4, 0.9, 1)]
_RED: Colour = (0.9, 0.2, 0.2, 1)
# The pad of a kind that has no pair of parameters of its own.
_PADS = {
    "granulator": ("start", "randomness"),
    "montage": ("threshold", "min_duration"),
    "jukebox": ("randomness", "forgetfulness"),
}


def layout(root: Control) -> None:
    root.set("name", "graingraph").set("frame", (0, 0, _WIDTH, _HEIGHT)).set("color", (0.05, 0.05, 0.05, 1))
    # `/fail` has an address, a code and a message. Each in turn becomes the text, so the last one stays.
    failure = label(
        "failure",
        Frame(_GAP, 64, _WIDTH - 2 * _GAP, LINE),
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
    frame = Frame(0, _BAR, _WIDTH, _HEIGHT - _BAR)
    pager = control(
        "PAGER", "voices", frame, tabbar_size=_TABS, text_size_on=18, text_size_off=18, outline=False
    )
    pager.children = [_page(kind, colour, connect) for kind, colour in zip(KINDS.values(), cycle(_COLOURS))]
    root.children = [
        *button("connect", Frame(_GAP, _GAP, 120, 48), GREY, [*connect, on_press("/voice/*/get")]),
        lamp,
        *fader("/server/gain", replace(GAIN, name="master_gain"), Frame(240, _GAP, 580, 48), GREY),
        *button("panic", Frame(_WIDTH - 132, _GAP, 120, 48), _RED, [on_press("/server/panic")]),
        failure,
        pager,
    ]


def _page(kind: type[Voice], colour: Colour, connect: list[Message]) -> Control:
    voice = f"/voice/{kind.kind}"
    tab = {"tab_color_on": colour, "tab_color_off": (0.2, 0.2, 0.2, 1), "text_color_on": WHITE}
    page = control("GROUP", kind.kind, _PAGE, background=False, outline=False, tab_label=kind.kind, **tab)
    page.set("text_color_off", GREY)
    # The server does not echo a client's own changes, so `get` brings the controls in line.
    # As a pattern it cannot fail, and so hide the reason why `new` did.
    launch = [*connect, on_press(f"{voice}/new", kind.kind, LATEST, "play", 1), on_press("/voice/*/get")]
    has_sections = "section" in kind.parameters
    height = _SIDE - sections.HEIGHT * has_sections
    pad, on_pad = _pad(kind, voice, colour, height)
    row: list[Control] = []
    if has_sections:
        releasing = [pad[0]] if "section" in resets(kind).get(on_pad[0], ()) else []
        frame = Frame(_GAP, height + 54, _WIDTH - 2 * _GAP, sections.HEIGHT)
        row = sections.row(kind, voice, frame, colour, releasing)
    page.children = [
        *button("launch", Frame(_GAP, _GAP, 120, 56), colour, launch),
        *switch(f"{voice}/play", kind.parameters["play"], Frame(144, _GAP, 120, 56), colour, on=False),
        label("source caption", Frame(276, _GAP, 176, LINE), "source", text_color=GREY),
        label("source", Frame(276, 38, 176, LINE), "-", [osc(f"{voice}/source", TEXT, send=False)]),
        *pad,
        *_parameters(kind, voice, colour, {"play", "section", *on_pad, *LEFT_OUT}, height),
        *row,
        *_timeline(kind, voice, colour),
    ]
    return page


def _pad(kind: type[Voice], voice: str, colour: Colour, height: int) -> tuple[list[Control], tuple[str, ...]]:
    """The controls, and the two parameters that they play."""
    group = next((name for name, members in kind.groups.items() if len(members) == 2), None)
    names = kind.groups[group] if group else _PADS.get(kind.kind, ("pan", "gain"))
    across, up = (kind.parameters[name] for name in names)
    x, y = value("x", across), value("y", up)
    apart = [osc(f"{voice}/{across.name}", x), osc(f"{voice}/{up.name}", y)]
    frame = Frame(_GAP, 80, _SIDE, height - 2 * LINE)
    pad = control("XY", "pad", frame, [osc(f"{voice}/{group}", x, y)] if group else apart, color=colour)
    pad.values = [Value("x", default=resting(across)), Value("y", default=resting(up)), Value("touch")]
    legend, controls = f"across: {across.name}    up: {up.name}".replace("_", " "), [pad]
    for event in kind.events:
        if event.arguments[:2] == names:
            message = osc(f"{voice}/{event.name}", value("x"), value("y"), send=False)
            style = {"background": False, "outline": False, "lines": False, "grid_x": False, "grid_y": False}
            controls.append(
                control("XY", event.name, frame, [message], color=WHITE, interactive=False, **style)
            )
            legend += f"    white: the {event.name}"
    caption = label("pad caption", Frame(_GAP, frame.y + frame.height, _SIDE, LINE), legend, text_color=GREY)
    return [*controls, caption], names


def _parameters(
    kind: type[Voice], voice: str, colour: Colour, elsewhere: set[str], height: int
) -> list[Control]:
    """A row for each number, and then one row of switches."""
    rest = [parameter for parameter in kind.parameters if parameter.name not in elsewhere]
    numbers = [parameter for parameter in rest if parameter.type in ("float", "int")]
    switches = [parameter for parameter in rest if parameter.type == "switch"]
    x = _SIDE + 3 * _GAP
    width, step = _WIDTH - _GAP - x, (height + 32) // (len(numbers) + bool(switches))
    controls = []
    for row, parameter in enumerate(numbers):
        frame = Frame(x, _GAP + row * step, width, step - 6)
        controls += fader(f"{voice}/{parameter.name}", parameter, frame, colour)
    for column, parameter in enumerate(switches):
        each = min(156, width // len(switches))
        frame = Frame(x + column * each, _GAP + len(numbers) * step, each - 6, step - 6)
        controls += switch(f"{voice}/{parameter.name}", parameter, frame, colour, on=bool(parameter.default))
    return controls


def _timeline(kind: type[Voice], voice: str, colour: Colour) -> list[Control]:
    """The recording from left to right: where the voice is, and under that its other events."""
    frame = Frame(_GAP + 110, _SIDE + 64, _WIDTH - 2 * _GAP - 110, 52)
    style = {"orientation": Orientation.EAST, "bar": False, "grid": False}
    # Two faders, since one that both followed the voice and sent `seek` would chase itself.
    shown = [osc(f"{voice}/position", value(), send=False)]
    seek = [osc(f"{voice}/seek", value(), receive=False)]
    controls = [
        label("position caption", frame._replace(x=_GAP, width=104), "position / seek"),
        control("FADER", "position", frame, shown, color=colour, interactive=False, **style),
        control("FADER", "seek", frame, seek, background=False, cursor_display=CursorDisplay.ACTIVE, **style),
    ]
    shown_events = [
        (e, at)
        for e in kind.events
        if e != POSITION and e.name != sections.ENTERED
        for at in _worth_showing(e)
    ]
    step = min(LINE + 2, (_PAGE.height - frame.y - frame.height - 8) // max(len(shown_events), 1))
    for row, (event, at) in enumerate(shown_events):
        name, address = f"{event.name} {event.arguments[at]}", f"{voice}/{event.name}"
        strip = Frame(frame.x, frame.y + frame.height + 4 + row * step, frame.width, step - 4)
        controls.append(label(f"{name} caption", strip._replace(x=_GAP, width=104), name, text_color=GREY))
        if event.arguments[at] in POSITIONS:
            message = osc(address, *[value()] * (at + 1), send=False)
            controls.append(control("FADER", name, strip, [message], color=GREY, interactive=False, **style))
        else:
            controls.append(label(name, strip._replace(width=60), "-", [osc(address, TEXT, send=False)]))
    return controls


def _worth_showing(event: Event) -> list[int]:
    """An event's positions, or else its first argument."""
    return [at for at, argument in enumerate(event.arguments) if argument in POSITIONS] or [0]
