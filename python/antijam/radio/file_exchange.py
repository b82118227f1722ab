"""A file or a pipe over a two-way link, verified by SHA-256. The link delivers packets whole and in
order, so only a restart of either end can leave a gap. docs/two-way-protocol.md has the format."""
from __future__ import annotations

import collections
import contextlib
import enum
import hashlib
import os
import secrets
import select
import stat
import struct
import time
from typing import Any, BinaryIO, Callable, ContextManager, NamedTuple, Optional

from .carriers import Carrier, Stats

MAGIC = b"AJF\x01"  # its last byte is the format's version
HEADER = struct.Struct(">4sBIQ")
DATA_BYTES = 2048
PACKETS_AT_ONCE = 32
IDLE_S = 0.01
# These are seconds of the radio's time.
REMINDER_S = 2.0
MIN_LINGER_S, LINGER_ROUND_TRIPS, MAX_LINGER_S = 0.3, 4, 10.0

Warn = Callable[[str], None]


class Kind(enum.IntEnum):
    DATA = 0
    END = 1  # its offset is the size, and its body the SHA-256
    GIVEN_UP = 2
    # The receiver's answers
    VERIFIED = 3
    AGAIN = 4
    REFUSED = 5


class Packet(NamedTuple):
    kind: int
    transfer: int
    offset: int = 0
    body: bytes = b""

    def __bytes__(self) -> bytes:
        return HEADER.pack(MAGIC, self.kind, self.transfer, self.offset) + self.body

    @classmethod
    def parse(cls, packet: bytes) -> Optional[Packet]:
        if len(packet) < HEADER.size or packet[:4] != MAGIC or packet[4] > max(Kind):
            return None
        _, kind, transfer, offset = HEADER.unpack_from(packet)
        return cls(kind, transfer, offset, packet[HEADER.size :])


class Direction:
    def __init__(self, warn: Warn) -> None:
        self.is_verified = False
        self.fault = ""
        self.size = 0  # so far
        self._hash = hashlib.sha256()
        self._warn = warn

    @property
    def is_done(self) -> bool:
        return self.is_verified or bool(self.fault)

    def _add(self, data: bytes) -> None:
        self._hash.update(data)
        self.size += len(data)

    def _clear(self) -> None:
        self._hash, self.size = hashlib.sha256(), 0

    def results(self) -> dict[str, Any]:
        digest = self._hash.hexdigest() if self.is_verified else ""
        return {"verified": self.is_verified, "bytes": self.size, "sha256": digest}


class Sender(Direction):
    def __init__(self, descriptor: int, warn: Warn) -> None:
        super().__init__(warn)
        self._descriptor = descriptor
        status = os.fstat(descriptor)
        is_file = stat.S_ISREG(status.st_mode)
        self._first = os.lseek(descriptor, 0, os.SEEK_CUR) if is_file else None
        self.total = status.st_size - (self._first or 0) if is_file else 0
        self._transfer = secrets.randbits(32)
        self._has_ended = False

    def _end(self) -> Packet:
        return Packet(Kind.END, self._transfer, self.size, self._hash.digest())

    def _give_up(self, fault: str) -> list[Packet]:
        self.fault = fault
        return [Packet(Kind.GIVEN_UP, self._transfer)]

    def next_packets(self) -> list[Packet]:
        """Never waits for a pipe."""
        if self.is_done or self._has_ended or not select.select([self._descriptor], [], [], 0)[0]:
            return []
        try:
            data = os.read(self._descriptor, PACKETS_AT_ONCE * DATA_BYTES)
        except OSError as error:
            return self._give_up(f"--in cannot be read to its end: {error.strerror}")
        packets = [
            Packet(Kind.DATA, self._transfer, self.size + at, data[at : at + DATA_BYTES])
            for at in range(0, len(data), DATA_BYTES)
        ]
        self._add(data)
        self._has_ended = not data
        return packets or [self._end()]

    def reminder(self) -> list[Packet]:
        """The end or its answer may have been lost in a restart."""
        return [self._end()] if self._has_ended and not self.is_done else []

    def take(self, answer: Packet) -> list[Packet]:
        if answer.transfer != self._transfer or self.is_done:
            return []
        if answer.kind == Kind.VERIFIED:
            self.is_verified = self._has_ended and answer.body == self._hash.digest()
            self.fault = "" if self.is_verified else "the peer verified some other file"
        elif answer.kind == Kind.REFUSED:
            self.fault = f"the peer gave up: {answer.body[:200].decode(errors='replace')}"
        elif self._first is None:
            return self._give_up("a restart cost data, and a pipe cannot be sent again")
        else:
            self._warn("a restart cost data, so the file is sent again from its start")
            os.lseek(self._descriptor, self._first, os.SEEK_SET)
            self._transfer, self._has_ended = secrets.randbits(32), False
            self._clear()
        return []


