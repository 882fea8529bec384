"""Objects that the user sees and touches."""

from tests.clients.max.base import BANG, Object, number
from tests.clients.max.outside import max_path


class Control(Object):
    """A toggle or slider. `set` changes it without output."""

    value = 0

    def take(self, inlet, message):
        self.value = number(message[1:] if message[0] == "set" else message)
        if message[0] != "set":
            self.out(0, [self.value])


class LiveSlider(Control):
    @property
    def settings(self):
        return self.box["saved_attribute_attributes"]["valueof"]

    def initialize(self):
        self.take(0, self.settings["parameter_initial"])

    def move(self, share):
        low, high = self.settings["parameter_mmin"], self.settings["parameter_mmax"]
        value = low + share * (high - low)
        self.take(0, [round(value) if self.settings["parameter_type"] == 1 else value])


class Button(Object):
    def take(self, inlet, message):
        self.out(0, BANG)


class RangeSlider(Object):
    span = None

    def take(self, inlet, message):
        verb, *self.span = message
        assert verb == "set"


class Waveform(Object):
    line = length = None

    def take(self, inlet, message):
        if (inlet, message[0]) == (0, "line"):
            self.line = message[1]
        elif inlet == 1:
            self.length = number(message)
        else:
            assert (inlet, message) == (0, [0])

    def drag(self, start, end):
        """Between two shares of its width."""
        assert self.box["setmode"] == 1, "it is not in select mode"
        self.out(3, [end * self.length])
        self.out(2, [start * self.length])


class Tab(Object):
    chosen = 0

    def initialize(self):
        self.names = self.box["tabs"]

    def take(self, inlet, message):
        if message[0] == "tabs":
            self.names = message[1:]
        else:
            verb, self.chosen = message
            assert verb == "set"

    def click(self, index):
        self.chosen = index
        self.out(1, [self.names[index]])
        self.out(0, [index])


class DropFile(Object):
    def drop(self, path):
        self.out(1, ["WAVE"])
        self.out(0, [max_path(path)])


CLASSES = {
    "toggle": Control,
    "slider": Control,
    "live.slider": LiveSlider,
    "button": Button,
    "rslider": RangeSlider,
    "waveform~": Waveform,
    "tab": Tab,
    "dropfile": DropFile,
}
