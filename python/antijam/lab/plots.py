"""Curves as PNG, SVG or PDF."""
from __future__ import annotations

import dataclasses
import io
import itertools
import math
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence

from ..files import FileName, as_path, check_writable, is_stream, replacing
from .counts import Result
from .scenario import FIELD_TYPES, LEVELS

FORMATS = ("png", "svg", "pdf")
AXIS_NAMES = {
    "ebn0_db": "Eb/N0 (dB)",
    "ebj0_db": "Eb/J0 (dB)",
    "ebnj_db": "Eb/NJ (dB)",
    "js_db": "J/S (dB)",
    "snr_db": "SNR (dB)",
    "sr_ebn0_db": "Source-to-relay Eb/N0 (dB)",
    "sr_snr_db": "SNR between the sources (dB)",
    "relay_gain_db": "Relay gain (dB)",
    "rho": "Jammed fraction",
    "doppler_hz": "Doppler shift (Hz)",
    "jammer_doppler_hz": "Doppler shift of the jammer's path (Hz)",
    "iq_image_db": "IQ image (dB)",
    "compression_db": "Third-order distortion (dB)",
    "phase_noise_deg": "Phase noise (degrees RMS)",
    "cfo_hz": "Frequency offset (Hz)",
    "clock_ppm": "Clock offset (ppm)",
    "fer": "Frame error rate",
    "ber": "Bit error rate",
    "goodput": "Goodput (bits a sample)",
    "mcs": "Modulation and coding scheme",
}
LINES = {"theory": ("--", 1), "line": ("-", 0.7), "faint": (":", 0.7)}
CLIFF_BOUND = 0.05
MARKERS = "osD^P<X>*h"


@dataclasses.dataclass
class Curve:
    label: str
    x: Sequence[float]
    y: Sequence[float]  # 0 where no error was seen; `high` is then drawn as a bound
    low: Optional[Sequence[float]] = None
    high: Optional[Sequence[float]] = None
    style: str = "measured"  # or a key of LINES; or "printed", a paper's own values
    colour: Optional[int] = None  # curves that belong together share a number


@dataclasses.dataclass
class Panel:
    x_name: str
    y_name: str
    curves: Sequence[Curve]
    title: str = ""
    notes: Sequence[str] = ()  # lines under the axes
    logarithmic: bool = True  # otherwise both axes run from 0 to 1, unless `decades`
    decades: bool = False  # along the x axis
    is_unit_square: bool = True  # False lets linear axes follow the curves


def _format_of(path: Path) -> str:
    """A shell gives a pipe a name without an ending."""
    return path.suffix[1:].lower() or "png" * is_stream(path)


def check_plot_path(path: Path) -> None:
    if _format_of(path) not in FORMATS:
        raise ValueError(f"must end in .png, .svg or .pdf, not {path.name!r}")
    check_writable(path)


def _literal(text: str) -> str:
    """Matplotlib reads $ as mathematics, and hides a label that starts with _."""
    text = "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def _draw_curve(axes: Any, curve: Curve, index: int) -> None:
    colour = f"C{index % 10}"
    label = _literal(curve.label) or None
    if curve.style in LINES:
        dashes, width = LINES[curve.style]
        colour = "grey" if curve.style == "faint" else colour
        axes.plot(curve.x, curve.y, dashes, color=colour, linewidth=width, label=label)
        return
    if curve.style == "printed":
        axes.plot(
            curve.x, curve.y, "*", color=colour, markersize=13, markerfacecolor="none", label=label
        )
        return
    seen = [i for i, y in enumerate(curve.y) if y > 0]
    axes.plot(
        [curve.x[i] for i in seen],
        [curve.y[i] for i in seen],
        marker=MARKERS[index % len(MARKERS)],
        markersize=4,
        linewidth=1.2,
        color=colour,
        label=label,
    )
    if curve.low is None or curve.high is None:
        return
    axes.vlines(
        [curve.x[i] for i in seen],
        [curve.low[i] for i in seen],
        [curve.high[i] for i in seen],
        color=colour,
        linewidth=1,
    )
    unseen = [i for i in range(len(curve.y)) if i not in seen]
    for i in unseen:
        # After a cliff, a few long frames bound the rate too loosely to show the fall.
        if i - 1 in seen and curve.high[i] > CLIFF_BOUND:
            axes.annotate(
                "",
                (curve.x[i], 0),
                (curve.x[i - 1], curve.y[i - 1]),
                xycoords=("data", "axes fraction"),
                textcoords="data",
                arrowprops={"arrowstyle": "->", "color": colour, "linestyle": ":"},
            )
    axes.plot(
        [curve.x[i] for i in unseen],
        [curve.high[i] for i in unseen],
        "v",
        color=colour,
        markerfacecolor="none",
    )


