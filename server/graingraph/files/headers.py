"""Hold a file's header against its size.

The decoders stop where a header tells them to, and most say nothing when the data stops first. A recorder
that crashed leaves the first kind of file, and an interrupted copy the second.
"""

import re
from dataclasses import dataclass
from typing import Literal

from graingraph.files import flac, mpeg
from graingraph.files.source import Source

ByteOrder = Literal["little", "big"]

MOST_CHUNKS = 10_000
# Fewer bytes than this after the samples are a writer's padding.
PADDING_BYTES = 256
LONGEST_OGG_PAGE = 27 + 255 + 255 * 255
CHUNK_NAME = re.compile(rb"[\w ]{4}")
TAGS = (b"ID3", b"id3 ", b"TAG", b"APETAGEX", b"LIST")


@dataclass(frozen=True)
class Header:
    cut_short: bool = False
    promised_samples: int = 0  # 0 unless the header states an exact count
    needs_ffmpeg: bool = False  # libsndfile would read only a part
    oversize: bool = False  # more data than the header's length field can express
    lacks_index: bool = False


@dataclass(frozen=True)
class Chunks:
    """How a format lays out its chunks: each is a name, a length and a body."""

    first: int
    samples_name: bytes
    order: ByteOrder
    name_bytes: int = 4
    length_bytes: int = 4
    alignment: int = 2
    overhead: int = 0  # what a length counts besides the body


CHUNKED = {
    b"RIFF": Chunks(12, b"data", "little"),
    b"RF64": Chunks(12, b"data", "little"),
    b"RIFX": Chunks(12, b"data", "big"),
    b"FORM": Chunks(12, b"SSND", "big"),
    b"caff": Chunks(8, b"data", "big", length_bytes=8, alignment=1),
    b"riff": Chunks(40, b"data", "little", name_bytes=16, length_bytes=8, alignment=8, overhead=24),
}
AU = Chunks(0, b"", "big", alignment=1)


def review_header(source: Source) -> Header:
    """Find what the header gets wrong, and patch `source` so that a decoder reads to the end of the data."""
    _drop_id3(source)
    head = source.peek(0, 32)
    magic = head[:4]
    if magic in CHUNKED:
        return _review_chunks(source, CHUNKED[magic])
    if magic == b".snd":
        return _review_length(source, AU, field=8, start=int.from_bytes(head[4:8]))
    if magic == b"fLaC":
        return _review_flac(source)
    if magic == b"OggS":
        return _review_ogg(source)
    if magic == b"\x1a\x45\xdf\xa3":
        return _review_matroska(source)
    if head[4:8] == b"ftyp":
        return _review_mp4(source)
    if mpeg.has_frames(source, 0):
        return Header(cut_short=mpeg.is_cut_short(source))
    return Header()


def _drop_id3(source: Source) -> None:
    for _ in range(MOST_CHUNKS):
        tag = source.peek(0, 10)
        length = 10 + sum((byte & 0x7F) << (7 * i) for i, byte in enumerate(reversed(tag[6:])))
        if not tag.startswith(b"ID3") or length >= source.size:
            return
        source.drop_start(length)


def _review_chunks(source: Source, layout: Chunks) -> Header:
    position = layout.first
    for _ in range(MOST_CHUNKS):
        field = position + layout.name_bytes
        start = field + layout.length_bytes
        if start > source.size:
            break
        if source.peek(position, 4) == layout.samples_name:
            if source.peek(12, 4) == b"ds64":
                # RF64 keeps the real length in its first chunk.
                return _review_length(source, layout, field=28, start=start, width=8)
            return _review_length(source, layout, field=field, start=start)
        length = int.from_bytes(source.peek(field, layout.length_bytes), layout.order)
        position = start + max(length - layout.overhead, 0) + -length % layout.alignment
    return Header()


def _review_length(source: Source, layout: Chunks, *, field: int, start: int, width: int = 0) -> Header:
    width = width or layout.length_bytes
    stated = int.from_bytes(source.peek(field, width), layout.order)
    length = max(stated - layout.overhead, 0)
    present = max(source.size - start, 0)
    if length <= present and _samples_end_at(source, layout, start + length, length):
        return Header()
    if present + layout.overhead >= 256**width:
        return Header(needs_ffmpeg=True, oversize=True)
    source.patch(field, (present + layout.overhead).to_bytes(width, layout.order))
    return Header(cut_short=length > present and not _is_placeholder(stated, width))


def _is_placeholder(length: int, width: int) -> bool:
    """Programs that write to a pipe put a length near the largest signed or unsigned number."""
    if width == 8:
        return length >= 2**62
    return 0x7EFF_0000 <= length <= 0x8000_0100 or length >= 0xFFFF_0000


def _samples_end_at(source: Source, layout: Chunks, end: int, length: int) -> bool:
    """Whether what follows `end` is another chunk, a tag or padding, rather than more samples."""
    rest = source.size - end
    if length and (rest < PADDING_BYTES or (rest <= 4096 and not any(source.peek(end, rest)))):
        return True
    # Not every writer aligns its chunks as it should.
    for position in (end, end + -length % layout.alignment):
        chunk = source.peek(position, layout.name_bytes + layout.length_bytes)
        fits = int.from_bytes(chunk[layout.name_bytes :], layout.order) <= rest
        if chunk.startswith(TAGS) or (CHUNK_NAME.match(chunk) and fits):
            return True
    return False


def _review_flac(source: Source) -> Header:
    # The count is the low 36 bits of this field of STREAMINFO, and 0 stands for "unknown".
    other_bits, count = divmod(int.from_bytes(source.peek(21, 5)), 2**36)
    # Calling it unknown would do for reading, but libFLAC then takes seconds to seek.
    length = min(flac.length_by_frames(source) or count, 2**36 - 1)
    source.patch(21, (other_bits * 2**36 + length).to_bytes(5))
    return Header(promised_samples=count)


def _review_ogg(source: Source) -> Header:
    tail = source.peek(max(source.size - LONGEST_OGG_PAGE, 0), LONGEST_OGG_PAGE)
    page = tail[max(tail.rfind(b"OggS\0"), 0) :]
    if len(page) < 27:
        return Header(cut_short=True)
    body = 27 + page[26]
    whole = body + sum(page[27:body]) <= len(page)
    ends_stream = page[5] & 4
    # A second serial number means a video, or recordings joined end to end.
    several_streams = page[14:18] != source.peek(14, 4)
    return Header(cut_short=not (whole and ends_stream), needs_ffmpeg=several_streams)


def _review_matroska(source: Source) -> Header:
    head = source.peek(0, 256)
    field = head.find(b"\x18\x53\x80\x67") + 4  # the Segment, which holds everything else
    if not 4 <= field < len(head):
        return Header()
    width = 9 - head[field].bit_length()
    unknown = 2 ** (7 * width) - 1
    length = int.from_bytes(head[field : field + width]) & unknown
    return Header(cut_short=length != unknown and field + width + length > source.size)


def _review_mp4(source: Source) -> Header:
    position, indexed = 0, False
    for _ in range(MOST_CHUNKS):
        box = source.peek(position, 16)
        if len(box) < 8 or not CHUNK_NAME.match(box[4:8]):
            break
        length = int.from_bytes(box[:4])
        length = int.from_bytes(box[8:]) if length == 1 else length or source.size - position
        position += max(length, 8)
        indexed |= box[4:8] == b"moov" and position <= source.size
    return Header(cut_short=position > source.size, lacks_index=not indexed)
