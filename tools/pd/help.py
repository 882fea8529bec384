"""The help patches. Each is playable on the left, and a reference on the right."""

from collections.abc import Mapping

from graingraph.analysis.timbre.settings import MAP_KEYS
from graingraph.control.addresses import NOUNS
from graingraph.control.commands.voice import commands_of, parameters_of
from graingraph.control.request import Command
from graingraph.osc import DEFAULT_HOST, DEFAULT_PORT
from graingraph.parameters import Parameter
from graingraph.voices import KINDS
from graingraph.voices.base import Voice
from tools._resets import resets
from tools.pd import parts, server
from tools.pd.patch import CHARACTER, LINE, Patch, lines_in
from tools.pd.ranges import POSITIONS, span
from tools.pd.sources import BUFFER, MAP, Source, source_of
from tools.pd.wiring import wired

_WIDTH, _LEFT, _RIGHT, _STEP = 1120, 20, 440, 10
# In a comment, Pd would break the line at a semicolon.
_PLAIN = str.maketrans({";": ",", "`": "", "…": "...", "–": "-", "−": "-"})
_OUTCOMES = "Right outlet: done VERB, or fail VERB CODE MESSAGE. Failures also appear in Pd's window."
_SERVER_EXAMPLES = {
    "sync": "sync 1",
    "gain": "gain 0.5",
    "record": "record take.wav",
    "device": "device default",
}
# Where the object's answer is not shaped like the server's.
_IN_PD = {
    "status": "Answers with status KEY VALUE for each of version, device, load, voices and more",
    "sync": "Answers with synced 1 once the earlier commands have finished",
    "contents": "Answers with contents NOUN NAME KIND for all that the server holds",
    "record_stop": "Finishes the file. The right outlet gives its path and seconds",
    "panic": "Stops every voice within 50 ms, until it is told to play again",
    "get": "Answers with every parameter, or with the one that follows it",
    "trigger": "One sound under the ADSR, held for so many seconds",
    "touch": "ID X Y PRESSURE, for up to ten fingers",
    "nearest": "The same for the points nearest to X Y, and optionally how many",
}
_VOICE_EXAMPLES = {"seek": "seek 0.5", "trigger": "trigger 0.5", "touch": "touch 1 0.2 0.8 1"}
_OPEN = """
    [inlet] -> [list] -> step=[t b s] -> (dir) -> [pdcontrol] -> file=[list prepend] -> open
    step:1 -> 1:file
    open=(open $1-help.pd $2) -> [s pd]
"""
_TIPS = {
    "looper": "Move start and end to ask for a loop. The blue sliders show the one that was found.",
    "granulator": "Move start to choose a moment to sustain. Switch phase off for noisy sounds.",
    "montage": "Raise threshold for bolder jumps, and lower min_duration for more of them.",
    "jukebox": "Choose a song. Move section to stay in one: 0 is A, 1 is B, and -1 roams.",
    "explorer": "Move x and y over the map, and raise radius to mix more grains.",
}


class _Column:
    """Adds rows to a patch, from the top down."""

    def __init__(self, patch: Patch, x: int, width: int) -> None:
        self.patch, self.x, self.y, self.width = patch, x, 56, width

    def advance(self, pixels: int) -> None:
        self.y += pixels
        self.patch.height = max(self.patch.height, self.y + 12)

    def heading(self, text: str) -> None:
        self.patch.heading(self.x, self.y + 4, self.width, text)
        self.advance(36)

    def text(self, text: str, indent: int = 0) -> None:
        text, columns = text.translate(_PLAIN), (self.width - indent) // CHARACTER
        self.patch.comment(self.x + indent, self.y, text, columns)
        self.advance(LINE * lines_in(text, columns) + 8)

    def messages(self, rows: Mapping[str, str], sink: str) -> None:
        """Message boxes with their explanations, above the object that they go to."""
        # They form steps, so that no cord crosses a box.
        indent = 20 + max(_STEP * at + CHARACTER * len(message) for at, message in enumerate(rows))
        boxes = []
        for at, (message, explanation) in enumerate(rows.items()):
            boxes.append(self.patch.message(self.x + _STEP * at, self.y, message))
            self.text(explanation, indent)
            self.advance(2)
        target = self.patch.obj(self.x, self.y + 4, sink)
        for box in boxes:
            self.patch.connect(box, target)
        self.advance(34)


