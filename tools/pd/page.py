"""What the help patches share. Each is playable on the left, and a reference on the right."""

import re
from collections.abc import Mapping

from graingraph.control.request import Command
from tools.pd.patch import CHARACTER, LINE, Patch, lines_in

_WIDTH, LEFT, _RIGHT, STEP = 1120, 20, 440, 10
# In a comment, Pd would break the line at a semicolon.
_PLAIN = str.maketrans({";": ",", "`": "", "…": "...", "–": "-", "−": "-"})
OUTCOMES = "Right outlet: done VERB, or fail VERB CODE MESSAGE. Failures also appear in Pd's window."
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
    "loops": "Answers with one list of start, end and distance for so many loops, the best first. "
    "Pairs of min_duration, max_duration or position may follow",
    "level": "Answers with level, and each output channel's peak and RMS",
    "save": "Writes a scene: every source, voice and parameter. The right outlet gives its path",
    "restore": "Loads a scene, and crossfades to it over so many seconds. The right outlet gives its "
    "path, and how many things were missing",
    "nearest": "The same for the points nearest to X Y, and optionally how many",
}


class Column:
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
        # Pd would put a space after the comma in 1,000.
        text = re.sub(r"(?<=\d),(?=\d{3})", "", text.translate(_PLAIN))
        columns = (self.width - indent) // CHARACTER
        self.patch.comment(self.x + indent, self.y, text, columns)
        self.advance(LINE * lines_in(text, columns) + 8)

    def messages(self, rows: Mapping[str, str], sink: str) -> None:
        """Message boxes with their explanations, above the object that they go to."""
        # They form steps, so that no cord crosses a box.
        indent = 20 + max(STEP * at + CHARACTER * len(message) for at, message in enumerate(rows))
        boxes = []
        for at, (message, explanation) in enumerate(rows.items()):
            boxes.append(self.patch.message(self.x + STEP * at, self.y, message))
            self.text(explanation, indent)
            self.advance(2)
        target = self.patch.obj(self.x, self.y + 4, sink)
        for box in boxes:
            self.patch.connect(box, target)
        self.advance(34)


def page(name: str, summary: str) -> tuple[Patch, Column, Column]:
    patch = Patch(_WIDTH)
    patch.heading(LEFT, 12, 260, f"graingraph.{name}", 18)
    patch.comment(LEFT + 276, 18, summary.translate(_PLAIN))
    return patch, Column(patch, LEFT, _RIGHT - 2 * LEFT), Column(patch, _RIGHT, _WIDTH - _RIGHT - LEFT)


def verb_rows(commands: Mapping[str, Command], examples: Mapping[str, str]) -> dict[str, str]:
    rows = {}
    for verb, command in commands.items():
        usual = command.help.replace("Pages of", "Answers with one list of")
        usual = usual.replace("`/done` adds", "the right outlet gives").replace(". the ", ". The ")
        usual = usual.replace("Replies `k v…`:", f"Answers with {verb} KEY VALUE for each of")
        rows[examples.get(verb, f"{verb} {command.usage.split('[')[0].upper()}".strip())] = _IN_PD.get(
            verb, usual
        )
    return rows


def connection(left: Column) -> None:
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
