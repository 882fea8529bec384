"""An object for each kind of voice.

It holds its parameters, so they may be set before the server or the source is there, and outlive a restart.
"""

from graingraph.control.sources import LATEST
from graingraph.voices.base import Voice
from tools._resets import resets
from tools.pd import parts
from tools.pd.patch import Patch
from tools.pd.sources import source_of
from tools.pd.wiring import wired

_REMEMBER = """
    # Keeps a parameter's latest value, in the order of setting. A name alone forgets it.
    [inlet] -> [list trim] -> key=[route source] -> [route bang]:1 -> [list] -> [makefilename %s] -> source
    source=[s $0-source]
    key:1 -> [list] -> step=[t a a a] -> gate=[spigot] -> [text set $0-values 1e+09]
    step:2 -> [list split 1] -> [text search $0-values] -> [moses 0]:1 -> [text delete $0-values]
    step:1 -> [list length] -> [> 1] -> 1:gate
    [text define $0-values]
"""

_EXISTS = """
    # Passes a message while the server has the voice, or has been asked to make it.
    # During that time it also answers the roll call.
    [inlet] -> gate=[spigot] -> [outlet]
    [r $0-asked] -> state=[change] -> step=[t b f f] -> present
    step:2 -> 1:gate
    step:1 -> 1:present
    [r $0-exists] -> known=[t f f] -> state
    known:1 -> 1:before
    [r $0-refused] -> before=[f] -> state
    [r graingraph-connected] -> [sel 0] -> (0) -> known
    [r graingraph-roll] -> present=[spigot] -> name=[symbol] -> [s graingraph-present]
    [r $0-name] -> 1:name
"""

_OUTCOMES = """
    # Follows `done` and `fail`. It is no failure that the source is missing when nobody asked for sound.
    [inlet] -> type=[route done fail]
    type:0 -> done=[t a a] -> [list prepend done] -> out=[list trim] -> [outlet]
    done:1 -> [route new] -> [t b] -> (1) -> exists=[s $0-exists]
    type:1 -> fail=[t a a b] -> gate=[spigot] -> [list prepend fail] -> out
    fail:2 -> (1) -> 1:gate
    fail:1 -> verb=[route new] -> refused=[t a b] -> [route not_found] -> [t b] -> unasked=[spigot] -> quiet
    refused:1 -> [s $0-refused]
    [r $0-unasked] -> 1:unasked
    quiet=[t b b] -> (0) -> 1:gate
    quiet:1 -> (1) -> [v graingraph-expected]
    verb:1 -> [list] -> (list $2 $1) -> [list trim] -> code=[route bad_argument not_found]
    code:0 -> [pd parameter] -> [s $0-remember]
    code:1 -> [route set]:1 -> [t b] -> (0) -> exists
"""


def _parameter(kind: type[Voice]) -> str:
    names = [*(parameter.name for parameter in kind.parameters), *kind.groups]
    matches = "\n".join(f"name:{at} -> yes" for at in range(len(names)))
    return f"""
        # The parameters of a {kind.kind} go left, and other messages right.
        [inlet] -> [list] -> step=[t a a]
        step:1 -> [list split 1] -> name=[sel {" ".join(names)}]
        {matches}
        name:{len(names)} -> [t b] -> (0) -> known
        yes=(1) -> known=[t f f] -> 1:left
        known:1 -> [== 0] -> 1:right
        step -> left=[spigot] -> [outlet]
        step -> right=[spigot] -> [outlet]
    """


def _resets(kind: type[Voice]) -> str:
    also = resets(kind)
    cases = "\n".join(
        f"name:{at} -> [t b] -> ({', '.join(f'{k} {v}' for k, v in others.items())}) -> out"
        for at, others in enumerate(also.values())
    )
    return f"""
        # What else the server sets along with a parameter. It does not tell the client that set that one.
        [inlet] -> [list trim] -> name=[route {" ".join(also)}]
        out=[outlet]
        {cases}
    """


def _initial(kind: type[Voice]) -> str:
    # A lone 0 stands for no points, since a name alone would be forgotten.
    defaults = ", ".join(
        f"{p.name} {0 if p.type == 'points' else p.default}" for p in kind.parameters if p.name != "source"
    )
    return f"""
        # The defaults, which reset a voice that is taken over, and then the creation arguments.
        arguments=[pd arguments] -> given=[t a b] -> split=[list split 1] -> [list prepend source] -> out
        given:1 -> ({defaults}) -> out=[outlet]
        split:1 -> [pd pairs] -> [list trim] -> key=[route name] -> [list] -> [makefilename %s] -> [s $0-name]
        key:1 -> out
        arguments:1 -> [s $0-loaded]
    """


