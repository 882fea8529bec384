"""The help patches of the server and the sources."""

from graingraph.analysis.corpus.settings import CORPUS_KEYS
from graingraph.analysis.timbre.settings import MAP_KEYS
from graingraph.control.addresses import NOUNS
from graingraph.osc import DEFAULT_HOST, DEFAULT_PORT
from graingraph.voices import KINDS
from tools.pd import server
from tools.pd.page import OUTCOMES, STEP, Column, connection, page, verb_rows
from tools.pd.patch import CHARACTER, Patch
from tools.pd.sources import BUFFER, CORPUS, MAP, Source, source_of
from tools.pd.wiring import wired

_SERVER_EXAMPLES = {
    "sync": "sync 1",
    "gain": "gain 0.5 2",
    "save": "save set.json",
    "restore": "restore set.json 4",
    "record": "record take.wav",
    "device": "device default",
}
_OPEN = """
    [inlet] -> [list] -> step=[t b s] -> (dir) -> [pdcontrol] -> file=[list prepend] -> open
    step:1 -> 1:file
    open=(open $1-help.pd $2) -> [s pd]
"""


def _printed(left: Column, text: str) -> None:
    """An object that takes the right column's messages, and prints what it gives."""
    patch = left.patch
    box = patch.obj(left.x, left.y + 28, text)
    patch.connect(patch.obj(left.x, left.y, "r $0-in"), box)
    patch.connect(box, patch.obj(left.x, left.y + 60, "print reply"))
    patch.connect(box, patch.obj(left.x + CHARACTER * len(text) - 3, left.y + 60, "print outcome"), 1)
    left.advance(96)


def server_help() -> Patch:
    patch, left, right = page("server", server.SUMMARY)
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
    left.text(OUTCOMES)
    left.heading("Voices")
    left.text("Click one to open its help patch, and play it.")
    opener = patch.subpatch(left.x, left.y + 26 * len(KINDS) + 4, "open", wired(_OPEN))
    for at, kind in enumerate(KINDS):
        patch.connect(patch.message(left.x + STEP * at, left.y, f"graingraph.{kind}"), opener)
        left.advance(26)
    left.advance(26)
    right.heading("Messages")
    rows = {f"connect {DEFAULT_HOST} {DEFAULT_PORT}": "Changes to another server"}
    rows |= verb_rows(server.COMMANDS, _SERVER_EXAMPLES)
    right.messages(rows | {"send /voice/*/gain 0.2": "Sends any address, or a pattern"}, "s $0-in")
    return patch


def source_help(source: Source) -> Patch:
    patch, left, right = page(source.noun, source.summary)
    left.heading("Try it")
    connection(left)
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
    right.messages(
        (dialog if source.takes else {}) | verb_rows(NOUNS[source.noun], source.examples), "s $0-in"
    )
    right.heading("Arguments and outlets")
    right.text(f"Arguments: a name, and then optionally the arguments of {source.maker}.")
    if source.takes:
        right.text(
            "A relative path is looked for beside your patch, and then in the server's --media folders."
        )
    if source is MAP:
        right.text("It waits for its buffer. With * it follows the one that was loaded last.")
        right.text(f"The keys of new: {', '.join(key.name for key in MAP_KEYS)}.")
    if source is BUFFER:
        right.text("To record, run graingraph serve --inputs 1. The input is the server's, not adc~.")
    if source is CORPUS:
        right.text(f"The keys of load and set: {', '.join(key.name for key in CORPUS_KEYS)}.")
    events = "loaded after each change" if source is MAP else "warning TEXT, loaded after each change"
    right.text(f"Left outlet: progress 0-1, {events}, the answers, and another client's free.")
    right.text(OUTCOMES)
    return patch
