"""Feeds a file to a link's source and gathers what its destination delivers."""
from __future__ import annotations

import dataclasses
import hashlib
import time
from typing import Any, BinaryIO, Callable, Optional

import pmt
from gnuradio import gr

FRAMES_PER_PACKET = 16
# Enough that the source never idles, which would make the run depend on timing.
QUEUED_BYTES = 1 << 20


@dataclasses.dataclass
class Outcome:
    size: int
    frame_bytes: int
    frames: int
    forwarded: Optional[int]  # None for a link with no relay
    direct: int  # frames that needed no relay
    lost: list[int]  # frame numbers from 0
    is_whole: bool


def _entry(entries: Any, key: str) -> Any:
    return pmt.to_python(pmt.dict_ref(entries, pmt.intern(key), pmt.PMT_NIL))


class _Receiver(gr.basic_block):  # type: ignore[misc]
    def __init__(self, copy: BinaryIO, source_id: int) -> None:
        super().__init__("file receiver", None, None)
        self.digest = hashlib.sha256()
        self.delivered: set[int] = set()
        self.failure: list[OSError] = []
        self.direct = 0
        self._copy = copy
        self._source_id = source_id
        self._latest = 0
        for port, handler in (("pdus", self._take_packet), ("stats", self._take_report)):
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)

    def _take_packet(self, pdu: Any) -> None:
        if _entry(pmt.car(pdu), "source_id") != self._source_id:
            return
        packet = bytes(pmt.u8vector_elements(pmt.cdr(pdu)))
        self.digest.update(packet)
        try:
            self._copy.write(packet)
        except OSError as error:
            self.failure.append(error)

    def _take_report(self, report: Any) -> None:
        if _entry(report, "delivered") and _entry(report, "source_id") == self._source_id:
            # Sequence numbers have 16 bits, and frames come in order.
            self._latest += (_entry(report, "sequence") - self._latest) % 65536
            self.delivered.add(self._latest)
            self.direct += bool(_entry(report, "direct"))


def transfer(
    link: Any, original: BinaryIO, copy: BinaryIO, on_progress: Callable[[int], object]
) -> Outcome:
    """`link` is a flowgraph with a `source`, a `relay`, a `destination` and its `frame_bytes`."""
    receiver = _Receiver(copy, link.source_id)
    for port in ("pdus", "stats"):
        link.msg_connect(link.destination, port, receiver, port)
    digest = hashlib.sha256()
    size = 0

    def fill_queue() -> bool:
        nonlocal size
        while link.source.counters()["queued_bytes"] < QUEUED_BYTES:
            packet = original.read(FRAMES_PER_PACKET * link.frame_bytes)
            # An empty file still crosses, as one empty packet.
            if packet or not size:
                link.source.send(packet)
            if not packet:
                link.source.finish()
                return False
            digest.update(packet)
            size += len(packet)
        return True

    has_more = fill_queue()
    link.start()
    try:
        while not receiver.failure and (has_more or link.source.counters()["queued_packets"]):
            time.sleep(0.05)
            has_more = has_more and fill_queue()
            on_progress(size - link.source.counters()["queued_bytes"])
        if receiver.failure:
            link.stop()
        link.wait()
    finally:
        link.stop()
        link.wait()
    if receiver.failure:
        raise receiver.failure[0]
    frames = link.source.counters()["frames_sent"]
    lost = [frame for frame in range(frames) if frame not in receiver.delivered]
    forwarded = link.relay.counters()["frames_forwarded"] if link.relay else None
    return Outcome(
        size,
        link.frame_bytes,
        frames,
        forwarded,
        receiver.direct,
        lost,
        not lost and digest.digest() == receiver.digest.digest(),
    )
