"""Failures that a user can cause and mend. Each carries its code for `/fail`."""

from collections.abc import Iterable
from difflib import get_close_matches


class Failure(Exception):
    """Something could not be done. The message names the cause and the remedy."""

    code = "failed"


class UnknownAddress(Failure):
    code = "unknown_address"


class BadArgument(Failure):
    code = "bad_argument"


class NotFound(Failure):
    code = "not_found"


class Unreadable(Failure):
    code = "unreadable"


class OverLimit(Failure):
    code = "limit"


class Denied(Failure):
    code = "denied"


def quoted(value: object, longest: int = 200) -> str:
    """A user's text for a message: on one line, of bounded length, without control characters."""
    text = str(value)
    if len(text) > longest:
        text = f"{text[: longest // 2]}...{text[-longest // 2 :]}"
    return f"'{printable(text)}'"


def printable(text: str) -> str:
    """Escape whatever a terminal or a log would act on, and bytes that were not UTF-8."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


# For what other programs call these.
_OUR_WORDS = {
    "speed": "rate",
    "pitch": "rate",
    "volume": "gain",
    "amp": "gain",
    "stop": "free",
    "pause": "play",
}


def suggestion(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    """The end of a message about an unknown `word`: its near miss, or else `otherwise`."""
    known = list(choices)
    close = [_OUR_WORDS[word]] if _OUR_WORDS.get(word) in known else get_close_matches(word[:64], known, n=1)
    if close:
        return f"; did you mean {quoted(close[0])}?"
    return f"; {otherwise}" if otherwise else ""
