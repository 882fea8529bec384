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


class Lcd(Object):
    """`dots` has the centres of the ovals, and `marks` those of the sprites that are shown."""

    def initialize(self):
        self.marks, self.sprites, self.recording = {}, {}, None
        self.take(0, ["clear"])

    def take(self, inlet, message):
        match message:
            case ["clear"]:
                self.dots, self.colours, self.lines = [], [], []
            case ["linesegment", int(x0), int(y0), int(x1), int(y1), int(), int(), int()]:
                self.lines.append((x0, y0, x1, y1))
            case ["clearsprites"]:
                self.marks, self.sprites = {}, {}
            case ["recordsprite"]:
                assert self.box["enablesprites"]
                self.recording = []
            case ["closesprite", str(name)]:
                (self.sprites[name],), self.recording = self.recording, None
            case ["drawsprite", name, int(x), int(y)]:
                self.marks[name] = (self.sprites[name][0] + x, self.sprites[name][1] + y)
            case ["paintoval" | "frameoval", int(left), int(top), int(right), int(bottom), *colour]:
                assert left < right
                assert top < bottom
                assert [0 <= part <= 255 for part in colour] == [True] * 3
                ovals = self.dots if self.recording is None else self.recording
                ovals.append(((left + right) // 2, (top + bottom) // 2))
                self.colours += [tuple(colour)] if self.recording is None else []
            case _:
                raise NotImplementedError(message)

    def press(self, pixel, *, button_first=True):
        """The reference does not say which of the two outlets goes first."""
        assert not self.box["local"], "the mouse would draw on it"
        for outlet, message in [(2, [1]), (0, list(pixel))][:: 1 if button_first else -1]:
            self.out(outlet, message)

    def release(self, pixel):
        self.out(2, [0])
        self.out(0, list(pixel))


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
    "lcd": Lcd,
    "dropfile": DropFile,
}
