"""A log's totals, in words."""
from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..lab.counts import clopper_pearson
from .conditions import noted_numbers
from .frame_logs import LONGEST_RUN_S, FrameLog
from .gaps import gaps, uncounted_text
from .link_logs import rate_text

NO_EVIDENCE = "no evidence"
# A run that goes on for longer than this after its last frame is said to have gone silent.
SILENCE_S = 1.0
MAX_SCHEMES = 4


def _rate(count: int, trials: int) -> str:
    if not trials:
        return NO_EVIDENCE
    low, high = clopper_pearson(count, trials)
    if not count:
        return f"0 (below {high:.2g})"
    # A narrow interval needs more digits, or it would seem to be a point beside the rate.
    digits = max(2, math.ceil(math.log10(high / (high - low))) + 1)
    return f"{count / trials:.{max(3, digits)}g} ({low:.{digits}g} to {high:.{digits}g})"


def _error_rate(lost: int, frames: int, uncounted_gaps: int) -> str:
    if not uncounted_gaps or not frames:
        return _rate(lost, frames)
    return f"cannot be told: {lost} of the {frames} counted frames, and an unknown number more"


def _median(values: Any) -> str:
    """A J/S of -inf stands for no jammer."""
    values = values[values < math.inf]
    if not len(values):
        return NO_EVIDENCE
    middle = np.sort(values)[len(values) // 2]
    return f"{middle:.1f} dB" if middle > -math.inf else "no jammer found"


def _median_snr(values: Any) -> str:
    return _median(values[np.isfinite(values)])


def _schemes(values: Any) -> str:
    """The most used schemes, each with its share of the frames that were heard."""
    schemes, counts = np.unique(values, return_counts=True)
    ranked = sorted(zip(counts, schemes), reverse=True)
    shares = [f"{mcs:g} ({count / len(values):.0%})" for count, mcs in ranked[:MAX_SCHEMES]]
    return ", ".join(shares + ["and others"] * (len(ranked) > MAX_SCHEMES))


def of_source(log: FrameLog, column: str) -> Any:
    """A column's values for the source's bursts only. A row has the levels of its first burst,
    which may be a relay's."""
    return np.where(log.columns["heard"] > 0, math.nan, log.columns[column])


def has_relay(log: FrameLog) -> bool:
    columns = log.columns
    return bool(
        np.any(np.isfinite(columns["relay_snr_db"]))
        or np.any(columns["delivered"] > columns["direct"])
    )


def noted_number(log: FrameLog, name: str) -> float:
    """NaN if the log does not say."""
    try:
        number = float(log.settings.get(name, "nan"))
    except ValueError:
        return math.nan
    return number if 0 <= number < LONGEST_RUN_S else math.nan


def delivered_bits(log: FrameLog) -> tuple[Any, Any]:
    """The times at which bursts began, and the bits of all frames that were delivered from earlier
    bursts. Both are empty if the log lacks the times or the frames' size."""
    sizes, columns = noted_numbers(log.settings, "payload_bytes"), log.columns
    if not log.has_times or not len(sizes) or sizes.min() < 1:
        return np.zeros(0), np.zeros(0)
    # Burst format 3 has a size for each scheme.
    frame_bytes = np.interp(np.nan_to_num(columns["mcs"]), np.arange(len(sizes)), sizes)
    is_timed = np.isfinite(columns["time_s"])
    times, burst_of_row = np.unique(columns["time_s"][is_timed], return_inverse=True)
    bits = np.bincount(burst_of_row, (8 * frame_bytes * columns["delivered"])[is_timed])
    return times, np.cumsum(bits) - bits


def silence_s(log: FrameLog) -> float:
    """The silence at the end of the run, or 0 if it is no longer than SILENCE_S."""
    if not log.has_times:
        return 0.0
    seconds = noted_number(log, "duration_s") - np.nanmax(log.columns["time_s"])
    return float(seconds) if seconds > SILENCE_S else 0.0


def is_ending_expected(log: FrameLog) -> bool:
    """A verified file lacks nothing, and a relay always runs on until it is stopped."""
    return log.settings.get("file") == "verified" or log.settings.get("node") == "relay"


def faults(log: FrameLog) -> list[str]:
    """The reasons why the totals may be incomplete."""
    uncounted = gaps(log).uncounted
    return [
        text
        for text in (
            log.warning,
            "" if log.frames else "it has no frames, so nothing was shown to work",
            uncounted_text(uncounted) if uncounted else "",
        )
        if text
    ]


def _cut_off_frames(log: FrameLog) -> int:
    cut_from_s = noted_number(log, "duration_s") - noted_number(log, "frame_span_s")
    return int(np.sum((log.columns["delivered"] == 0) & (log.columns["time_s"] > cut_from_s)))


def cautions(log: FrameLog) -> list[str]:
    """Warnings about the run. A healthy run has none."""
    notes = faults(log)
    if log.settings.get("outcome") == "failed":
        notes.append("the run failed: its command ended with an error")
    if is_ending_expected(log):
        return notes
    if silence_s(log):
        notes.append(
            f"nothing was heard in the last {silence_s(log):.1f} s; any frames sent then are not"
            " counted"
        )
    if cut := _cut_off_frames(log):
        notes.append(f"the run ended before all bursts were due for {cut} of the lost frames")
    return notes


def totals(log: FrameLog) -> dict[str, str]:
    columns, unlogged = log.columns, gaps(log)
    frames, uncounted = log.frames + unlogged.missed, unlogged.uncounted
    lost = frames - int(columns["delivered"].sum())
    rows = {
        "Frames": "at least " * bool(uncounted) + str(frames),
        "Frames lost": "at least " * bool(uncounted) + str(lost),
        "Frame error rate": _error_rate(lost, frames, uncounted),
    }
    times, bits = delivered_bits(log)
    if len(times) > 1:
        rows["Goodput"] = rate_text(bits[-1] / (times[-1] - times[0]))
    if cut := _cut_off_frames(log):
        rows["Frames lost as the run ended"] = str(cut)
    if has_relay(log):
        failed = frames - int(np.minimum(columns["direct"], columns["delivered"]).sum())
        rows["Frame error rate, source alone"] = _error_rate(failed, frames, uncounted)
        rows["Relay's gain: frames rescued"] = f"{failed - lost} of {failed}"
        rows["Relay's gain: share rescued"] = _rate(failed - lost, failed)
        rows["Median SNR of the relay's bursts"] = _median_snr(columns["relay_snr_db"])
    if np.any(np.isfinite(columns["forwarded"])):
        rows["Frames forwarded"] = str(int(np.sum(columns["forwarded"] == 1)))
    if np.any(np.isfinite(columns["mcs"])):
        rows["Schemes (MCS)"] = _schemes(columns["mcs"][np.isfinite(columns["mcs"])])
    rows["Median SNR of the source's bursts"] = _median_snr(of_source(log, "snr_db"))
    rows["Median J/S"] = _median(of_source(log, "js_db"))
    if log.has_times:
        seconds = np.nanmax(columns["time_s"]) - np.nanmin(columns["time_s"])
        rows["From the first frame to the last"] = f"{seconds:.3g} s"
    if silence_s(log):
        rows["From the last frame to the run's end"] = f"{silence_s(log):.3g} s"
    if log.settings.get("file") == "verified":
        rows["The file sent"] = "arrived whole, and was verified"
    return rows
