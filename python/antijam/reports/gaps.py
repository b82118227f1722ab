"""Lost frames that have no row of their own in a log.

A destination notes them. A relay logs only what it hears, and release 0.1.0 logged nothing of a
long outage, so in those logs they are found from the jumps of the sequence numbers.
"""
from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy as np

from .frame_logs import FrameLog

SEQUENCE_NUMBERS = 1 << 16
# How far a jump may differ from the elapsed cycles: a share of them, and a few frames.
CLOCK_TOLERANCE, SPARE_FRAMES = 1e-3, 2
# A longer jump after a pause may as well be a source that restarted at a random number.
MAX_JUMP_IN_A_PAUSE = 300


@dataclasses.dataclass
class Gaps:
    """The first three arrays have an entry for each gap that could be counted."""

    starts_s: Any
    ends_s: Any
    frames: Any
    uncounted_s: Any  # a row with the start and the end of each other gap

    @property
    def uncounted(self) -> int:
        return len(self.uncounted_s)

    @property
    def missed(self) -> int:
        return int(self.frames.sum())

    def missed_until(self, times_s: Any) -> Any:
        """A gap's frames are spread evenly over its time."""
        lengths = np.maximum(self.ends_s - self.starts_s, 1e-9)
        return np.array(
            [self.frames @ np.clip((time - self.starts_s) / lengths, 0, 1) for time in times_s]
        )


def _cycle_s(steps: Any, seconds: Any) -> float:
    """A source sends at most one frame in a cycle, and may pause between them."""
    each = (seconds / np.maximum(steps, 1))[(steps >= 1) & (steps <= MAX_JUMP_IN_A_PAUSE)]
    each = each[each > 0]
    if not len(each):
        return math.nan
    shortest = np.quantile(each, 0.1, method="lower")
    return float(np.mean(each[np.abs(each / shortest - 1) < 0.1]))


def _in_order(log: FrameLog, rows: Any) -> Gaps:
    rows = rows[np.isfinite(log.columns["sequence"][rows])]
    rows = rows[np.argsort(log.columns["source_id"][rows], kind="stable")]
    sources, numbers, times = (
        log.columns[name][rows] for name in ("source_id", "sequence", "time_s")
    )
    is_pair = sources[1:] == sources[:-1]
    steps = np.diff(numbers)[is_pair] % SEQUENCE_NUMBERS
    starts, ends = times[:-1][is_pair], times[1:][is_pair]
    cycles = (ends - starts) / _cycle_s(steps, ends - starts)
    tolerance = CLOCK_TOLERANCE * cycles + SPARE_FRAMES
    # For a source that kept sending, the elapsed time tells how often its sequence numbers wrapped.
    turns = np.maximum(np.rint((cycles - steps) / SEQUENCE_NUMBERS), 0)
    sent = steps + turns * SEQUENCE_NUMBERS
    has_kept_sending = (np.abs(sent - cycles) <= tolerance) & (tolerance < SEQUENCE_NUMBERS / 64)
    is_short = (steps <= np.minimum(cycles + tolerance, MAX_JUMP_IN_A_PAUSE)) | (steps == 1)
    frames = np.where(has_kept_sending, sent, steps) - 1
    is_counted = has_kept_sending | is_short
    kept = is_counted & (frames > 0)
    return Gaps(starts[kept], ends[kept], frames[kept], np.c_[starts, ends][~is_counted])


def _as_noted(log: FrameLog) -> Gaps:
    columns = log.columns
    is_many = columns["frames"] > 1
    times = np.nan_to_num(columns["time_s"][is_many])
    after = np.flatnonzero(columns["follows_uncounted_gap"] == 1)
    uncounted = columns["time_s"][np.c_[np.maximum(after - 1, 0), after]]
    return Gaps(times, times, columns["frames"][is_many] - 1, uncounted)


def gaps(log: FrameLog) -> Gaps:
    if log.frames and np.isfinite(log.columns["frames"]).all():
        return _as_noted(log)
    # A spreadsheet may have sorted the rows, so they are tried in the order of time too.
    orders = np.arange(log.frames), np.argsort(log.columns["time_s"], kind="stable")
    with np.errstate(all="ignore"):
        found = [_in_order(log, rows) for rows in orders]
    return min(found, key=lambda each: (each.uncounted, each.missed))


def uncounted_text(count: int) -> str:
    where = "a restart or an outage" if count == 1 else f"{count} restarts or outages"
    return f"the frames lost at {where} cannot be counted"