class _Abandoned(Exception):
    """Ends an output's context without making it the result."""


class Receiver(Direction):
    def __init__(
        self,
        opener: Callable[[], ContextManager[BinaryIO]],
        is_pipe: bool,
        max_bytes: int,
        warn: Warn,
    ) -> None:
        """The context that `opener` gives ends without an exception only if the file is whole."""
        super().__init__(warn)
        self._opener, self._is_pipe, self._max_bytes = opener, is_pipe, max_bytes
        self._context = contextlib.ExitStack()
        self._stream: Optional[BinaryIO] = None
        self._transfer: Optional[int] = None
        self._answered: Optional[int] = None

    def abandon(self) -> None:
        self._stream = None
        with contextlib.suppress(_Abandoned, OSError), self._context:
            raise _Abandoned

    def _fail(self, fault: str) -> None:
        self.fault = fault
        self.abandon()

    def _store(self, packet: Packet) -> None:
        if self._stream is None:
            self._stream = self._context.enter_context(self._opener())
        if packet.kind == Kind.END and packet.body != self._hash.digest():
            self._fail("the file's SHA-256 is wrong")
        elif packet.kind == Kind.END:
            self._context.close()
            self.is_verified = True
        elif self.size + len(packet.body) > self._max_bytes:
            self._fail(f"the file is larger than --max-size, {self._max_bytes} bytes")
        else:
            self._stream.write(packet.body)
            self._stream.flush()
            self._add(packet.body)

    def _follow(self, packet: Packet) -> bool:
        """Whether the packet goes on from what has come."""
        if packet.kind == Kind.GIVEN_UP:
            self._fail("the peer gave up before the end of its data")
        elif (packet.transfer, packet.offset) == (self._transfer, self.size):
            return True
        elif self.size and self._is_pipe:
            self._fail(f"a restart cost data after {self.size} bytes, which --out has already had")
        elif packet.offset == 0:
            if self.size:
                self._warn(f"the file begins again after a restart, which cost {self.size} bytes")
                self.abandon()
            self._transfer = packet.transfer
            self._clear()
            return True
        return False

    def take(self, packet: Packet) -> list[Packet]:
        try:
            goes_on = not self.is_done and self._follow(packet)
            if goes_on:
                self._store(packet)
        except OSError as error:
            goes_on = False
            self._fail(f"--out cannot be written: {error.strerror}")
        if self.is_verified:
            is_asked = packet.kind == Kind.END and packet.transfer == self._transfer
            return [Packet(Kind.VERIFIED, packet.transfer, 0, self._hash.digest())] * is_asked
        # Of the packets that are already on their way, only the first and the end get an answer.
        is_news = packet.transfer != self._answered or packet.kind == Kind.END
        if (goes_on and not self.fault) or not is_news:
            return []
        self._answered = packet.transfer
        kind = Kind.REFUSED if self.fault else Kind.AGAIN
        return [Packet(kind, packet.transfer, 0, self.fault.encode())]


