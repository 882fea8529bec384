"""Reading through PyAV: M4A, AAC, ALAC, WebM, a video's sound track, and what libsndfile gives up on."""

from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from itertools import groupby
from typing import Any

import av
import numpy as np
from av.audio.frame import AudioFrame
from av.audio.resampler import AudioResampler
from av.audio.stream import AudioStream
from av.container import InputContainer

from graingraph.errors import Unreadable
from graingraph.files.headers import Header
from graingraph.files.readers import Blocks, CannotDecode, Tick, no_samples
from graingraph.files.source import Source

# Only formats that hold their own sound. Playlists (hls, concat, dash, sdp...) name other files and hosts.
FORMATS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,eac3,flac,flv,iff,loas,matroska,mov,mp3,mpc,mpc8,mpeg,"
    "mpegts,mxf,ogg,rm,shn,tak,truehd,tta,voc,w64,wav,wv"
)
BLOCK_SAMPLES = 16_384
# In samples. A packet said to last longer spans a gap in the time stamps.
LONGEST_PACKET = 2**16


class FFmpegReader:
    integer = False

    def __init__(self, source: Source, header: Header, tick: Tick) -> None:
        self._source = source
        self._oversize = header.oversize
        self.damaged = False
        # Only a decoded frame tells the truth: HE-AAC, for one, declares half its rate and one channel.
        with closing(self._frames(tick)) as frames:
            first = next(frames, None)
        if first is None:
            raise no_samples(source)
        self.samplerate = first.sample_rate
        self.channels = first.layout.nb_channels
        self._layout = first.layout

    def measure(self, enough: int, tick: Tick) -> int:
        # Adding up the packets is far quicker than decoding them, and owes nothing to the header.
        with self._open() as (container, stream):
            scale = float(stream.time_base or 0) * self.samplerate
            total = 0.0
            for packet in self._packets(container, stream, tick):
                total += min(max(packet.duration or 0, 0) * scale, LONGEST_PACKET)
                # The margin covers an encoder's padding, which is not decoded.
                if total >= enough + BLOCK_SAMPLES:
                    return enough
        return min(round(total), enough - 1)

    def blocks(self, start: int, tick: Tick) -> Blocks:
        # Always from the beginning, since seeking in these formats is not exact to the sample.
        position = 0
        with closing(self._frames(tick)) as frames:
            for frame in self._converted(frames):
                values = np.frombuffer(memoryview(frame.planes[0]), np.float32, frame.samples * self.channels)
                yield position, values.reshape(-1, self.channels)
                position += frame.samples

    @contextmanager
    def _open(self) -> Iterator[tuple[InputContainer, AudioStream]]:
        options = {"format_whitelist": FORMATS, "protocol_whitelist": "none"}
        if self._oversize:
            options["ignore_length"] = "1"
        self._source.seek(0)
        try:
            container = av.open(self._source, "r", container_options=options, metadata_errors="replace")
        except (av.FFmpegError, ValueError) as error:
            raise CannotDecode from error
        with container:
            if not container.streams.audio:
                raise Unreadable(f"{self._source.label} has no audio track; export it again with sound")
            decodable = [stream for stream in container.streams.audio if stream.codec_context is not None]
            if not decodable:
                raise CannotDecode
            yield container, decodable[0]

    def _packets(self, container: InputContainer, stream: AudioStream, tick: Tick) -> Iterator[Any]:
        # Every stream's packets, so that a long stretch of video alone cannot hold up `tick`.
        packets = container.demux()
        while True:
            tick()
            try:
                packet = next(packets, None)
            except av.FFmpegError:
                self.damaged = True
                return
            except IndexError:  # PyAV, at the end of a file in which a stream appeared midway
                return
            if packet is None:
                return
            if packet.stream.index == stream.index and packet.size:
                yield packet

    def _frames(self, tick: Tick) -> Generator[AudioFrame, None, None]:
        with self._open() as (container, stream):
            for packet in self._packets(container, stream, tick):
                self.damaged |= packet.is_corrupt
                yield from self._decoded(stream, packet)
            yield from self._decoded(stream, None)

    def _decoded(self, stream: AudioStream, packet: Any) -> list[AudioFrame]:
        try:
            return stream.codec_context.decode(packet)
        except av.FFmpegError:
            # A tag between or after the frames reaches the decoder as a packet.
            self.damaged |= packet is None or not bytes(packet).startswith((b"ID3", b"TAG", b"APETAGEX"))
            return []

    def _converted(self, frames: Iterator[AudioFrame]) -> Iterator[AudioFrame]:
        """Interleaved floats at the first frame's rate and layout, which a broadcast may change midway."""
        for _, run in groupby(frames, lambda f: (f.format.name, f.layout.name, f.sample_rate)):
            resampler = AudioResampler("flt", self._layout, self.samplerate, BLOCK_SAMPLES)
            try:
                for frame in run:
                    yield from resampler.resample(frame)
                yield from resampler.resample(None)
            except av.FFmpegError:
                self.damaged = True
