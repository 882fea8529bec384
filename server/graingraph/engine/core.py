"""Control's side of the engine: it sends commands, takes events, and keeps memory alive."""

import ctypes
from itertools import count
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from graingraph import limits
from graingraph.arrays import Floats2D
from graingraph.engine import rings
from graingraph.engine.input import new_input
from graingraph.engine.limiter import new_limiter
from graingraph.engine.mixer import Driver, Meters, Mixer, callback
from graingraph.engine.player import Player, new_bus
from graingraph.engine.ramp import Ramp
from graingraph.engine.rings import AT_ONCE, COMMAND, EVENT, START, WRITE, Commands, Events, cell
from graingraph.engine.schedule import Schedule
from graingraph.engine.stopwatch import new_stopwatch
from graingraph.engine.structs import Struct, resident

# A voice has more than one player while it crossfades.
PLAYERS = 4 * limits.VOICES
_COMMANDS = 2**15
_EVENTS = 2**14
_HISTORY = 2**19

_POINTER, _COUNT = ctypes.c_void_p, ctypes.c_ulong
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int, _POINTER, _POINTER, _COUNT, _POINTER, _COUNT, _POINTER)


class Engine:
    """A mixer and its rings. One thread uses this object; `render` alone may run on another.

    Commands take a `time` in samples. They wait here until `flush`, and then reach the mixer together.
    """

    def __init__(self, samplerate: int, channels: int, inputs: int = 0) -> None:
        self.channels, self.inputs = channels, inputs
        self.input = new_input(inputs, samplerate)
        self.events = Events(rows=resident(_EVENTS, EVENT), written=cell(), read=cell())
        self.mixer = Mixer(
            gain=1.0,
            gain_ramp=Ramp(target=1.0),
            bus=new_bus(channels, samplerate),
            players=resident(PLAYERS, np.int64),
            commands=Commands(rows=resident(_COMMANDS, COMMAND), written=cell(), read=cell()),
            schedule=Schedule(heap=resident(_COMMANDS, COMMAND)),
            limiter=new_limiter(channels),
            meters=Meters(stopwatch=new_stopwatch(), work_clock=new_stopwatch(working=True)),
            history=resident((_HISTORY, channels)),
            made=cell(),
            driver=cell(),
            busy=cell(),
        )
        self._call = _CALLBACK(callback().address)
        self._numbers = count(1)
        self._unsent: list[tuple[int, int, int, int, float]] = []
        self._playing: dict[int, tuple[Player, Struct]] = {}
        self._freed: set[int] = set()
        # Voices that share their scratch space keep it in the processor's cache.
        self._scratch: WeakValueDictionary[Any, Any] = WeakValueDictionary()

    @property
    def samplerate(self) -> int:
        return int(self.mixer.bus.samplerate)

    @property
    def clock(self) -> int:
        """The number of samples made so far."""
        return rings.acquire(self.mixer.made)

    @property
    def has_room(self) -> bool:
        """Whether another player can start."""
        return len(self._playing) < PLAYERS

    def new_driver(self, channels: int, samplerate: int = 0, *, fade_in: bool = False) -> Driver:
        """A driver that gets silence until `hand_to`. At another rate, the input so far is left behind."""
        same_rate = samplerate in (0, self.input.samplerate)
        return Driver(
            mixer=self.mixer,
            number=next(self._numbers),
            channels=channels,
            input=self.input if same_rate else new_input(self.inputs, samplerate),
            level=1.0,
            level_ramp=Ramp(target=0.0 if fade_in else 1.0),
        )

    def hand_to(self, driver: Driver) -> None:
        if driver.input is not self.input:
            self.input, driver.input.since = driver.input, self.clock
        rings.release(self.mixer.driver, driver.number)

    def render(self, driver: Driver, out: Floats2D, heard: Floats2D | None = None) -> None:
        """Fill `out`, shaped (samples, the driver's channels), as a device would that has `heard` this."""
        if out.shape[1] != driver.channels or out.dtype != np.float32 or not out.flags.c_contiguous:
            raise ValueError(f"out must be contiguous float32 with {driver.channels} channels")
        if heard is not None:
            heard = np.ascontiguousarray(np.broadcast_to(heard, (len(out), self.inputs)), np.float32)
        self._call(
            None if heard is None else heard.ctypes.data, out.ctypes.data, len(out), None, 0, driver.address
        )

    def start(self, player: Player, state: Struct, time: int = AT_ONCE) -> int:
        """Hand a player over, and return the number that its events carry."""
        if not self.has_room:
            raise OverflowError("the engine has no room for another player")
        number = next(self._numbers)
        state.share_scratch(self._scratch)
        player.line.player, player.line.events = number, self.events
        self._playing[number] = player, state
        self._unsent.append((time, next(self._numbers), START, player.address, 0.0))
        return number

    def write(self, struct: Struct, name: str, value: float, time: int = AT_ONCE) -> None:
        self._unsent.append((time, next(self._numbers), WRITE, struct.address_of(name), value))

    def free(self, number: int, time: int = AT_ONCE) -> None:
        """Fade a player out for good. No command for it may be due after `time`."""
        self.write(self._playing[number][0], "freed", 1.0, time)
        self._freed.add(number)

    def hurry(self, number: int, seconds: float) -> None:
        """Shorten a freed player's fade."""
        # A command could arrive after the player has gone. One aligned store cannot tear.
        if number in self._playing:
            self._playing[number][0].hurry = seconds

    def flush(self) -> None:
        if self._unsent:
            del self._unsent[: rings.push(self.mixer.commands, self._unsent)]

    def poll(self) -> list[Any]:
        """Drop the players that the mixer has let go of, and return the new events."""
        for number in [n for n in self._freed if self._playing[n][0].finished[0]]:
            rings.acquire(self._playing[number][0].finished)
            self._freed.remove(number)
            del self._playing[number]
        return rings.drain(self.events)
