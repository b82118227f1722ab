"""The link log: a row of CSV for each reading of a transceiver's stats. docs/recordings.md has the
format."""
from __future__ import annotations

import contextlib
import csv
import math
from typing import Any, Mapping, Optional, TextIO

FORMAT_VERSION = 1
VERSION_COLUMN = "link_log_version"
STATUS_COLUMNS = (
    "time_s",
    "is_connected",
    "tx_mcs",
    "rx_mcs",
    "tx_goodput_bps",
    "rx_goodput_bps",
    "round_trip_s",
    "snr_db",
    "js_db",
    "power_db",
    "is_relayed",
    "channel",
    "latency_s",
    "queue_delay_s",
)
# These count from the start of the run.
COUNTER_COLUMNS = (
    "bytes_acknowledged",
    "bytes_delivered",
    "blocks_sent",
    "blocks_repeated",
    "packets_refused",
    "packets_expired",
    "packets_unconfirmed",
    "restarts",
    "outages",
    "channel_changes",
    "radio_late",
    "overflows",
)
COLUMNS = (*STATUS_COLUMNS, *COUNTER_COLUMNS)


def row_of(stats: Mapping[str, Any]) -> list[float]:
    """NaN stands for what is not known."""
    known = {**stats, "is_relayed": stats["route"] == "relayed"}
    for name in ("tx_mcs", "rx_mcs"):
        known[name] = math.nan if known[name] < 0 else known[name]
    return [float(known.get(name, math.nan)) + 0 for name in COLUMNS]  # adding 0 turns -0 into 0


def _cell(name: str, value: float) -> str:
    if math.isnan(value):
        return ""
    if name == "time_s":
        return f"{value:.3f}"
    return f"{value:.0f}" if name in COUNTER_COLUMNS or name.endswith("_bps") else f"{value:.4g}"


class LinkLogWriter:
    """A write that fails sets `failure`, and ends the log."""

    def __init__(self, stream: TextIO, settings: str) -> None:
        self.failure: Optional[str] = None
        self._stream, self._settings = stream, settings
        self._put([VERSION_COLUMN, *COLUMNS, "settings"])

    def _put(self, cells: list[str]) -> None:
        if self.failure or self._stream.closed:
            return
        try:
            csv.writer(self._stream, lineterminator="\n").writerow(cells)
            self._stream.flush()
        except OSError as error:
            self.failure = error.strerror

    def write(self, stats: Mapping[str, Any], note: str = "") -> None:
        words, self._settings = f"{self._settings} {note}".strip(), ""
        self._put([str(FORMAT_VERSION), *map(_cell, COLUMNS, row_of(stats)), words])

    def close(self) -> None:
        # Only what a failed write left behind can still be in the buffer.
        with contextlib.suppress(OSError):
            self._stream.close()
