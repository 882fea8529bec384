"""The page for a whole set: live takes, numbered files for scenes, takes and loops, and slow faders."""

from collections.abc import Iterable

from py2tosc import Control, Orientation, Trigger, Value

from graingraph.control.master import GAIN
from graingraph.parameters import Parameter
from graingraph.voices import KINDS
from tools.touchosc.common import GAP, PAGE, WIDTH, progress
from tools.touchosc.controls import (
    GREY,
    LINE,
    RED,
    TEXT,
    Colour,
    Frame,
    button,
    constant,
    control,
    label,
    on_press,
    osc,
    resting,
    set_on_press,
    value,
)

NAME = "stage"

_LIVE = "/buffer/live"
_TAKES = (-16, -8, -4, -1, 1, 4, 8, 16)
_GLIDES = (4, 16)
_CROSSFADE = 8
# From a row's name to its address, its files and any further arguments.
_FILES: dict[str, tuple[str, str, *tuple[int, ...]]] = {
    "save scene": ("/server/save", "scene{}.json"),
    "restore": ("/server/restore", "scene{}.json"),
    f"restore in {_CROSSFADE} s": ("/server/restore", "scene{}.json", _CROSSFADE),
    "write take": (f"{_LIVE}/write", "take{}.wav"),
    "export loop": ("/voice/looper/export", "loop{}.wav"),
}
_HEAD, _ROW = 130, 48
_COLUMN = (WIDTH - 2 * GAP - _HEAD) // len(_TAKES)
_FILES_TOP, _FADERS_TOP = 100, 384


def controls(colours: Iterable[Colour]) -> list[Control]:
    """`colours` are those of the voices' pages."""
    return [*_record(), *_files(), *_slow_faders(list(colours))]


def _cell(column: int, y: int) -> Frame:
    return Frame(GAP + _HEAD + column * _COLUMN, y, _COLUMN - 6, _ROW - 6)


def _line(name: str, y: int, address: str, arguments: int) -> Control:
    """Each argument in turn becomes the text, so the last one stays."""
    frame = Frame(GAP + _HEAD, y, _COLUMN * len(_TAKES) - 6, LINE)
    return label(name, frame, "", [osc(address, *[TEXT] * arguments, send=False)], text_color=GREY)


def _record() -> list[Control]:
    warning = _line("warning", 68, f"{_LIVE}/warning", 1)
    made = [
        label("record caption", Frame(GAP, GAP, _HEAD, _ROW - 6), "record"),
        progress(f"{_LIVE}/progress", Frame(GAP + _HEAD, 60, warning.frame[2], 6), RED),
        warning,
    ]
    for column, seconds in enumerate(_TAKES):
        name = f"{'next' if seconds > 0 else 'last'} {abs(seconds)} s"
        messages = [set_on_press(warning, ""), on_press(f"{_LIVE}/record", seconds)]
        made += button(name, _cell(column, GAP), RED, messages)
    return made


def _files() -> list[Control]:
    made = []
    for row, (name, (address, file, *more)) in enumerate(_FILES.items()):
        y = _FILES_TOP + row * _ROW
        made.append(label(f"{name} caption", Frame(GAP, y, _HEAD, _ROW - 6), name))
        for number in range(1, len(_TAKES) + 1):
            message = on_press(address, file.format(number), *more)
            made += button(f"{name} {number}", _cell(number - 1, y), GREY, [message], caption=str(number))
    y = _FILES_TOP + len(_FILES) * _ROW
    caption = label("done caption", Frame(GAP, y, _HEAD, LINE), "done", text_color=GREY)
    return [*made, caption, _line("done", y, "/done", 2)]


def _slow_faders(colours: list[Colour]) -> list[Control]:
    gains = [(name, f"/voice/{name}/gain", kind.parameters["gain"]) for name, kind in KINDS.items()]
    gains.append(("master", "/server/gain", GAIN))
    width, top = (WIDTH - GAP) // len(_GLIDES), _FADERS_TOP + LINE
    each, height = (width - GAP) // len(gains), PAGE.height - top - LINE - 4
    made = []
    for group, seconds in enumerate(_GLIDES):
        left, text = GAP + group * width, f"gain: glides in {seconds} s to where you let go"
        made.append(label(f"{seconds} s caption", Frame(left, _FADERS_TOP, width - GAP, LINE), text))
        for column, ((name, address, gain), colour) in enumerate(zip(gains, [*colours, GREY], strict=True)):
            frame, full = Frame(left + column * each, top, each - 6, height), f"{name} in {seconds} s"
            under = Frame(frame.x - 3, top + height, each, LINE)
            made.append(_slow_fader(full, address, gain, seconds, frame, colour))
            made.append(label(f"{full} caption", under, name, text_size=12))
    return made


def _slow_fader(
    name: str, address: str, gain: Parameter, seconds: int, frame: Frame, colour: Colour
) -> Control:
    """It sends only when the finger lifts, so it can follow the server without answering it."""
    glide = osc(address, value("x", gain), constant(seconds), receive=False)
    glide.triggers = [Trigger("touch", "FALL")]
    messages = [glide, osc(address, value("x", gain), send=False)]
    made = control("FADER", name, frame, messages, color=colour, orientation=Orientation.NORTH, grid=False)
    made.values = [Value("x", default=resting(gain)), Value("touch")]
    return made
