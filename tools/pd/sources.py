"""What voices play, and the object for one that is read from a path: [graingraph.buffer]."""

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


BUFFER = Source(
    "buffer",
    "A sound file, loaded and analysed for voices to play.",
    "load",
    "file",
    {"load": "load rain.wav duration 30"},
)
MAP = Source(
    "map",
    "The grains of one or more buffers, laid out by timbre for explorers to play.",
    "new",
    "",
    {"new": "new help grain 0.1", "add": "add more", "remove": "remove more", "nearest": "nearest 0.5 0.5 3"},
)
# After a restart of the server they are restored in this order.
SOURCES = {source.noun: source for source in (BUFFER, MAP)}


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


def abstraction(source: Source) -> Patch:
    noun, maker = source.noun, source.maker
    main = f"""
        # {source.summary} See its help patch.
        [inlet] -> in=[route {maker} symbol free]
        in:0 -> make=[pd locate] -> keep=[t b a] -> (1) -> wanted
        in:1 -> make
        in:2 -> free=[t b b] -> (free) -> send=[pd send]
        in:3 -> send
        arguments=[pd arguments] -> split=[list split 1] -> [makefilename %s] -> [s $0-name]
        split:1 -> [route bang]:1 -> make
        keep:1 -> 1:held
        free:1 -> unwanted=(0) -> wanted=[t b f] -> again
        wanted:1 -> 1:if_wanted
        [r graingraph-restore] -> [route {noun}] -> again=[t b] -> if_wanted=[spigot] -> if_connected
        if_connected=[spigot] -> held=[list] -> [list prepend {maker}] -> send
        [r graingraph-connected] -> 1:if_connected
        arguments:1 -> again
        from=[pd receive] -> others=[route {maker} free]
        others:0 -> [t b] -> loaded=(loaded) -> left=[outlet]
        others:1 -> freed=[t b b] -> (free) -> left
        freed:1 -> unwanted
        others:2 -> [pd replies] -> left
        from:1 -> done=[t a a] -> [route {maker}] -> [t b] -> loaded
        done:1 -> [list prepend done] -> outcome=[list trim] -> [outlet]
        from:2 -> [list prepend fail] -> outcome
    """
    return wired(
        main, {"locate": _locate(source.takes), **parts.named(noun, noun), **parts.replies(NOUNS[noun])}
    )