class FileExchange(Carrier):
    """An end may send, receive or do both."""

    def __init__(self, sender: Optional[Sender], receiver: Optional[Receiver], warn: Warn) -> None:
        super().__init__()
        self._sender, self._receiver, self._warn = sender, receiver, warn
        self._parts: list[Direction] = [each for each in (sender, receiver) if each]
        # These two pass packets to the thread that feeds the node, which alone calls the sender.
        self._answers_to_send: collections.deque[Packet] = collections.deque()
        self._answers_heard: collections.deque[Packet] = collections.deque()
        self._waiting: list[bytes] = []
        self._refused: Optional[int] = None
        self._reminds = False
        self._reminded_at = 0.0
        self._done_at: Optional[float] = None

    def _take(self, packet: bytes) -> None:
        parsed = Packet.parse(packet)
        if not parsed:
            self._warn("the peer sends packets that are no part of a file, and they are ignored")
        elif parsed.kind >= Kind.VERIFIED:
            self._answers_heard.append(parsed)
        elif self._receiver:
            self._answers_to_send.extend(self._receiver.take(parsed))
        elif parsed.transfer != self._refused:
            self._refused = parsed.transfer
            self._warn("the peer sends a file, but this end has no --out")
            self._answers_to_send.append(
                Packet(Kind.REFUSED, parsed.transfer, 0, b"it has no --out")
            )

    def _feed(self, node: Any) -> None:
        packets: list[Packet] = []
        while self._answers_heard:
            answer = self._answers_heard.popleft()
            packets += self._sender.take(answer) if self._sender else []
        while self._answers_to_send:
            packets.append(self._answers_to_send.popleft())
        if self._sender and not self._waiting:
            packets += self._sender.reminder() if self._reminds else self._sender.next_packets()
            self._reminds = False
        self._waiting += map(bytes, packets)
        taken = node._offer(self._waiting) if self._waiting else 0
        del self._waiting[:taken]
        if self._waiting or not taken:
            time.sleep(IDLE_S)

    def is_over(self, stats: Stats) -> bool:
        """An end that is done stays a little, since the peer may still lack its last answer."""
        now = stats["time_s"]
        is_idle = stats["is_all_acknowledged"] and not (self._waiting or self._answers_to_send)
        if not is_idle or now > self._reminded_at + REMINDER_S:
            self._reminds, self._reminded_at = is_idle, now
        self.is_done = all(part.is_done for part in self._parts)
        if not self.is_done:
            return bool(self.failure)
        self._done_at = now if self._done_at is None else self._done_at
        linger = max(MIN_LINGER_S, LINGER_ROUND_TRIPS * stats["round_trip_s"])
        return bool(now - self._done_at > (min(linger, MAX_LINGER_S) if is_idle else MAX_LINGER_S))

    def stop(self) -> None:
        super().stop()
        if self._receiver and not self.failure.startswith("the reader"):
            self._receiver.abandon()

    def progress(self, stats: Stats) -> str:
        words = ""
        if self._sender:
            sent = stats["bytes_acknowledged"] * DATA_BYTES // (DATA_BYTES + HEADER.size)
            sent = self._sender.size if self._sender.is_verified else min(sent, self._sender.size)
            words += f"; sent {sent}" + f" of {self._sender.total}" * bool(self._sender.total)
            words += " bytes"
        return words + (f"; received {self._receiver.size} bytes" if self._receiver else "")

    def results(self) -> dict[str, Any]:
        named = {"file_sent": self._sender, "file_received": self._receiver}
        return {name: part.results() for name, part in named.items() if part}

    def faults(self, stats: Stats) -> list[str]:
        faults = []
        if self._sender and not self._sender.is_verified:
            faults.append(self._sender.fault or "the peer has not verified the file")
        if self._receiver and not self._receiver.is_verified:
            size = self._receiver.size
            faults.append(self._receiver.fault or f"no whole file came, only {size} bytes")
        return faults
