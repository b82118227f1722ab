"""What GNU Radio's File Meta Sink writes, with its headers inline or in a file of their own.

A header is a serialised PMT dictionary. Its few fields are picked out here, since PMT's own reader
trusts every length in the file."""
from __future__ import annotations

import struct
from pathlib import Path
from typing import Any

from .recording import Recording, check_channels, sample_bytes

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


def read(headers: Path, data: Path) -> Recording:
    is_inline, size = headers == data, data.stat().st_size
    spans: list[tuple[int, int]] = []
    gaps: list[tuple[int, int]] = []
    position = first_byte = samples = 0
    last_time, warning = None, ""
    with headers.open("rb") as stream:
        first = stream.read(HEADER_BYTES)
        datatype, channels = _sample_type(first)
        step, rate = channels * sample_bytes(datatype), 0.0
        for _ in range(MAX_SEGMENTS):
            stream.seek(position)
            header = stream.read(HEADER_BYTES)
            if len(header) < HEADER_BYTES:
                warning = warning or "it ends within a header" * bool(header)
                break
            (length,), (stated,) = _field(header, "strt", ">xQ"), _field(header, "bytes", ">xQ")
            (rate,), time = _field(header, "rx_rate", ">xd"), _field(header, "rx_time", ">6xQxd")
            if not HEADER_BYTES <= length < 1 << 30 or not (0 < rate < 1e18 and 0 <= time[1] <= 1):
                raise ValueError("a File Meta header is damaged")
            position += length
            first_byte = position if is_inline else first_byte
            stream.seek(position)
            there = max(0, size - first_byte)
            # The sink fills in a segment's size when that ends, which a killed one never did.
            if not stated and not is_header(stream.read(HEADER_BYTES)):
                stated = there
            count = min(stated, there) // step
            warning = warning or "its last segment is cut off" * (stated > there)
            if count and last_time:
                elapsed = (time[0] - last_time[0]) + (time[1] - last_time[1])
                gaps.append((samples, round(elapsed * rate) - spans[-1][1]))
            if count:
                spans.append((first_byte, count))
                last_time, samples = time, samples + count
            first_byte += min(stated, there)
            position = first_byte if is_inline else position
        else:
            raise ValueError(f"it may have up to {MAX_SEGMENTS} segments")
    lost = tuple(gap for gap in gaps if gap[1] > 1)
    # The sink's own default rate is 1.
    known_rate = rate if rate > 1 else None
    return Recording(data, datatype, channels, tuple(spans), known_rate, warning=warning, gaps=lost)
