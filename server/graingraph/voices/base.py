"""What every kind of voice shares: the common parameters, and a player in the engine."""

import ctypes
import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

from numba import types

from graingraph import limits
from graingraph.analysis.structure.result import MOST_DETAIL, Structure, letter
from graingraph.compiled import c_function
from graingraph.engine.core import Engine
from graingraph.engine.line import Line
from graingraph.engine.player import new_player
from graingraph.engine.rings import AT_ONCE
from graingraph.engine.structs import Struct
from graingraph.errors import BadArgument
from graingraph.files.recording import Recording
from graingraph.parameters import Parameter, Table, Value

JUMP = 1  # the code of a kernel's event, with the samples that it left and landed on
NO_SEEK = -1.0
SHORTEST_FADE = 0.002
FROM_NAME = -1
# What a kernel reports: every jump, for a trace, or the events for subscribers.
TRACE, LIVE = 1, 2

COMMON = (
    Parameter("play", "switch", 1, "Sound, or fade out and hold the place"),
    Parameter("gain", "float", 0.5, "Linear; at 1 and centre pan each channel has the source's level", 0, 4),
    Parameter("pan", "float", 0.0, "From left to right; turns the far side down", -1, 1),
    Parameter("out", "int", 0, "First output channel", 0, limits.OUTPUT_CHANNELS - 1),
    Parameter("rate", "float", 1.0, "Speed and pitch, as on tape", 0.125, 4),
    Parameter(
        "fade", "float", 0.02, "Time to start, stop, be freed or change source", SHORTEST_FADE, 60, "s"
    ),
    Parameter(
        "seed",
        "int",
        FROM_NAME,
        "Seed of the random choices; -1 takes it from the voice's name",
        -1,
        2**31 - 1,
    ),
    Parameter("source", "text", "", "The buffer, map or corpus to play; a change crossfades"),
)
THRESHOLD = Parameter("threshold", "float", 0.25, "Largest distance across a link")
LEVEL_TOLERANCE = Parameter(
    "level_tolerance", "float", 9.0, "Largest change of level across a link", 0, 120, "dB"
)
ALIGN = Parameter("align", "switch", 1, "Land on the sample that matches best; 0 keeps to the frames' grid")

DETAIL = Parameter("detail", "int", 0, "Number of section types; 0 is automatic", 0, MOST_DETAIL)
NO_SECTION = -1
_SECTION_NUMBERS = {letter(label): label for label in range(MOST_DETAIL)}

_KERNEL = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)
PLAYER_SETTINGS = ("play", "gain", "pan", "out", "rate", "fade")


def section(help: str) -> Parameter:
    return Parameter("section", "int", NO_SECTION, help, NO_SECTION, MOST_DETAIL - 1)


def seed_of(values: Mapping[str, Value], name: str) -> int:
    return zlib.crc32(name.encode()) if values["seed"] == FROM_NAME else int(values["seed"])


class Event(NamedTuple):
    """A kind of message that subscribers get on `/voice/<v>/<name>`."""

    name: str
    arguments: tuple[str, ...]
    help: str


POSITION = Event("position", ("position",), "Where the voice is playing, 20 times a second")
JUMP_EVENT = Event("jump", ("from", "to"), "The voice has jumped between two positions")


@dataclass
class Gestures:
    """What is played on a voice besides its parameters."""

    touches: dict[Value, tuple[float, float, float]] = field(default_factory=dict)  # x, y and pressure
    triggers: list[float] = field(default_factory=list)  # seconds, of those that are yet to begin
    fresh: bool = False


class Playable(Protocol):
    @property
    def samplerate(self) -> int: ...
    @property
    def channels(self) -> int: ...


Content = TypeVar("Content", bound=Playable)


