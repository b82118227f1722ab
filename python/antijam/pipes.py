"""Keys, interleavers and codebooks that come through a pipe. Such a file is needed many times, so
the first reading is kept for as long as the process lives."""
from __future__ import annotations

import atexit
import contextlib
import os
import stat
import tempfile
import threading
from typing import Any, Iterator, Optional

FILE_PREFIX = "file:"
# Larger than any file that the readers accept, so that an endless pipe gets their own error
# message.
LARGEST_COPY = 17 << 20

_copies: dict[tuple[int, int], str] = {}
_lock = threading.Lock()


def pipe_identity(name: Any) -> Optional[tuple[int, int]]:
    """The same for every name of one pipe, and None for anything else. "-" is standard input."""
    if not isinstance(name, (str, os.PathLike)):
        return None
    try:
        facts = os.fstat(0) if str(name) == "-" else os.stat(name)
    except (OSError, ValueError):
        return None
    is_pipe = stat.S_ISFIFO(facts.st_mode) or stat.S_ISSOCK(facts.st_mode)
    is_typed = stat.S_ISCHR(facts.st_mode) and str(name) == "/dev/stdin"
    return (facts.st_dev, facts.st_ino) if is_pipe or is_typed else None


def named_file(description: Any) -> Optional[str]:
    """The PATH of an interleaver's or a codebook's file:PATH."""
    is_file = isinstance(description, str) and description.startswith(FILE_PREFIX)
    return str(description).removeprefix(FILE_PREFIX) if is_file else None


def _private_file() -> tuple[int, str]:
    """A new file's descriptor and name. Where the system can, it keeps the file off the disk."""
    if hasattr(os, "memfd_create"):
        descriptor = os.memfd_create("antijam")
        os.fchmod(descriptor, 0o600)
        return descriptor, f"/proc/self/fd/{descriptor}"
    descriptor, name = tempfile.mkstemp(prefix="antijam-")
    atexit.register(os.unlink, name)
    return descriptor, name


def _copy(name: str) -> str:
    with open(os.dup(0) if name == "/dev/stdin" else name, "rb") as stream:
        content = stream.read(LARGEST_COPY)
    # Keep the pipe open, so that no later pipe gets the same inode.
    os.open(name, getattr(os, "O_PATH", os.O_RDONLY | os.O_NONBLOCK))
    copy, copy_name = _private_file()
    with open(copy, "wb", closefd=False) as stream:
        stream.write(content)
    return copy_name


@contextlib.contextmanager
def rereadable(name: Any) -> Iterator[Any]:
    """`name` itself, or for a pipe the name of its copy. Errors still name the pipe."""
    identity = None if str(name) == "-" else pipe_identity(name)
    if identity is None:
        yield name
        return
    with _lock:
        if identity not in _copies:
            try:
                _copies[identity] = _copy(os.fspath(name))
            except OSError as error:
                raise ValueError(f"cannot read {name}: {error.strerror}") from None
    try:
        yield _copies[identity]
    except ValueError as error:
        raise ValueError(str(error).replace(_copies[identity], os.fspath(name))) from None


@contextlib.contextmanager
def rereadable_description(description: Any) -> Iterator[Any]:
    """As rereadable, for an interleaver or a codebook, which may be file:PATH."""
    with rereadable(named_file(description)) as name:
        yield description if name is None else FILE_PREFIX + name
