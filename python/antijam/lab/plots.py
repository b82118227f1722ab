"""Curves as PNG, SVG or PDF."""
from __future__ import annotations

import dataclasses
import io
import math
import textwrap
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence, Union

from ..files import FileName, as_path, check_writable, is_stream, replacing
from .axis_names import AXIS_NAMES
from .counts import Result
from .curves import Curve, Panel, curve_of, panels_of
from .scenario import FIELD_TYPES
from .tables import Table

__all__ = ["Curve", "Panel", "curve_of", "draw", "plot_results"]

FORMATS = ("png", "svg", "pdf")
LINES = {"theory": ("--", 1), "line": ("-", 0.7), "faint": (":", 0.7)}
CLIFF_BOUND = 0.05
MARKERS = "osD^P<X>*h"
MAX_MARKERS = 25  # on one curve
# The darker colours of Okabe and Ito, which the colour-blind can tell apart.
PRINT_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00")
Size = Union[str, float]


@dataclasses.dataclass(frozen=True)
class Look:
    width: float  # of a panel, in inches
    columns: int
    is_print: bool = True

    @property
    def style(self) -> dict[str, Any]:
        if not self.is_print:
            return {}
        return {
            "font.family": ["STIXGeneral", "DejaVu Sans"],
            "mathtext.fontset": "stix",
            "font.size": 9,
            "axes.titlesize": 9,
            "axes.linewidth": 0.6,
            "grid.linewidth": 0.4,
        }

    def colour(self, index: int) -> str:
        return PRINT_COLOURS[index % len(PRINT_COLOURS)] if self.is_print else f"C{index % 10}"

    def dashes(self, index: int) -> Any:
        """Print may be black and white, so there the curves also differ in their lines."""
        patterns = ["-", (0, (5, 2)), (0, (6, 1.5, 1, 1.5)), (0, (2.5, 1.5))]
        return patterns[index % len(patterns)] if self.is_print else "-"


# A column and a page are as wide as those of the IEEE's journals.
LOOKS = {"screen": Look(6.4, 2, is_print=False), "column": Look(3.5, 1), "page": Look(3.58, 2)}
MIN_WIDTH, MAX_WIDTH = 2, 20


def look_of(size: Size) -> Look:
    if isinstance(size, str) and size in LOOKS:
        return LOOKS[size]
    try:
        if MIN_WIDTH <= float(size) <= MAX_WIDTH:
            return Look(float(size), 1)
    except (TypeError, ValueError):
        pass
    raise ValueError(
        f"size must be {', '.join(LOOKS)} or a width from {MIN_WIDTH} to {MAX_WIDTH} inches,"
        f" not {size!r}"
    )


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


def _axis_label(name: str, look: Look) -> str:
    plain = name.replace("_", " ").capitalize() if name in FIELD_TYPES else name
    text = _literal(AXIS_NAMES.get(name, plain))
    for ratio in ("Eb/N0", "Eb/J0", "Eb/NJ") if look.is_print else ():
        text = text.replace(ratio, f"$E_b/{ratio[3]}_{ratio[4]}$")
    return text


