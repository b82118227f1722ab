"""Puts several logs on one time axis. Each counts its time from its own start."""
from __future__ import annotations

from typing import Any, Mapping, NamedTuple, Optional, Union

import numpy as np

from .conditions import start_date
from .frame_logs import FrameLog
from .link_logs import LinkLog

AnyLog = Union[FrameLog, LinkLog]

# An offset is the median over about this many pairs of events.
PAIRS = 51
CLOCK_ERROR_S = 0.3
BYTES = ("bytes_acknowledged", "bytes_delivered")


class Start(NamedTuple):
    seconds: float  # the log's time 0 on the common axis
    evidence: str

    def __str__(self) -> str:
        return ", ".join(filter(None, [f"{self.seconds:.3f} s", self.evidence]))


def _duration_s(log: AnyLog) -> float:
    return float(np.nanmax(log.columns["time_s"], initial=0))


def _by_dates(first: AnyLog, other: AnyLog) -> Optional[float]:
    """Only for radios that ran at the same time. A replay's date says nothing of its samples."""
    began, other_began = start_date(first.settings), start_date(other.settings)
    if not (began and other_began and "radio" in first.settings and "radio" in other.settings):
        return None
    seconds = (other_began - began).total_seconds()
    return seconds if -_duration_s(other) <= seconds <= _duration_s(first) else None


def _by_frames(first: FrameLog, other: FrameLog, guess_s: float) -> Optional[float]:
    """Sequence numbers come round again, so each frame is paired with the one nearest the guess."""
    names, other_names = (
        log.columns["source_id"] + 1j * log.columns["sequence"] for log in (first, other)
    )
    times, other_times = first.columns["time_s"], other.columns["time_s"]
    is_shared = np.isin(other_names, names[np.isfinite(times)]) & np.isfinite(other_times)
    shared = np.flatnonzero(is_shared)
    differences = []
    for row in shared[:: 1 + len(shared) // PAIRS]:
        candidates = times[names == other_names[row]] - other_times[row]
        differences.append(candidates[np.nanargmin(np.abs(candidates - guess_s))])
    return float(np.median(differences)) if differences else None


def _times_of(log: LinkLog, counter: str, counts: Any) -> Any:
    """When a counter first reached each of these counts."""
    so_far = np.maximum.accumulate(np.nan_to_num(log.columns[counter]))
    return log.columns["time_s"][np.searchsorted(so_far, counts)]


def _by_bytes(first: LinkLog, other: LinkLog) -> Optional[float]:
    """What one end of a link has had acknowledged, the other has just received."""
    if "peer" not in first.settings or first.settings["peer"] != other.settings.get("address"):
        return None
    ways = [(own, its, min(first.last(own), other.last(its))) for own, its in (BYTES, BYTES[::-1])]
    own, its, total = max(ways, key=lambda way: way[2])
    if total <= 0:
        return None
    counts = np.linspace(0, total, PAIRS + 2)[1:-1]
    return float(np.median(_times_of(first, own, counts) - _times_of(other, its, counts)))


def _start(label: str, first: AnyLog, other: AnyLog) -> Start:
    """Of `other`, on the time of `first`, which has this label."""
    by_dates = _by_dates(first, other)
    if isinstance(first, FrameLog) and isinstance(other, FrameLog):
        if (by_frames := _by_frames(first, other, by_dates or 0)) is not None:
            return Start(by_frames, f"by its frames' numbers, which {label} has too")
    if isinstance(first, LinkLog) and isinstance(other, LinkLog):
        by_bytes = _by_bytes(first, other)
        # Good clocks are more exact, since an acknowledgement takes a while.
        if by_bytes is not None and (by_dates is None or abs(by_bytes - by_dates) > CLOCK_ERROR_S):
            return Start(by_bytes, f"by the bytes that it exchanged with {label}")
    if by_dates is not None:
        return Start(by_dates, "by the hosts' clocks")
    return Start(0, f"since nothing ties it to {label}")


def starts(logs: Mapping[str, AnyLog]) -> dict[str, Start]:
    """For each log that has times. They are set against the first of them."""
    timed = [label for label, log in logs.items() if np.isfinite(log.columns["time_s"]).any()]
    found = {label: Start(0, "") for label in timed[:1]}
    found |= {label: _start(timed[0], logs[timed[0]], logs[label]) for label in timed[1:]}
    earliest = min((start.seconds for start in found.values()), default=0)
    return {label: Start(seconds - earliest, why) for label, (seconds, why) in found.items()}
