"""SDRangel's .sdriq files: a header of 32 bytes, and one antenna's samples."""
from __future__ import annotations

import struct
import zlib

from .recording import PADDED_24, Extent, Recording
from .sources import Source

ENDING = ".sdriq"
# The rate, the frequency, the time, the bits of I and of Q, a filler, and the CRC-32 of these.
HEADER = struct.Struct("<IQQIII")
TYPES = {16: "ci16_le", 24: PADDED_24}


def is_header(start: bytes) -> bool:
    crc = zlib.crc32(start[: HEADER.size - 4])
    return len(start) >= HEADER.size and HEADER.unpack_from(start)[-1] == crc


def read(source: Source) -> Recording:
    header = source.read(0, HEADER.size)
    if len(header) < HEADER.size:
        raise ValueError("it ends within SDRangel's header")
    if not is_header(header):
        raise ValueError(
            "its SDRangel header fails its CRC; --format ci16, or ci32 for 24 bits, reads it as raw"
            " samples"
        )
    rate, _, _, bits, _, _ = HEADER.unpack(header)
    if bits not in TYPES:
        raise ValueError(f"SDRangel's samples must have 16 or 24 bits, not {bits}")
    return Recording(source, TYPES[bits], 1, [Extent(HEADER.size)], rate or None)
