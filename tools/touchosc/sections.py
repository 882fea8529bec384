"""A row of buttons, one for each type of section, over strips that point at one of them."""

from collections.abc import Iterable

from py2tosc import Control, Orientation, Partial, Value

from graingraph.analysis.structure.result import MOST_DETAIL, letter
from graingraph.voices.base import NO_SECTION, Voice
from tools.touchosc.controls import WHITE, Colour, Frame, button, control, on_press, osc, set_on_press

HEIGHT = 56
ENTERED = "entered"

_LABELS = range(NO_SECTION, MOST_DETAIL)
_BUTTON, _STRIP = 42, 10


def row(
    kind: type[Voice], voice: str, frame: Frame, colour: Colour, releasing: Iterable[Control]
) -> list[Control]:
    """Touching one of `releasing` turns the section off, and the server does not echo that."""
    each = frame.width // len(_LABELS)
    strip = Frame(frame.x, frame.y + _BUTTON + 2, each * len(_LABELS), _STRIP)
    chosen = _marker("section chosen", f"{voice}/section", strip, colour)
    controls = [chosen]
    if any(event.name == ENTERED for event in kind.events):
        controls.append(
            _marker("section entered", f"{voice}/{ENTERED}", strip._replace(y=strip.y + _STRIP + 2), WHITE)
        )
    for column, label in enumerate(_LABELS):
        name = "any_section" if label == NO_SECTION else letter(label)
        messages = [on_press(f"{voice}/section", label), set_on_press(chosen, _middle(label))]
        controls += button(
            name, Frame(frame.x + column * each + 2, frame.y, each - 4, _BUTTON), colour, messages
        )
    for other in releasing:
        other.messages = [*other.messages, set_on_press(chosen, _middle(NO_SECTION), "touch")]
    return controls


def _middle(label: int) -> float:
    return round((_LABELS.index(label) + 0.5) / len(_LABELS), 9)


def _marker(name: str, address: str, frame: Frame, colour: Colour) -> Control:
    """A fader whose cursor stands under the button with the label that it has received."""
    scaled = Partial("VALUE", "FLOAT", "x", _LABELS[0] - 0.5, _LABELS[-1] + 0.5)
    style = {"orientation": Orientation.EAST, "bar": False, "grid": False, "outline": False}
    made = control(
        "FADER", name, frame, [osc(address, scaled, send=False)], color=colour, interactive=False, **style
    )
    made.values = [Value("x", default=_middle(NO_SECTION)), Value("touch")]
    return made
