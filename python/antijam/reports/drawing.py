"""What the report's charts share, and the spectrum, which logs of both kinds have."""
from __future__ import annotations

import io
from typing import Any, Mapping, Optional

from .conditions import Settings, spectrum

WIDTH_INCHES = 9.5


def new_figure(height_inches: float) -> Any:
    from matplotlib.figure import Figure

    return Figure(figsize=(WIDTH_INCHES, height_inches), layout="constrained")


def add_legend(axes: Any) -> None:
    """Beside the axes, where it covers no curve."""
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))


def as_svg(figure: Any) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None})
    return image.getvalue()


def spectrum_chart(logs: Mapping[str, Settings]) -> Optional[Any]:
    """A figure, or None if no log has a spectrum. The keys of `logs` are the legend."""
    from matplotlib.ticker import EngFormatter

    spectra = {label: spectrum(settings) for label, settings in logs.items()}
    if not any(spectra.values()):
        return None
    figure = new_figure(3)
    axes = figure.add_subplot(xlabel="Frequency from the centre (Hz)", ylabel="dBFS/Hz")
    for number, (label, curve) in enumerate(spectra.items()):
        if curve:
            axes.plot(*curve, color=f"C{number}", label=label, linewidth=1)
    axes.xaxis.set_major_formatter(EngFormatter())
    axes.margins(x=0)
    # A flat spectrum would otherwise show only the estimate's own scatter.
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, high - 20), high + 2)
    axes.grid(alpha=0.4)
    add_legend(axes)
    return figure