def _draw_panel(axes: Any, panel: Panel) -> None:
    for index, curve in enumerate(panel.curves):
        _draw_curve(axes, curve, index if curve.colour is None else curve.colour)
    if panel.logarithmic and any(0 in curve.y for curve in panel.curves):
        axes.plot(
            [], [], "v", color="grey", markerfacecolor="none", label="no error seen: upper bound"
        )
    axes.set(
        yscale="log" if panel.logarithmic else "linear",
        xlabel=_literal(AXIS_NAMES.get(panel.x_name, panel.x_name)),
        ylabel=_literal(AXIS_NAMES.get(panel.y_name, panel.y_name)),
        title=_literal(panel.title),
    )
    if panel.logarithmic:
        # A narrow range would blow sampling noise up into a shape.
        low, high = axes.get_ylim()
        widening = max(1.0, 4 * low / high) ** 0.5
        axes.set_ylim(low / widening, high * widening)
    elif panel.decades:
        axes.set(xscale="log")
    elif panel.is_unit_square:
        axes.set(xlim=(0, 1), ylim=(0, 1))
    else:
        axes.set_ylim(bottom=0)
    axes.annotate(
        _literal("\n".join(panel.notes)),
        (0, 0),
        xycoords="axes fraction",
        xytext=(0, -38),
        textcoords="offset points",
        va="top",
        fontsize="small",
    )
    axes.grid(which="major", alpha=0.5)
    axes.grid(which="minor", alpha=0.15)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small", framealpha=0.85)


def draw(path: FileName, panels: Sequence[Panel], title: str = "") -> None:
    from matplotlib.figure import Figure

    path = as_path(path)
    check_plot_path(path)
    columns = min(len(panels), 2)
    rows = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(6.4 * columns, 4.8 * rows), layout="constrained")
    for index, panel in enumerate(panels):
        _draw_panel(figure.add_subplot(rows, columns, index + 1), panel)
    if title:
        figure.suptitle(_literal(title))
    save_figure(figure, path)


def save_figure(figure: Any, path: Path) -> None:
    from matplotlib import rc_context

    picture = io.BytesIO()
    # Publishers refuse a PDF with Type 3 fonts, which are Matplotlib's default. 42 is TrueType.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(picture, format=_format_of(path), dpi=110)
    with replacing(path) as stream:
        stream.write(picture.getvalue())


def curve_of(label: str, results: Sequence[Result], x_name: str, metric: str) -> Curve:
    """Two sources count together. A goodput of 0 is left out, since the axis is logarithmic."""
    ordered = sorted(results, key=lambda result: float(getattr(result.scenario, x_name)))
    if metric == "goodput":
        arrived = [result for result in ordered if result.goodput]
        x = [getattr(result.scenario, x_name) for result in arrived]
        return Curve(label, x, [result.goodput or 0 for result in arrived])
    intervals = [getattr(result.counts.both, f"{metric}_interval") for result in ordered]
    return Curve(
        label,
        [getattr(result.scenario, x_name) for result in ordered],
        [getattr(result.counts.both, metric) for result in ordered],
        [low for low, _ in intervals],
        [high for _, high in intervals],
    )


def varying(results: Sequence[Result], names: Sequence[str]) -> list[str]:
    return [
        name for name in names if len({getattr(result.scenario, name) for result in results}) > 1
    ]


def _describe(name: str, value: Any) -> str:
    if isinstance(value, bool):
        value = "on" if value else "off"
    return f"{name} {value:g}" if isinstance(value, float) else f"{name} {value}"


def plot_results(
    path: FileName,
    sets: Mapping[str, Sequence[Result]],
    x_name: Optional[str] = None,
    metrics: Optional[Sequence[str]] = None,
) -> None:
    """Named sets of results, split into a curve for each combination of their other settings.
    By default x is the level with the most values, and the metrics are the FER and the BER, or
    the FER and the goodput if all results have one."""
    everything = list(itertools.chain.from_iterable(sets.values()))
    if not everything:
        raise ValueError("there are no results to plot")
    levels = [
        name
        for name in LEVELS
        if all(getattr(result.scenario, name) is not None for result in everything)
    ]
    has_goodput = all(result.goodput is not None for result in everything)
    metrics = metrics or ("fer", "goodput" if has_goodput else "ber")
    if "goodput" in metrics and not has_goodput:
        raise ValueError("metric must be fer or ber: only the results of ber --mcs have a goodput")
    swept = [name for name in varying(everything, levels) if name != "mcs"]
    x_name = x_name or max(
        swept or levels,
        key=lambda name: len({getattr(result.scenario, name) for result in everything}),
    )
    if x_name not in levels:
        raise ValueError(f"x must be a level that all results have: {', '.join(levels)}")
    groups: dict[str, list[Result]] = {}
    for name, results in sets.items():
        others = varying(results, [field for field in FIELD_TYPES if field != x_name])
        for result in results:
            parts = [name] + [_describe(other, getattr(result.scenario, other)) for other in others]
            groups.setdefault(", ".join(filter(None, parts)), []).append(result)
    draw(
        path,
        [
            Panel(
                x_name,
                metric,
                [curve_of(label, group, x_name, metric) for label, group in groups.items()],
            )
            for metric in metrics
        ],
    )
