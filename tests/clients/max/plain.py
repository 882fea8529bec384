"""Objects for the flow of messages, after their pages in Max's reference."""

import operator
import re

from tests.clients.max.base import BANG, Object, atom, atoms, number

_OPERATORS = {"+": operator.add, "*": operator.mul, "%": operator.mod, "!=": operator.ne}


class Outlet(Object):
    def take(self, inlet, message):
        self.patch.out(self.index, message)


class Message(Object):
    def setup(self, text):
        self.parts = [atoms(part) for part in text.split(",")]

    def take(self, inlet, message):
        if inlet == 1 or message[0] == "set":
            self.parts = [message[1 - inlet :]]
            return
        given = [*([] if message == BANG else message), *[0] * 9]
        for part in filter(None, self.parts):
            self.out(0, [given[int(a[1]) - 1] if str(a).startswith("$") else a for a in part])

    def click(self):
        self.take(0, BANG)


class Trigger(Object):
    def take(self, inlet, message):
        value = 0 if isinstance(message[0], str) else message[0]
        forms = {"b": BANG, "l": [0] if message == BANG else message, "i": [int(value)], "f": [float(value)]}
        for outlet, form in reversed(list(enumerate(self.arguments))):
            self.out(outlet, forms.get(form, [form]))


class Route(Object):
    def take(self, inlet, message):
        assert inlet == 0
        for outlet, selector in enumerate(self.arguments):
            if selector == "int" and len(message) == 1 and isinstance(message[0], int):
                return self.out(outlet, message)
            if selector == message[0]:
                return self.out(outlet, self.matched(message))
        return self.out(len(self.arguments), message)

    def matched(self, message):
        return message[1:] or BANG


class RoutePass(Route):
    def matched(self, message):
        return message


class Select(Route):
    def matched(self, message):
        return BANG


class Gate(Object):
    def setup(self, outlets=1, opened=0):
        self.opened = opened

    def take(self, inlet, message):
        if inlet == 0:
            self.opened = min(int(number(message)), self.box["numoutlets"])
        elif self.opened:
            self.out(self.opened - 1, message)


class Prepend(Object):
    def take(self, inlet, message):
        if message[0] == "set":
            self.arguments = message[1:]
        else:
            self.out(0, self.arguments + message)


class Int(Object):
    type = int

    def setup(self, value=0):
        self.value = self.type(value)

    def take(self, inlet, message):
        if (inlet, message) != (0, BANG):
            self.value = self.type(number(message))
        if inlet == 0:
            self.out(0, [self.value])


class Float(Int):
    type = float


class Arithmetic(Object):
    """It works in integers unless its argument is a float."""

    def setup(self, operand):
        self.type, self.operand = type(operand), operand

    def take(self, inlet, message):
        value = self.type(number(message))
        if inlet:
            self.operand = value
        else:
            name = self.box["text"].split()[0]
            self.out(0, [_OPERATORS[name](value, self.operand) + 0])


class Change(Object):
    def setup(self, value=0):
        self.value = value

    def take(self, inlet, message):
        if message[0] == "set":
            self.value = message[1]
        elif number(message) != self.value:
            self.value = message[0]
            self.out(0, message)


class Sprintf(Object):
    def setup(self, symout, form):
        assert symout == "symout"
        self.form, self.values = form, [""] * form.count("%s")

    def take(self, inlet, message):
        if message != BANG:
            for index, value in enumerate(message[: len(self.values) - inlet], inlet):
                assert isinstance(value, str), "%s is documented for symbols only"
                self.values[index] = value
        if inlet == 0:
            self.out(0, [self.form % tuple(self.values)])


class ToSymbol(Object):
    def setup(self, _="@separator", separator=" "):
        self.separator = separator

    def take(self, inlet, message):
        self.out(0, [self.separator.join(map(str, message))])


class FromSymbol(ToSymbol):
    def take(self, inlet, message):
        (text,) = message
        assert not text.startswith(self.separator), "the reference does not say what this gives"
        self.out(0, [atom(word) for word in re.split(f"[ {self.separator}]+", text) if word])


class Send(Object):
    def take(self, inlet, message):
        for receiver in list(self.max.receivers[self.arguments[0]]) if self.arguments else []:
            receiver.out(0, message)


class Forward(Send):
    def take(self, inlet, message):
        if message[0] == "send":
            self.arguments = message[1:]
        else:
            super().take(inlet, message)


class Receive(Object):
    def setup(self, name=None):
        self.name = name
        self.max.receivers[name].insert(0, self)

    def take(self, inlet, message):
        assert not self.arguments, "only a receive without a name has an inlet"
        assert message[0] == "set"
        self.max.receivers[self.name].remove(self)
        self.setup(message[1])


class LoadBang(Object):
    def loadbang(self):
        self.out(0, BANG)


class FreeBang(Object):
    def freebang(self):
        self.out(0, BANG)


class PatcherArgs(Object):
    def take(self, inlet, message):
        assert message == BANG
        groups = [[]]
        for value in self.patch.arguments:
            if str(value).startswith("@"):
                groups.append([value[1:]])
            else:
                groups[-1].append(value)
        if positional := groups[0] or self.arguments:
            self.out(0, positional)
        for attribute in [*groups[1:], ["done"]]:
            self.out(1, attribute)

    def arguments_phase(self):
        self.max.queue.append((_Call(lambda: self.take(0, BANG)), 0, BANG))


class _Call:
    def __init__(self, function):
        self.out = lambda *_: function()


class DeferLow(Object):
    def take(self, inlet, message):
        self.later(0, message)


class Delay(Object):
    """A further bang replaces the one that waits."""

    def take(self, inlet, message):
        assert message == BANG
        if (self, 0, BANG) not in self.max.queue:
            self.later(0, BANG)


class Metro(Object):
    def take(self, inlet, message):
        assert number(message)
        self.max.metros.append(self)
        self.later(0, BANG)


CLASSES = {
    **dict.fromkeys(("inlet", "comment"), Object),
    **dict.fromkeys(_OPERATORS, Arithmetic),
    **dict.fromkeys(("r", "receive"), Receive),
    "outlet": Outlet,
    "message": Message,
    "t": Trigger,
    "route": Route,
    "routepass": RoutePass,
    "sel": Select,
    "gate": Gate,
    "prepend": Prepend,
    "int": Int,
    "float": Float,
    "change": Change,
    "sprintf": Sprintf,
    "tosymbol": ToSymbol,
    "fromsymbol": FromSymbol,
    "s": Send,
    "forward": Forward,
    "loadbang": LoadBang,
    "freebang": FreeBang,
    "patcherargs": PatcherArgs,
    "deferlow": DeferLow,
    "delay": Delay,
    "qmetro": Metro,
}
