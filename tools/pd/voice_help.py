"""A voice's help patch."""

from graingraph.control.commands.voice import commands_of, parameters_of
from graingraph.parameters import Parameter
from graingraph.voices.base import Voice
from tools._resets import resets
from tools.pd import parts
from tools.pd.page import OUTCOMES, Column, connection, page, verb_rows
from tools.pd.patch import CHARACTER, Patch
from tools.pd.ranges import POSITIONS, span
from tools.pd.sources import BUFFER, CORPUS, MAP, source_of
from tools.pd.wiring import wired

_VOICE_EXAMPLES = {
    "seek": "seek 0.5",
    "trigger": "trigger 0.5",
    "touch": "touch 1 0.2 0.8 1",
    "export": "export loop.wav",
}
_GESTURES = ("trigger", "touch")
_TIPS = {
    "looper": "Move start and end to ask for a loop. The blue sliders show the one that was found.",
    "granulator": "Move start to choose a moment to sustain. Switch phase off for noisy sounds.",
    "montage": "Raise threshold for bolder jumps, and lower min_duration for more of them.",
    "jukebox": "Choose a song. Move section to stay in one: 0 is A, 1 is B, and -1 roams.",
    "explorer": "Move x and y over the map, and raise radius to mix more grains.",
    "tour": "Lower dwell to travel faster. Move cluster to stay in one, and to -1 to go on.",
}


def _control(right: Column, parameter: Parameter) -> str:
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


def _choices(right: Column, parameter: Parameter) -> None:
    """A message for each, side by side."""
    patch, x = right.patch, right.x
    sink = patch.obj(x, right.y + 28, "s $0-in")
    for choice in parameter.choices:
        text = f"{parameter.name} {choice}"
        patch.connect(patch.message(x, right.y, text), sink)
        x += CHARACTER * len(text) + 16
    right.text(parameter.help, x - right.x)
    right.advance(30)


def _events(left: Column, kind: type[Voice]) -> str:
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


def _sections(left: Column, sound: int) -> None:
    """A message that prints the song's form, beside the one that loads it."""
    patch = left.patch
    patch.connect(patch.message(left.x + 50, left.y, "sections"), sound)
    patch.comment(left.x + 120, left.y, "prints each one's start, end and label")
    printer = wired("[inlet] -> [route sections] -> [pd rows] -> [print section]", {"rows": parts.rows(3)})
    patch.connect(sound, patch.subpatch(left.x, left.y + 52, "print-sections", printer))
    left.advance(26)


def patch_of(kind: type[Voice]) -> Patch:
    patch, left, right = page(kind.kind, kind.summary)
    left.heading("Try it")
    connection(left)
    loaded, what = (CORPUS, "folder") if source_of(kind.kind) is CORPUS else (BUFFER, "sound")
    left.text(f"2) Choose a {what}, unless the server has one.")
    choose = patch.message(left.x, left.y, loaded.maker)
    sound = patch.obj(left.x, left.y + 26, f"graingraph.{loaded.noun} help")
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
    left.text(OUTCOMES)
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
    rows["pan -1 4"] = "Glides there in 4 seconds, as any continuous parameter can"
    rows["set rate 0.5 pan 1 glide 4"] = "Glides several together"
    shown = {"new", "set", *parameters_of(kind)}
    verbs = {verb: command for verb, command in commands_of(kind).items() if verb not in shown}
    if own := {verb: command for verb, command in verbs.items() if verb in _GESTURES}:
        left.heading("Gestures: these sound even with play 0")
        left.messages(verb_rows(own, _VOICE_EXAMPLES) | {"touch 1 0 0 0": "Lifts finger 1"}, "s $0-in")
    usual = {verb: command for verb, command in verbs.items() if verb not in own}
    right.messages(rows | verb_rows(usual, _VOICE_EXAMPLES), "s $0-in")
    return patch
