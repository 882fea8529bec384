"""What all objects share."""

import re
from collections import defaultdict

BANG = ["bang"]


def atoms(text):
    return [quoted or atom(word) for quoted, word in re.findall(r'"([^"]+)"|(\S+)', text)]


def atom(word):
    if re.fullmatch(r"-?\d+", word):
        return int(word)
    return float(word) if re.fullmatch(r"-?(\d+\.\d*|\.\d+)", word) else word


def number(message):
    """For an inlet that takes only numbers; Max would print "doesn't understand"."""
    assert not isinstance(message[0], str), f"a number was expected, not {message}"
    return message[0]


class Object:
    def __init__(self, max_, patch, box, arguments):
        self.max, self.patch, self.box, self.arguments = max_, patch, box, arguments
        self.cords, self.alive = defaultdict(list), True
        self.setup(*arguments)

    @property
    def x(self):
        return self.box.get("patching_rect", [0])[0]

    def out(self, outlet, message):
        """Depth first, and the rightmost target first."""
        assert message
        assert message[0] not in ("list", "symbol", "int", "float"), f"Max would take {message} as typed"
        for target, inlet in sorted(self.cords[outlet], key=lambda cord: -cord[0].x):
            if self.alive and target.alive:
                target.take(inlet, list(message))

    def later(self, outlet, message):
        self.max.queue.append((self, outlet, message))

    def free(self):
        self.alive = False

    def _nothing(self, *_):
        """Most objects ignore most phases."""

    setup = initialize = loadbang = arguments_phase = freebang = _nothing