class Voice(ABC, Generic[Content]):
    """One kind of voice on one source, from its start to the end of its last fade.

    A subclass builds the state that its kernel works on, and turns parameters into writes to it.
    """

    kind: ClassVar[str]
    summary: ClassVar[str]
    source_noun: ClassVar[str]
    parameters: ClassVar[Table]
    events: ClassVar[tuple[Event, ...]]
    # Names that set several parameters at once.
    groups: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    # Parameters that a running kernel cannot take: a change crossfades to a new voice.
    rebuilding: ClassVar[frozenset[str]] = frozenset()
    player_settings: ClassVar[tuple[str, ...]] = PLAYER_SETTINGS
    streams: ClassVar[bool] = False  # whether it needs `tend`
    state_type: ClassVar[type[Struct]]
    kernel: ClassVar["staticmethod[[Any, Line, int], None]"]

    def __init__(
        self,
        engine: Engine,
        source: Content,
        values: Mapping[str, Value],
        name: str = "",
        structure: Structure | None = None,
    ) -> None:
        self.engine, self.source, self.name = engine, source, name
        self.structure = structure
        # The parameters that the voice has set by itself, for control to take over.
        self.derived: dict[str, Value] = {}
        self.values = {**self.parameters.defaults(), **values}
        # The latest of the events that describe a state, such as the loop; and those not yet sent.
        self.notices: dict[str, tuple[Value, ...]] = {}
        self.unsent: set[str] = set()
        self.number = 0
        self._time = self._last_time = AT_ONCE
        self._due: dict[tuple[int, str], int] = {}
        self.state = self.prepare()
        self.player = new_player(
            self.compile().address, self.state, source.samplerate, source.channels, engine.channels
        )
        self.player.line.reporting = self.reporting
        self.update(self.values)

    @classmethod
    @cache
    def compile(cls) -> Any:
        return c_function(cls.kernel, types.void(cls.state_type._numba_type_, Line._numba_type_, types.int64))

    @classmethod
    def parse(cls, pairs: Iterable[tuple[str, object]]) -> tuple[dict[str, Value], list[BadArgument]]:
        """The values of the good pairs, and what is wrong with the others."""
        values: dict[str, Value] = {}
        errors = []
        for name, raw in pairs:
            try:
                if name in cls.groups and isinstance(raw, tuple):
                    members = cls.groups[name]
                    values.update(cls.grouped(name, cls.parameters.parse(zip(members, raw, strict=True))))
                elif name == "section" and name in cls.parameters and raw in _SECTION_NUMBERS:
                    values[name] = _SECTION_NUMBERS[str(raw)]
                else:
                    values[name] = cls.parameters[name].parse(raw)
            except BadArgument as error:
                errors.append(error)
        return values, errors

    @classmethod
    @cache
    def widths(cls) -> dict[str, int]:
        """For `as_pairs`."""
        lists = {parameter.name: 0 for parameter in cls.parameters if parameter.type == "points"}
        return lists | {group: len(members) for group, members in cls.groups.items()}

    @classmethod
    def grouped(cls, group: str, values: dict[str, Value]) -> dict[str, Value]:
        """A chance to adjust the values that were given together as `group`."""
        return values

    @classmethod
    def needs_structure(cls, values: Mapping[str, Value]) -> bool:
        """Whether, with these values, it has to know the recording's sections."""
        return values.get("section", NO_SECTION) != NO_SECTION

    @classmethod
    def can_start(cls, source: Content, values: Mapping[str, Value], name: str, seek: float | None) -> bool:
        """Whether its first sound is in memory. If not, that is sent for; ask again at every tick."""
        return True

    @abstractmethod
    def prepare(self) -> Struct:
        """Build the kernel's state."""

    @abstractmethod
    def apply(self, changed: Mapping[str, Value]) -> None:
        """Bring the state in line with the `changed` parameters, by calls of `write`."""

    @abstractmethod
    def go_to(self, position: float) -> None:
        """Move to a position 0–1, by calls of `write`."""

    @abstractmethod
    def describe(self, code: int, first: float, second: float) -> tuple[str, tuple[Value, ...]]:
        """The name and the arguments of one of the kernel's events."""

    @property
    @abstractmethod
    def position(self) -> float:
        """Where in its recording the voice is now, 0–1."""

    @property
    def reporting(self) -> int:
        return LIVE if JUMP_EVENT in self.events else 0

    def warm_up(self) -> None:
        """Do what would otherwise burden the audio thread's first block."""

    def tend(self) -> None:
        """Keep the kernel supplied with sound. Called about 100 times a second."""

    def run_up(self) -> None:
        """Be in full swing from the first sample, to take over from a voice of this kind."""

    def perform(self, gestures: Gestures, time: int) -> None:
        """Follow the fingers, and begin the triggers."""

    def hush(self) -> None:
        """In a panic, stop whatever `play` 0 does not."""

    @property
    def seed(self) -> int:
        return seed_of(self.values, self.name)

    def run_kernel(self, line: Line, count: int) -> None:
        """Run the kernel on this thread. Only before `start`."""
        _KERNEL(self.player.kernel)(self.state.address, line.address, count)

    def number_of(self, name: str) -> float:
        return float(self.values[name])

    def start(self, time: int = AT_ONCE) -> None:
        self.warm_up()
        self.number = self.engine.start(self.player, self.state, time)
        self._last_time = time

    def update(self, changed: Mapping[str, Value], time: int = AT_ONCE) -> None:
        self.values.update(changed)
        self._time = time
        self.forward(changed, self.player, self.player_settings)
        self.apply(changed)

    def seek(self, position: float, time: int = AT_ONCE) -> None:
        self._time = time
        self.go_to(position)

    def free(self, time: int = AT_ONCE) -> None:
        self.engine.free(self.number, max(time, self._last_time))

    def write(self, struct: Struct, name: str, value: float) -> None:
        """Set a float that the audio thread reads. A write never overtakes an earlier one to that float."""
        if not self.number:
            setattr(struct, name, value)
            return
        time = self._due[struct.address, name] = max(
            self._time, self._due.get((struct.address, name), AT_ONCE)
        )
        self._last_time = max(self._last_time, time)
        self.engine.write(struct, name, value, time)

    def forward(self, changed: Mapping[str, Value], struct: Struct, names: Iterable[str]) -> None:
        """Write those of `names` that have changed to the fields of the same names."""
        for name in names:
            if name in changed:
                self.write(struct, name, float(changed[name]))

    def notify(self, event: str, *arguments: Value) -> None:
        self.notices[event] = arguments
        self.unsent.add(event)


class BufferVoice(Voice[Recording]):
    """A voice that travels through one recording."""

    source_noun = "buffer"

    @property
    def recording(self) -> Recording:
        return self.source

    @property
    @abstractmethod
    def sample(self) -> int:
        """Where in the recording the voice is now."""

    @property
    def position(self) -> float:
        return self._share(self.sample)

    def describe(self, code: int, first: float, second: float) -> tuple[str, tuple[Value, ...]]:
        return JUMP_EVENT.name, (self._share(first), self._share(second))

    def _share(self, sample: float) -> float:
        return min(max(sample / len(self.recording.sound.samples), 0.0), 1.0)
