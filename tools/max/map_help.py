"""The help patches of the map, and of the voice that plays one."""

from tools.max import map as map_object
from tools.max import panels, scatter
from tools.max.catalogue import BUFFER, EXPLORER, MAP, Instrument
from tools.max.panels import EXAMPLES, INSIDE, LEFT, WIDTH
from tools.max.patcher import Box, Patcher

_PLOT_TOP = 242
_RIGHT = LEFT + scatter.SIZE + 30
_CONTROLS_IN_A_ROW = 6


def explorer_help(instrument: Instrument) -> Patcher:
    kind, name = instrument.voice, f"{instrument.kind}-help"
    p = panels.page(instrument.name, kind.summary, 815)
    panels.server_panel(p, 84)
    _, loaders = panels.source_panel(p, BUFFER, name, 84)
    p.comment(f"3. {instrument.invitation}", LEFT, 218, INSIDE)
    timbres = _map(p, name, _PLOT_TOP)
    voice = panels.voice(p, instrument, name, 680)
    scatter.panel(p, timbres, voice, _PLOT_TOP)

    def connect(message: Box) -> None:
        x, y, column = message.rect[0] + 9.5, message.rect[1] + 29, _RIGHT - 15
        p.chain(message, voice, midpoints=[x, y, column, y, column, 670, LEFT + 9.5, 670])

    widgets, names = {}, ("play", *instrument.controls)
    for row, y in enumerate((278, 422)):
        x = float(_RIGHT)
        for control in names[row * _CONTROLS_IN_A_ROW :][:_CONTROLS_IN_A_ROW]:
            widgets[control], message = panels.control(p, kind.parameters[control], x, y)
            connect(message)
            x += max(message.rect[2], 72) + 14
    x = _RIGHT
    for text in ("trigger", "trigger 0.1", *(f"envelope {c}" for c in kind.parameters["envelope"].choices)):
        connect(message := p.message(text, x, 568))
        x += message.rect[2] + 12
    p.comment("trigger plays one sound, shaped by attack, decay, sustain and release.", _RIGHT, 604, 560)
    x = LEFT
    for text in ("region 0 0 0.5 0 0.5 1 0 1", "region"):
        panels.bus(p, message := p.message(text, x, 596), voice, 670)
        x += message.rect[2] + 12
    p.comment("left half; off", x, 597)

    fades = panels.row(p, voice, panels.FADES, _RIGHT, 634, _RIGHT - 15)
    panels.follow(p, voice, widgets, loaders, fades)
    panels.readouts(p, instrument, voice)
    return p


def map_help() -> Patcher:
    name = f"{MAP.noun}-help"
    p = panels.page(MAP.name, MAP.summary, 730)
    panels.server_panel(p, 84)
    panels.source_panel(p, BUFFER, name, 84)
    p.comment("3. Each dot is a grain. Hold the mouse down on them to listen.", LEFT, 218, INSIDE)
    timbres = _map(p, name, 580)
    voice = p.object(f"{EXPLORER.name} {name} @play 0", LEFT, 600, (1, len(EXPLORER.outlets) + 1))
    scatter.panel(p, timbres, voice, _PLOT_TOP)
    rows = {
        "segment onsets, new": "cuts the grains at onsets",
        "segment fixed, new": "or at fixed steps",
        "features chroma, new": "lays them out by pitch class",
        "features mfcc, new": "or by timbre",
        "add map-guest": "adds the buffer under the plot; the other dots stay",
        "remove map-guest": "takes it out again",
        "nearest 0.5 0.5 3": "x, y, buffer and position of the 3 grains nearest the centre",
        "info": "the number of points and more",
        "free": "also frees its voices",
        f"new {name}": "makes a map of that buffer",
    }
    panels.commands(p, timbres, rows, _RIGHT, _PLOT_TOP)
    p.chain(timbres, p.add("button", (_RIGHT, 625, 24, 24)))
    p.comment("ready", _RIGHT + 26, 627)
    shown = p.object("route nearest info", timbres.rect[0] + timbres.rect[2] - 19, 625)
    printer = p.object("print map", shown.rect[0], 660)
    p.chain(timbres[2], shown, printer)
    p.chain(shown[1], printer)
    p.object(f"{BUFFER.name} map-guest {EXAMPLES[1]}", LEFT, 640, (1, 3))
    p.comment(f"Settings are @attributes: {' '.join(MAP.keys.defaults())}.", LEFT, 696, INSIDE)
    return p


def _map(p: Patcher, name: str, y: float) -> Box:
    """A map of the buffer with the same name, and its progress."""
    timbres = p.object(f"{MAP.name} {name} {name}", _RIGHT, y, (1, len(map_object.OUTLETS)))
    bar = p.add("slider", (WIDTH - 320, y + 3, 200, 16), floatoutput=1, size=1.0, ignoreclick=1)
    p.chain(timbres[1], bar, hidden=1)
    p.comment("layout", WIDTH - 115, y + 1)
    return timbres
