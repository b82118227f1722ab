"""Packets to samples, for every link."""
from __future__ import annotations

import threading
from typing import Any, Iterable

import numpy as np

from .. import _antijam
from ..settings import default, setting
from ..whole_numbers import as_whole
from .trials import choose_for_link, make_block, outputs_of

BYTES = (bytes, bytearray)


def _as_bytes(packets: Any) -> Any:
    given = np.asarray(packets)
    if given.ndim < 2 or given.dtype.kind not in "iu":
        raise ValueError(
            "packets must be a list of bytes objects, or whole numbers of the shape"
            f" (..., packets, bytes), not {given.dtype} of the shape {given.shape}"
        )
    if given.size and not 0 <= given.min() <= given.max() <= 255:
        raise ValueError(f"packets must be from 0 to 255, not {given.min()} to {given.max()}")
    return given.astype(np.uint8)


class Transmitter:
    """The Source Node, or the transmitter of the hopping link or of burst format 3.

        Transmitter(turbo_code, waveform, slot_plan)    STBC-OFDM, or a spatial link
        Transmitter(ffh_code, ffh_waveform)
        Transmitter(mcs_link)

    Waveform and slot plan may be left out. The settings are the block's: `source_id`, `amplitude`
    and `first_sequence`. `start_delay` puts that many zeros before the first burst.

    A packet is cut into frames, and each is coded and sent in a burst. With two antennas, STBC-OFDM
    sends each pair of symbols on a subcarrier in Alamouti's code (1998):

        antenna 0 sends s0, -conj(s1), and antenna 1 sends s1, conj(s0), each over sqrt(2)

    docs/burst-format.md has the rest.
    """

    def __init__(self, *link: Any, start_delay: int = default("start_delay"), **settings: Any):
        kind, parts = choose_for_link(
            link, _antijam.source_node, _antijam.ffh_transmitter, _antijam.mcs_transmitter
        )
        self._start_delay = as_whole("start_delay", start_delay)
        setting("start_delay").check(self._start_delay)
        whole_queue = setting("max_queue_bytes").range.high
        self._block = make_block(kind, settings, *parts, max_queue_bytes=whole_queue)
        self._lock = threading.Lock()

    def _stream(self, packets: Iterable[Any]) -> Any:
        for packet in packets:
            if not self._block.send(packet):
                raise MemoryError("the packets do not fit into memory")
        return np.pad(_antijam._drain_source(self._block), ((0, 0), (self._start_delay, 0)))

    def __call__(self, packets: Any) -> Any:
        """A list of bytes objects gives one stream, as (antennas, n). An array of the shape
        (..., packets, bytes) gives one for each trial, as (..., antennas, n).

        The sequence numbers count on from trial to trial, so streams can be joined end to end."""
        with self._lock:
            if isinstance(packets, (list, tuple)) and all(isinstance(p, BYTES) for p in packets):
                return self._stream(packets)
            packets = _as_bytes(packets)
            batch = packets.shape[:-2]
            streams = [self._stream(packets[trial]) for trial in np.ndindex(*batch)]
        shape = streams[0].shape if streams else (outputs_of(self._block), 0)
        return np.array(streams, np.complex64).reshape(*batch, *shape)
