"""Files' names and encodings, and output files that appear whole or not at all."""
from __future__ import annotations

import contextlib
import errno
import functools
import os
import secrets
import shutil
import tempfile
from pathlib import Path
from typing import BinaryIO, Iterator, Union

FileName = Union[str, bytes, os.PathLike[str]]
BYTE_ORDER_MARK = "\ufeff"
TEMPORARY_PREFIX = ".antijam-"
STDOUT_NAMES = ("/dev/stdout", "/dev/fd/1")


def as_path(name: FileName) -> Path:
    return Path(os.fsdecode(name))


def is_stream(path: Path) -> bool:
    """A pipe, a device or standard output, which is written once and cannot be replaced."""
    is_special = os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    return is_special or str(path) in STDOUT_NAMES


def check_writable(path: Path) -> None:
    """Fails now, so that a long run does not end with nowhere to put its result."""
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        pass
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    if path.is_dir():
        raise ValueError(f"{path} is a folder; a file name is needed")
    if path.is_file() and not os.access(path, os.W_OK):
        raise ValueError(f"{path} is write-protected")
    if path.exists():
        return
    folder = path.resolve().parent
    if not folder.is_dir():
        raise ValueError(f"the folder {folder} does not exist")
    if not os.access(folder, os.W_OK):
        raise ValueError(f"the folder {folder} is not writable")


def _take_place(temporary: Path, target: Path) -> bool:
    """Renames `temporary` to `target`. False if that would lose the old file's owner, permissions
    or hard links."""
    old = target.stat()
    if old.st_nlink > 1:
        return False
    try:
        os.chown(temporary, old.st_uid, old.st_gid)
        new = temporary.stat()
        # Unlike copymode, this brings extended attributes and access lists along.
        shutil.copystat(target, temporary)
        os.utime(temporary, ns=(new.st_atime_ns, new.st_mtime_ns))
        temporary.replace(target)
    except OSError:
        return False
    return True


def _copy_into(target: Path, temporary: Path) -> None:
    with temporary.open("rb") as new, target.open("r+b", buffering=0) as old:
        # Write the part past the old end first, so that a full disk leaves the old content whole.
        old_size = new.seek(old.seek(0, os.SEEK_END))
        try:
            with open(old.fileno(), "wb", closefd=False) as end:
                shutil.copyfileobj(new, end)
        except OSError:
            old.truncate(old_size)
            raise
        old.seek(new.seek(0))
        with open(old.fileno(), "wb", closefd=False) as whole:
            shutil.copyfileobj(new, whole)
            whole.truncate()


@contextlib.contextmanager
def _replacing_file(path: Path) -> Iterator[BinaryIO]:
    target = path.resolve()
    folder, is_new = target.parent, not target.exists()
    if not is_new and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
    if not is_new and not os.access(folder, os.W_OK):
        folder = Path(tempfile.gettempdir())
    temporary = folder / f"{TEMPORARY_PREFIX}{secrets.token_hex(4)}.tmp"
    # The old file may be private, so the new one stays private until it gets the old permissions.
    opener = functools.partial(os.open, mode=0o666 if is_new else 0o600)
    try:
        with open(temporary, "xb", opener=opener) as stream:
            yield stream
        if not target.exists():
            shutil.move(temporary, target)
        elif not _take_place(temporary, target):
            _copy_into(target, temporary)
    finally:
        temporary.unlink(missing_ok=True)


@contextlib.contextmanager
def replacing(name: FileName) -> Iterator[BinaryIO]:
    """A file that takes the place of `name` when the block ends without an exception. An old file
    keeps its owner, its permissions and its links, and a write-protected one is refused."""
    path = as_path(name)
    # /dev/fd may name a file that has no other name.
    is_nameless = path.is_file() and not path.resolve().exists()
    try:
        if is_stream(path) or is_nameless or path.is_dir():
            # Opening standard output anew would empty a file that the shell appends to.
            with open(os.dup(1) if str(path) in STDOUT_NAMES else path, "wb") as stream:
                yield stream
        else:
            with _replacing_file(path) as stream:
                yield stream
    except OSError as error:
        if error.strerror and (error.filename is None or TEMPORARY_PREFIX in str(error.filename)):
            error.filename = str(path)
        raise


def text_encoding(content: bytes) -> str:
    """Guesses the encoding in which an editor or a spreadsheet saved a file. Decoding with it keeps
    a byte order mark."""
    if content[:2] in (b"\xff\xfe", b"\xfe\xff") or b"\0" in content[:2]:
        return "utf-16-be" if content[0] in (0, 0xFE) else "utf-16-le"
    try:
        content.decode()
        return "utf-8"
    except UnicodeDecodeError:
        return "cp1252"


def decode_text(content: bytes) -> str:
    return content.decode(text_encoding(content), errors="replace").removeprefix(BYTE_ORDER_MARK)
