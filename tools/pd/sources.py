"""What voices play, and the objects for those read from a path: [graingraph.buffer], [graingraph.corpus]."""

from collections.abc import Mapping
from typing import NamedTuple

from graingraph.control.addresses import NOUNS
from graingraph.voices import KINDS
from tools.pd import parts
from tools.pd.patch import Patch
from tools.pd.wiring import wired


class Source(NamedTuple):
    noun: str
    summary: str
    maker: str  # the verb that fills it, which also takes the creation arguments
    takes: str  # "file" or "directory" if that verb starts with a path, and else ""
    examples: Mapping[str, str]  # a message for each verb that needs arguments
    other_makers: tuple[str, ...] = ()  # the verbs that fill it too, but cannot be repeated


BUFFER = Source(
    "buffer",
    "A sound file or a live take, analysed for voices to play.",
    "load",
    "file",
    {
        "load": "load rain.wav duration 30",
        "record": "record 4",
        "write": "write take.wav",
        "loops": "loops 5",
    },
    ("record",),
)
MAP = Source(
    "map",
    "The grains of one or more buffers, laid out by timbre for explorers to play.",
    "new",
    "",
    {"new": "new help grain 0.1", "add": "add more", "remove": "remove more", "nearest": "nearest 0.5 0.5 3"},
)
CORPUS = Source(
    "corpus",
    "A folder of sounds, sorted into clusters for tours to play.",
    "load",
    "directory",
    {"load": "load sounds mode neat", "set": "set threshold 0.3", "export": "export sounds.gexf"},
)
# After a restart of the server they are restored in this order.
SOURCES = {source.noun: source for source in (BUFFER, MAP, CORPUS)}


def source_of(kind: str) -> Source:
    return SOURCES[KINDS[kind].source_noun]


def _locate(takes: str) -> str:
    return f"""
        # Without a path, a dialog asks for one. A path that exists beside the owning patch
        # means that. Any other goes to the server as it is.
        [inlet] -> [list] -> split=[list split 1] -> [makefilename %s] -> path=[t b s s] -> chosen
        split:1 -> 1:message
        split:2 -> [t b] -> [openpanel{" 1" * (takes == "directory")}] -> split
        path:2 -> 1:chosen
        path:1 -> (dir 1 $1) -> [pdcontrol] -> near=[t s s] -> [file is{takes}] -> [sel 1] -> found
        near:1 -> 1:found
        found=[symbol] -> 1:chosen
        chosen=[symbol] -> message=[list append] -> [outlet]
    """


_SETTINGS = """
    # Keeps each key's latest value since `load`, and sends them again after it.
    [inlet] -> [list] -> both=[t a a] -> if_connected=[spigot] -> out=[list prepend set] -> [outlet]
    [r graingraph-connected] -> 1:if_connected
    both:1 -> pairs=[pd rows-of-2] -> store=[t a a] -> [text set $0-settings 1e+09]
    [r $0-theirs] -> pairs
    store:1 -> [list split 1] -> [text search $0-settings] -> [moses 0]:1 -> [text delete $0-settings]
    [r $0-forget] -> (clear) -> [text define $0-settings]
    [r $0-replay] -> [pd lines] -> out
"""


def buffer() -> Patch:
    # The file is forgotten, or it would replace the take when the server answers after a silence.
    wiring = """
        in:3 -> send
        others:2 -> theirs=[route record] -> taken=[t b b] -> loaded
        taken:1 -> unwanted
        theirs:1 -> replies
        finished:1 -> [route record] -> taken
    """
    return _abstraction(BUFFER, wiring, {})


def corpus() -> Patch:
    wiring = """
        in:3 -> own=[route set] -> [pd settings] -> send
        own:1 -> send
        keep:2 -> [t b] -> [s $0-forget]
        go:0 -> [s $0-replay]
        others:2 -> theirs=[route set] -> changed=[t b a] -> loaded
        changed:1 -> [s $0-theirs]
        theirs:1 -> replies
        finished:1 -> [route set] -> [t b] -> loaded
    """
    return _abstraction(CORPUS, wiring, {"settings": _SETTINGS, "lines": parts.lines("$0-settings")})


def _abstraction(source: Source, wiring: str, subpatches: Mapping[str, str]) -> Patch:
    """`wiring` takes the other messages from `in:3`, replies from `others:2`, `done`s from `finished:1`."""
    noun, maker = source.noun, source.maker
    main = f"""
        # {source.summary} See its help patch.
        [inlet] -> in=[route {maker} symbol free]
        in:0 -> make=[pd locate] -> keep=[t b a a] -> (1) -> wanted
        in:1 -> make
        in:2 -> free=[t b b] -> (free) -> send=[pd send]
        arguments=[pd arguments] -> split=[list split 1] -> [makefilename %s] -> [s $0-name]
        split:1 -> [route bang]:1 -> make
        keep:1 -> 1:held
        free:1 -> unwanted=(0) -> wanted=[t b f] -> again
        wanted:1 -> 1:if_wanted
        [r graingraph-restore] -> [route {noun}] -> again=[t b] -> if_wanted=[spigot] -> if_connected
        if_connected=[spigot] -> go=[t b b]
        go:1 -> held=[list] -> [list prepend {maker}] -> send
        [r graingraph-connected] -> 1:if_connected
        arguments:1 -> again
        from=[pd receive] -> others=[route {maker} free]
        others:0 -> [t b] -> loaded=(loaded) -> left=[outlet]
        others:1 -> freed=[t b b] -> (free) -> left
        freed:1 -> unwanted
        replies=[pd replies] -> left
        from:1 -> done=[t a a] -> finished=[route {maker}] -> [t b] -> loaded
        done:1 -> [list prepend done] -> outcome=[list trim] -> [outlet]
        from:2 -> [list prepend fail] -> outcome
        {wiring}
    """
    shared = {"locate": _locate(source.takes), **parts.named(noun, noun), **parts.replies(NOUNS[noun])}
    return wired(main, {**shared, **subpatches})
