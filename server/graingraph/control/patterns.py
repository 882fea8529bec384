"""OSC's patterns, for one part of an address.

The places in a name that a pattern can have reached are the bits of one integer. There is no
backtracking, so the time is linear in the pattern's length.
"""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from graingraph import limits
from graingraph.errors import OverLimit, UnknownAddress, quoted

_SPECIAL = re.compile(r"[*?\[\]{}]")
_TOKEN = re.compile(r"(\*+)|(\?)|\[(!?)([^\]]*)\]|\{([^{}]*)\}|([^*?\[\]{}]+)")
_ASCII = frozenset(map(chr, range(128)))

# From the places reached, where each character stands, and all places, to the places reached next.
_Step = Callable[[int, dict[str, int], int], int]


def is_pattern(text: str) -> bool:
    return _SPECIAL.search(text) is not None


def matching(pattern: str, names: Iterable[str]) -> list[str]:
    steps = _compile(pattern)
    return [name for name in names if _matches(steps, name)]


def _matches(steps: tuple[_Step, ...], name: str) -> bool:
    where, everywhere, reached = _places(name), (2 << len(name)) - 1, 1
    for step in steps:
        reached = step(reached, where, everywhere)
        if not reached:
            return False
    return bool(reached >> len(name))


@lru_cache(1024)
def _places(name: str) -> dict[str, int]:
    where: dict[str, int] = {}
    for index, character in enumerate(name):
        where[character] = where.get(character, 0) | 1 << index
    return where


@lru_cache(256)
def _compile(pattern: str) -> tuple[_Step, ...]:
    if len(pattern) > limits.PATTERN_LENGTH or sum(map(pattern.count, "*?[{")) > limits.PATTERN_WILDCARDS:
        raise OverLimit(
            f"a pattern may have {limits.PATTERN_LENGTH} characters and {limits.PATTERN_WILDCARDS} "
            "wildcards; use a simpler one"
        )
    steps: list[_Step] = []
    at = 0
    while at < len(pattern):
        token = _TOKEN.match(pattern, at)
        if token is None:
            raise UnknownAddress(f"the pattern {quoted(pattern)} has an unmatched {pattern[at]}")
        star, any_one, negated, members, choices, literal = token.groups()
        if star:
            steps.append(lambda reached, where, everywhere: everywhere & -(reached & -reached))
        elif any_one:
            steps.append(lambda reached, where, everywhere: everywhere & reached << 1)
        elif members is not None:
            steps.append(_one_of(_ASCII - _expand(members) if negated else _expand(members)))
        else:
            steps.append(_any_word({literal} if literal else set(choices.split(","))))
        at = token.end()
    return tuple(steps)


def _expand(members: str) -> frozenset[str]:
    spans = [(span[0], span[-1]) for span in re.findall(r".-.|.", members, re.DOTALL)]
    return frozenset(c for c in _ASCII if any(low <= c <= high for low, high in spans))


def _one_of(characters: frozenset[str]) -> _Step:
    return lambda reached, where, _: (reached & sum(where[c] for c in characters.intersection(where))) << 1


def _any_word(words: set[str]) -> _Step:
    def step(reached: int, where: dict[str, int], everywhere: int) -> int:
        result = 0
        for word in words:
            ends = reached
            for character in word:
                ends = (ends & where.get(character, 0)) << 1
                if not ends:
                    break
            result |= ends
        return result

    return step
