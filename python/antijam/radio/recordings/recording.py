"""A recording of any format, and the types of its samples."""
from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import Any, Iterable, Iterator, Mapping, NamedTuple, Optional

import numpy as np

from .sources import Pipe, Source

MAX_CHANNELS = 8
# Every complex type of SigMF: the NumPy type of each part of a sample, and its full scale.
DATATYPES = {
    "ci8": ("i1", 1 << 7),
    "cu8": ("u1", 1 << 7),
    **{
        f"c{kind}{bits}_{name}": (f"{order}{kind}{bits // 8}", 1 if kind == "f" else 1 << bits - 1)
        for kind, bits in (("f", 32), ("f", 64), ("i", 16), ("i", 32), ("u", 16), ("u", 32))
        for name, order in (("le", "<"), ("be", ">"))
    },
}
PACKED_24 = "ci24_le"  # of WAV files
PADDED_24 = "ci24_in_32_le"  # of SDRangel
READ_TYPES = {**DATATYPES, PADDED_24: ("<i4", 1 << 23)}
READ_SAMPLES = 1 << 15
# Rates that differ by less than this share count as the same.
RATE_TOLERANCE = 1e-4
TO_THE_END = 1 << 62


def sample_bytes(datatype: str) -> int:
    return 6 if datatype == PACKED_24 else 2 * int(READ_TYPES[datatype][0][-1])


def _zero_level(datatype: str) -> float:
    return DATATYPES[datatype][1] - 0.5 if datatype[1] == "u" else 0


def decode(content: bytes, datatype: str) -> Any:
    """Whole samples, as complex64."""
    if datatype == PACKED_24:
        widened = np.pad(np.frombuffer(content, "u1").reshape(-1, 3), ((0, 0), (1, 0)))
        content, datatype = widened.tobytes(), "ci32_le"
    kind, full_scale = READ_TYPES[datatype]
    parts: Any = np.frombuffer(content, kind)
    with np.errstate(all="ignore"):
        if _zero_level(datatype):
            parts = parts - _zero_level(datatype)
        return (parts.astype(np.float32) / np.float32(full_scale)).view(np.complex64)


def encode(samples: Any, datatype: str) -> bytes:
    kind, full_scale = DATATYPES[datatype]
    parts = samples.view(np.float32)
    if full_scale > 1:
        scaled = np.nan_to_num(parts).astype(float) * full_scale + _zero_level(datatype)
        parts = np.clip(np.rint(scaled), np.iinfo(kind).min, np.iinfo(kind).max)
    return bytes(parts.astype(kind).tobytes())


def check_channels(name: str, channels: int) -> int:
    if not 1 <= channels <= MAX_CHANNELS:
        raise ValueError(f"{name} must be from 1 to {MAX_CHANNELS}, not {channels}")
    return channels


class Extent(NamedTuple):
    """Bytes of a source that hold samples."""

    first_byte: int
    size: int = TO_THE_END
    is_promised: bool = False  # by a header, so the recording is truncated if they are not there


@dataclasses.dataclass
class Recording:
    """Samples of all channels, interleaved."""

    source: Source
    datatype: str
    channels: int
    extents: Iterable[Extent]  # in order; a pipe's may be found only as it is played
    sample_rate: Optional[float] = None
    link: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    gaps: tuple[tuple[int, int], ...] = ()  # before which sample, and how many were lost there
    promised_samples: int = 0  # by its metadata
    # What is amiss, by the kinds that docs/recordings.md lists. Playing may add to it.
    flaws: dict[str, str] = dataclasses.field(default_factory=dict)
    name: Path = Path()
    files: tuple[Path, ...] = ()  # all that were opened for it

    def __post_init__(self) -> None:
        if self.source.size is None:
            return
        self.extents = tuple(self.extents)
        size = self.source.size
        self._check_length(
            [(each, max(0, min(each.size, size - each.first_byte))) for each in self.extents]
        )

    @property
    def step(self) -> int:
        """The bytes of one sample of every channel."""
        return self.channels * sample_bytes(self.datatype)

    @property
    def is_pipe(self) -> bool:
        return isinstance(self.source, Pipe)

    @property
    def data(self) -> Path:
        return self.source.path

    @property
    def warning(self) -> str:
        """Says how the recording is truncated; empty if it is not."""
        return self.flaws.get("truncated", "")

    @property
    def spans(self) -> tuple[tuple[int, int], ...]:
        """The first byte and the whole samples of each extent. A pipe has none."""
        size = self.source.size
        if size is None:
            return ()
        return tuple(
            (first, max(0, min(length, size - first)) // self.step)
            for first, length, _ in self.extents
        )

    def _check_length(self, found: list[tuple[Extent, int]]) -> None:
        """`found` has the bytes that each extent really holds."""
        samples, left = divmod(sum(size for _, size in found), self.step)
        stated = sum(each.size if each.is_promised else size for each, size in found)
        promised = max(self.promised_samples, stated // self.step)
        if samples < promised:
            self.flaws.setdefault("truncated", f"it has {samples} of its {promised} samples")
        elif self.source.cut_off or left:
            self.flaws.setdefault("truncated", self.source.cut_off or "it ends within a sample")
        elif not samples:
            self.flaws.setdefault("empty", "it holds no samples")

    def chunks(self) -> Iterator[Any]:
        """Its samples in order, as arrays with a column for each channel."""
        step, held = self.step, b""
        found: list[tuple[Extent, int]] = []
        for extent in self.extents:
            done = 0
            while done < extent.size:
                count = min(READ_SAMPLES * step, extent.size - done)
                content = self.source.read(extent.first_byte + done, count, at_least=1)
                if not content:
                    break
                done, held = done + len(content), held + content
                if whole := len(held) // step * step:
                    yield decode(held[:whole], self.datatype).reshape(-1, self.channels)
                    held = held[whole:]
            # Complete extents are merged into one entry, since a pipe may have any number of them.
            if found and done == extent.size and found[-1][0].size == found[-1][1]:
                done += found.pop()[1]
                extent = Extent(0, done)
            found.append((extent, done))
        if isinstance(self.source, Pipe):
            if not self.source.was_stopped:
                self._check_length(found)
        elif sum(size for _, size in found) // step < sum(count for _, count in self.spans):
            self.flaws.setdefault("truncated", "it became shorter while it was read")
