"""What GNU Radio's File Meta Sink writes, with its headers inline or in a file of their own.

A header is a serialised PMT dictionary. Its few fields are picked out here, since PMT's own reader
trusts every length in the file."""
from __future__ import annotations

import struct
from typing import Any

from .recording import RATE_TOLERANCE, Extent, Recording, check_channels, sample_bytes
from .sources import Stored

HEADER_BYTES = 149
MAX_SEGMENTS = 1 << 20
TYPES = {0: "ci8", 1: "ci16_le", 2: "ci32_le", 5: "cf32_le", 6: "cf64_le"}


def _symbol(key: str) -> bytes:
    return struct.pack(">BH", 2, len(key)) + key.encode()


def is_header(start: bytes) -> bool:
    header = start[:HEADER_BYTES]
    return header[1:3] == b"\x07\x02" and _symbol("strt") in header and _symbol("cplx") in header


def _field(header: bytes, key: str, layout: str) -> Any:
    _, found, rest = header.partition(_symbol(key))
    if not found or len(rest) < struct.calcsize(layout):
        raise ValueError(f"a File Meta header lacks its {key}")
    return struct.unpack_from(layout, rest)


def _sample_type(header: bytes) -> tuple[str, int]:
    (kind,), (size,) = _field(header, "type", ">xi"), _field(header, "size", ">xi")
    if (
        kind not in TYPES
        or size % sample_bytes(TYPES[kind])
        or _field(header, "cplx", ">B") != (0,)
    ):
        raise ValueError("its File Meta header must describe complex samples")
    return TYPES[kind], check_channels("its vector length", size // sample_bytes(TYPES[kind]))


def read(headers: Stored, data: Stored) -> Recording:
    is_inline = headers is data
    extents: list[Extent] = []
    gaps: list[tuple[int, int]] = []
    flaws: dict[str, str] = {}
    position = first_byte = samples = 0
    last_time = None
    datatype, channels = _sample_type(headers.read(0, HEADER_BYTES))
    step, rate = channels * sample_bytes(datatype), 0.0
    for _ in range(MAX_SEGMENTS):
        header = headers.read(position, HEADER_BYTES)
        if len(header) < HEADER_BYTES:
            if header:
                flaws["truncated"] = "it ends within a header"
            if not is_inline and first_byte < data.size:
                flaws["unread"] = f"its headers describe {first_byte} of its {data.size} bytes"
            break
        (length,), (stated,) = _field(header, "strt", ">xQ"), _field(header, "bytes", ">xQ")
        (own_rate,), time = _field(header, "rx_rate", ">xd"), _field(header, "rx_time", ">6xQxd")
        if not HEADER_BYTES <= length < 1 << 30 or not (0 < own_rate < 1e18 and 0 <= time[1] <= 1):
            raise ValueError("a File Meta header is damaged")
        position += length
        first_byte = position if is_inline else first_byte
        there = max(0, data.size - first_byte)
        # The sink writes a segment's size when the segment ends, so a killed sink leaves it 0.
        if not stated and not is_header(headers.read(position, HEADER_BYTES)):
            stated = there
        if stated > there:
            flaws["truncated"] = "its last segment is cut off"
        if size := min(stated, there):
            if last_time:
                if abs(own_rate - rate) > RATE_TOLERANCE * rate:
                    flaws["other-rate"] = f"its rate becomes {own_rate:g} at sample {samples}"
                elapsed = (time[0] - last_time[0]) + (time[1] - last_time[1])
                gaps.append((samples, round(elapsed * own_rate) - extents[-1].size // step))
            extents.append(Extent(first_byte, size))
            last_time, samples = time, samples + size // step
        rate = own_rate
        first_byte += size
        position = first_byte if is_inline else position
    else:
        raise ValueError(f"it may have up to {MAX_SEGMENTS} segments")
    lost = tuple(gap for gap in gaps if gap[1] > 1)
    # The sink's own default rate is 1.
    known_rate = rate if rate > 1 else None
    return Recording(data, datatype, channels, extents, known_rate, gaps=lost, flaws=flaws)
