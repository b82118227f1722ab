"""A log's totals, in words."""
from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..lab.counts import clopper_pearson
from .frame_logs import FrameLog

NO_EVIDENCE = "no evidence"
# A run that goes on for longer than this after its last frame is said to have gone silent.
SILENCE_S = 1.0


def _rate(count: int, trials: int) -> str:
    if not trials:
        return NO_EVIDENCE
    low, high = clopper_pearson(count, trials)
    return f"{count / trials:.3g} ({low:.2g} to {high:.2g})" if count else f"0 (below {high:.2g})"


def _median(values: Any) -> str:
    values = values[~np.isnan(values)]
    if not len(values):
        return NO_EVIDENCE
    middle = np.sort(values)[len(values) // 2]
    return f"{middle:.1f} dB" if middle > -math.inf else "no jammer found"


def of_source(log: FrameLog, column: str) -> Any:
    """A row has the levels of its first burst, which may be a relay's."""
    return np.where(log.columns["heard"] > 0, math.nan, log.columns[column])


def has_relay(log: FrameLog) -> bool:
    columns = log.columns
    return bool(
        np.any(np.isfinite(columns["relay_snr_db"]))
        or np.any(columns["delivered"] > columns["direct"])
    )


def noted_seconds(log: FrameLog, name: str) -> float:
    """NaN if the log does not say."""
    try:
        seconds = float(log.settings.get(name, "nan"))
    except ValueError:
        return math.nan
    return seconds if 0 <= seconds < 1e12 else math.nan


def silence_s(log: FrameLog) -> float:
    """At the end of the run, or 0 if there was none to speak of."""
    seconds = noted_seconds(log, "duration_s") - log.columns["time_s"].max() if log.has_times else 0
    return float(seconds) if seconds > SILENCE_S else 0.0


def faults(log: FrameLog) -> list[str]:
    """What keeps the totals from being the whole story."""
    return [
        text
        for text in (
            log.warning,
            "" if log.frames else "it has no frames, so nothing was shown to work",
        )
        if text
    ]


def cautions(log: FrameLog) -> list[str]:
    notes = faults(log)
    if log.settings.get("outcome") == "failed":
        notes.append("the run failed: its command ended with an error")
    if silence_s(log):
        notes.append(
            f"nothing was heard in the last {silence_s(log):.1f} s; any frames sent then are not"
            " counted"
        )
    cut_from_s = noted_seconds(log, "duration_s") - noted_seconds(log, "frame_span_s")
    cut = np.sum((log.columns["delivered"] == 0) & (log.columns["time_s"] > cut_from_s))
    if cut:
        notes.append(f"the run ended before all bursts were due for {cut} of the lost frames")
    return notes


def totals(log: FrameLog) -> dict[str, str]:
    columns, frames = log.columns, log.frames
    lost = frames - int(columns["delivered"].sum())
    rows = {
        "Frames": str(frames),
        "Frames lost": str(lost),
        "Frame error rate": _rate(lost, frames),
    }
    if has_relay(log):
        failed = frames - int(np.minimum(columns["direct"], columns["delivered"]).sum())
        rows["Frame error rate, source alone"] = _rate(failed, frames)
        rows["Relay's gain: frames rescued"] = f"{failed - lost} of {failed}"
        rows["Relay's gain: share rescued"] = _rate(failed - lost, failed)
        rows["Median SNR of the relay's bursts"] = _median(columns["relay_snr_db"])
    if np.any(np.isfinite(columns["forwarded"])):
        rows["Frames forwarded"] = str(int(np.sum(columns["forwarded"] == 1)))
    rows["Median SNR of the source's bursts"] = _median(of_source(log, "snr_db"))
    rows["Median J/S"] = _median(of_source(log, "js_db"))
    if log.has_times:
        rows["From the first frame to the last"] = f"{np.ptp(columns['time_s']):.3g} s"
    return rows
