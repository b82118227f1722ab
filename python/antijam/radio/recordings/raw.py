"""Files of bare samples, and checks that refuse files which plainly are something else."""
from __future__ import annotations

import re
from pathlib import Path
from typing import Optional

import numpy as np

from ...files import decode_text
from .recording import Extent, Recording, decode, sample_bytes
from .sources import START_BYTES, Source

# URH's endings count the bits of I and Q together. PortaPack's are .C8 and .C16.
ENDINGS = {
    **dict.fromkeys((".cu8", ".complex16u"), "cu8"),
    **dict.fromkeys((".ci8", ".cs8", ".sc8", ".c8", ".complex16s"), "ci8"),
    **dict.fromkeys((".cu16", ".complex32u"), "cu16_le"),
    **dict.fromkeys((".ci16", ".cs16", ".sc16", ".c16", ".complex32s"), "ci16_le"),
    ".cu32": "cu32_le",
    **dict.fromkeys((".ci32", ".cs32", ".sc32"), "ci32_le"),
    **dict.fromkeys((".cf64", ".fc64"), "cf64_le"),
}
PORTAPACK_ENDINGS = (".c8", ".c16")
SIGNATURES = {
    b"\x89PNG\r\n": "a PNG picture",
    b"\xff\xd8\xff\xe0": "a JPEG picture",
    b"\xff\xd8\xff\xe1": "a JPEG picture",
    b"%PDF-": "a PDF document",
    b"\x7fELF": "a program",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; unpack it first",
    b"7z\xbc\xaf\x27\x1c": "a 7-Zip archive; unpack it first",
    b"Rar!\x1a\x07": "a RAR archive; unpack it first",
    b"\x93NUMPY": "a NumPy array; save its samples with tofile()",
    b"MATLAB ": "a MAT-file; save its samples with fwrite()",
    b"\x89HDF\r\n": "an HDF5 file",
    b"fLaC": "FLAC audio; convert it to WAV",
    b"OggS": "Ogg audio",
    b"RIFF": "a RIFF file, but no WAV",
    b"RIFX": "a big-endian WAV file; convert it to an ordinary one",
    b"riff\x2e\x91\xcf\x11": "a Wave64 file; convert it to WAV or RF64",
    b"BLUEIEEE": "a BLUE file; convert it to SigMF",
    b"BLUEEEEI": "a BLUE file; convert it to SigMF",
    b"\xd4\xc3\xb2\xa1": "a packet capture",
}
PROBES, PROBE_SAMPLES = 16, 512
# Integers or random bytes, read as floats, have a third or more of absurdly large or small values.
# A faulty receiver gives far fewer.
MAX_ABSURD_SHARE = 0.25
# The bits of infinity and of the one NaN that arithmetic makes. Integers hardly ever have them.
COMPUTED_FAULTS = np.array([np.inf, np.nan], np.float32).view(np.uint32)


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
    if _is_text(start) and b'"core:' in start:
        raise ValueError(
            "it is SigMF metadata, which must be named NAME.sigmf-meta and lie beside its samples"
        )
    if _is_text(start):
        raise ValueError("it is text, not samples")
    with np.errstate(all="ignore"):
        sizes = np.abs(decode(probes, datatype).view(np.float32))
        is_absurd = ~(sizes < 1e15) | ((sizes > 0) & (sizes < 1e-30))
    absurd = np.count_nonzero(is_absurd & ~np.isin(sizes.view(np.uint32), COMPUTED_FAULTS))
    if absurd > MAX_ABSURD_SHARE * len(sizes):
        raise ValueError(
            f"it is no {datatype} samples, of which {absurd / len(sizes):.0%} would be absurd;"
            " --format names another type, such as ci16 or cu8"
        )


def portapack_rate(notes: bytes) -> Optional[float]:
    """From the .TXT file that lies beside a PortaPack's capture."""
    pattern = r"(?:^|[\r\n])[ \t]*sample_rate[ \t]*=([^\r\n]*)"
    found = re.search(pattern, decode_text(notes), re.IGNORECASE)
    if not found:
        return None
    rate = found[1].strip()
    if not re.fullmatch(r"[1-9]\d{0,11}(\.0)?", rate):
        raise ValueError(
            f"sample_rate in its .TXT file must be a whole number of Hz, not {rate[:40]!r}"
        )
    return float(rate)


def read(source: Source, datatype: str, channels: int, sample_rate: Optional[float]) -> Recording:
    step = channels * sample_bytes(datatype)
    start = source.read(0, PROBES * PROBE_SAMPLES * step, at_least=START_BYTES)
    probes = start[: len(start) // step * step]
    if source.size is not None:
        count = source.size // step
        probes = b"".join(
            source.read(first * step, min(PROBE_SAMPLES, count - first) * step)
            for first in range(0, count, max(PROBE_SAMPLES, count // PROBES))
        )
    check_plausible(start[:4096], probes, datatype)
    return Recording(source, datatype, channels, [Extent(0)], sample_rate)
