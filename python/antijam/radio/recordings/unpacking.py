"""Compressed recordings, unpacked piece by piece into a temporary file."""
from __future__ import annotations

import bz2
import dataclasses
import gzip
import lzma
import os
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any, Callable, Optional

from .sigmf import LARGEST_METADATA

MAX_UNPACKED = 16 << 30
# What unpacking leaves free of the temporary folder's disk.
SPARED_BYTES = 256 << 20
PIECE = 1 << 20
ZIP = b"PK\x03\x04"
OPENERS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
DAMAGE = (zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError, RuntimeError)


@dataclasses.dataclass
class Unpacked:
    file: IO[bytes]  # has no name, so it is gone however the program ends
    name: str  # for its ending alone
    metadata: Optional[bytes] = None
    warning: str = ""

    @property
    def path(self) -> Path:
        return Path(f"/proc/self/fd/{self.file.fileno()}")


def is_packed(start: bytes) -> bool:
    return start.startswith((ZIP, *OPENERS))


def _copied(stream: Any, name: str, most: int) -> Unpacked:
    room = max(0, shutil.disk_usage(tempfile.gettempdir()).free - SPARED_BYTES)
    content = Unpacked(tempfile.TemporaryFile(), name)
    size = 0
    try:
        while piece := stream.read1(PIECE):
            size += len(piece)
            if size > most:
                raise ValueError(
                    f"it unpacks to more than {most} bytes; --max-unpacked allows more"
                )
            if size > room:
                raise ValueError(
                    f"it unpacks to more than the {room} bytes that {tempfile.gettempdir()} has"
                    " room for; TMPDIR names another folder"
                )
            if piece.count(0) == len(piece):
                content.file.seek(len(piece), os.SEEK_CUR)
            else:
                content.file.write(piece)
    except EOFError:
        content.warning = "its compressed data are cut off"
    content.file.truncate(size)
    content.file.flush()
    return content


def _from_zip(path: Path, most: int) -> Unpacked:
    with zipfile.ZipFile(path) as archive:
        names = [
            name
            for name in archive.namelist()
            if not name.endswith("/") and "__MACOSX/" not in name
        ]
        described = [name for name in names if name.endswith(".sigmf-meta")]
        samples = [name for name in names if name.endswith(".sigmf-data")] if described else names
        if len(described) > 1 or len(samples) != 1:
            raise ValueError("an archive must hold exactly one recording")
        with archive.open(samples[0]) as stream:
            content = _copied(stream, "unpacked" + Path(samples[0]).suffix, most)
        for name in described:
            with archive.open(name) as stream:
                content.metadata = stream.read(LARGEST_METADATA)
        return content


def unpack(path: Path, most: int) -> Unpacked:
    with path.open("rb") as stream:
        start = stream.read(16)
    try:
        if start.startswith(ZIP):
            return _from_zip(path, most)
        opener = next(each for magic, each in OPENERS.items() if start.startswith(magic))
        with opener(path) as stream:
            return _copied(stream, path.stem, most)
    except (*DAMAGE, EOFError) as error:
        raise ValueError(f"it cannot be unpacked: {error}") from None
