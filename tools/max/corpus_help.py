"""The help patches of the corpus, and of the voice that plays one."""

from tools.max import panels, scatter
from tools.max.catalogue import CORPUS, TOUR, Instrument
from tools.max.panels import INSIDE, LEFT
from tools.max.patcher import Patcher
from tools.max.source import CORPUS_OUTLETS

_PLOT_TOP = 242
_RIGHT = LEFT + scatter.SIZE + 30
_VIA = _RIGHT - 15


def tour_help(instrument: Instrument) -> Patcher:
    kind, name = instrument.voice, f"{instrument.kind}-help"
    p = panels.page(instrument.name, kind.summary, 750)
    panels.server_panel(p, 84)
    corpus, loaders = panels.source_panel(p, CORPUS, name, 84)
    p.comment(f"3. {instrument.invitation}", LEFT, 218, INSIDE)
    voice = panels.voice(p, instrument, name, 615)
    scatter.corpus_panel(p, corpus, voice, _PLOT_TOP)

    widgets, x = {}, float(_RIGHT)
    for control in ("play", *instrument.controls):
        widgets[control], message = panels.control(p, kind.parameters[control], x, _PLOT_TOP + 4)
        y = message.rect[1] + 28
        p.chain(message, voice, midpoints=[x + 9.5, y, _VIA, y, _VIA, 605, LEFT + 9.5, 605])
        x += message.rect[2] + 3
    p.comment("cluster holds the tour in one cluster, and -1 lets it go on.", _RIGHT, 388, 560)
    rows = (
        {("route path", "route tree"): "along the shortest path and back, or through the tree"},
        {("seek 0", "seek 0.5", "seek 1"): "goes to that place on the route"},
    )
    for number, groups in enumerate(rows):
        panels.row(p, voice, groups, _RIGHT, 424 + 40 * number, _VIA)
    fades = panels.row(p, voice, panels.FADES, _RIGHT, 504, _VIA)
    fades += panels.row(p, voice, {("rate 0.5 8", "rate 1 8"): "or in 8 s"}, _RIGHT, 544, _VIA)
    panels.follow(p, voice, widgets, loaders, fades)
    panels.readouts(p, instrument, voice)
    return p


def corpus_help() -> Patcher:
    name = f"{CORPUS.noun}-help"
    p = panels.page(CORPUS.name, CORPUS.summary, 790)
    panels.server_panel(p, 84)
    panels.source_panel(p, CORPUS, name, 84)
    p.comment(f"3. {TOUR.invitation}", LEFT, 218, INSIDE)
    corpus = p.object(f"{CORPUS.name} {name}", _RIGHT, 625, (1, len(CORPUS_OUTLETS)))
    voice = p.object(f"{TOUR.name} {name} @play 0", LEFT, 640, (1, len(TOUR.outlets) + 1))
    p.chain(p.add("toggle", (LEFT, 600, 24, 24)), voice)
    p.comment("listen", LEFT + 26, 602)
    scatter.corpus_panel(p, corpus, voice, _PLOT_TOP)

    _, threshold = panels.control(p, CORPUS.keys["threshold"], 880, _PLOT_TOP)
    p.chain(threshold, corpus, midpoints=[889.5, 617, _RIGHT + 9.5, 617])
    p.comment("0 is automatic", 782, _PLOT_TOP + 40)
    rows = {
        "mode neat": "puts each sound in one cluster",
        "cycle 1": "makes the path a round trip",
        "set mode fuzzy cycle 0": "sets both back at once",
        "sounds": "their paths, in the order of their numbers",
        "clusters": "cluster and sound, for each membership",
        "tree": "two clusters and their distance, for each edge",
        "histogram": "low, high and count of the distances",
        "skipped": "path and reason, for each file left out",
        "export": "asks for a .gexf, .graphml or .json file",
        "free": "also frees its voices",
    }
    panels.commands(p, corpus, rows, _RIGHT, _PLOT_TOP)
    p.chain(corpus, p.add("button", (_RIGHT, 670, 24, 24)))
    p.comment("ready", _RIGHT + 26, 672)
    lists = ("sounds", "clusters", "tree", "histogram", "skipped")
    shown = p.object(f"routepass {' '.join(lists)}", corpus.rect[0] + corpus.rect[2] - 19, 670)
    printer = p.object("print corpus", shown.rect[0], 710)
    p.chain(corpus[2], shown)
    for number in range(len(lists)):
        p.chain(shown[number], printer)
    p.comment(f"Settings are @attributes: {' '.join(CORPUS.keys.defaults())}.", LEFT, 750, INSIDE)
    return p
