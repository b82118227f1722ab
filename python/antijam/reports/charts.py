"""Each log's frame errors and levels over time, side by side."""
from __future__ import annotations

import io
import math
from typing import Any, Mapping

import numpy as np

from ..lab.counts import clopper_pearson
from .frame_logs import FrameLog
from .gaps import gaps
from .totals import has_relay, is_ending_expected, noted_number, of_source, silence_s

MAX_SPANS = 80
FRAMES_PER_SPAN = 20


class _Spans:
    """The log cut into equal spans of time, or of rows if it has no times."""

    def __init__(self, log: FrameLog) -> None:
        places = log.columns["time_s"] if log.has_times else np.arange(log.frames, dtype=float)
        unlogged = gaps(log)
        self.count = min(MAX_SPANS, max(1, (log.frames + unlogged.missed) // FRAMES_PER_SPAN))
        first = np.nanmin(places)
        width = max(np.nanmax(places) - first, 1e-9) / self.count
        self._is_placed = np.isfinite(places)
        self._of_row = np.fmin((places - first) / width, self.count - 1).astype(int)
        self.centres = first + width * (np.arange(self.count) + 0.5)
        self.uncounted_s = unlogged.uncounted_s[np.isfinite(unlogged.uncounted_s).all(1)]
        # In each span, the lost frames that have no row.
        until_edges = np.rint(unlogged.missed_until(self.centres[:-1] + width / 2))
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
        end = noted_number(log, "duration_s")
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


def chart(logs: Mapping[str, FrameLog]) -> bytes:
    """An SVG chart. The keys of `logs` are the titles, and no other text in it comes from a log."""
    from matplotlib.figure import Figure

    columns = min(len(logs), 3)
    rows = math.ceil(len(logs) / columns)
    figure = Figure(figsize=(9.5, 4.6 * rows), layout="constrained")
    grid = figure.add_gridspec(2 * rows, columns)
    first_levels = None
    for index, (title, log) in enumerate(logs.items()):
        row, column = 2 * (index // columns), index % columns
        errors = figure.add_subplot(
            grid[row, column], title=title, ylim=(-0.03, 1.03), ylabel="Frame error rate"
        )
        levels = figure.add_subplot(
            grid[row + 1, column],
            sharex=errors,
            sharey=first_levels,
            ylabel="dB",
            xlabel="Time (s)" if log.has_times else "Frame",
        )
        first_levels = first_levels or levels
        if log.frames:
            spans = _Spans(log)
            _draw_errors(errors, spans, log)
            _draw_levels(levels, spans, log)
        levels.margins(y=0.25)  # room for the legend
        for axes in (errors, levels):
            axes.grid(alpha=0.4)
            if axes.get_legend_handles_labels()[0]:
                axes.legend(fontsize="x-small", framealpha=0.8, loc="upper left", ncol=2)
    image = io.BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None})
    return image.getvalue()