def _start(kind: type[Voice]) -> str:
    noun = source_of(kind.kind).noun
    return f"""
        # Makes the voice with all that it holds. To a voice that is playing, that changes nothing.
        # The inlet is the user's wish for sound. The voice also starts when the server or its source appears.
        [inlet] -> asked=[t b b] -> (0) -> try
        asked:1 -> (1) -> 1:if_wanted
        [r $0-freed] -> (0) -> 1:if_wanted
        [r $0-loaded] -> unasked=(1) -> try=[t b f] -> if_wanted=[spigot 1] -> if_connected=[spigot] -> go
        [r graingraph-restore] -> [route voice] -> unasked
        [r graingraph-ready] -> [route {noun}] -> [list] -> ready=[t s b] -> own=[sel {LATEST}] -> unasked
        ready:1 -> latest=[symbol {LATEST}] -> [sel {LATEST}] -> unasked
        source=[r $0-source] -> 1:own
        source -> 1:latest
        source -> 1:name
        try:1 -> [s $0-unasked]
        [r graingraph-connected] -> 1:if_connected
        go=[t b b b b] -> message=[list store] -> [outlet]
        go:3 -> (1) -> [s $0-asked]
        go:2 -> name=[symbol {LATEST}] -> [list prepend new {kind.kind}] -> 1:message
        go:1 -> [pd lines] -> [list prepend append] -> [list trim] -> message
    """


def _mirror(kind: type[Voice]) -> str:
    return f"""
        # Remembers other clients' changes. A voice that follows the latest source keeps doing so.
        [inlet] -> what=[route free source new]
        what:0 -> gone=[t b] -> (0) -> exists=[s $0-exists]
        what:1 -> if_named=[spigot] -> [list prepend source] -> remember=[s $0-remember]
        what:2 -> kind=[route {kind.kind}] -> [t b] -> (1) -> exists
        kind:1 -> gone
        what:3 -> [pd parameter] -> remember
        [r $0-source] -> latest=[sel {LATEST}] -> (0) -> 1:if_named
        latest:1 -> [t b] -> (1) -> 1:if_named
    """


def abstraction(kind: type[Voice]) -> Patch:
    # These come first, since a value that is given in the same `set` wins.
    also = """
        set:2 -> [pd pairs] -> also=[pd resets] -> remember
        value:2 -> also
    """
    also, trigger = (also, "[t a a a]") if resets(kind) else ("", "[t a a]")
    main = f"""
        # {kind.summary} See its help patch. Of a glide it keeps the goal, and not the seconds.
        [inlet] -> in=[route bang float play source set free]
        in:0 -> (1) -> play=[t a a] -> stop=[sel 0] -> (play 0) -> if_exists
        in:1 -> play
        in:2 -> play
        play:1 -> [list prepend play] -> remember=[pd remember]
        stop:1 -> start=[pd start] -> send=[pd send]
        in:3 -> source=[t b a] -> start
        source:1 -> [list prepend source] -> remember
        in:4 -> set={trigger} -> [list prepend set] -> if_exists=[pd exists] -> send
        set:1 -> pairs=[pd pairs] -> [pd parameter] -> remember
        in:5 -> free=[t b b b] -> (free) -> send
        free:2 -> [s $0-freed]
        free:1 -> (0) -> [s $0-exists]
        in:6 -> other=[pd parameter] -> value={trigger} -> if_exists
        value:1 -> pairs
        other:1 -> send
        [pd initial] -> remember
        [r $0-remember] -> remember
        from=[pd receive] -> reply=[t a a] -> [outlet]
        reply:1 -> [pd mirror]
        from:1 -> [list prepend done] -> outcome=[list trim] -> [pd outcomes] -> [outlet]
        from:2 -> [list prepend fail] -> outcome
        {also}
    """
    widths = {group: 1 + len(members) for group, members in kind.groups.items()}
    widths |= {parameter.name: 0 for parameter in kind.parameters if parameter.type == "points"}
    subpatches = {
        "remember": _REMEMBER,
        "exists": _EXISTS,
        "outcomes": _OUTCOMES,
        "mirror": _mirror(kind),
        "parameter": _parameter(kind),
        "resets": _resets(kind),
        "initial": _initial(kind),
        "start": _start(kind),
        "pairs": parts.rows(2, widths),
        "numbers": parts.NUMBERS,
        "lines": parts.lines("$0-values"),
    }
    return wired(main, subpatches | parts.named("voice", kind.kind))
