"""The parts that help patches share."""

from graingraph.parameters import Parameter
from tools.max import hub, source
from tools.max.catalogue import CORPUS, Instrument, Source
from tools.max.patcher import Box, End, Patcher, Port

WIDTH, LEFT = 980, 20
INSIDE = WIDTH - 2 * LEFT
# These come with Max.
EXAMPLES = ("drumLoop.aif", "cherokee.aif")
FADES: dict[tuple[str, ...], str] = {("gain 0 4", "gain 0.5 4"): "glide there in 4 s"}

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
    "cluster": 30,
    "dwell": 20,
    "overlap": 4,
    "sound_duration": 10,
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
    what, examples = ("folder of sounds", ()) if design is CORPUS else ("sound file", EXAMPLES)
    p.comment(f"2. Drop a {what} on the frame, or click a message.", x, y, 400)
    box = p.object(f"{design.name} {name}", x, y + 96, (1, len(source.OUTLETS)))
    drop, prepend = (
        p.add("dropfile", (x, y + 24, 200, 30), border=2),
        p.object("prepend load", x, y + 62),
    )
    p.chain(drop, prepend, box)
    loaders, x = [prepend], x + 215
    for text in (*(f"load {example}" for example in examples), "load"):
        loaders.append(p.message(text, x, y + 28))
        bus(p, loaders[-1], box, y + 90)
        x += loaders[-1].rect[2] + 12
    p.comment("opens a dialog", x - 6, y + 29)
    if "record" in design.verbs:
        for seconds, x in ((4, 570), (-4, 700)):
            loaders.append(p.message(f"record {seconds}", x, y + 60))
            bus(p, loaders[-1], box, y + 90)
        p.comment("For live input, add: --inputs 1", LEFT + 13, y + 20, 250)
        p.comment("live: the next or last 4 s", 808, y + 61)
    bar = p.add("slider", (660, y + 99, 200, 16), floatoutput=1, size=1.0, ignoreclick=1)
    p.chain(box[1], bar, hidden=1)
    p.comment("analysis", 865, y + 97)
    return box, loaders


def waveform_panel(p: Patcher, buffer: Box, name: str, y: float, *, selecting: bool) -> tuple[Box, Port]:
    """A waveform of what the server has loaded, and an outlet that gives its length in ms."""
    rect = (LEFT, y, INSIDE, 110)
    view = p.add("waveform~", rect, buffername=name, setmode=int(selecting), outmode=4, allowdrag=0)
    q = Patcher(
        "Reads the server's file into a buffer~, only to draw it. A live take has no file, and is blank."
    )
    inlet, (start, shown, length) = q.inlet("replies"), map(q.outlet, ("0", "length to show", "length"))
    copy, kept = q.object(f"buffer~ {name}"), q.object("float")
    show, blank = q.steps((0, start), ("b", kept, shown)), q.object("gate")
    q.chain(blank, q.steps(("f", q.message("setsize $1, clear"), copy), ("b", show)))
    found = q.route({"notfound": q.chain("t 1", blank)}, q.chain("prepend replace", copy))
    read = q.steps((0, blank), ("l", "absolutepath", found))
    duration = q.chain("* 1000.", q.steps(("f", kept[1]), ("f", length), ("f", blank[1])))
    cases = {"info": q.route({"path": read, "duration": duration}), "done": q.route({"write": read})}
    q.chain(inlet, q.route(cases))
    q.chain(copy[1], show)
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


def follow(p: Patcher, voice: Box, widgets: dict[str, Box], loaders: list[Box], fades: list[Box]) -> None:
    """Switch `play` on with each load, and keep the controls at the server's values and the fades' ends."""
    start = p.object("t 1", WIDTH - 190, 14)
    p.chain(start, widgets["play"], hidden=1)
    for loader in loaders:
        p.chain(loader, start, hidden=1)
    follower = p.embed("follow", _follower(list(widgets)), WIDTH - 430, 14)
    p.chain(voice[voice.outlets - 1], follower, hidden=1)
    for fade in fades:
        p.chain(fade, follower[1], hidden=1)
    p.chain(follower[len(widgets)], voice, hidden=1)
    for number, widget in enumerate(widgets.values()):
        p.chain(follower[number], widget, hidden=1)


def _follower(names: list[str]) -> Patcher:
    p = Patcher("Makes the controls show what the server has, also when another client changes it.")
    inlet, glide = p.inlet("replies"), p.inlet("a parameter, its value and seconds")
    cases: dict[str, End | None] = {name: p.chain("prepend set", p.outlet(name)) for name in names}
    cases["done"] = p.chain("route new", "t get", p.outlet("to the voice"))
    sort = p.route(cases)
    p.chain(inlet, sort)
    p.chain(glide, "zl.slice 2", sort)
    return p


def readout(p: Patcher, outlet: Port, x: float, y: float, width: float) -> None:
    """A message box that shows the latest from an outlet."""
    p.chain(outlet, p.message("", x, y, width)[1])


def row(
    p: Patcher, target: Box, groups: dict[tuple[str, ...], str], x: float, y: float, via: float
) -> list[Box]:
    """Messages side by side, with a remark after each group. Their cords run down at `via`."""
    messages, turn = [], target.rect[1] - 10
    for texts, remark in groups.items():
        for text in texts:
            messages.append(p.message(text, x, y))
            corners = [x + 9.5, y + 28, via, y + 28, via, turn, target.rect[0] + 9.5, turn]
            p.chain(messages[-1], target, midpoints=corners)
            x += messages[-1].rect[2] + 8
        x += p.comment(remark, x - 4, y + 1).rect[2] + 20
    return messages


def commands(p: Patcher, target: Box, rows: dict[str, str], x: float, y: float) -> None:
    """A column of messages to click, each with a remark, on a cord that runs down their left."""
    for text, remark in rows.items():
        message = p.message(text, x, y)
        p.comment(remark, x + 150, y + 1)
        turn = target.rect[1] - 8
        corners = [x + 9.5, y + 26, x - 8, y + 26, x - 8, turn, target.rect[0] + 9.5, turn]
        p.chain(message, target, midpoints=corners)
        y += 32
