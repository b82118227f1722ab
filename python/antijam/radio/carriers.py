"""What antijam link carries, between a Transceiver Node and the host: here, UDP and TUN."""
from __future__ import annotations

import abc
import fcntl
import os
import re
import select
import socket
import struct
import threading
from typing import Any, Callable, Mapping, Optional

POLL_S = 0.05
JOINING_TIMEOUT_S = 1.0
MAX_PACKET_BYTES = 1 << 16
MAX_BATCH = 64
LOCAL_HOST = "127.0.0.1"
# From linux/if_tun.h
TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x0001, 0x1000

Stats = Mapping[str, Any]


class Carrier(abc.ABC):
    """One thread feeds the node and another empties it, so that neither waits for the other."""

    def __init__(self) -> None:
        self.failure = ""
        self.is_done = False  # and only waits a little for the peer
        self._is_stopping = threading.Event()
        self._threads: list[threading.Thread] = []

    @abc.abstractmethod
    def _feed(self, node: Any) -> None:
        """One step, which waits no longer than POLL_S."""

    @abc.abstractmethod
    def _take(self, packet: bytes) -> None:
        ...

    def _empty(self, node: Any) -> None:
        for packet in node.receive(POLL_S):
            self._take(packet)

    def _repeat(self, step: Callable[[Any], None], node: Any) -> None:
        try:
            while not self._is_stopping.is_set():
                step(node)
        except OSError as error:
            self.failure = f"the data cannot be carried on: {error.strerror or error}"

    def start(self, node: Any) -> None:
        for step in (self._feed, self._empty):
            thread = threading.Thread(target=self._repeat, args=(step, node), daemon=True)
            self._threads.append(thread)
            thread.start()

    def stop(self) -> None:
        self._is_stopping.set()
        for thread in self._threads:
            thread.join(JOINING_TIMEOUT_S)
            if thread.is_alive():
                self.failure = "the reader of --out has stopped reading"

    def is_over(self, stats: Stats) -> bool:
        return bool(self.failure)

    def progress(self, stats: Stats) -> str:
        """For the end of the status line."""
        return ""

    @abc.abstractmethod
    def results(self) -> dict[str, Any]:
        ...

    @abc.abstractmethod
    def faults(self, stats: Stats) -> list[str]:
        ...


class Datagrams(Carrier):
    """Each datagram is one packet. One that finds the queue full is dropped."""

    def __init__(self, descriptor: int) -> None:
        super().__init__()
        self._descriptor = descriptor
        self._undeliverable = 0
        os.set_blocking(descriptor, False)

    @abc.abstractmethod
    def _read(self) -> bytes:
        ...

    @abc.abstractmethod
    def _write(self, packet: bytes) -> None:
        ...

    def _feed(self, node: Any) -> None:
        packets: list[bytes] = []
        select.select([self._descriptor], [], [], POLL_S)
        try:
            while len(packets) < MAX_BATCH:
                packets.append(self._read())
        except BlockingIOError:
            pass
        if packets:
            node._send_all(packets)

    def _take(self, packet: bytes) -> None:
        try:
            self._write(packet)
        except OSError:
            self._undeliverable += 1

    def results(self) -> dict[str, Any]:
        return {"packets_undeliverable": self._undeliverable}

    def drops(self, stats: Stats) -> list[str]:
        return [
            f"{count} packets were dropped {cause}"
            for count, cause in (
                (stats["packets_refused"], "because the queue was full"),
                (stats["packets_expired"], "at their deadline"),
                (self._undeliverable, "because this host did not take them"),
            )
            if count
        ]

    def faults(self, stats: Stats) -> list[str]:
        lost = stats["packets_unconfirmed"]
        return [f"the peer began again, which may have cost {lost} packets"] if lost else []


def _udp_address(text: str, family: int = socket.AF_UNSPEC) -> tuple[int, Any]:
    match = re.fullmatch(r"(?:\[?([\w.:%-]+?)\]?:)?(\d{1,5})", text, re.ASCII)
    if not match or not 1 <= int(match[2]) <= 65535:
        raise ValueError(
            "udp must be [HOST:]PORT to listen on, and perhaps a comma and [HOST:]PORT to send to,"
            f" with ports from 1 to 65535, not {text!r}"
        )
    host = match[1] or ("::1" if family == socket.AF_INET6 else LOCAL_HOST)
    try:
        family, *_, address = socket.getaddrinfo(host, match[2], family, socket.SOCK_DGRAM)[0]
    except (OSError, UnicodeError) as error:
        raise ValueError(f"udp cannot use {text}: {error}") from None
    return family, address


class Udp(Datagrams):
    """Without a target, the peer's packets go to whoever sent to this end last."""

    def __init__(self, ends: str) -> None:
        listened, has_target, target = ends.partition(",")
        family, address = _udp_address(listened)
        self._target: Optional[Any] = _udp_address(target, family)[1] if has_target else None
        self._answers_senders = not has_target
        if self._target == address:
            raise ValueError("udp must not send to the port that it listens on")
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        try:
            self._socket.bind(address)
        except OSError as error:
            raise ValueError(f"udp cannot listen on {listened}: {error.strerror}") from None
        super().__init__(self._socket.fileno())

    def _read(self) -> bytes:
        packet, sender = self._socket.recvfrom(MAX_PACKET_BYTES)
        self._target = sender if self._answers_senders else self._target
        return packet

    def _write(self, packet: bytes) -> None:
        if self._target is None:
            raise ConnectionError("nobody has sent to this end yet")
        self._socket.sendto(packet, self._target)

    def faults(self, stats: Stats) -> list[str]:
        return [*super().faults(stats), *self.drops(stats)]


class Tun(Datagrams):
    """A full queue is how TCP finds its rate, so drops are no fault here."""

    def __init__(self, name: str) -> None:
        if not re.fullmatch(r"[\w.-]{1,15}", name, re.ASCII):
            raise ValueError(f"tun must be a name of 1 to 15 letters and digits, not {name!r}")
        try:
            descriptor = os.open("/dev/net/tun", os.O_RDWR)
            request = struct.pack("16sH22x", name.encode(), IFF_TUN | IFF_NO_PI)
            fcntl.ioctl(descriptor, TUNSETIFF, request)
        except OSError as error:
            raise ValueError(
                f"tun cannot be opened: {error.strerror}; it needs Linux, and root or an interface"
                f" made with: ip tuntap add {name} mode tun user $USER"
            ) from None
        super().__init__(descriptor)

    def _read(self) -> bytes:
        return os.read(self._descriptor, MAX_PACKET_BYTES)

    def _write(self, packet: bytes) -> None:
        os.write(self._descriptor, packet)
