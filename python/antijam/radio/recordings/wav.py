"""WAV and RF64 files with I and Q as two channels, as SDR programs save them. Python's own reader
takes neither floats, RF64 nor a file that was cut off."""
from __future__ import annotations

import struct
from pathlib import Path

from .recording import PACKED_24, Recording, check_channels, sample_bytes

PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
TYPES = {
    (PCM, 8): "cu8",
    (PCM, 16): "ci16_le",
    (PCM, 24): PACKED_24,
    (PCM, 32): "ci32_le",
    (FLOAT, 32): "cf32_le",
    (FLOAT, 64): "cf64_le",
}
MAX_CHUNKS = 1000
# What a recorder leaves in the size if it was killed, or writes more than 32 bits can count.
UNKNOWN_SIZES = (0, 0x7FFFFFFF, 0xFFFFFFFF)


def is_wav(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RF64", b"BW64") and start[8:12] == b"WAVE"


def _chunks(path: Path) -> tuple[dict[bytes, bytes], int, int]:
    """The starts of the chunks before the samples; and the samples' first byte and stated size."""
    found: dict[bytes, bytes] = {}
    with path.open("rb") as stream:
        stream.seek(12)
        for _ in range(MAX_CHUNKS):
            name, size = struct.unpack("<4sI", stream.read(8).ljust(8, b"\0"))
            first_byte = stream.tell()
            if name == b"data":
                return found, first_byte, size
            found[name] = stream.read(min(size, 40)).ljust(40, b"\0")
            stream.seek(first_byte + size + size % 2)
    raise ValueError("it is a WAV file without samples")


def read(path: Path) -> Recording:
    chunks, first_byte, stated = _chunks(path)
    if b"fmt " not in chunks:
        raise ValueError("it is a WAV file that does not state its format")
    coding, parts, rate, _, _, bits = struct.unpack_from("<HHIIHH", chunks[b"fmt "])
    if coding == EXTENSIBLE:
        (coding,) = struct.unpack_from("<H", chunks[b"fmt "], 24)
    if (coding, bits) not in TYPES:
        raise ValueError("a WAV file must hold 8 to 32-bit PCM or floats")
    if parts % 2:
        raise ValueError(
            f"a WAV file must have two channels, I and Q, for each antenna, not {parts}"
        )
    if b"ds64" in chunks:
        (stated,) = struct.unpack_from("<Q", chunks[b"ds64"], 8)
    datatype, channels = TYPES[coding, bits], check_channels("its antennas", parts // 2)
    there = max(0, path.stat().st_size - first_byte)
    stated = there if stated in UNKNOWN_SIZES else stated
    step = channels * sample_bytes(datatype)
    count = min(stated, there) // step
    warning = f"it has {count} of its {stated // step} samples" * (there < stated)
    return Recording(
        path, datatype, channels, ((first_byte, count),), rate or None, warning=warning
    )
