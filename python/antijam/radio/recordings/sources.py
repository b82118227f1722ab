"""Where a recording's bytes come from: a part of a file, or a pipe."""
from __future__ import annotations

import os
import queue
import select
import stat
import threading
import weakref
from pathlib import Path
from typing import Callable, Optional, Union

PIECE_BYTES = 1 << 16
READ_AHEAD_PIECES = 64
POLL_S = 0.1
# Enough to tell every format by its first bytes.
START_BYTES = 512
STDIN_NAMES = ("-", "/dev/stdin", "/dev/fd/0")


class Stored:
    """The bytes of a file from `first_byte` on. It takes over the descriptor."""

    def __init__(self, descriptor: int, first_byte: int = 0, size: Optional[int] = None) -> None:
        self._descriptor, self._first_byte = descriptor, first_byte
        weakref.finalize(self, os.close, descriptor)
        there = max(0, os.fstat(descriptor).st_size - first_byte)
        self.size = there if size is None else min(size, there)
        self.cut_off = "the archive is cut off" if size is not None and there < size else ""

    def part(self, first_byte: int, size: int) -> Stored:
        return Stored(os.dup(self._descriptor), self._first_byte + first_byte, size)

    @property
    def path(self) -> Path:
        """A path to the whole file, which may have no other name."""
        return Path(f"/dev/fd/{self._descriptor}")

    def read(self, position: int, count: int, at_least: Optional[int] = None) -> bytes:
        count = min(count, self.size - position)
        return os.pread(self._descriptor, count, self._first_byte + position) if count > 0 else b""


class Pipe:
    """A source that is read once, from front to back. A thread of its own opens it and reads a
    little ahead, so that one program can fill several pipes in any order."""

    size = None
    cut_off = ""

    def __init__(self, path: Path) -> None:
        self.path = path
        # Called each time that a read has waited for POLL_S.
        self.on_idle: Optional[Callable[[Pipe], None]] = None
        self._pieces: queue.Queue[Union[bytes, OSError]] = queue.Queue(READ_AHEAD_PIECES)
        self._held, self._position = bytearray(), 0
        self._has_ended = self._is_stopped = False
        threading.Thread(target=self._read_ahead, daemon=True).start()

    def _read_ahead(self) -> None:
        try:
            # Standard input may be a socket, which cannot be opened by name.
            is_stdin = str(self.path) in STDIN_NAMES
            with open(os.dup(0) if is_stdin else self.path, "rb", buffering=0) as stream:
                while (piece := stream.read(PIECE_BYTES)) != b"":
                    if piece is None:  # someone has made it non-blocking
                        select.select([stream], [], [])
                    else:
                        self._pieces.put(piece)
            self._pieces.put(b"")
        except OSError as error:
            self._pieces.put(error)

    def stop(self) -> None:
        """From any thread: reading goes on as if the pipe had ended."""
        self._is_stopped = True

    @property
    def was_stopped(self) -> bool:
        return self._is_stopped and not self._has_ended

    def _take(self, timeout_s: float) -> bool:
        try:
            piece = self._pieces.get(timeout=timeout_s)
        except queue.Empty:
            return False
        self._has_ended = isinstance(piece, OSError) or not piece
        if isinstance(piece, OSError):
            raise piece
        self._held += piece
        return not self._has_ended

    def read(self, position: int, count: int, at_least: Optional[int] = None) -> bytes:
        """Waits for `count` bytes, or for `at_least` if that is given. All bytes before `position`
        are dropped."""
        assert position >= self._position
        while True:
            passed = min(position - self._position, len(self._held))
            del self._held[:passed]
            self._position += passed
            if len(self._held) >= count or self._has_ended or self._is_stopped:
                break
            has_enough = at_least is not None and len(self._held) >= at_least
            if self._take(0 if has_enough else POLL_S):
                continue
            if has_enough:
                break
            if self.on_idle and not self._has_ended:
                self.on_idle(self)
        return bytes(self._held[:count])


Source = Union[Stored, Pipe]


def is_pipe(path: Path) -> bool:
    if str(path) in STDIN_NAMES:
        return str(path) == "-" or not stat.S_ISREG(os.fstat(0).st_mode)
    return os.path.exists(path) and path.is_fifo()


def open_source(path: Path) -> Source:
    if is_pipe(path):
        return Pipe(path)
    mode = path.stat().st_mode
    if stat.S_ISDIR(mode):
        raise ValueError("it is a folder")
    if not stat.S_ISREG(mode):
        raise ValueError("it is no ordinary file or pipe")
    return Stored(os.open(path, os.O_RDONLY))