def _page(name: str, summary: str) -> tuple[Patch, _Column, _Column]:
    patch = Patch(_WIDTH)
    patch.heading(_LEFT, 12, 260, f"graingraph.{name}", 18)
    patch.comment(_LEFT + 276, 18, summary.translate(_PLAIN))
    return patch, _Column(patch, _LEFT, _RIGHT - 2 * _LEFT), _Column(patch, _RIGHT, _WIDTH - _RIGHT - _LEFT)


def _verbs(commands: Mapping[str, Command], examples: Mapping[str, str]) -> dict[str, str]:
    rows = {}
    for verb, command in commands.items():
        usual = command.help.replace("Pages of", "Answers with one list of")
        usual = usual.replace("Replies `k v…`:", f"Answers with {verb} KEY VALUE for each of")
        rows[examples.get(verb, f"{verb} {command.usage.split('[')[0].upper()}".strip())] = _IN_PD.get(
            verb, usual
        )
    return rows


def _connection(left: _Column) -> None:
    patch = left.patch
    left.text("1) Run graingraph serve in a terminal. The box is crossed once it answers.")
    panic = patch.message(left.x, left.y, "panic")
    left.text("stops every voice", 56)
    hub = patch.obj(left.x, left.y + 2, "graingraph.server")
    route = patch.obj(left.x, left.y + 28, "route connected")
    patch.connect(panic, hub)
    patch.connect(hub, route)
    patch.connect(route, patch.toggle(left.x, left.y + 54))
    left.advance(84)


def _printed(left: _Column, text: str) -> None:
    """An object that takes the right column's messages, and prints what it gives."""
    patch = left.patch
    box = patch.obj(left.x, left.y + 28, text)
    patch.connect(patch.obj(left.x, left.y, "r $0-in"), box)
    patch.connect(box, patch.obj(left.x, left.y + 60, "print reply"))
    patch.connect(box, patch.obj(left.x + CHARACTER * len(text) - 3, left.y + 60, "print outcome"), 1)
    left.advance(96)


def server_help() -> Patch:
    patch, left, right = _page("server", server.SUMMARY)
    left.heading("Try it")
    left.text("Run graingraph serve in a terminal, and click the messages. Pd's window shows the answers.")
    _printed(left, "graingraph.server")
    left.text(
        "Every patch needs one, and all the graingraph objects in Pd share one connection. The server "
        "may start later, or restart: the objects then send it what they hold."
    )
    left.text("The sound comes from the server's own audio device, not from dac~.")
    left.heading("Arguments and outlets")
    left.text(
        "Arguments: a host, a port or both. Without any it shares the connection that is open, or else "
        f"uses port {DEFAULT_PORT} of this machine."
    )
    left.text("Left outlet: connected 0 or 1, the answers, and other clients' changes.")
    left.text(_OUTCOMES)
    left.heading("Voices")
    left.text("Click one to open its help patch, and play it.")
    opener = patch.subpatch(left.x, left.y + 26 * len(KINDS) + 4, "open", wired(_OPEN))
    for at, kind in enumerate(KINDS):
        patch.connect(patch.message(left.x + _STEP * at, left.y, f"graingraph.{kind}"), opener)
        left.advance(26)
    left.advance(26)
    right.heading("Messages")
    rows = {f"connect {DEFAULT_HOST} {DEFAULT_PORT}": "Changes to another server"}
    rows |= _verbs(server.COMMANDS, _SERVER_EXAMPLES)
    right.messages(rows | {"send /voice/*/gain 0.2": "Sends any address, or a pattern"}, "s $0-in")
    return patch


