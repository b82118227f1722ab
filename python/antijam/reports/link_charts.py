"""A two-way link's scheme, goodput, repeats, round trip, levels, route and channel, on one time
axis. The report, the live view and the demo all draw this."""
from __future__ import annotations

import math
from typing import Any, Mapping, NamedTuple, Optional, Sequence

import numpy as np

from ..radio.link_log import COLUMNS
from .drawing import add_legend, new_figure

MAX_POINTS = 1000
# Repeats are counted over this many readings.
REPEAT_SPAN = 5
GOODPUT_SPAN_S = 0.5
# The goodput's axis is logarithmic above this, and has room for 0 below.
LINEAR_BPS = 1e3
DIRECTIONS = ("out", "in")
ROUTES = ("direct", "relayed")

Columns = Mapping[str, Any]


class Panel(NamedTuple):
    label: str
    curves: Sequence[tuple[str, str, str]]  # a column, its name in the legend and its colour
    least_span: tuple[float, float]


PANELS = {
    "scheme": Panel("Scheme", [("tx_mcs", "out", "C0"), ("rx_mcs", "in", "C1")], (0, 31)),
    "goodput": Panel(
        "Goodput\n(b/s)",
        [("sent_bps", "out", "C0"), ("received_bps", "in", "C1")],
        (0, 1e6),
    ),
    "repeats": Panel("Repeats\n(%)", [("repeats", "", "C0")], (0, 20)),
    "round trip": Panel("Round trip\n(ms)", [("round_trip_ms", "", "C0")], (0, 20)),
    "levels": Panel("Levels\n(dB)", [("snr_db", "SNR", "C0"), ("js_db", "J/S", "C3")], (0, 20)),
    "route": Panel("Route", [("is_relayed", "", "C2")], (0, 1)),
    "channel": Panel("Channel", [("channel", "", "C4")], (0, 1)),
}


def columns_of(rows: Any) -> dict[str, Any]:
    """From an array with a row for each reading, as link_log.row_of gives them."""
    return dict(zip(COLUMNS, np.transpose(rows)))


def _goodput(times: Any, byte_counts: Any) -> Any:
    """The mean rate in each span of GOODPUT_SPAN_S."""
    rates = np.full(len(times), math.nan)
    edges = [0, *np.flatnonzero(np.diff(times // GOODPUT_SPAN_S) > 0) + 1]
    for first, last in zip(edges, edges[1:]):
        bits, seconds = 8 * (byte_counts[last] - byte_counts[first]), times[last] - times[first]
        rates[first : last + 1] = bits / seconds if bits >= 0 and seconds > 0 else math.nan
    return rates


def _curves(columns: Columns) -> dict[str, Any]:
    stride = math.ceil(len(columns["time_s"]) / MAX_POINTS) or 1
    curves = {name: np.asarray(values)[::stride] for name, values in columns.items()}
    earlier = np.maximum(np.arange(len(curves["time_s"])) - REPEAT_SPAN, 0)
    sent, repeated = (
        curves[name] - curves[name][earlier] for name in ("blocks_sent", "blocks_repeated")
    )
    curves["repeats"] = 100 * repeated / np.where(sent > 0, sent, math.nan)
    curves["round_trip_ms"] = 1000 * curves["round_trip_s"]
    # Without contact, these are only the last that were measured.
    for name in ("rx_mcs", "round_trip_ms", "snr_db", "js_db"):
        curves[name] = np.where(curves["is_connected"] == 1, curves[name], math.nan)
    curves["sent_bps"] = _goodput(curves["time_s"], curves["bytes_acknowledged"])
    curves["received_bps"] = _goodput(curves["time_s"], curves["bytes_delivered"])
    return curves


class TimeChart:
    def __init__(
        self,
        figure: Any,
        names: Sequence[str] = tuple(PANELS),
        directions: Sequence[str] = DIRECTIONS,
        place: Any = None,
    ) -> None:
        """`place` is a cell of the figure's grid. By default the chart fills the figure."""
        from matplotlib.ticker import EngFormatter, MaxNLocator

        heights = [0.5 if name in ("route", "channel") else 1 for name in names]
        place = place or figure.add_gridspec()[0]
        grid = place.subgridspec(len(names), 1, height_ratios=heights).subplots(sharex=True)
        self.axes = dict(zip(names, grid))
        self._lines = {}
        self._panels = {
            name: PANELS[name]._replace(
                curves=[
                    each
                    for each in PANELS[name].curves
                    if each[1] in directions or each[1] not in DIRECTIONS
                ]
            )
            for name in names
        }
        self._shades: list[Any] = []
        for name, axes in self.axes.items():
            panel = self._panels[name]
            axes.set_ylabel(panel.label)
            axes.grid(alpha=0.4)
            for column, label, colour in panel.curves:
                (self._lines[column],) = axes.plot(
                    [], [], colour, label=label, drawstyle="steps-post"
                )
            if len(panel.curves) > 1:
                add_legend(axes)
            if name == "goodput":
                axes.set_yscale("symlog", linthresh=LINEAR_BPS)
                axes.set_yticks([0, *np.logspace(3, 9, 7)])
                axes.minorticks_off()
                axes.yaxis.set_major_formatter(EngFormatter())
            elif name == "route":
                axes.set_yticks([0, 1], ROUTES)
            else:
                axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
        grid[-1].set_xlabel("Time (s)")
        figure.align_ylabels()

    def draw(self, columns: Columns, span_s: Optional[tuple[float, float]] = None) -> None:
        """Replaces what was drawn before. Times without contact are shaded."""
        curves = _curves(columns)
        times = curves["time_s"]
        while self._shades:
            self._shades.pop().remove()
        for name, axes in self.axes.items():
            panel = self._panels[name]
            for column, _, _ in panel.curves:
                self._lines[column].set_data(times, curves[column])
            values = np.concatenate([panel.least_span, *(curves[each[0]] for each in panel.curves)])
            low, high = values[np.isfinite(values)].min(), values[np.isfinite(values)].max()
            margin = (high - low) * (0.25 if name in ("route", "channel") else 0.08)
            axes.set_ylim(
                (-LINEAR_BPS / 4, high * 2) if name == "goodput" else (low - margin, high + margin)
            )
            self._shades.append(
                axes.fill_between(
                    times,
                    0,
                    1,
                    where=curves["is_connected"] == 0,
                    transform=axes.get_xaxis_transform(),
                    color="0.85",
                    linewidth=0,
                )
            )
            axes.set_xlim(span_s or (0, max(times.max(initial=0), 0.1)))


def link_chart(logs: Mapping[str, Columns], starts_s: Mapping[str, float]) -> Any:
    """A figure, with the logs below each other. The keys of `logs` are the titles, and no other
    text in it comes from a log."""
    figure = new_figure(7.5 * len(logs))
    shifted = {
        title: {**columns, "time_s": columns["time_s"] + starts_s.get(title, 0)}
        for title, columns in logs.items()
    }
    end_s = max(columns["time_s"].max(initial=0.1) for columns in shifted.values())
    for place, (title, columns) in zip(figure.add_gridspec(len(logs)), shifted.items()):
        chart = TimeChart(figure, place=place)
        chart.axes["scheme"].set_title(title)
        chart.draw(columns, (0, end_s))
    return figure
