"""Subpatches that several objects use.

The objects talk over these send names, which are not for users' patches:

    graingraph-to         an address and its arguments, for the server
    graingraph-from       `reply`, `done` or `fail`, then the parts of an address and the arguments
    graingraph-hub        `connect`, `target`, `who` and `ask`, for every [graingraph.server]
    graingraph-connected  0 or 1
    graingraph-restore    a noun, whose objects should now send the server what they hold
    graingraph-ready      the noun and name of a source that has loaded
    graingraph-elect      asks every [graingraph.server] which is the oldest
    graingraph-claim-NOUN asks whether an object has this name
    graingraph-roll       asks the voices that are on the server to give their names to graingraph-present
"""

from collections.abc import Mapping

from graingraph.control.request import Command

PAGES = """
    # Joins pages of offset, total and values. A list with a page missing is dropped.
    [inlet] -> split=[list split 2] -> head=[unpack f f] -> step=[t f b f]
    split:1 -> values=[t a a] -> 1:page
    values:1 -> [list length] -> 1:sum
    head:1 -> 1:complete
    step:2 -> [sel 0] -> first=[t b b] -> (0) -> 1:count
    first:1 -> 1:all
    step:1 -> page=[list] -> [list prepend append] -> [list trim] -> all=[list store] -> [outlet]
    step -> [t b] -> count=[f] -> sum=[+] -> counted=[t f f] -> complete=[sel 0] -> all
    counted:1 -> 1:count
"""


NUMBERS = """
    # Counts the head of a list and the numbers that follow it. The last count is the total.
    [inlet] -> [list split 1]:1 -> begin=[t b a b] -> loop=[until] -> rest=[list] -> split=[list split 1]
    begin:2 -> (1) -> total=[t f f] -> [outlet]
    begin:1 -> 1:rest
    split:1 -> 1:rest
    split -> type=[route float] -> [t b] -> count=[f] -> [+ 1] -> total
    total:1 -> 1:count
    type:1 -> end=[t b] -> 1:loop
    split:2 -> end
"""


def rows(width: int, wider: Mapping[str, int] | None = None) -> str:
    """Cuts a list into rows of `width`, or of another width for those that start with a key of `wider`.

    A width of 0 takes all the numbers after the key, and needs NUMBERS as `[pd numbers]`.
    """
    keys = "".join(
        f"key:{at} -> ({size}) -> 1:split\n"
        if size
        else f"key:{at} -> row{at}=[list] -> [pd numbers] -> 1:split\nahead:1 -> 1:row{at}\n"
        for at, size in enumerate((wider or {}).values())
    )
    keep = " -> ahead=[t a a]" * ("ahead" in keys)
    choice = f"""
        next:1{keep} -> [list split 1] -> key=[sel {" ".join(wider or ())}]
        {keys}
        key:{len(wider or ())} -> [t b] -> ({width}) -> 1:split
    """
    return f"""
        # Cuts a list into rows.
        [inlet] -> [list] -> begin=[t b a] -> loop=[until] -> rest=[list] -> next=[t a a] -> split
        begin:1 -> 1:rest
        split=[list split {width}] -> out=[outlet]
        split:1 -> 1:rest
        split:2 -> end=[t a b] -> [route bang]:1 -> out
        end:1 -> 1:loop
        {choice if wider else ""}
    """


def lines(text: str) -> str:
    return f"""
        # Each line of a text in turn.
        [inlet] -> begin=[t b b] -> [text size {text}] -> [until] -> line=[f] -> step=[t f f]
        begin:1 -> (0) -> 1:line
        step:1 -> [+ 1] -> 1:line
        step -> [text get {text}] -> [outlet]
    """


def replies(commands: Mapping[str, Command], row_widths: Mapping[str, int] | None = None) -> dict[str, str]:
    """`[pd replies]` and its parts. A command's help says whether it answers in pages or in pairs."""
    paged = [verb for verb, command in commands.items() if "pages of" in command.help.lower()]
    widths = {verb: 2 for verb, c in commands.items() if c.help.startswith("Replies") and "k v…" in c.help}
    widths |= row_widths or {}
    verbs = list(dict.fromkeys([*paged, *widths]))
    chains = "\n".join(
        f"verb:{at}{' -> [pd pages]' * (verb in paged)}"
        f"{f' -> [pd rows-of-{widths[verb]}]' if verb in widths else ''} -> [list prepend {verb}] -> out"
        for at, verb in enumerate(verbs)
    )
    return {
        "replies": f"""
            # Pages are joined, and pairs come out one at a time.
            [inlet] -> verb=[route {" ".join(verbs)}]
            {chains}
            verb:{len(verbs)} -> [list] -> out=[list trim] -> [outlet]
        """,
        "pages": PAGES,
        **{f"rows-of-{width}": rows(width) for width in widths.values()},
    }


def unclaimed(noun: str) -> str:
    return f"""
        # Passes a name that no object has.
        [inlet] -> step=[t s b s b] -> gate=[spigot] -> [outlet]
        step:3 -> (0) -> [v graingraph-claimed]
        step:2 -> [s graingraph-claim-{noun}]
        step:1 -> [v graingraph-claimed] -> [== 0] -> 1:gate
    """


def named(noun: str, prefix: str) -> dict[str, str]:
    """The parts of an object that stands for one named thing on the server."""
    return {
        "arguments": f"""
            # The creation arguments go left. The right outlet bangs once the whole patch has loaded.
            [loadbang] -> begin=[t b b b] -> [delay 0] -> later=[t b b b]
            begin:2 -> [pd name]
            begin:1 -> (args) -> [pdcontrol] -> [outlet]
            later:2 -> (ask) -> [s graingraph-hub]
            [r graingraph-connected] -> [t b] -> (1) -> 1:answered
            later:1 -> answered=[f] -> [sel 0] -> hint
            hint=(add a [graingraph.server] to the patch) -> [print graingraph.{prefix}]
            later -> [outlet]
        """,
        "name": f"""
            # Takes the first name that no other object has. So an object that is typed again, or a patch
            # that is opened again, takes over what it left on the server.
            [inlet] -> loop=[until] -> count=[f 1] -> step=[t f f] -> name
            step:1 -> [+ 1] -> 1:count
            name=[makefilename pd-{prefix}-%d] -> [pd unclaimed] -> found=[t s b] -> [s $0-name]
            found:1 -> 1:loop
            [r graingraph-claim-{noun}] -> own=[sel -] -> (1) -> [v graingraph-claimed]
            [r $0-name] -> 1:own
        """,
        "unclaimed": unclaimed(noun),
        "send": f"""
            # From a verb and its arguments to an address and its arguments.
            [inlet] -> [list] -> split=[list split 1] -> name=[list prepend] -> address
            address=(symbol /{noun}/$1/$2) -> message=[list append] -> [s graingraph-to]
            split:1 -> 1:message
            [r $0-name] -> 1:name
        """,
        "receive": f"""
            # This object's replies, and its commands that are done or have failed.
            [r graingraph-from] -> type=[route reply done fail]
            type:0 -> [route {noun}] -> reply=[route name] -> [outlet]
            type:1 -> [route {noun}] -> done=[route name] -> [outlet]
            type:2 -> [route {noun}] -> fail=[route name] -> [outlet]
            name=[r $0-name] -> 1:reply
            name -> 1:done
            name -> 1:fail
        """,
    }
