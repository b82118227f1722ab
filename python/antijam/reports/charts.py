"""The frame logs' goodput, frame errors and levels, on one time axis."""
from __future__ import annotations

import math
from typing import Any, Mapping

import numpy as np

from ..lab.counts import clopper_pearson
from .drawing import add_legend, new_figure
from .frame_logs import FrameLog
from .gaps import gaps
from .totals import (
    delivered_bits,
    has_relay,
    is_ending_expected,
    noted_number,
    of_source,
    silence_s,
)

MAX_SPANS = 80
FRAMES_PER_SPAN = 20
PANEL_INCHES = 1.6


class _Spans:
    """The log cut into equal spans of time, or of rows if it has no times."""

    def __init__(self, log: FrameLog, start_s: float = 0) -> None:
        """`start_s` is the log's time 0 on the chart's axis."""
        self.start_s = start_s if log.has_times else 0
        places = log.columns["time_s"] if log.has_times else np.arange(log.frames, dtype=float)
        unlogged = gaps(log)
        self.count = min(MAX_SPANS, max(1, (log.frames + unlogged.missed) // FRAMES_PER_SPAN))
        first = np.nanmin(places)
        width = max(np.nanmax(places) - first, 1e-3) / self.count
        self._is_placed = np.isfinite(places)
        self._of_row = np.fmin((places - first) / width, self.count - 1).astype(int)
        own_edges = first + width * np.arange(self.count + 1)
        self.edges = self.start_s + own_edges
        self.centres = self.edges[:-1] + width / 2
        is_timed = np.isfinite(unlogged.uncounted_s).all(1)
        self.uncounted_s = self.start_s + unlogged.uncounted_s[is_timed]
        # In each span, the lost frames that have no row.
        until_edges = np.rint(unlogged.missed_until(own_edges[1:-1]))
        self.missed = np.diff([0, *until_edges, unlogged.missed])

    def sums(self, values: Any) -> tuple[Any, Any]:
        """The sum and the number of the finite values in each span."""
        is_known = np.isfinite(values) & self._is_placed
        spans = self._of_row[is_known]
        return np.bincount(spans, values[is_known], self.count), np.bincount(
            spans, minlength=self.count
        )

    def means(self, values: Any) -> Any:
        sums, counts = self.sums(np.where(np.abs(values) < 1e3, values, math.nan))
        return np.where(counts > 0, sums / np.maximum(counts, 1), math.nan)


def _draw_errors(axes: Any, spans: _Spans, log: FrameLog) -> None:
    curves = [("with the relay" if has_relay(log) else "frames lost", "delivered", "C0")]
    if has_relay(log):
        curves.insert(0, ("source alone", "direct", "C3"))
    for label, column, colour in curves:
        lost, frames = (each + spans.missed for each in spans.sums(1 - log.columns[column]))
        intervals = [
            clopper_pearson(*span) if span[1] else (math.nan, math.nan)
            for span in zip(lost, frames)
        ]
        rates = lost / np.where(frames > 0, frames, math.nan)
        axes.fill_between(spans.centres, *zip(*intervals), color=colour, alpha=0.15, linewidth=0)
        axes.plot(spans.centres, rates, ".-", color=colour, label=label, linewidth=1)
    for index, (start, end) in enumerate(spans.uncounted_s[:MAX_SPANS]):
        axes.axvspan(start, end, color="C1", alpha=0.4, label=None if index else "loss unknown")
    if silence_s(log) and not is_ending_expected(log):
        end = spans.start_s + noted_number(log, "duration_s")
        axes.axvspan(end - silence_s(log), end, color="C3", alpha=0.25, label="nothing heard")


def _draw_levels(axes: Any, spans: _Spans, log: FrameLog) -> None:
    for label, values, colour in (
        ("SNR of the source", of_source(log, "snr_db"), "C0"),
        ("SNR of the relay", log.columns["relay_snr_db"], "C2"),
        ("J/S", of_source(log, "js_db"), "C3"),
        ("MCS (its number)", log.columns["mcs"], "C4"),
    ):
        means = spans.means(values)
        if np.isfinite(means).any():
            axes.plot(spans.centres, means, ".-", color=colour, label=label, linewidth=1)


def _draw_goodput(axes: Any, spans: _Spans, log: FrameLog, label: str, colour: str) -> None:
    times, total_bits = delivered_bits(log)
    if len(times) > 1:
        until_edges = np.interp(spans.edges, times + spans.start_s, total_bits)
        rates = np.diff(until_edges) / np.diff(spans.edges)
        axes.plot(spans.centres, rates, ".-", color=colour, label=label, linewidth=1)


def chart(logs: Mapping[str, FrameLog], starts_s: Mapping[str, float]) -> Any:
    """A figure, with the logs below each other. The keys of `logs` are the titles, and no other
    text in it comes from a log."""
    from matplotlib.ticker import EngFormatter

    has_goodput = any(len(delivered_bits(log)[0]) > 1 for log in logs.values())
    panels = has_goodput + 2 * len(logs)
    figure = new_figure(0.5 + PANEL_INCHES * panels)
    timed: list[Any] = []

    def add_panel(has_times: bool, **settings: Any) -> Any:
        shared = timed[0] if has_times and timed else None
        axes = figure.add_subplot(panels, 1, len(figure.axes) + 1, sharex=shared, **settings)
        timed.extend([axes] * has_times)
        return axes

    goodput = add_panel(True, ylabel="Goodput (b/s)") if has_goodput else None
    first_levels = None
    for number, (title, log) in enumerate(logs.items()):
        errors = add_panel(log.has_times, title=title, ylabel="Frame error rate")
        errors.set_ylim(-0.05, 1.05)
        levels = add_panel(log.has_times, sharey=first_levels, ylabel="Levels (dB)")
        first_levels = first_levels or levels
        if not log.has_times:
            levels.sharex(errors)
            levels.set_xlabel("Frame, since this log has no times")
        if log.frames:
            spans = _Spans(log, starts_s.get(title, 0))
            _draw_errors(errors, spans, log)
            _draw_levels(levels, spans, log)
            _draw_goodput(goodput, spans, log, title, f"C{number}")
    if goodput:
        goodput.set_ylim(0, 1.1 * goodput.get_ylim()[1])
        goodput.yaxis.set_major_formatter(EngFormatter())
    for axes in timed[-1:]:
        axes.set_xlabel("Time (s)")
    for axes in figure.axes:
        axes.grid(alpha=0.4)
        add_legend(axes)
    figure.align_ylabels()
    return figure
