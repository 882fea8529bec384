"""Parameter tables. Validation, addresses, `--set`, the reference and the clients all read them."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Literal

from graingraph import limits
from graingraph.errors import BadArgument, quoted, suggestion

Value = float | int | str

_NAME = re.compile(r"[A-Za-z0-9_-]{1,64}")
_WORDS = {"true": 1.0, "on": 1.0, "false": 0.0, "off": 0.0}


@dataclass(frozen=True)
class Parameter:
    """One named value. A switch is 0 or 1; text with `choices` is one of them.

    Points are x y pairs. Their value is those numbers as text, which `numbers_in` reads.
    """

    name: str
    type: Literal["float", "int", "switch", "text", "points"]
    default: Value
    help: str
    low: float = 0
    high: float = 1
    unit: str = ""
    choices: tuple[str, ...] = ()

    def parse(self, raw: object) -> Value:
        """The value that `raw` stands for, clamped to the range."""
        if self.type == "text":
            return self._choice(raw)
        if self.type == "points":
            return self._points(raw)
        number = min(max(as_number(raw, self.name), self.low), self.high)
        if self.type == "switch":
            return int(number >= 0.5)
        return round(number) if self.type == "int" else float(number)

    def arguments(self, value: Value) -> tuple[Value, ...]:
        """A value as it goes in a message."""
        return tuple(numbers_in(str(value))) if self.type == "points" else (value,)

    def _points(self, raw: object) -> str:
        words = (
            raw.replace(",", " ").split()
            if isinstance(raw, str)
            else raw
            if isinstance(raw, tuple)
            else [raw]
        )
        numbers = [min(max(as_number(word, self.name), self.low), self.high) for word in words]
        if numbers == [0]:  # For clients that cannot send a message without arguments.
            return ""
        if len(numbers) % 2 or 0 < len(numbers) < 6:
            raise BadArgument(
                f"{self.name} needs x and y for at least three corners, or nothing to turn it off"
            )
        # A drawn outline may have more corners than a reply can hold.
        step = 2 * math.ceil(len(numbers) / 2 / limits.REGION_CORNERS) or 2
        return " ".join(f"{x:.7g} {y:.7g}" for x, y in zip(numbers[::step], numbers[1::step], strict=True))

    def _choice(self, raw: object) -> str:
        text = as_text(raw, self.name)
        if self.choices and text not in self.choices:
            hint = suggestion(text, self.choices, f"choose one of: {', '.join(self.choices)}")
            raise BadArgument(f"{self.name} cannot be {quoted(text)}{hint}")
        return text


class Table:
    """The parameters of one thing, in the order in which users see them."""

    def __init__(self, *parameters: Parameter) -> None:
        self._by_name = {parameter.name: parameter for parameter in parameters}

    def __iter__(self) -> Iterator[Parameter]:
        return iter(self._by_name.values())

    def __contains__(self, name: object) -> bool:
        return name in self._by_name

    def __getitem__(self, name: str) -> Parameter:
        if name not in self._by_name:
            hint = suggestion(name, self._by_name, f"there are: {', '.join(self._by_name)}")
            raise BadArgument(f"there is no parameter {quoted(name)}{hint}")
        return self._by_name[name]

    def defaults(self) -> dict[str, Value]:
        return {parameter.name: parameter.default for parameter in self}

    def parse(self, pairs: Iterable[tuple[str, object]]) -> dict[str, Value]:
        """The values of key/value pairs. The first bad pair raises."""
        return {name: self[name].parse(raw) for name, raw in pairs}


def check_name(name: str) -> str:
    if not _NAME.fullmatch(name):
        raise BadArgument(f"{quoted(name)} cannot be a name; use up to 64 of A-Z, a-z, 0-9, _ and -")
    return name


def numbers_in(text: str) -> list[float]:
    return [float(word) for word in text.split()]


def as_number(raw: object, name: str) -> float:
    """Any numeric type, a boolean, or a number written as text."""
    number = math.nan
    if isinstance(raw, int | float):
        number = float(raw)
    elif isinstance(raw, str):
        try:
            number = float(raw)
        except ValueError:
            number = _WORDS.get(raw.lower(), math.nan)
    if math.isnan(number):
        raise BadArgument(f"{name} needs a number, not {quoted(raw)}")
    return number


def as_text(raw: object, name: str) -> str:
    """A word. Patchers send the name 1 as a number, and Sonic Pi writes a symbol as ":name"."""
    if isinstance(raw, str):
        return raw.removeprefix(":")
    if isinstance(raw, int | float) and float(raw).is_integer():
        return str(int(raw))
    raise BadArgument(f"{name} needs a name, not {quoted(raw)}")


def as_pairs(
    arguments: Sequence[object], widths: Mapping[str, int] | None = None
) -> list[tuple[str, object]]:
    """Split `k v k v…`. A key in `widths` takes that many values as a tuple; with 0, all the numbers."""
    pairs: list[tuple[str, object]] = []
    at = 0
    while at < len(arguments):
        key = arguments[at]
        if not isinstance(key, str):
            raise BadArgument(f"expected a parameter's name, not {quoted(key)}; send name value pairs")
        key = key.removeprefix(":")
        width = (widths or {}).get(key, 1)
        if width == 0:
            numbers = tuple(
                takewhile(lambda value: not str(value).lstrip(":")[:1].isalpha(), arguments[at + 1 :])
            )
            pairs.append((key, numbers[0] if len(numbers) == 1 else numbers))
            at += 1 + len(numbers)
            continue
        values = tuple(arguments[at + 1 : at + 1 + width])
        if len(values) < width:
            raise BadArgument(
                f"{quoted(key)} lacks a value; send name value pairs, and quote a path with spaces"
            )
        pairs.append((key, values if width > 1 else values[0]))
        at += 1 + width
    return pairs
