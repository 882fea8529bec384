"""The help pages that list parameters and keys.

A voice's examples are in `examples/`, and the help for any methods of its own is in `methods/`.
"""

from pathlib import Path

from graingraph.analysis.corpus.settings import CORPUS_KEYS
from graingraph.analysis.ranking.settings import LOOP_KEYS
from graingraph.analysis.settings import LOAD_KEYS
from graingraph.analysis.timbre.settings import MAP_KEYS
from graingraph.control.capture import RECORD_KEYS
from graingraph.control.commands.server import STATUS
from graingraph.files.loop_wav import EXPORT_KEYS
from graingraph.parameters import Parameter
from graingraph.voices.base import COMMON, Voice
from tools.supercollider.classes import literal
from tools.supercollider.names import NOTICE, callback_name, class_name, method_name

EXAMPLES = Path(__file__).parent / "examples"
METHODS = Path(__file__).parent / "methods"
_CATEGORIES = "categories:: Libraries>GrainGraph"
# Each section's title, the method that takes its keys, and those.
_KEYS = (
    ("Settings", "GrainGraphBuffer#*load", LOAD_KEYS),
    ("Recording", "GrainGraphBuffer#*record", RECORD_KEYS),
    ("Loops", "GrainGraphBuffer#-loops", LOOP_KEYS),
    ("Export", "GrainGraphLooper#-export", EXPORT_KEYS),
    ("Maps", "GrainGraphMap#*new", MAP_KEYS),
    ("Corpora", "GrainGraphCorpus#*load", CORPUS_KEYS),
)


def voice_page(kind: type[Voice]) -> str:
    examples = EXAMPLES / f"{kind.kind}.schelp"
    if not examples.exists():
        raise FileNotFoundError(f"the {kind.kind} has no examples; write {examples}")
    methods = METHODS / f"{kind.kind}.schelp"
    parts = [
        f"class:: {class_name(kind)}\nsummary:: {kind.summary.rstrip('.')}\n{_CATEGORIES}\n"
        "related:: Guides/GrainGraph-Guide, Classes/GrainGraphVoice",
        f"description::\n{kind.summary} link::Classes/GrainGraphVoice:: tells how to make, set and free it.",
        "classmethods::\nprivate:: kind, groups, eventNames, defaults, specs, "
        "prResets, prSourceNoun, prChoices",
        "instancemethods::",
        *([methods.read_text(encoding="utf-8").rstrip()] if methods.exists() else []),
        "subsection:: Parameters",
        *(_method(p) for p in kind.parameters if p not in COMMON),
    ]
    for group, members in kind.groups.items():
        listed = ", ".join(map(method_name, members))
        parts.append(f"method:: {method_name(group)}\nSeveral parameters at once: code::[{listed}]::.")
    parts += ["subsection:: Parameters of every voice", *(_method(p) for p in kind.parameters if p in COMMON)]
    parts.append("subsection:: Events")
    for event in kind.events:
        function = f"code::{{ |{', '.join(map(method_name, event.arguments))}| }}::"
        parts.append(f"method:: {callback_name(event)}\n{_prose(event.help)}. Takes a function {function}.")
    return "\n\n".join([*parts, f"examples::\n\n{examples.read_text(encoding='utf-8')}"])


def keys_page() -> str:
    sections = ""
    for title, method, keys in _KEYS:
        rows = "\n".join(f"## code::{method_name(p.name)}:: || {_describe(p, 'Text')}" for p in keys)
        sections += f"section:: {title}\nFor link::Classes/{method}::.\ntable::\n{rows}\n::\n\n"
    status = "\n".join(f"## code::{key}:: || {_prose(text)}." for key, text in STATUS.items())
    return (
        f"title:: GrainGraph keys\nsummary:: The settings of sources and commands, and the server's status\n"
        f"{_CATEGORIES}\nrelated:: Guides/GrainGraph-Guide\n\n{_prose(NOTICE)}\n\n"
        f"{sections}section:: Status\nFrom link::Classes/GrainGraph#-status::.\ntable::\n{status}\n::\n"
    )


def _method(parameter: Parameter) -> str:
    return f"method:: {method_name(parameter.name)}\n{_describe(parameter)}"


def _describe(parameter: Parameter, free_text: str = "A name") -> str:
    if parameter.type == "text":
        values = " or ".join(f"code::{literal(choice)}::" for choice in parameter.choices) or free_text
    elif parameter.type == "points":
        values = "An Array of three or more Points or pairs, or code::[]::. The getter gives flat numbers"
    elif parameter.type == "switch":
        values = "0 or 1"
    else:
        values = f"From {parameter.low:.10g} to {parameter.high:.10g} {parameter.unit}".rstrip()
    default = "" if parameter.default == "" else f"; the default is code::{literal(parameter.default)}::"
    return f"{_prose(parameter.help)}. {values}{default}."


def _prose(text: str) -> str:
    """Markdown's backticks as schelp."""
    return "".join(f"code::{part}::" if at % 2 else part for at, part in enumerate(text.split("`")))
