"""The help patches. Cords that only feed a display are hidden."""

from graingraph.control.commands.voice import commands_of
from graingraph.osc import DEFAULT_PORT
from tools._resets import resets
from tools.max import hub, loops, panels, sections, source
from tools.max.catalogue import BUFFER, CORPUS, INSTRUMENTS, MAP, Instrument, Source
from tools.max.panels import INSIDE, LEFT, WIDTH
from tools.max.patcher import Box, Patcher


def voice_help(instrument: Instrument) -> Patcher:
    kind, name = instrument.voice, f"{instrument.kind}-help"
    exports = "export" in commands_of(kind)
    below_sections = 380 + sections.HEIGHT * bool(instrument.sections)
    row_top = below_sections + loops.HEIGHT * exports + 6
    drop = row_top - 346
    p = panels.page(instrument.name, kind.summary, 690 + drop)
    panels.server_panel(p, 84)
    buffer, loaders = panels.source_panel(p, instrument.source, name, 84)
    p.comment(f"3. {instrument.invitation}", LEFT, 218, INSIDE)
    view, length = panels.waveform_panel(p, buffer, name, 242, selecting=True)

    voice = panels.voice(p, instrument, name, 545 + drop)

    members = kind.groups.get(instrument.gesture, (instrument.gesture,))
    select = p.embed("selection", _selection(len(members)), LEFT, 454 + drop)
    gesture = p.message(
        " ".join([instrument.gesture, *(f"${n + 1}" for n in range(len(members)))]), LEFT, 493 + drop
    )
    p.chain(select, gesture, voice)
    for number, port in enumerate((view[2], view[3], length)):
        p.chain(port, select[number], hidden=1)

    widgets, x = {}, LEFT + 105.0
    for control in ("play", *instrument.controls):
        widgets[control], message = panels.control(p, kind.parameters[control], x, 388 + drop)
        panels.bus(p, message, voice, 530 + drop)
        x += max(message.rect[2], 56) + 14
    if instrument.sections:
        tabs = sections.panel(p, buffer, voice, widgets["detail"], instrument.sections, 380)
        if "section" in resets(kind).get(instrument.gesture, ()):
            clear = p.message("set 0", WIDTH - 70, 454 + drop)
            clear.attributes["hidden"] = 1
            p.chain(gesture, clear, tabs, hidden=1)
    groups = dict(panels.FADES)
    if exports:
        loops.panel(p, buffer, gesture, below_sections)
        groups["export",] = "asks for a .wav file, and writes this loop with loop points for a sampler"
    fades = panels.row(p, voice, groups, LEFT, row_top, LEFT - 10)[:2]
    panels.follow(p, voice, widgets, loaders, fades)

    cursor = p.embed("cursor", _cursor(), WIDTH - 275, 14)
    p.chain(voice[instrument.outlets.index("position")], cursor, view, hidden=1)
    p.chain(length, cursor[1], hidden=1)
    if instrument.span:
        _span(p, voice, instrument.outlets.index(instrument.span))
    panels.readouts(p, instrument, voice)
    return p


def _span(p: Patcher, voice: Box, outlet: int) -> None:
    bar = p.add("rslider", (LEFT, 356, INSIDE, 16), floatoutput=1, size=1.0, ignoreclick=1)
    q = Patcher("Shows the first two values, the lower first.")
    q.chain(q.inlet("event"), "zl.slice 2", "zl.sort", "prepend set", q.outlet("to an rslider"))
    p.chain(voice[outlet], p.embed("span", q, WIDTH - 500, 14), bar, hidden=1)


def _selection(count: int) -> Patcher:
    p = Patcher("Turns the waveform's selection in ms into positions 0 to 1, once both of its ends are in.")
    start, end, length = map(p.inlet, ("start", "end", "length"))
    both, latest = p.object("pak 0. 0."), p.object("zl.reg")
    scale, known = p.object("vexpr $f1/$f2 @scalarmode 1"), p.object("gate")
    p.chain(end, both[1])
    p.chain(length, p.steps(("f", scale[1]), (1, known)))
    p.chain(start, both, p.steps(("l", latest[1]), ("b", "delay 1", latest, known[1], scale)))
    if count == 1:
        p.chain(scale, "zl.slice 1", p.outlet("position"))
    else:
        # A mere click selects nothing, and should not ask for the shortest loop.
        wide, ends, differ = p.object("gate"), p.object("unpack 0. 0."), p.object("!= 0.")
        p.chain(ends[1], differ[1])
        p.chain(scale, p.steps(("l", ends, differ, wide), ("l", wide[1], p.outlet("start and end"))))
    return p


def _cursor() -> Patcher:
    p = Patcher("Draws the position as a line on the waveform.")
    position, length, scale = p.inlet("position"), p.inlet("length"), p.object("* 0.")
    p.chain(position, scale, "prepend line", p.outlet("to a waveform~"))
    p.chain(length, scale[1])
    return p


