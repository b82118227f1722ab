"""A node's levels and frame errors over the last half minute, as streams for Qt time sinks."""
from __future__ import annotations

import collections
import math
import threading
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..reports.gaps import MAX_JUMP_IN_A_PAUSE, SEQUENCE_NUMBERS

POINTS = 300
POINTS_PER_SECOND = 10
CURVES = ("snr_db", "js_db", "relay_snr_db", "direct_fer", "fer", "mcs")
# Qt's sinks cannot leave a point out, so one without evidence lies far below their axes.
NO_VALUE = -1000.0


def _entry(report: Any, name: str) -> Any:
    return pmt.dict_ref(report, pmt.intern(name), pmt.PMT_NIL)


class LinkHistory(gr.interp_block):  # type: ignore[misc]
    """Each input item is a tick of the radio's time. For each tick the block outputs every curve in
    full."""

    def __init__(self, patience_s: float) -> None:
        """Error rates are over the last `patience_s`. With no frame in that time, all are lost."""
        super().__init__("link history", [np.complex64], [np.float32] * len(CURVES), POINTS)
        self._lock = threading.Lock()
        self._curves = np.full((len(CURVES), POINTS), NO_VALUE, np.float32)
        self._levels: dict[str, float] = {}
        self._sequences: dict[int, int] = {}  # each source's latest
        self._counts = np.zeros(3)  # frames, lost without a relay, lost
        self._recent: collections.deque[Any] = collections.deque(
            maxlen=math.ceil(patience_s * POINTS_PER_SECOND)
        )
        self.message_port_register_in(pmt.intern("logged_stats"))
        self.set_msg_handler(pmt.intern("logged_stats"), self.take)

    def _skipped_before(self, report: Any) -> int:
        """The frames missed before this report, since a relay reports only the frames that it
        hears."""
        source = pmt.to_python(_entry(report, "source_id"))
        sequence = pmt.to_python(_entry(report, "sequence"))
        if sequence is None:
            return 0
        step = int(sequence - self._sequences.get(source, sequence - 1)) % SEQUENCE_NUMBERS
        self._sequences[source] = sequence
        return step - 1 if 1 <= step <= MAX_JUMP_IN_A_PAUSE else 0

    def take(self, report: Any) -> None:
        # A relay's report has only `crc_ok`, and a destination's lacks it. An absent entry counts
        # as true.
        is_good = pmt.is_true(_entry(report, "crc_ok")) and pmt.is_true(_entry(report, "delivered"))
        is_direct = is_good and pmt.is_true(_entry(report, "direct"))
        relay = _entry(report, "relay1")
        levels = {
            "snr_db": _entry(report, "snr_db"),
            "js_db": _entry(report, "js_db"),
            "relay_snr_db": relay if pmt.is_null(relay) else _entry(relay, "snr_db"),
        }
        mcs = pmt.to_python(_entry(report, "mcs"))
        # A destination says how many frames a report stands for.
        frames = pmt.to_python(_entry(report, "frames"))
        with self._lock:
            self._counts += 1, not is_direct, not is_good
            self._counts += frames - 1 if frames else self._skipped_before(report)
            self._levels.update(
                {name: pmt.to_double(value) for name, value in levels.items() if pmt.is_real(value)}
            )
            if isinstance(mcs, int):
                self._levels["mcs"] = mcs

    def tick(self) -> Any:
        with self._lock:
            levels, self._levels = self._levels, {}
            self._recent.append(self._counts)
            self._counts = np.zeros(3)
        frames, *lost = np.array(self._recent).sum(0)
        if frames or len(self._recent) == self._recent.maxlen:
            levels["direct_fer"], levels["fer"] = (each / frames if frames else 1 for each in lost)
        self._curves = np.roll(self._curves, -1, 1)
        newest = np.array([levels.get(name, NO_VALUE) for name in CURVES])
        self._curves[:, -1] = np.where(np.abs(newest) < -NO_VALUE, newest, NO_VALUE)
        return self._curves

    def work(self, inputs: Any, outputs: Any) -> int:
        for first in range(0, len(outputs[0]), POINTS):
            for output, curve in zip(outputs, self.tick()):
                output[first : first + POINTS] = curve
        return len(outputs[0])
