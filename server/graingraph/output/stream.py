"""A PortAudio stream whose callback is the compiled mixer, so the audio thread never meets Python."""

import contextlib

from graingraph.engine.core import Engine
from graingraph.engine.mixer import Driver, callback
from graingraph.errors import Failure, quoted
from graingraph.output.devices import Device, portaudio, start_afresh

_USUAL_LATENCY = 0.02

_abandoned: list[Driver] = []


class Stream:
    """It plays silence until the engine is handed to its `driver`. A `blocksize` of 0 is the device's own."""

    def __init__(
        self, engine: Engine, device: Device, samplerate: int, blocksize: int, source: Device | None = None
    ) -> None:
        library = portaudio()
        self.name, self.samplerate, self.blocksize = device.label, samplerate, blocksize
        self.driver = engine.new_driver(min(engine.channels, device.channels), samplerate, fade_in=True)
        self.input_name = source.label if source else ""
        self.lost = False
        self._on_jack = device.on_jack
        self._stream = None
        try:
            self._stream = library._StreamBase(
                "duplex" if source else "output",
                device=(source.index, device.index) if source else device.index,
                samplerate=samplerate,
                blocksize=blocksize,
                channels=(engine.inputs, self.driver.channels) if source else self.driver.channels,
                dtype="float32",
                latency="low" if blocksize else _USUAL_LATENCY,
                callback=callback().address,
                userdata=library._ffi.cast("void *", self.driver.address),
                wrap_callback=None,
            )
            self._stream.start()
        except library.PortAudioError as error:
            if self._stream:
                self._stream.close()
            both = f" with the input {quoted(source.label)}" if source else ""
            raise Failure(
                f"cannot open {quoted(device.label)}{both} at {samplerate} Hz ({error.args[0]}); "
                f"its own rate is {device.samplerate} Hz, and another program may be holding it"
            ) from error

    @property
    def active(self) -> bool:
        with contextlib.suppress(portaudio().PortAudioError):
            return bool(self._stream and self._stream.active)
        return False

    def close(self) -> None:
        stream, self._stream = self._stream, None
        if stream and self._on_jack and (self.lost or not stream.active):
            _abandoned.append(self.driver)  # A server that has merely hung may call again.
            start_afresh()
        elif stream:
            stream.close()
