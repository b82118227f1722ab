"""Recordings as people have them: where their samples are, and what they say of them."""
from __future__ import annotations

import dataclasses
import tarfile
from pathlib import Path
from typing import Optional

from ...files import FileName, as_path
from . import file_meta, raw, sigmf, unpacking, wav
from .recording import DATATYPES, Recording, sample_bytes
from .sigmf import FORMAT_VERSION, sigmf_paths, write_metadata
from .unpacking import MAX_UNPACKED

__all__ = [
    "DATATYPES",
    "FORMAT_VERSION",
    "MAX_UNPACKED",
    "MOST_UNPACKED",
    "Recording",
    "open_recording",
    "sample_bytes",
    "sigmf_paths",
    "write_metadata",
]
MOST_UNPACKED = MAX_UNPACKED  # its released name


def _start_of(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(512)


def _by_content(path: Path, name: Path, datatype: Optional[str], channels: int) -> Recording:
    start = _start_of(path)
    if wav.is_wav(start):
        return wav.read(path)
    if file_meta.is_header(start):
        return file_meta.read(path, path)
    if start[257:262] == b"ustar" or name.suffix == ".sigmf":
        return sigmf.read_archive(path)
    return raw.read(path, raw.datatype_for(name, datatype), channels)


def _unpacked(path: Path, datatype: Optional[str], channels: int, most: int) -> Recording:
    content = unpacking.unpack(path, most)
    name = path.with_name(content.name)
    metadata = content.metadata
    if metadata is None and name.suffix == ".sigmf-data":
        metadata = sigmf.metadata_of(name)
    if metadata is None:
        recording = _by_content(content.path, name, datatype, channels)
    else:
        recording = sigmf.described(metadata, content.path, 0, content.path.stat().st_size)
    return dataclasses.replace(
        recording, warning=recording.warning or content.warning, origin=path, unpacked=content.file
    )


def _open(path: Path, datatype: Optional[str], channels: int, most_unpacked: int) -> Recording:
    if str(path) == "-" or path.is_fifo():
        return Recording(path, raw.datatype_for(path, datatype), channels, (), is_pipe=True)
    metadata, data = sigmf_paths(path)
    if path.suffix in (".sigmf-meta", ".sigmf-data") or (metadata.exists() and not path.is_file()):
        return sigmf.described(sigmf.metadata_of(path), data)
    if path.exists() and not path.is_file():
        raise ValueError("it is no ordinary file")
    start = _start_of(path)
    if unpacking.is_packed(start):
        return _unpacked(path, datatype, channels, most_unpacked)
    if path.suffix == ".hdr" and file_meta.is_header(start):
        return file_meta.read(path, path.with_suffix(""))
    headers = path.with_name(path.name + ".hdr")
    if headers.is_file() and file_meta.is_header(_start_of(headers)):
        return file_meta.read(headers, path)
    return _by_content(path, path, datatype, channels)


def open_recording(
    path: FileName,
    raw_datatype: Optional[str] = None,
    raw_channels: int = 1,
    most_unpacked: int = MAX_UNPACKED,
) -> Recording:
    """SigMF, WAV and File Meta describe themselves, compressed or not. Anything else is raw
    samples, by default of the type that its ending names or cf32_le, unless it plainly is not."""
    path = as_path(path)
    try:
        return _open(path, raw_datatype, raw_channels, most_unpacked)
    except OSError as error:
        raise ValueError(
            f"cannot read {error.filename or path}: {error.strerror or error}"
        ) from None
    except (ValueError, tarfile.TarError) as error:
        raise ValueError(f"cannot read {path}: {error}") from None