def source_help(source: Source) -> Patch:
    patch, left, right = _page(source.noun, source.summary)
    left.heading("Try it")
    _connection(left)
    if source is MAP:
        left.text("2) Load one sound or two, and click new on the right. Pd's window shows the answers.")
        for x, name in ((left.x, "help"), (left.x + 190, "more")):
            patch.connect(
                patch.message(x, left.y, "load"), patch.obj(x, left.y + 26, f"graingraph.buffer {name}")
            )
        left.advance(62)
    else:
        left.text(f"2) Click {source.maker} on the right. Pd's window shows the answers.")
    _printed(left, f"graingraph.{source.noun} help")
    kind = next(kind for kind in reversed(KINDS) if source_of(kind) is source)
    left.text("3) Play it.")
    toggle = patch.toggle(left.x, left.y)
    voice = f"graingraph.{kind} help name help-{source.noun} play 0"
    patch.connect(toggle, patch.obj(left.x, left.y + 28, voice))
    left.advance(60)
    right.heading("Messages")
    dialog = {source.maker: f"Asks for a {source.takes}. A symbol, as from openpanel, is loaded too"}
    right.messages((dialog if source.takes else {}) | _verbs(NOUNS[source.noun], source.examples), "s $0-in")
    right.heading("Arguments and outlets")
    right.text(f"Arguments: a name, and then optionally the arguments of {source.maker}.")
    if source.takes:
        right.text(
            "A relative path is looked for beside your patch, and then in the server's --media folders."
        )
    if source is MAP:
        right.text("It waits for its buffer. With * it follows the one that was loaded last.")
        right.text(f"The keys of new: {', '.join(key.name for key in MAP_KEYS)}.")
    events = "loaded after each change" if source is MAP else "warning TEXT, loaded"
    right.text(f"Left outlet: progress 0-1, {events}, the answers, and another client's free.")
    right.text(_OUTCOMES)
    return patch


def _control(right: _Column, parameter: Parameter) -> str:
    """Draws a parameter's row, and returns its wiring."""
    patch, name = right.patch, parameter.name
    shown, moved = f"$0-{name}-shown", f"$0-{name}-moved"
    if parameter.type == "switch":
        patch.toggle(right.x + 144, right.y, shown, moved)
    else:
        patch.slider(right.x + 3, right.y, span(parameter), shown, moved)
        patch.number(right.x + 170, right.y, shown, moved)
    patch.comment(right.x + 220, right.y, name)
    right.text(parameter.help + (f" ({parameter.unit})" if parameter.unit else ""), 336)
    whole = " -> [int]" * (parameter.type == "int")
    return f"""
        [r {moved}]{whole} -> {name}_moved=[t f f] -> ({name} $1) -> in
        {name}_moved:1 -> {name}_show=(set $1) -> [s {shown}]
        out -> [route {name}] -> {name}_show
        begin -> ({parameter.default:g}) -> {name}_show
    """


def _choices(right: _Column, parameter: Parameter) -> None:
    """A message for each, side by side."""
    patch, x = right.patch, right.x
    sink = patch.obj(x, right.y + 28, "s $0-in")
    for choice in parameter.choices:
        text = f"{parameter.name} {choice}"
        patch.connect(patch.message(x, right.y, text), sink)
        x += CHARACTER * len(text) + 16
    right.text(parameter.help, x - right.x)
    right.advance(30)


def _events(left: _Column, kind: type[Voice]) -> str:
    patch, wiring = left.patch, ""
    for event in kind.events:
        left.text(f"{event.name} {' '.join(event.arguments).upper()}: {event.help}")
        wiring += f"out -> [route {event.name}] -> {event.name}_event=[unpack{' f' * len(event.arguments)}]\n"
        for at, argument in enumerate(event.arguments):
            shown = f"$0-event-{event.name}-{argument}"
            if argument in POSITIONS:
                patch.slider(left.x + 3, left.y - 4, (0, 1), shown)
            patch.number(left.x + 170, left.y - 4, shown)
            patch.comment(left.x + 220, left.y - 4, argument)
            left.advance(22)
            wiring += f"{event.name}_event:{at} -> [s {shown}]\n"
    return wiring


