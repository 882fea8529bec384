"""The parts that help patches share."""

from graingraph.parameters import Parameter
from tools.max import hub, source
from tools.max.catalogue import Instrument, Source
from tools.max.patcher import Box, End, Patcher, Port

WIDTH, LEFT = 980, 20
INSIDE = WIDTH - 2 * LEFT
# These come with Max.
EXAMPLES = ("drumLoop.aif", "cherokee.aif")

# A slider stops here, where the parameter goes on far beyond what one would play with.
_SLIDER_ENDS = {
    "min_duration": 4,
    "min_distance": 10,
    "forgetfulness": 10,
    "level_tolerance": 30,
    "gain": 2,
    "radius": 0.5,
    "density": 200,
    "grain_duration": 1,
    "attack": 2,
    "decay": 2,
    "release": 4,
}


def page(title: str, summary: str, height: int) -> Patcher:
    p = Patcher(summary, (WIDTH, height))
    p.comment(title, LEFT, 10, size=24)
    p.comment(summary, LEFT, 46, INSIDE, size=14)
    return p


def bus(p: Patcher, start: Box, end: Box, y: float) -> None:
    """A cord that runs along the height `y`, clear of the boxes between."""
    p.chain(start, end, midpoints=[start.rect[0] + 9.5, y, end.rect[0] + 9.5, y])


def server_panel(p: Patcher, y: float) -> Box:
    p.comment("1. Run this in a terminal: graingraph serve", LEFT, y, 270)
    server = p.object(hub.NAME, LEFT, y + 62, (1, len(hub.OUTLETS)))
    p.chain(server, p.add("toggle", (LEFT, y + 96, 24, 24), ignoreclick=1))
    p.comment("connected", LEFT + 28, y + 98)
    return server


def source_panel(p: Patcher, design: Source, name: str, y: float) -> tuple[Box, list[Box]]:
    """The source, and the boxes with which the user loads it."""
    x = 320.0
    p.comment("2. Drop a sound file on the frame, or click a message.", x, y, 400)
    box = p.object(f"{design.name} {name}", x, y + 96, (1, len(source.OUTLETS)))
    drop, prepend = (
        p.add("dropfile", (x, y + 24, 200, 30), border=2),
        p.object(f"prepend {design.verb}", x, y + 62),
    )
    p.chain(drop, prepend, box)
    loaders, x = [prepend], x + 215
    for text in (*(f"{design.verb} {example}" for example in EXAMPLES), design.verb):
        loaders.append(p.message(text, x, y + 28))
        bus(p, loaders[-1], box, y + 90)
        x += loaders[-1].rect[2] + 12
    p.comment("opens a dialog", x - 6, y + 29)
    bar = p.add("slider", (660, y + 99, 200, 16), floatoutput=1, size=1.0, ignoreclick=1)
    p.chain(box[1], bar, hidden=1)
    p.comment("analysis", 865, y + 97)
    return box, loaders


def waveform_panel(p: Patcher, buffer: Box, name: str, y: float, *, selecting: bool) -> tuple[Box, Port]:
    """A waveform of what the server has loaded, and an outlet that gives its length in ms."""
    rect = (LEFT, y, INSIDE, 110)
    view = p.add("waveform~", rect, buffername=name, setmode=int(selecting), outmode=4, allowdrag=0)
    q = Patcher("Reads the server's file into a buffer~, only so that it can be drawn.")
    inlet, (start, shown, length) = q.inlet("replies"), map(q.outlet, ("0", "length to show", "length"))
    copy, kept = q.object(f"buffer~ {name}"), q.object("float")
    read = q.chain("absolutepath", q.route({"notfound": None}, q.chain("prepend replace", copy)))
    duration = q.chain("* 1000.", q.steps(("f", kept[1]), ("f", length)))
    q.chain(inlet, "route info", q.route({"path": read, "duration": duration}))
    q.chain(copy[1], q.steps((0, start), ("b", kept, shown)))
    reader = p.embed("read-for-drawing", q, WIDTH - 150, 14)
    p.chain(buffer[2], reader, hidden=1)
    p.chain(reader[0], view[0], hidden=1)
    p.chain(reader[1], view[1], hidden=1)
    return view, reader[2]


