"""Recordings as people have them: where their samples are, and what they say of them."""
from __future__ import annotations

import os
from pathlib import Path
from typing import Callable, Optional

from ...files import FileName, as_path
from .folders import Folder
from .recording import DATATYPES, Recording, sample_bytes
from .sigmf import FORMAT_VERSION, sigmf_paths, write_metadata
from .sources import Source, open_source
from .unpacking import MAX_UNPACKED, Unpacker

__all__ = [
    "DATATYPES",
    "FORMAT_VERSION",
    "MAX_UNPACKED",
    "MOST_UNPACKED",
    "Recording",
    "open_recording",
    "open_recordings",
    "sample_bytes",
    "sigmf_paths",
    "write_metadata",
]
MOST_UNPACKED = MAX_UNPACKED  # its released name


def _is_there(path: Path) -> bool:
    return str(path) == "-" or (os.path.exists(path) and not os.path.isdir(path))


def open_recordings(
    path: FileName,
    raw_datatype: Optional[str] = None,
    raw_channels: int = 1,
    most_unpacked: int = MAX_UNPACKED,
    *,
    rewindable: bool = False,
    opener: Callable[[Path], Source] = open_source,
) -> list[Recording]:
    """The recording at `path`, or those of a SigMF collection.

    Most formats describe themselves, compressed or not. Anything else is raw samples, by default
    of the type that its ending names or cf32_le, unless it plainly is not. This waits for a pipe's
    first bytes. A pipe can be played once only, unless `rewindable` has it copied to a file."""
    path = as_path(path)
    unpacker = Unpacker(most_unpacked)
    opened: dict[Source, Path] = {}

    def open_file(name: Path) -> Source:
        source = unpacker.stored(opener(name)) if rewindable else opener(name)
        opened[source] = name
        return source

    try:
        found = Folder(open_file, _is_there, unpacker, raw_datatype, raw_channels).recordings(path)
    except OSError as error:
        raise ValueError(
            f"cannot read {error.filename or path}: {error.strerror or error}"
        ) from None
    except ValueError as error:
        raise ValueError(f"cannot read {path}: {error}") from None
    for recording in found:
        within = Path(f"{path}:{recording.name}") if len(found) > 1 else path
        recording.name = opened.get(recording.source, within)
        recording.files = tuple(opened.values())
    return found


def open_recording(
    path: FileName,
    raw_datatype: Optional[str] = None,
    raw_channels: int = 1,
    most_unpacked: int = MAX_UNPACKED,
) -> Recording:
    """As open_recordings, for a path that names one."""
    recording, *others = open_recordings(path, raw_datatype, raw_channels, most_unpacked)
    if others:
        raise ValueError(f"{as_path(path)} is a collection, which open_recordings reads")
    return recording
