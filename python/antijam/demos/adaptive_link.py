"""The two-way link under a jammer that grows and then stops, in virtual time."""
from __future__ import annotations

import dataclasses
import statistics
from pathlib import Path
from typing import Iterator, Optional

from ..lab.plots import save_figure
from ..lab.two_way import FIRST_END, TwoWaySimulation
from ..radio.link_log import row_of
from ..reports.link_charts import TimeChart, columns_of

SNR_DB = 25
PACKET_BYTES = 100
# The jammer's level over the signal, or None, and for how many seconds.
STAGES = ((None, 1.0), (-10, 1.0), (0, 1.0), (10, 1.5), (20, 4.0), (None, 1.5))
DESCRIPTION = (
    f"Two transceivers at 5 MS/s, 2x2, on fading paths with an SNR of {SNR_DB} dB. The jammer is"
    " white noise\nat each antenna, so no null removes it. The ends are told nothing of it."
)


@dataclasses.dataclass(frozen=True)
class Stage:
    """Scheme and goodput are those of the stage's second half, when the link has adapted."""

    start_s: float
    end_s: float
    js_db: Optional[float]
    mcs: int
    goodput_bps: float

    @property
    def jammer(self) -> str:
        return "no jammer" if self.js_db is None else f"J/S {self.js_db:g} dB"


class AdaptiveDemo:
    def __init__(self, seed: int) -> None:
        self.simulation = TwoWaySimulation(snr_db=SNR_DB, packet_bytes=PACKET_BYTES, seed=seed)
        self.stages: list[Stage] = []

    def run(self) -> Iterator[Stage]:
        link = self.simulation
        readings = link.readings[FIRST_END]
        for js_db, seconds in STAGES:
            start_s = link.time_s
            link.change(jammer="none" if js_db is None else "barrage", jnr_db=SNR_DB + (js_db or 0))
            link.run(seconds / 2)
            first = len(readings)
            goodput_bps = link.run(seconds / 2) * link.scenario.sample_rate
            mcs = statistics.median_low(each["tx_mcs"] for each in readings[first:])
            self.stages.append(Stage(start_s, link.time_s, js_db, mcs, goodput_bps))
            yield self.stages[-1]

    def plot(self, path: Path) -> None:
        from matplotlib.figure import Figure

        figure = Figure(figsize=(8.5, 4.2), layout="constrained")
        chart = TimeChart(figure, ("scheme", "goodput"), directions=("out",))
        sender, receiver = (
            columns_of([row_of(each) for each in readings])
            for readings in self.simulation.readings.values()
        )
        chart.draw({**sender, "bytes_acknowledged": receiver["bytes_delivered"]})
        top = chart.axes["scheme"]
        for stage in self.stages:
            middle = (stage.start_s + stage.end_s) / 2
            top.text(
                middle, 1.04, stage.jammer, transform=top.get_xaxis_transform(), ha="center", size=9
            )
            for axes in chart.axes.values() if stage.js_db is not None else ():
                shade = 0.12 + 0.006 * (stage.js_db or 0)
                axes.axvspan(stage.start_s, stage.end_s, color="C3", alpha=shade, linewidth=0)
        figure.suptitle("The two-way link goes down to spreading under a white jammer, and back")
        save_figure(figure, path)
