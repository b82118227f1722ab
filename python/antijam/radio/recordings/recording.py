"""A recording of any format, and the types of its samples."""
from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import Any, Mapping, Optional

import numpy as np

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
PACKED_24 = "ci24_le"  # of WAV files only


def sample_bytes(datatype: str) -> int:
    return 6 if datatype == PACKED_24 else 2 * int(DATATYPES[datatype][0][-1])


def _zero_level(datatype: str) -> float:
    return DATATYPES[datatype][1] - 0.5 if datatype[1] == "u" else 0


def decode(content: bytes, datatype: str) -> Any:
    """Whole samples, as complex64."""
    if datatype == PACKED_24:
        widened = np.pad(np.frombuffer(content, "u1").reshape(-1, 3), ((0, 0), (1, 0)))
        content, datatype = widened.tobytes(), "ci32_le"
    kind, full_scale = DATATYPES[datatype]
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


@dataclasses.dataclass(frozen=True)
class Recording:
    """Samples of all channels, interleaved."""

    data: Path
    datatype: str
    channels: int
    spans: tuple[tuple[int, int], ...]  # of the file: first byte, and samples
    sample_rate: Optional[float] = None
    link: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    warning: str = ""  # if it is truncated
    gaps: tuple[tuple[int, int], ...] = ()  # before which sample, and how many were lost there
    is_pipe: bool = False  # which is read to its end, and has no spans
    origin: Optional[Path] = None  # of which `data` is an unpacked copy
    unpacked: Any = None  # keeps that copy open

    @property
    def name(self) -> Path:
        return self.origin or self.data
