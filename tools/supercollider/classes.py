"""The sclang class of a kind of voice."""

from collections.abc import Iterable, Mapping

from graingraph.parameters import Parameter, Value
from graingraph.voices.base import Voice
from tools._resets import resets
from tools.supercollider.names import NOTICE, callback_name, class_name, method_name

# A range this many times its lower end, or its default, needs finer control near the bottom.
_WIDE = 10


def literal(value: Value) -> str:
    return f"'{value}'" if isinstance(value, str) else repr(value)


def voice_class(kind: type[Voice]) -> str:
    defaults = (f"\\{method_name(p.name)}, {_default(p)}" for p in kind.parameters)
    specs = (
        f"{method_name(p.name)}: {_spec(p)}" for p in kind.parameters if p.type not in ("text", "points")
    )
    choices = ", ".join(f"{method_name(p.name)}: {_symbols(p.choices)}" for p in kind.parameters if p.choices)
    groups = ", ".join(f"{method_name(g)}: {_symbols(map(method_name, m))}" for g, m in kind.groups.items())
    also = ", ".join(f"{method_name(name)}: [{_pairs(others)}]" for name, others in resets(kind).items())
    lines = [
        "classvar specs;",
        "",
        f"*kind {{ ^\\{kind.kind} }}",
        f"*groups {{ ^({groups}) }}",
        f"*prResets {{ ^({also}) }}",
        f"*prSourceNoun {{ ^\\{kind.source_noun} }}",
        f"*prChoices {{ ^({choices}) }}",
        f"*eventNames {{ ^{_symbols(event.name for event in kind.events)} }}",
        "",
        *_block("*defaults {", "^[", defaults, "]"),
        "",
        *_block("*specs {", "^specs ?? { specs = (", specs, ") }"),
    ]
    for name in map(method_name, [*(p.name for p in kind.parameters), *kind.groups]):
        lines += ["", f"{name} {{ ^this.at(\\{name}) }}", f"{name}_ {{ |value| this.set(\\{name}, value) }}"]
    for event in kind.events:
        name = callback_name(event)
        lines += [
            "",
            f"{name} {{ ^this.prCallback(\\{event.name}) }}",
            f"{name}_ {{ |function| this.prSetCallback(\\{event.name}, function) }}",
        ]
    body = "\n".join(line and f"\t{line}" for line in lines)
    return f"// {kind.summary}\n// {NOTICE}\n{class_name(kind)} : GrainGraphVoice {{\n{body}\n}}\n"


def _block(header: str, opening: str, items: Iterable[str], closing: str) -> list[str]:
    rows = ",\n".join(f"\t\t{item}" for item in items).splitlines()
    return [header, f"\t{opening}", *rows, f"\t{closing}", "}"]


def _default(parameter: Parameter) -> str:
    return "[]" if parameter.type == "points" else literal(parameter.default)


def _pairs(values: Mapping[str, Value]) -> str:
    return ", ".join(f"\\{method_name(name)}, {literal(value)}" for name, value in values.items())


def _symbols(names: Iterable[str]) -> str:
    return "#[" + ", ".join(f"\\{name}" for name in names) + "]"


def _spec(parameter: Parameter) -> str:
    step = int(parameter.type != "float")
    numbers = f"{parameter.low!r}, {parameter.high!r}, {_warp(parameter)}, {step}, {parameter.default!r}"
    return f'ControlSpec({numbers}, "{parameter.unit}")'


def _warp(parameter: Parameter) -> str:
    if parameter.name == "gain":
        return "\\amp"
    if parameter.type == "float" and 0 < parameter.low * _WIDE <= parameter.high:
        return "\\exp"
    if parameter.type == "float" and parameter.high > max(1, _WIDE * float(parameter.default)):
        return "6"
    return "\\lin"