def source_help(design: Source) -> Patcher:
    name = f"{design.noun}-help"
    players = [instrument for instrument in INSTRUMENTS if instrument.source is design]
    p = panels.page(design.name, design.summary, max(744, 400 + 64 * len(players)))
    panels.server_panel(p, 84)
    buffer, _ = panels.source_panel(p, design, name, 84)
    panels.waveform_panel(p, buffer, name, 220, selecting=False)

    p.comment("3. Objects with the same name share one sound.", LEFT, 345, 400)
    twin = p.object(f"{design.name} {name}", LEFT + 10, 601, (1, len(source.OUTLETS)))
    rows = {
        "info": "length, beat and more",
        "onsets": "their times in seconds, as one list",
        "sections": "start, end and label of each, as one list",
        "loops 3": "start, end and distance of the 3 best",
        "write": "asks for a file, and saves the sound or take",
        "free": "also frees its voices",
    }
    panels.commands(p, twin, rows, LEFT + 10, 380)
    p.chain(twin, p.add("button", (LEFT + 10, 656, 24, 24)))
    p.comment("ready", LEFT + 36, 658)
    p.chain(twin[2], p.object("print buffer", twin.rect[0] + twin.rect[2] - 19, 656))

    p.comment("4. Any number of voices can play it.", 520, 345, 400)
    for number, instrument in enumerate(players):
        y = 380 + 64 * number
        voice = p.object(f"{instrument.name} {name} @play 0", 520, y + 32, (1, len(instrument.outlets) + 1))
        p.chain(p.add("toggle", (520, y, 24, 24)), voice)
    p.comment(f"Analysis settings are @attributes: {' '.join(design.keys.defaults())}.", LEFT, 692, 480)
    return p


def hub_help() -> Patcher:
    p = panels.page(
        hub.NAME, "Connects Max to the server. The other objects need one of these in any open patch.", 650
    )
    p.comment("Run this in a terminal: graingraph serve", LEFT, 84, 400)
    server = p.object(hub.NAME, LEFT + 10, 441, (1, len(hub.OUTLETS)))
    rows = {
        "gain 0.5": "master gain, 0 to 2",
        "gain 0 4": "glides there in 4 s",
        "gain 1": "as it was",
        "panic": "stops every voice",
        "record": "asks for a .wav, .aiff, .caf or .flac file to record into",
        "record_stop": "finishes the file",
        "save": "asks for a .json file, and saves all as a scene",
        "restore": "asks for a scene, and crossfades to it",
        "devices": "lists the outputs in the Max console",
        "device BlackHole": "switches to the output with these words in its name",
    }
    panels.commands(p, server, rows, LEFT + 10, 114)
    p.chain(server, p.add("toggle", (LEFT + 10, 481, 24, 24), ignoreclick=1))
    p.comment("connected", LEFT + 36, 483)
    replies = p.object("route status", 135, 481)
    p.chain(server[1], replies)
    p.chain(replies[1], p.object("print server", 400, 521))
    status = p.object("route device voices load", 135, 521)
    p.chain(replies, status)
    for number, label in enumerate(("device", "voices", "load")):
        panels.readout(p, status[number], 50 + 110 * number, 571, 100)
        p.comment(label, 50 + 110 * number, 596)
    notes = (
        "It finds the server by itself, whichever starts first. If the server restarts, the buffers and "
        "voices of all open patches come back as they were.",
        f"For another machine or port, give attributes: @host 192.168.1.20 @port {DEFAULT_PORT}. "
        f"Replies come to @listen {hub.LISTEN_PORT}.",
        "Several of these objects share one connection, so every patch may have its own.",
        "restore set.json 8 takes 8 s over its crossfade. Give each voice a @name, so that its object "
        "finds it again in a scene. A voice that the scene lacks stops.",
        "The sound leaves by the server's output, not by Max. To bring it back, send it to a virtual device "
        "such as BlackHole or VB-Cable, choose that as the input in Audio Status, and use adc~.",
    )
    for number, note in enumerate(notes):
        p.comment(note, 600, 114 + 70 * number, 350)
    return p


def overview() -> Patcher:
    p = panels.page(
        "graingraph", "Plays recordings without end, along the links between moments that sound alike.", 520
    )
    panels.server_panel(p, 84)
    panels.source_panel(p, BUFFER, "overview", 84)
    p.comment("3. Switch a voice on. Right-click any object for its help.", LEFT, 230, INSIDE)
    for number, instrument in enumerate(INSTRUMENTS):
        y = 262 + 70 * number
        if instrument.source is MAP:
            p.object(f"{MAP.name} overview overview", LEFT + 50, y + 1, (1, 3))
        if instrument.source is CORPUS:
            folder = p.object(f"{CORPUS.name} overview", 130, y + 1, (1, 3))
            p.chain(
                p.message("read", 60, y + 1),
                folder,
                midpoints=[69.5, y + 27, 118, y + 27, 118, y - 5, 139.5, y - 5],
            )
            p.comment("Click read, and choose a folder of sounds.", 320, y + 2, 620)
        ports = (1, len(instrument.outlets) + 1)
        voice = p.object(f"{instrument.name} overview @play 0", LEFT, y + 32, ports)
        p.chain(p.add("toggle", (LEFT, y, 24, 24)), voice)
        p.comment(instrument.voice.summary, 320, y + 33, 620)
    p.size = (WIDTH, 280 + 70 * len(INSTRUMENTS))
    return p
