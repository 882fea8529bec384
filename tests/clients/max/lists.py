"""Objects for lists, after their pages in Max's reference."""

from tests.clients.max.base import BANG, Object, number

_USUAL_LENGTH = 256


class Zl(Object):
    """Lists are cut at its maximum length, the right outlet goes first, and an empty list is no output."""

    def setup(self, *arguments):
        self.length, self.mode = _USUAL_LENGTH, self.box["text"].split()[0].partition(".")[2]
        if not self.mode:
            self.length, self.mode, *arguments = arguments
        self.size = arguments[0] if arguments else 0
        self.left, self.right = [], []

    def take(self, inlet, message):
        assert message[0] not in ("mode", "fuzzy", "zlmaxsize"), "zl would take this as its own message"
        if message == ["zlclear"]:
            self.left, self.right = [], []
        elif self.mode == "group":
            self._group(message)
        elif inlet == 1:
            assert self.mode in ("join", "reg", "compare")
            setattr(self, "left" if self.mode == "reg" else "right", message[: self.length])
        else:
            self.left = self.left if message == BANG else message[: self.length]
            for outlet, result in self._results(self.left, self.size):
                if result:
                    self.out(outlet, result[: self.length])

    def _results(self, items, size):
        match self.mode:
            case "reg":
                return [(0, items)]
            case "join":
                return [(0, items + self.right)]
            case "compare":
                return [(0, [int(items == self.right)])]
            case "rev":
                return [(0, items[::-1])]
            case "sort":
                return [(0, sorted(items))]
            case "slice":
                return [(1, items[size:]), (0, items[:size])]
            case "ecils":
                return [(1, items[-size:]), (0, items[:-size])]
            case "nth":
                return [(1, items[: size - 1] + items[size:]), (0, items[size - 1 : size])]
            case "iter":
                return [(0, items[at : at + size]) for at in range(0, len(items), size)]
        raise NotImplementedError(self.mode)

    def _group(self, message):
        self.left += [] if message == BANG else message
        while len(self.left) >= self.size or (self.left and message == BANG):
            full, self.left = self.left[: self.size], self.left[self.size :]
            self.out(0, full)


class Coll(Object):
    def setup(self, name=None, no_search=0):
        self.rows = self.max.colls.setdefault(name, {}) if name else {}

    def take(self, inlet, message):
        match message:
            case ["store", str(key), *data]:
                self.rows[key] = data
            case ["remove", key]:
                self.rows.pop(key, None)
            case ["append", *data]:
                self.rows[max(self.rows, default=-1) + 1] = data
            case ["clear"]:
                self.rows.clear()
            case [int(key)]:
                if key in self.rows:
                    self.out(0, self.rows[key])
            case ["dump"]:
                for key, data in list(self.rows.items()):
                    self.out(1, [key])
                    self.out(0, ["symbol", *data] if len(data) == 1 and isinstance(data[0], str) else data)
                self.out(3, BANG)
            case _:
                raise NotImplementedError(message)


class Pak(Object):
    def take(self, inlet, message):
        self.arguments[inlet] = type(self.arguments[inlet])(number(message))
        self.out(0, self.arguments)


class Pack(Object):
    def take(self, inlet, message):
        self.arguments[inlet] = type(self.arguments[inlet])(number(message))
        if inlet == 0:
            self.out(0, self.arguments)


class Unpack(Object):
    def take(self, inlet, message):
        for outlet, (form, value) in reversed(list(enumerate(zip(self.arguments, message, strict=False)))):
            self.out(outlet, [type(form)(value)])


class Vexpr(Object):
    def setup(self, *arguments):
        assert arguments == ("$f1/$f2", "@scalarmode", 1)

    def take(self, inlet, message):
        if inlet:
            self.divisor = number(message)
        else:
            self.out(0, [value / self.divisor for value in message])


_MODES = ("reg", "join", "rev", "sort", "slice", "ecils", "nth", "iter", "group", "compare")
CLASSES = {
    **dict.fromkeys(("zl", *(f"zl.{mode}" for mode in _MODES)), Zl),
    "coll": Coll,
    "pack": Pack,
    "pak": Pak,
    "unpack": Unpack,
    "vexpr": Vexpr,
}