def control(p: Patcher, parameter: Parameter, x: float, y: float) -> tuple[Box, Box]:
    """A slider or toggle, over the message that it sends. Both are returned."""
    if parameter.type == "switch":
        widget = p.add("toggle", (x, y + 71, 24, 24), hint=parameter.help)
    else:
        high = min(parameter.high, _SLIDER_ENDS.get(parameter.name, parameter.high))
        if high < float(parameter.default):
            high = min(parameter.high, 4 * float(parameter.default))
        settings = {
            "parameter_longname": parameter.name,
            "parameter_shortname": parameter.name,
            "parameter_type": int(parameter.type == "int"),
            "parameter_mmin": parameter.low,
            "parameter_mmax": high,
            "parameter_unitstyle": int(parameter.type == "float"),
            "parameter_initial_enable": 1,
            "parameter_initial": [parameter.default],
        }
        widget = p.add(
            "live.slider",
            (x, y, 50, 95),
            varname=parameter.name,
            hint=parameter.help + (f" ({parameter.unit})" if parameter.unit else ""),
            showname=0,
            parameter_enable=1,
            saved_attribute_attributes={"valueof": settings},
        )
    message = p.message(f"{parameter.name} $1", x, y + 105)
    p.chain(widget, message)
    return widget, message


def voice(p: Patcher, instrument: Instrument, source_name: str, y: float) -> Box:
    """The voice, wide enough for a readout under each outlet."""
    outlets = len(instrument.outlets) + 1
    box = p.object(f"{instrument.name} {source_name} @play 0", LEFT, y, (1, outlets))
    box.rect = (LEFT, y, _outlet_step(box) * (outlets - 1) + 19, 22)
    p.comment("Parameters are also @attributes.", box.rect[2] + 30, y + 1)
    return box


def readouts(p: Patcher, instrument: Instrument, voice: Box) -> None:
    notes = [f"{event.name}: {event.help}." for event in instrument.events]
    notes.append("Parameters that were asked for or changed elsewhere, done and fail.")
    step, y = _outlet_step(voice), voice.rect[1]
    for number, note in enumerate(notes):
        readout(p, voice[number], LEFT + step * number, y + 55, step - 20)
        p.comment(note, LEFT + step * number, y + 81, step - 20)


def _outlet_step(voice: Box) -> int:
    return min(250, INSIDE // voice.outlets)


def follow(p: Patcher, voice: Box, widgets: dict[str, Box], loaders: list[Box]) -> None:
    """Switch `play` on with each load, and keep the controls at the server's values."""
    start = p.object("t 1", WIDTH - 190, 14)
    p.chain(start, widgets["play"], hidden=1)
    for loader in loaders:
        p.chain(loader, start, hidden=1)
    follower = p.embed("follow", _follower(list(widgets)), WIDTH - 430, 14)
    p.chain(voice[voice.outlets - 1], follower, hidden=1)
    p.chain(follower[len(widgets)], voice, hidden=1)
    for number, widget in enumerate(widgets.values()):
        p.chain(follower[number], widget, hidden=1)


def _follower(names: list[str]) -> Patcher:
    p = Patcher("Makes the controls show what the server has, also when another client changes it.")
    inlet = p.inlet("replies")
    cases: dict[str, End | None] = {name: p.chain("prepend set", p.outlet(name)) for name in names}
    cases["done"] = p.chain("route new", "t get", p.outlet("to the voice"))
    p.chain(inlet, p.route(cases))
    return p


def readout(p: Patcher, outlet: Port, x: float, y: float, width: float) -> None:
    """A message box that shows the latest from an outlet."""
    p.chain(outlet, p.message("", x, y, width)[1])


def commands(p: Patcher, target: Box, rows: dict[str, str], x: float, y: float) -> None:
    """A column of messages to click, each with a remark, on a cord that runs down their left."""
    for text, remark in rows.items():
        message = p.message(text, x, y)
        p.comment(remark, x + 150, y + 1)
        turn = target.rect[1] - 8
        corners = [x + 9.5, y + 26, x - 8, y + 26, x - 8, turn, target.rect[0] + 9.5, turn]
        p.chain(message, target, midpoints=corners)
        y += 32
