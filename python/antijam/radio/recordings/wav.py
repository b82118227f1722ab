"""WAV and RF64 files with I and Q as two channels, as SDR programs save them. Python's own reader
takes neither floats, RF64 nor a file that was cut off."""
from __future__ import annotations

import itertools
import re
import struct
from typing import Iterator, NamedTuple, Optional

from .recording import PACKED_24, Extent, Recording, check_channels
from .sources import Source

PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
TYPES = {
    (PCM, 8): "cu8",
    (PCM, 16): "ci16_le",
    (PCM, 24): PACKED_24,
    (PCM, 32): "ci32_le",
    (FLOAT, 32): "cf32_le",
    (FLOAT, 64): "cf64_le",
}
FILE_NAMES = (b"RIFF", b"RF64", b"BW64")
CHUNK_HEADER_BYTES = 8
MAX_CHUNKS = 1 << 20
WRAP = 1 << 32
# Only chunks with these names may be large. Samples very rarely look like a small chunk's header.
LARGE_CHUNKS = (*FILE_NAMES, b"data", b"LIST", b"JUNK")
LARGEST_NOTE = 1 << 20
LARGEST_PADDING = 4096


class Format(NamedTuple):
    datatype: str
    channels: int
    sample_rate: int


def is_wav(start: bytes) -> bool:
    return start[:4] in FILE_NAMES and start[8:12] == b"WAVE"


def _format(chunk: bytes) -> Format:
    coding, parts, rate, _, _, bits = struct.unpack_from("<HHIIHH", chunk)
    if coding == EXTENSIBLE:
        (coding,) = struct.unpack_from("<H", chunk, 24)
    if (coding, bits) not in TYPES:
        raise ValueError(
            "a WAV file must hold 8 to 32-bit PCM or floats, not"
            f" {bits} bits of the coding {coding:#x}"
        )
    if parts % 2:
        raise ValueError(
            f"a WAV file must have two channels, I and Q, for each antenna, not {parts}"
        )
    return Format(TYPES[coding, bits], check_channels("its antennas", parts // 2), rate)


def _is_placeholder(size: int) -> bool:
    """Writers that do not know the size yet leave 0, or about the most that 31 or 32 bits hold."""
    return size == 0 or 0x7FFF0000 <= size <= 0x80000000 or 0xFFFF0000 <= size < WRAP


def _ends_samples(header: bytes) -> bool:
    if len(header) < CHUNK_HEADER_BYTES or header[:4] in LARGE_CHUNKS:
        return True
    is_small = int.from_bytes(header[4:], "little") <= LARGEST_NOTE
    return is_small and bool(re.fullmatch(rb"[A-Za-z_][A-Za-z0-9_ ]{3}", header[:4]))


class _Chunks:
    """Goes through the file once from front to back, as a pipe needs."""

    def __init__(self, source: Source) -> None:
        self.format: Optional[Format] = None
        self.flaws: dict[str, str] = {}
        self._source = source
        self._position = 0

    def _samples(self, size: int) -> Iterator[Extent]:
        """The header's size may have wrapped at 4 GiB, or never have been filled in. So the samples
        end only at another chunk or at the end of the file."""
        yield Extent(self._position, size, is_promised=not _is_placeholder(size))
        self._position += size
        while True:
            padding = self._position % 2
            following = self._source.read(self._position, padding + CHUNK_HEADER_BYTES)
            if _ends_samples(following[padding:]):
                self._position += padding
                return
            if not _is_placeholder(size):
                self.flaws["wrong-size"] = (
                    f"its header gives {size} bytes of samples, but more follow, and are read too"
                )
            yield Extent(self._position, WRAP)
            self._position += WRAP

    def _take_format(self, chunk: bytes) -> bool:
        if self.format is None:
            self.format = _format(chunk)
            return True
        try:
            return _format(chunk) == self.format
        except ValueError:
            return False

    def _note_damage(self) -> None:
        """Some writers fill a file up to a whole block, which hides no samples."""
        if self._source.read(self._position + LARGEST_PADDING, 1):
            self.flaws["unread"] = f"its chunks are damaged from byte {self._position} on"

    def extents(self) -> Iterator[Extent]:
        long_size = 0
        for count in itertools.count():
            header = self._source.read(self._position, CHUNK_HEADER_BYTES)
            if len(header) < CHUNK_HEADER_BYTES:
                return
            if not re.fullmatch(rb"[ -~]{4}", header[:4]):
                self._note_damage()
                return
            if count > MAX_CHUNKS and self._source.size is not None:
                raise ValueError(f"a WAV file may have up to {MAX_CHUNKS} chunks")
            name, size = struct.unpack("<4sI", header)
            self._position += CHUNK_HEADER_BYTES
            if name == b"data":
                yield from self._samples(long_size or size)
                long_size = 0
                continue
            body = self._source.read(self._position, min(size, 40)).ljust(40, b"\0")
            if name == b"fmt " and not self._take_format(body):
                self.flaws["unread"] = (
                    f"its format or rate changes at byte {self._position - CHUNK_HEADER_BYTES}"
                )
                return
            if name == b"ds64":
                (long_size,) = struct.unpack_from("<Q", body, 8)
            # Files may be joined end to end, and a wave list holds data chunks.
            holds_chunks = name in FILE_NAMES or (name, body[:4]) == (b"LIST", b"wavl")
            self._position += 4 if holds_chunks else size + size % 2


def read(source: Source) -> Recording:
    chunks = _Chunks(source)
    extents = chunks.extents()
    # A pipe's samples must be played before what follows them can be seen.
    first = list(itertools.islice(extents, 1 if source.size is None else None))
    if not first:
        cause = chunks.flaws.get("unread", "it ends before any data chunk")
        raise ValueError(f"it is a WAV file without samples: {cause}")
    if chunks.format is None:
        where = " before its samples, as one in a pipe must" * (source.size is None)
        raise ValueError(f"it is a WAV file that does not state its format{where}")
    datatype, channels, rate = chunks.format
    return Recording(
        source,
        datatype,
        channels,
        itertools.chain(first, extents),
        rate or None,
        flaws=chunks.flaws,
    )
