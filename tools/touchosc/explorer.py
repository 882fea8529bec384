"""The explorer's page: the map as a large pad, beside the controls of its grains and of a triggered sound."""

from py2tosc import Control, Message, Trigger

from graingraph.control.sources import LATEST
from graingraph.voices.base import Voice
from tools.touchosc import common
from tools.touchosc.common import GAP, LEFT_OUT, PAGE, WIDTH
from tools.touchosc.controls import (
    TEXT,
    Colour,
    Frame,
    button,
    choice,
    constant,
    fader,
    on_press,
    osc,
    value,
)

_MAP = _FINGER = "tablet"
_PAD = Frame(GAP, 80, 540, 464)
_ADSR = ("attack", "decay", "sustain", "release")
_ROW = 46


def controls(kind: type[Voice], voice: str, colour: Colour, connect: list[Message]) -> list[Control]:
    timbres = f"/map/{_MAP}"
    make = on_press(f"{timbres}/new", LATEST)
    # Any point names the sound. The second `new` changes nothing, but if there is no sound to make a map of,
    # its failure is the one that stays on the screen.
    launch = [*connect, make, on_press(f"{voice}/new", kind.kind, _MAP, "play", 1)]
    launch += [on_press(f"{timbres}/nearest", 0, 0), make]
    # Offset, total, x, y and buffer each become the text in turn.
    source = osc(f"{timbres}/nearest", *[TEXT] * 5, send=False)
    progress = common.progress(f"{timbres}/progress", Frame(276, 64, 144, 6), colour)
    right = _PAD.x + _PAD.width
    return [
        *common.top_row(kind, voice, colour, launch, source, progress.frame[2]),
        progress,
        *button("trigger", Frame(right - 120, GAP, 120, 56), colour, [on_press(f"{voice}/trigger")]),
        _pad(kind, voice, colour),
        *_parameters(kind, voice, colour, right + GAP),
        *common.timeline(kind, voice, colour, Frame(GAP, _PAD.y + _PAD.height + 8, _PAD.width, 44)),
    ]


def _pad(kind: type[Voice], voice: str, colour: Colour) -> Control:
    """It aims the voice, and is also a finger, so that it sounds while it is held even without `play`."""
    x, y = value("x"), value("y")
    finger = osc(f"{voice}/touch", x, y, value("touch"), receive=False)
    finger.arguments = [constant(_FINGER), *finger.arguments]
    # Another client's region would keep the voice from following the pad.
    no_region = on_press(f"{voice}/region", 0)
    no_region.triggers = [Trigger("touch", "RISE")]
    messages: list[Message] = [osc(f"{voice}/query", x, y), finger, no_region]
    return common.pad(kind.parameters["x"], kind.parameters["y"], _PAD, colour, messages)


def _parameters(kind: type[Voice], voice: str, colour: Colour, x: int) -> list[Control]:
    """The ADSR comes first, beside its trigger, and a gap sets it apart."""
    elsewhere = {*kind.groups["query"], *LEFT_OUT}
    rows = [
        p for p in kind.parameters if p.name not in elsewhere and (p.type in ("float", "int") or p.choices)
    ]
    rows.sort(key=lambda parameter: parameter.name not in _ADSR)
    spare = PAGE.height - GAP - _ROW * len(rows)
    made = []
    for row, parameter in enumerate(rows):
        frame = Frame(x, GAP + row * _ROW + spare * (row >= len(_ADSR)), WIDTH - GAP - x, _ROW - 6)
        widget = choice if parameter.choices else fader
        made += widget(f"{voice}/{parameter.name}", parameter, frame, colour)
    return made
