"""Just enough of FLAC's framing to tell the length from the last frame."""

from graingraph.files.source import Source

TAIL_BYTES = 2**20
LONGEST_HEADER = 16
# Sound data can pass for a frame header. Among several, a false one can only overstate, which is harmless.
FRAMES_CONSULTED = 4


def length_by_frames(source: Source) -> int:
    """The number of samples up to the end of the last frame, or 0 if none is found."""
    block_size = int.from_bytes(source.peek(10, 2))
    tail = source.peek(max(source.size - TAIL_BYTES, 0), TAIL_BYTES)
    ends: list[int] = []
    position = len(tail)
    while len(ends) < FRAMES_CONSULTED and (position := tail.rfind(b"\xff", 0, position)) >= 0:
        header = tail[position : position + LONGEST_HEADER]
        if header[1:2] in (b"\xf8", b"\xf9") and (end := _frame_end(header, block_size)):
            ends.append(end)
    return max(ends, default=0)


def _frame_end(header: bytes, block_size: int) -> int:
    header = header.ljust(LONGEST_HEADER, b"\0")
    size_code, rate_code = divmod(header[2], 16)
    # The frame's number is coded like UTF-8: the leading ones count its bytes.
    ones = 8 - (header[4] ^ 0xFF).bit_length()
    if size_code == 0 or ones in (1, 8):
        return 0
    number, at = header[4] & 0x7F >> ones, 4 + max(ones, 1)
    for byte in header[5:at]:
        number = number << 6 | byte & 0x3F
    if size_code in (6, 7):
        size = int.from_bytes(header[at : at + size_code - 5]) + 1
        at += size_code - 5
    else:
        size = 192 if size_code == 1 else (144 if size_code <= 5 else 1) << size_code
    at += {12: 1, 13: 2, 14: 2}.get(rate_code, 0)
    if _crc8(header[:at]) != header[at]:
        return 0
    counts_samples = header[1] & 1
    return (number if counts_samples else number * block_size) + size


def _crc8(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc << 1 ^ (0x107 if crc & 0x80 else 0)
    return crc
