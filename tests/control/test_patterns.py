import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graingraph.control.patterns import matching
from graingraph.errors import OverLimit, UnknownAddress

# Each piece of a pattern, with the regular expression that means the same.
PIECES = {
    "a": "a",
    "b": "b",
    "-": "-",
    "*": ".*",
    "?": ".",
    "[ab]": "[ab]",
    "[!a]": "[^a]",
    "[a-c]": "[a-c]",
    "[a-]": "[a\\-]",
    "{a,bc}": "(a|bc)",
    "{ab,}": "(ab|)",
}


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from(list(PIECES)), max_size=6),
    st.lists(st.text("abc-", min_size=1, max_size=6), max_size=30),
)
def test_matching_agrees_with_regular_expressions(pieces, names):
    expression = "".join(PIECES[piece] for piece in pieces)
    assert matching("".join(pieces), names) == [name for name in names if re.fullmatch(expression, name)]


def test_a_pattern_that_makes_backtracking_explode_is_answered():
    assert matching("*a" * 16 + "b", ["a" * 64, "a" * 63 + "b"]) == ["a" * 63 + "b"]


@pytest.mark.parametrize("pattern", ["*a" * 17, "{" + "a," * 300 + "}"])
def test_complexity_has_a_limit(pattern):
    with pytest.raises(OverLimit):
        matching(pattern, [])


@pytest.mark.parametrize("pattern", ["[a", "a]", "{a", "{a,{b}}"])
def test_an_unmatched_bracket_is_named(pattern):
    with pytest.raises(UnknownAddress, match="unmatched"):
        matching(pattern, ["a"])
