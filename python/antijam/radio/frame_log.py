"""A block that writes a destination's frame reports as CSV."""
from __future__ import annotations

import csv
import os
from typing import Any, Optional, TextIO, Union

import pmt
from gnuradio import gr

FORMAT_VERSION = 1
COLUMNS = (
    "source_id",
    "sequence",
    "delivered",
    "direct",
    "heard",
    "used",
    "iterations",
    "snr_db",
    "js_db",
    "cfo_hz",
    "cancelled",
    "relay_snr_db",
    "format_version",
)


def _cell(value: Any) -> str:
    """Only numbers are written, whatever the message holds."""
    if hasattr(value, "dtype"):
        return " ".join(map(_cell, value.tolist()))
    if isinstance(value, float):
        return f"{value:.1f}"
    return str(int(value)) if isinstance(value, int) else ""


def _as_report(message: Any) -> Optional[dict[str, Any]]:
    try:
        report = pmt.to_python(message)
    except (ValueError, TypeError, RuntimeError):
        return None
    is_report = isinstance(report, dict) and all(isinstance(key, str) for key in report)
    return report if is_report else None


class frame_log(gr.basic_block):  # type: ignore[misc]
    """Takes a Destination Node's `stats`, keeps the latest, and writes a row for each to `file`."""

    def __init__(self, file: Union[str, os.PathLike[str]] = "") -> None:
        super().__init__("frame_log", None, None)
        self._log = gr.logger(self.alias())
        self.latest: dict[str, Any] = {}
        self._stream: Optional[TextIO] = None
        if file:
            try:
                self._stream = open(file, "w", newline="", buffering=1)
            except OSError as error:
                raise ValueError(f"file must be writable; {file}: {error.strerror}") from None
            csv.writer(self._stream).writerow(COLUMNS)
        self.message_port_register_in(pmt.intern("stats"))
        self.set_msg_handler(pmt.intern("stats"), self._take)

    def _take(self, message: Any) -> None:
        report = _as_report(message)
        if report is None:
            self._log.error("port stats takes a Destination Node's stats; a message was ignored")
            return
        if isinstance(report.get("snr_db"), float):
            self.latest = report
        relays = [
            value
            for key, value in sorted(report.items())
            if key.startswith("relay") and isinstance(value, dict)
        ]
        row = {
            **report,
            "relay_snr_db": relays[0].get("snr_db") if relays else None,
            "format_version": FORMAT_VERSION,
        }
        if self._stream:
            csv.writer(self._stream).writerow(_cell(row.get(column)) for column in COLUMNS)