def _sections(left: _Column, sound: int) -> None:
    """A message that prints the song's form, beside the one that loads it."""
    patch = left.patch
    patch.connect(patch.message(left.x + 50, left.y, "sections"), sound)
    patch.comment(left.x + 120, left.y, "prints each one's start, end and label")
    printer = wired("[inlet] -> [route sections] -> [pd rows] -> [print section]", {"rows": parts.rows(3)})
    patch.connect(sound, patch.subpatch(left.x, left.y + 52, "print-sections", printer))
    left.advance(26)


def voice_help(kind: type[Voice]) -> Patch:
    patch, left, right = _page(kind.kind, kind.summary)
    left.heading("Try it")
    _connection(left)
    left.text("2) Choose a sound, unless the server has one.")
    choose = patch.message(left.x, left.y, BUFFER.maker)
    sound = patch.obj(left.x, left.y + 26, "graingraph.buffer help")
    made = "help-latest" if source_of(kind.kind) is MAP else "help"
    if source_of(kind.kind) is MAP:
        patch.obj(left.x + 180, left.y + 26, f"graingraph.map {made} *")
    patch.connect(choose, sound)
    if "section" in kind.parameters:
        _sections(left, sound)
    left.advance(58)
    left.text(f"3) Switch it on. {_TIPS.get(kind.kind, '')}".strip())
    text = f"graingraph.{kind.kind} * play 0 gain 0.5"
    voice = patch.obj(left.x, left.y + 32, text)
    patch.connect(patch.toggle(left.x, left.y, "$0-play-shown"), voice)
    patch.connect(patch.obj(left.x + 40, left.y, "r $0-in"), voice)
    patch.connect(voice, patch.obj(left.x, left.y + 62, "s $0-out"))
    patch.connect(voice, patch.obj(left.x + CHARACTER * len(text) - 77, left.y + 62, "s $0-outcome"), 1)
    controls_y = left.y
    left.advance(92)
    left.text("Arguments: a source (* is the latest), then parameters and values, or name NAME.")
    left.heading("Left outlet: events and changes")
    wiring = f"""
        # Joins the sliders to the voice, and asks it for their values once it has started.
        out=[r $0-out] -> [route play] -> (set $1) -> [s $0-play-shown]
        [r $0-outcome] -> [route done] -> [route new] -> [t b] -> (get) -> in=[s $0-in]
        begin=[loadbang]
        {_events(left, kind)}
    """
    left.text(_OUTCOMES)
    right.heading("Parameters: send the name and a value")
    rows = {}
    for parameter in kind.parameters:
        if parameter.choices:
            _choices(right, parameter)
        elif parameter.type == "points":
            rows[f"{parameter.name} 0 0 1 0 0.5 1"] = parameter.help.partition(";")[0]
            rows[parameter.name] = "Without corners it is off"
        elif parameter.type == "text":
            rows[f"{parameter.name} {parameter.default or made}"] = parameter.help
        elif parameter.name != "play":
            wiring += _control(right, parameter)
    for name, others in resets(kind).items():
        for other, value in others.items() if name in kind.parameters else ():
            wiring += f"{name}_moved:1 -> ({value}) -> {other}_show\n"
    patch.subpatch(left.x + 290, controls_y, "controls", wired(wiring))
    right.heading("Other messages")
    rows["play 1"] = "Plays or pauses, as does a number alone. A bang plays"
    for group, members in kind.groups.items():
        values = " ".join(f"{(at + 1) / (len(members) + 2):g}" for at in range(len(members)))
        rows[f"{group} {values}, get"] = f"Sets {' and '.join(members)} together"
    rows["set rate 1 pan 0, get"] = "Sets several parameters together"
    shown = {"new", "set", *parameters_of(kind)}
    verbs = {verb: command for verb, command in commands_of(kind).items() if verb not in shown}
    if own := {verb: command for verb, command in verbs.items() if command.kinds}:
        left.heading("Gestures: these sound even with play 0")
        left.messages(_verbs(own, _VOICE_EXAMPLES) | {"touch 1 0 0 0": "Lifts finger 1"}, "s $0-in")
    usual = {verb: command for verb, command in verbs.items() if verb not in own}
    right.messages(rows | _verbs(usual, _VOICE_EXAMPLES), "s $0-in")
    return patch
