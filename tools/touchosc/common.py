"""What the page of every kind of voice has: its top row, its pad and its timeline."""

from py2tosc import Control, CursorDisplay, Message, Orientation, OscMessage, Value

from graingraph.parameters import Parameter
from graingraph.voices.base import POSITION, Event, Voice
from tools.pd.ranges import POSITIONS
from tools.touchosc import sections
from tools.touchosc.controls import (
    GREY,
    LINE,
    TEXT,
    Colour,
    Frame,
    button,
    control,
    label,
    on_press,
    osc,
    resting,
    switch,
    value,
)

WIDTH, HEIGHT, BAR, TABS, GAP = 1024, 768, 96, 44, 12
PAGE = Frame(0, TABS, WIDTH, HEIGHT - BAR - TABS)
# A slip of the finger on `out` would silence the voice, and a seed is not played.
LEFT_OUT = {"out", "seed"}


def top_row(
    kind: type[Voice], voice: str, colour: Colour, launch: list[Message], source: OscMessage, width: int
) -> list[Control]:
    """`source` names the sound, in a label of that width."""
    # The server does not echo a client's own changes, so `get` brings the controls in line.
    # As a pattern it cannot fail, and so hide the reason why `new` did.
    return [
        *button("launch", Frame(GAP, GAP, 120, 56), colour, [*launch, on_press("/voice/*/get")]),
        *switch(f"{voice}/play", kind.parameters["play"], Frame(144, GAP, 120, 56), colour, on=False),
        label("source caption", Frame(276, GAP, width, LINE), "source", text_color=GREY),
        label("source", Frame(276, 38, width, LINE), "-", [source]),
    ]


def progress(address: str, frame: Frame, colour: Colour) -> Control:
    plain = dict.fromkeys(("interactive", "cursor", "grid", "outline"), False)
    message = osc(address, value(), send=False)
    return control("FADER", "progress", frame, [message], color=colour, orientation=Orientation.EAST, **plain)


def pad(across: Parameter, up: Parameter, frame: Frame, colour: Colour, messages: list[Message]) -> Control:
    made = control("XY", "pad", frame, messages, color=colour)
    made.values = [Value("x", default=resting(across)), Value("y", default=resting(up)), Value("touch")]
    return made


def timeline(kind: type[Voice], voice: str, colour: Colour, row: Frame) -> list[Control]:
    """The recording from left to right: where the voice is, and under that its other events."""
    frame = row._replace(x=row.x + 110, width=row.width - 110)
    style = {"orientation": Orientation.EAST, "bar": False, "grid": False}
    # Two faders, since one that both followed the voice and sent `seek` would chase itself.
    shown = [osc(f"{voice}/position", value(), send=False)]
    seek = [osc(f"{voice}/seek", value(), receive=False)]
    controls = [
        label("position caption", frame._replace(x=row.x, width=104), "position / seek"),
        control("FADER", "position", frame, shown, color=colour, interactive=False, **style),
        control("FADER", "seek", frame, seek, background=False, cursor_display=CursorDisplay.ACTIVE, **style),
    ]
    shown_events = [
        (e, at)
        for e in kind.events
        if e != POSITION and e.name != sections.ENTERED
        for at in _worth_showing(e)
    ]
    step = min(LINE + 2, (PAGE.height - frame.y - frame.height - 8) // max(len(shown_events), 1))
    for line, (event, at) in enumerate(shown_events):
        name, address = f"{event.name} {event.arguments[at]}", f"{voice}/{event.name}"
        strip = Frame(frame.x, frame.y + frame.height + 4 + line * step, frame.width, step - 4)
        controls.append(label(f"{name} caption", strip._replace(x=row.x, width=104), name, text_color=GREY))
        if event.arguments[at] in POSITIONS:
            message = osc(address, *[value()] * (at + 1), send=False)
            controls.append(control("FADER", name, strip, [message], color=GREY, interactive=False, **style))
        else:
            message = osc(address, *[TEXT] * (at + 1), send=False)
            controls.append(label(name, strip._replace(width=60), "-", [message]))
    return controls


def _worth_showing(event: Event) -> list[int]:
    """An event's positions, or else all of its arguments."""
    every = list(range(len(event.arguments)))
    return [at for at in every if event.arguments[at] in POSITIONS] or every
