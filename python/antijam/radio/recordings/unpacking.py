"""Compressed files, archives and pipes, unpacked piece by piece into temporary files."""
from __future__ import annotations

import bz2
import contextlib
import functools
import gzip
import io
import lzma
import os
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import Any, Callable, Iterator, Optional

from .sources import Source, Stored

MAX_UNPACKED = 16 << 30
# Unpacking leaves this much of the temporary folder's disk free.
SPARED_BYTES = 256 << 20
PIECE = 1 << 20
ZIP = b"PK\x03\x04"
OPENERS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
DAMAGE = (zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError, gzip.BadGzipFile)
# An archive's files by name. Each is unpacked only when it is asked for.
Members = dict[Path, Callable[[], Stored]]


def is_compressed(start: bytes) -> bool:
    return start.startswith(tuple(OPENERS))


def is_archive(start: bytes) -> bool:
    return start.startswith(ZIP) or start[257:262] == b"ustar"


class _Stream(io.RawIOBase):
    """A source as the file object that Python's unpackers take."""

    def __init__(self, source: Source) -> None:
        self._source, self._position = source, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._source.size is not None

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        position = offset + (0, self._position, self._source.size or 0)[whence]
        if position < 0:
            raise OSError("it is damaged")
        self._position = position
        return position

    def readinto(self, buffer: Any) -> int:
        content = self._source.read(self._position, len(buffer))
        buffer[: len(content)] = content
        self._position += len(content)
        return len(content)


@contextlib.contextmanager
def _naming_damage() -> Iterator[None]:
    try:
        yield
    except (*DAMAGE, EOFError, RuntimeError) as error:
        raise ValueError(f"it cannot be unpacked: {error}") from None


def _is_content(name: str) -> bool:
    """macOS adds files of its own to an archive."""
    return not Path(name).name.startswith(("._", ".DS_Store")) and "__MACOSX/" not in name


class Unpacker:
    """Unpacks into temporary files of at most `most` bytes each. They have no names, so they are
    gone however the program ends."""

    def __init__(self, most: int) -> None:
        self._most = most

    def _copied(self, read: Callable[[int], Optional[bytes]], verb: str = "unpacks to") -> Stored:
        room = max(0, shutil.disk_usage(tempfile.gettempdir()).free - SPARED_BYTES)
        size, cut_off = 0, ""
        with tempfile.TemporaryFile() as file:
            try:
                while piece := read(PIECE):
                    size += len(piece)
                    if size > self._most:
                        raise ValueError(
                            f"it {verb} more than {self._most} bytes; --max-unpacked allows more"
                        )
                    if size > room:
                        raise ValueError(
                            f"it {verb} more than the {room} bytes that {tempfile.gettempdir()}"
                            " has room for; TMPDIR names another folder"
                        )
                    if piece.count(0) == len(piece):
                        file.seek(len(piece), os.SEEK_CUR)
                    else:
                        file.write(piece)
            except EOFError:
                cut_off = "its compressed data are cut off"
            file.truncate(size)
            file.flush()
            copy = Stored(os.dup(file.fileno()))
        copy.cut_off = cut_off
        return copy

    def stored(self, source: Source) -> Stored:
        """A pipe is read to its end."""
        return source if isinstance(source, Stored) else self._copied(_Stream(source).read, "holds")

    def decompressed(self, source: Source, start: bytes) -> Stored:
        opener = next(each for magic, each in OPENERS.items() if start.startswith(magic))
        with _naming_damage(), opener(_Stream(source)) as stream:
            return self._copied(stream.read1)

    def _unzipped(self, archive: zipfile.ZipFile, name: str) -> Stored:
        with _naming_damage(), archive.open(name) as stream:
            return self._copied(stream.read)

    def _zip_members(self, whole: Stored) -> Members:
        stream: Any = _Stream(whole)
        try:
            archive = zipfile.ZipFile(stream)
        except zipfile.BadZipFile as error:
            raise ValueError(f"it is a ZIP archive that is cut off or damaged ({error})") from None
        return {
            Path(name): functools.partial(self._unzipped, archive, name)
            for name in archive.namelist()
            if not name.endswith("/") and _is_content(name)
        }

    def _tar_member(self, whole: Stored, archive: tarfile.TarFile, info: tarfile.TarInfo) -> Stored:
        if not info.issparse():
            return whole.part(info.offset_data, info.size)
        with _naming_damage():
            stream: Any = archive.extractfile(info)
            return self._copied(stream.read)

    def _tar_members(self, whole: Stored) -> Members:
        stream: Any = _Stream(whole)
        archive = tarfile.open(fileobj=stream, mode="r:")
        members: Members = {}
        # An archive that is cut off may still hold a whole recording before the cut.
        with contextlib.suppress(tarfile.ReadError):
            for info in archive:
                if info.isfile() and _is_content(info.name):
                    members[Path(info.name)] = functools.partial(
                        self._tar_member, whole, archive, info
                    )
        return members

    def members(self, source: Source, start: bytes) -> Members:
        whole = self.stored(source)
        with _naming_damage():
            return self._zip_members(whole) if start.startswith(ZIP) else self._tar_members(whole)
