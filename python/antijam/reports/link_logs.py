"""Reads the logs of antijam link, and sums them up."""
from __future__ import annotations

import csv
import dataclasses
import math
from pathlib import Path
from typing import Any, Optional, Sequence

import numpy as np

from ..radio.link_log import COLUMNS, FORMAT_VERSION, VERSION_COLUMN
from .frame_logs import MAX_TITLE_LINES, read_number, settings_in

LARGEST_VALUE = 1e18


@dataclasses.dataclass
class LinkLog:
    """Each column is an array of floats, with NaN for an empty cell or a column that is absent."""

    name: str
    columns: dict[str, Any]
    settings: dict[str, str]

    def last(self, column: str) -> float:
        """The last known value, or 0."""
        known = self.columns[column][np.isfinite(self.columns[column])]
        return float(known[-1]) if len(known) else 0


def _value(cells: dict[str, str], column: str, row: int) -> float:
    cell = cells.get(column, "")
    try:
        value = read_number(cell)
    except ValueError:
        value = {"true": 1, "false": 0}.get(cell.strip().lower(), math.inf)
        if math.isinf(value):
            raise ValueError(f"row {row}: {column} must be a number, not {cell[:40]!r}") from None
    return value if abs(value) < LARGEST_VALUE else math.nan


def parse_link_log(path: Path, lines: Sequence[str]) -> Optional[LinkLog]:
    """None if these are not the lines of a link log."""
    heads = [n for n, line in enumerate(lines[:MAX_TITLE_LINES]) if VERSION_COLUMN in line.lower()]
    if not heads:
        return None
    separator = max(",;\t|", key=lines[heads[0]].count)
    table = filter(any, csv.reader(lines[heads[0] :], delimiter=separator, skipinitialspace=True))
    heading = [cell.strip().lower() for cell in next(table)]
    rows, settings = [], {}
    for number, row in enumerate(table, 1):
        cells = dict(zip(heading, row))
        if _value(cells, VERSION_COLUMN, number) > FORMAT_VERSION:
            raise ValueError(f"its format is newer than this release's, {FORMAT_VERSION}")
        settings.update(settings_in(cells.get("settings", "")))
        # The last row of a run that was killed may be cut off within a number.
        if len(row) >= len(heading) - 1:
            rows.append([_value(cells, column, number) for column in COLUMNS])
    values = np.array(rows).reshape(-1, len(COLUMNS))
    values = values[np.isfinite(values[:, COLUMNS.index("time_s")])]
    return LinkLog(str(path), dict(zip(COLUMNS, values.T)), settings)


def rate_text(bits_per_second: float) -> str:
    if not math.isfinite(bits_per_second):
        return "0 b/s"
    power = sum(bits_per_second >= limit for limit in (999.5, 999.5e3))
    return f"{bits_per_second / 1000**power:.3g} {('b', 'kb', 'Mb')[power]}/s"


def link_faults(log: LinkLog) -> list[str]:
    """What keeps the log from telling how the run went."""
    if not len(log.columns["time_s"]):
        return ["it is empty"]
    return [] if "outcome" in log.settings else ["it is cut off, so the run's outcome is unknown"]


def link_cautions(log: LinkLog) -> list[str]:
    notes = link_faults(log)
    if log.settings.get("outcome") == "failed":
        notes.append("the command ended with a failure")
    if log.last("time_s") and not np.any(log.columns["is_connected"] == 1):
        notes.append("no other node was ever heard")
    if log.last("packets_unconfirmed"):
        notes.append(
            f"restarts of the peer may have cost {log.last('packets_unconfirmed'):.0f} packets"
        )
    return notes


def link_totals(log: LinkLog) -> dict[str, str]:
    seconds = log.last("time_s")
    spans = np.diff(log.columns["time_s"], prepend=0)

    def share_of(column: str) -> str:
        return f"{spans[log.columns[column] == 1].sum() / seconds:.0%}" if seconds > 0 else "-"

    def carried(column: str) -> str:
        rate = 8 * log.last(column) / seconds if seconds > 0 else 0
        return f"{log.last(column):.0f} bytes, {rate_text(rate)}"

    def median_ms(column: str) -> str:
        known = log.columns[column][np.isfinite(log.columns[column])]
        return f"{1000 * np.median(known):.1f} ms" if len(known) else "-"

    def counts(*columns: str) -> str:
        return ", ".join(f"{log.last(column):.0f}" for column in columns)

    return {
        "Duration": f"{seconds:.1f} s",
        "In contact": share_of("is_connected"),
        "Sent and acknowledged": carried("bytes_acknowledged"),
        "Received": carried("bytes_delivered"),
        "Blocks sent, and repeats among them": counts("blocks_sent", "blocks_repeated"),
        "Round trip, median": median_ms("round_trip_s"),
        "Host's latency, median": median_ms("latency_s"),
        "Through the relay": share_of("is_relayed"),
        "Changes of channel": counts("channel_changes"),
        "Outages, and restarts of the peer": counts("outages", "restarts"),
        "Packets dropped: queue full, deadline": counts("packets_refused", "packets_expired"),
        "Late bursts, and overflows": counts("radio_late", "overflows"),
    }