def _draw_curve(axes: Any, curve: Curve, index: int, panel: Panel, look: Look) -> None:
    colour = look.colour(index)
    label = _literal(curve.label) or None
    marks = {"marker": MARKERS[index % len(MARKERS)], "markersize": 4, "color": colour}
    if curve.style == "bound":
        # It lies under a measured curve that reaches it.
        hollow = {"markerfacecolor": "white", "markeredgewidth": 0.7, "zorder": 1.9}
        axes.plot(curve.x, curve.y, linestyle=":", linewidth=1, label=label, **marks, **hollow)
        return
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
    seen = [i for i, y in enumerate(curve.y) if y > 0 or not panel.logarithmic]
    axes.plot(
        [curve.x[i] for i in seen],
        [curve.y[i] for i in seen],
        linestyle=look.dashes(index),
        linewidth=1 if look.is_print else 1.2,
        markevery=math.ceil(len(seen) / 10) if len(seen) > MAX_MARKERS else 1,
        label=label,
        **marks,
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


def _draw_panel(axes: Any, panel: Panel, look: Look) -> None:
    for index, curve in enumerate(panel.curves):
        _draw_curve(axes, curve, index if curve.colour is None else curve.colour, panel, look)
    if panel.logarithmic and any(0 in curve.y and curve.high is not None for curve in panel.curves):
        axes.plot(
            [], [], "v", color="grey", markerfacecolor="none", label="no error seen: upper bound"
        )
    axes.set(
        yscale="log" if panel.logarithmic else "linear",
        xlabel=_axis_label(panel.x_name, look),
        ylabel=_axis_label(panel.y_name, look),
        title=_literal(panel.title),
    )
    if panel.decades:
        axes.set(xscale="log")
    if panel.ticks:
        axes.set_xticks(list(panel.ticks), [_literal(text) for text in panel.ticks.values()])
    if panel.logarithmic:
        # A narrow range would blow sampling noise up into a shape.
        low, high = axes.get_ylim()
        widening = max(1.0, 4 * low / high) ** 0.5
        axes.set_ylim(low / widening, high * widening)
    elif not panel.is_unit_square:
        axes.set_ylim(bottom=0)
    elif not panel.decades:
        axes.set(xlim=(0, 1), ylim=(0, 1))
    if panel.notes:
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
    if axes.get_legend_handles_labels()[0] and not look.is_print:
        axes.legend(fontsize="small", framealpha=0.85)


def _add_legend_below(figure: Any) -> None:
    """One legend for all panels, where it hides no curve. The figure grows to hold it."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    width, height = figure.get_size_inches()
    entries = {
        textwrap.fill(label, int(18 * (width - 0.6)), drop_whitespace=label[0] != " "): handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels())
    }
    renderer = FigureCanvasAgg(figure).get_renderer()
    for columns in range(min(len(entries), 4), 0, -1):
        figure.legends.clear()
        legend = figure.legend(
            list(entries.values()),
            list(entries),
            loc="lower center",
            ncol=columns,
            frameon=False,
            fontsize=8,
            handlelength=3.2,
            columnspacing=1,
            borderaxespad=0,
        )
        needed = legend.get_window_extent(renderer).size / figure.dpi
        if needed[0] <= width or columns == 1:
            figure.set_size_inches(width, height + needed[1])
            share = needed[1] / (height + needed[1])
            figure.get_layout_engine().set(rect=(0, share, 1, 1 - share))
            return


def draw(
    path: Optional[FileName], panels: Sequence[Panel], title: str = "", size: Size = "screen"
) -> Any:
    """Returns the Matplotlib figure, which a notebook shows. Without a path, no file is written."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    look = look_of(size)
    if path is not None:
        check_plot_path(as_path(path))
    columns = min(len(panels), look.columns)
    rows = math.ceil(len(panels) / columns)
    width = look.width * (look.columns if look.is_print else columns)
    height = look.width * (0.68 if look.is_print else 0.75) * rows
    with rc_context(look.style):
        figure = Figure(figsize=(width, height), layout="constrained")
        for index, panel in enumerate(panels):
            _draw_panel(figure.add_subplot(rows, columns, index + 1), panel, look)
        if title:
            figure.suptitle(_literal(title))
        if look.is_print:
            _add_legend_below(figure)
    figure._repr_png_ = lambda: _picture(figure, "png", look, 150 if look.is_print else 80)
    if path is not None:
        save_figure(figure, as_path(path), look)
    return figure


def _picture(figure: Any, kind: str, look: Look, dpi: int) -> bytes:
    from matplotlib import rc_context

    picture = io.BytesIO()
    # Publishers refuse a PDF with Type 3 fonts, which are Matplotlib's default. 42 is TrueType.
    with rc_context({**look.style, "pdf.fonttype": 42}):
        figure.savefig(picture, format=kind, dpi=dpi)
    return picture.getvalue()


def save_figure(figure: Any, path: Path, look: Look = LOOKS["screen"]) -> None:
    picture = _picture(figure, _format_of(path), look, 600 if look.is_print else 110)
    with replacing(path) as stream:
        stream.write(picture)


def plot_results(
    path: Optional[FileName],
    sets: Mapping[str, Union[Sequence[Result], Table]],
    x_name: Optional[str] = None,
    metrics: Union[str, Sequence[str], None] = None,
    *,
    outage: bool = False,
    size: Size = "screen",
) -> Any:
    """Draws named sets, each split into a curve for each combination of its other settings.

    A set is a sweep's results, or a table of one's own such as {"ebn0_db": x, "ber": y}.
    x_name   any setting; by default the level with the most values
    metrics  of fer, ber and goodput; by default the FER and the BER, or for mcs the goodput
    outage   adds the outage bound of each curve's channel
    size     "screen", or for a paper "column", "page" or a width in inches

    Returns the Matplotlib figure. Without a path, no file is written."""
    look_of(size)
    return draw(path, panels_of(sets, x_name, metrics, outage), size=size)
