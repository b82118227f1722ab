"""Files of bare samples, and how to tell what plainly is none."""
from __future__ import annotations

import re
from pathlib import Path
from typing import Optional

import numpy as np

from .recording import Recording, decode, sample_bytes

ENDINGS = {
    ".cu8": "cu8",
    **dict.fromkeys((".ci8", ".cs8", ".sc8"), "ci8"),
    **dict.fromkeys((".ci16", ".cs16", ".sc16"), "ci16_le"),
    **dict.fromkeys((".cf64", ".fc64"), "cf64_le"),
}
SIGNATURES = {
    b"\x89PNG\r\n": "a PNG picture",
    b"\xff\xd8\xff\xe0": "a JPEG picture",
    b"\xff\xd8\xff\xe1": "a JPEG picture",
    b"%PDF-": "a PDF document",
    b"\x7fELF": "a program",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; unpack it first",
    b"7z\xbc\xaf\x27\x1c": "a 7-Zip archive; unpack it first",
    b"Rar!\x1a\x07": "a RAR archive; unpack it first",
    b"\x1f\x8b\x08": "compressed with gzip; unpack it first",
    b"\xfd7zXZ\0": "compressed with xz; unpack it first",
    b"PK\x03\x04": "a ZIP archive; unpack it first",
    b"\x93NUMPY": "a NumPy array; save its samples with tofile()",
    b"MATLAB ": "a MAT-file; save its samples with fwrite()",
    b"\x89HDF\r\n": "an HDF5 file",
    b"fLaC": "FLAC audio; convert it to WAV",
    b"OggS": "Ogg audio",
    b"RIFF": "a RIFF file, such as WAV, which is read from an ordinary file only",
    b"\xd4\xc3\xb2\xa1": "a packet capture",
}
PROBES, PROBE_SAMPLES = 16, 512
# Integers or random bytes, read as floats, have a third or more of such values. A receiver's
# faults have far fewer.
MAX_ABSURD_SHARE = 0.25


def datatype_for(name: Path, given: Optional[str]) -> str:
    usual = ENDINGS.get(name.suffix.lower(), "cf32_le")
    return given or usual


def _is_text(start: bytes) -> bool:
    if start[:2] in (b"\xff\xfe", b"\xfe\xff"):
        start = start[2:].replace(b"\0", b"")
    text = (
        start[: len(start) - 3].decode(errors="replace")
        if len(start) > 64
        else start.decode("latin-1")
    )
    is_printable = "\ufffd" not in text and re.sub(r"[\t\r\n\ufeff]", "", text).isprintable()
    return is_printable and len(set(text)) > 4 and bool(re.search(r"[ \n,]", text))


def check_plausible(start: bytes, probes: bytes, datatype: str) -> None:
    """`probes` are whole samples from anywhere in the file."""
    for signature, kind in SIGNATURES.items():
        if start.startswith(signature):
            raise ValueError(f"it is {kind}")
    if _is_text(start):
        raise ValueError("it is text, not samples")
    with np.errstate(all="ignore"):
        sizes = np.abs(decode(probes, datatype).view(np.float32))
        absurd = np.count_nonzero(~(sizes < 1e15) | ((sizes > 0) & (sizes < 1e-30)))
    if absurd > MAX_ABSURD_SHARE * len(sizes):
        raise ValueError(
            f"it is no {datatype} samples, of which {absurd / len(sizes):.0%} would be absurd;"
            " --format names another type, such as ci16 or cu8"
        )


def read(path: Path, datatype: str, channels: int) -> Recording:
    step = channels * sample_bytes(datatype)
    count, left = divmod(path.stat().st_size, step)
    with path.open("rb") as stream:
        start, probes = stream.read(4096), b""
        for first in range(0, count, max(PROBE_SAMPLES, count // PROBES)):
            stream.seek(first * step)
            probes += stream.read(min(PROBE_SAMPLES, count - first) * step)
    check_plausible(start, probes, datatype)
    warning = "it ends within a sample" * bool(left)
    return Recording(path, datatype, channels, ((0, count),), warning=warning)
