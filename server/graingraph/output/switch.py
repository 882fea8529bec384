"""Keeps the engine running: on the wanted device, or on the silent clock while that is away."""

import asyncio
import contextlib
import logging
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

from graingraph.engine import rings
from graingraph.engine.core import Engine
from graingraph.errors import BadArgument, Failure, NotFound, quoted
from graingraph.output import devices
from graingraph.output.devices import DEFAULT, SILENT, Device
from graingraph.output.silent import SilentClock
from graingraph.output.stream import Stream
from graingraph.threads import Lane, in_thread

Result = TypeVar("Result")

USUAL_SAMPLERATE = 48000
USUAL_BLOCKSIZE = 256
_WATCH_SECONDS = 0.1
_RETRY_SECONDS = 1.0
_HUNG_SECONDS = 2.0
_PATIENCE_SECONDS = 20.0
_DRAIN_SECONDS = 0.15
_POLL_SECONDS = 0.005

log = logging.getLogger(__name__)


class Output:
    """Calls to PortAudio go through one thread: some of its systems demand that, and any may hang."""

    def __init__(self, engine: Engine, blocksize: int | None, input_device: str | None = None) -> None:
        self._engine, self._blocksize, self._wanted_input = engine, blocksize or 0, input_device
        self._lane, self._turn = Lane("devices"), asyncio.Lock()
        self._wanted = SILENT
        self._current: Stream | SilentClock = self._silent_clock()
        engine.hand_to(self._current.driver)

    @property
    def name(self) -> str:
        return self._current.name

    @property
    def input_name(self) -> str:
        """Empty while no input is open."""
        return self._current.input_name

    @property
    def blocksize(self) -> int:
        return self._current.blocksize or self._current.driver.blocksize

    async def start(self, wanted: str | None, samplerate: int | None) -> None:
        """Open the first device. Only the default may fail without an error."""
        if wanted == SILENT:
            return
        try:
            device = await self._call(lambda: devices.choose(wanted or DEFAULT, devices.outputs()))
            if device.channels < self._engine.channels > 2:
                raise BadArgument(f"{quoted(device.label)} has {device.channels} channels; lower --channels")
            strict = bool(wanted or self._wanted_input)
            await self._take(await self._open(device, [samplerate or device.samplerate], need_input=strict))
            self._wanted = device.label if wanted else DEFAULT
        except Failure as error:
            if wanted or self._wanted_input:
                raise
            log.warning("%s. Carrying on with the silent clock: nothing will be heard.", error)

    async def available(self) -> list[str]:
        async with self._turn:
            found = await in_thread(devices.fresh_outputs)
            # To another process, our own inputs on JACK look like somewhere to play.
            labels = [device.label for device in found if not (device.on_jack and device.name == "PortAudio")]
            return list(dict.fromkeys([*labels, self.name, SILENT]))

    async def switch(self, wanted: str) -> None:
        """Move to another device. If that fails, the present one plays on."""
        async with self._turn:
            if wanted == SILENT:
                await self._take(self._silent_clock())
            else:
                device = await self._find(wanted)
                if device.label != self.name:
                    await self._take(await self._open_at_any_rate(device))
            self._wanted = DEFAULT if wanted == DEFAULT else self.name

    async def watch(self, changed: Callable[[Failure | None], None]) -> None:
        """For ever: notice when the device is lost, and go back to it when it returns."""
        clock, moved = -1, time.monotonic()
        while True:
            await asyncio.sleep(_WATCH_SECONDS if self.name != SILENT else _RETRY_SECONDS)
            async with self._turn:
                if self._engine.clock != clock:
                    clock, moved = self._engine.clock, time.monotonic()
                elif isinstance(self._current, Stream):
                    if time.monotonic() - moved > _HUNG_SECONDS or not self._current.active:
                        await self._give_up(self._current, changed)
                    continue
                if self.name == SILENT != self._wanted:
                    with contextlib.suppress(Failure):
                        await self._take(await self._open_at_any_rate(await self._find(self._wanted)))
                        moved = time.monotonic()
                        changed(None)

    async def close(self) -> None:
        with contextlib.suppress(TimeoutError, Failure):
            await asyncio.wait_for(self._lane.run(self._current.close), _HUNG_SECONDS)

    def _silent_clock(self) -> SilentClock:
        return SilentClock(self._engine, self._blocksize or USUAL_BLOCKSIZE)

    async def _call(self, call: Callable[[], Result]) -> Result:
        try:
            return await asyncio.wait_for(self._lane.run(call), _PATIENCE_SECONDS)
        except TimeoutError:
            raise Failure(
                "the audio system does not answer; check the device, or restart the server"
            ) from None

    async def _give_up(self, stream: Stream, changed: Callable[[Failure], None]) -> None:
        stream.lost, self._current = True, self._silent_clock()
        self._engine.hand_to(self._current.driver)
        # The device's thread may have been ended in the middle of a block.
        rings.release(self._engine.mixer.busy, 0)
        text = (
            "the voices play on silently, and will be heard when it is back or /server/device chooses another"
        )
        changed(Failure(f"the audio output {quoted(stream.name)} has stopped; {text}"))
        try:
            await self._call(stream.close)
        except Failure as error:
            log.warning("%s", error)

    async def _find(self, wanted: str) -> Device:
        if self.name != SILENT:
            with contextlib.suppress(NotFound):
                return devices.choose(wanted, await self._call(devices.outputs))
            # Seeing a new device takes closing this one, so first make sure that it is there.
            wanted = devices.choose(wanted, await in_thread(devices.fresh_outputs)).label
            await self._take(self._silent_clock())
        await self._call(devices.rescan)
        return devices.choose(wanted, await self._call(devices.outputs))

    async def _open(self, device: Device, rates: Sequence[int], *, need_input: bool = False) -> Stream:
        """At the first rate that works. An input that fails costs only itself, unless it is needed."""

        def first_working(source: Device | None) -> Stream:
            for rate in rates[:-1]:
                with contextlib.suppress(Failure):
                    return Stream(self._engine, device, rate, self._blocksize, source)
            return Stream(self._engine, device, rates[-1], self._blocksize, source)

        def with_input() -> Stream:
            channels = self._engine.inputs
            return first_working(devices.choose_input(self._wanted_input, channels, device, devices.inputs()))

        if self._engine.inputs:
            try:
                return await self._call(with_input)
            except Failure as error:
                if need_input:
                    raise
                log.warning("%s. Carrying on without the input.", error)
        return await self._call(lambda: first_working(None))

    async def _open_at_any_rate(self, device: Device) -> Stream:
        return await self._open(device, [self._engine.samplerate, device.samplerate])

    async def _take(self, new: Stream | SilentClock) -> None:
        old = self._current
        await _first_call(new)
        if isinstance(old, Stream):
            old.driver.level = 0.0
            await asyncio.sleep(_DRAIN_SECONDS)
        self._current = new
        self._engine.mixer.bus.samplerate = new.samplerate
        self._engine.hand_to(new.driver)
        await self._call(old.close)


async def _first_call(output: Stream | SilentClock) -> None:
    """A device may be slow to ask for its first block. One that never asks is left to `Output.watch`."""
    deadline = time.monotonic() + _HUNG_SECONDS
    while not output.driver.blocksize and time.monotonic() < deadline:
        await asyncio.sleep(_POLL_SECONDS)
