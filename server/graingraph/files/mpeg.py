"""Just enough of MPEG audio's framing (MP3, MP2) to tell where the frames of a file end."""

import re

from graingraph.files.source import Source

WINDOW_BYTES = 16_384
# Any bytes may look like one header, but hardly like several that lead to one another.
CONVINCING_RUN = 4
SYNC = re.compile(rb"\xff(?=[\xe0-\xff])")
SAMPLERATES = (44_100, 48_000, 32_000)
# In kbit/s, by (is MPEG-1, layer).
BITRATES = {
    (True, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (True, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (False, 2): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
    (False, 3): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}


def has_frames(source: Source, position: int) -> bool:
    """Whether a run of frames begins at `position` or soon after."""
    return _end_of_run(source.peek(position, WINDOW_BYTES)) is not None


def is_cut_short(source: Source) -> bool:
    """Whether the file stops inside a frame, or well before the size that its Xing header gives."""
    xing = re.search(rb"(?s)(?:Xing|Info)\0\0\0[\x03\x07\x0b\x0f].{4}(.{4})", source.peek(0, 64))
    # Some encoders count the tags at either end as well.
    if xing and int.from_bytes(xing[1]) > source.size + source.dropped + 128:
        return True
    tail = source.peek(max(source.size - WINDOW_BYTES, 0), WINDOW_BYTES)
    return (_end_of_run(tail) or 0) > len(tail)


def _end_of_run(data: bytes) -> int | None:
    for sync in SYNC.finditer(data):
        position, count = sync.start(), 0
        while length := _frame_bytes(data[position : position + 3]):
            position += length
            count += 1
        if count >= CONVINCING_RUN or (sync.start() == 0 and position == len(data)):
            return position
    return None


def _frame_bytes(header: bytes) -> int:
    """The length of the frame that starts with `header`, or 0 if none does."""
    if len(header) < 3 or not SYNC.match(header):
        return 0
    version, layer = header[1] >> 3 & 3, 4 - (header[1] >> 1 & 3)
    bitrate_index, rate_index, padding = header[2] >> 4, header[2] >> 2 & 3, header[2] >> 1 & 1
    if version == 1 or layer not in (2, 3) or bitrate_index in (0, 15) or rate_index == 3:
        return 0
    samplerate = SAMPLERATES[rate_index] // {3: 1, 2: 2, 0: 4}[version]
    samples = 576 if layer == 3 and version != 3 else 1152
    return samples // 8 * BITRATES[version == 3, layer][bitrate_index - 1] * 1000 // samplerate + padding
