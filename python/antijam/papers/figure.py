"""What a figure is made of."""
from __future__ import annotations

import dataclasses
import math
import statistics
from pathlib import Path
from typing import Any, Callable, Mapping, Optional, Protocol, Sequence, Union

from .. import lab
from ..lab.estimation import Study, measure_mse, mse_curves
from ..lab.plots import Curve, Panel, curve_of

Settings = Mapping[str, Any]
CLIFF_BER = 1e-3


@dataclasses.dataclass(frozen=True)
class Job:
    """How and where figures are run."""

    folder: Path
    full: bool
    seed: int = 1
    threads: Optional[int] = None
    scheduler: Optional[str] = None
    overwrite: bool = False
    on_progress: Callable[[lab.Result], None] = lambda result: None

    def path(self, name: str, suffix: str) -> Path:
        return self.folder / f"{name}-{'full' if self.full else 'quick'}.{suffix}"


@dataclasses.dataclass(frozen=True)
class Finding:
    claim: str
    paper: str
    ours: str


class Figure(Protocol):
    @property
    def name(self) -> str:
        ...

    @property
    def title(self) -> str:
        ...

    def run(self, job: Job) -> tuple[Sequence[Panel], Sequence[Finding]]:
        ...


def steps(first: float, step: float, last: float) -> list[float]:
    return [round(first + i * step, 6) for i in range(round((last - first) / step) + 1)]


def crossing(curve: Curve, rate: float) -> Optional[float]:
    """Where a falling curve passes `rate`, by interpolating its logarithm. A cliff that falls
    from a high rate to no errors at all counts as passing it halfway."""
    for x0, x1, y0, y1 in zip(curve.x, curve.x[1:], curve.y, curve.y[1:]):
        if y0 >= rate > y1 > 0:
            return x0 + (x1 - x0) * math.log(y0 / rate) / math.log(y0 / y1)
        if y0 >= rate >= CLIFF_BER and y1 == 0:
            return (x0 + x1) / 2
    return None


@dataclasses.dataclass(frozen=True)
class Gain:
    """The paper says that curve `of` needs `paper_db` less than curve `over` for a BER. Of several
    curves `over`, the median counts."""

    of: str
    over: Sequence[str]
    ber: float
    paper_db: float

    def finding(self, curves: Mapping[str, Curve]) -> Finding:
        better = crossing(curves[self.of], self.ber)
        others = sorted(
            math.inf if x is None else x
            for x in (crossing(curves[name], self.ber) for name in self.over)
        )
        worse = statistics.median(others)
        ours = "not reached" if better is None or math.isinf(worse) else f"{worse - better:.1f} dB"
        rival = self.over[0] if len(self.over) == 1 else f"the median of {len(self.over)} others"
        return Finding(
            f"gain of [{self.of}] over [{rival}] at BER {self.ber:.0e}",
            f"{self.paper_db:g} dB",
            ours,
        )

    @property
    def caption(self) -> str:
        return f"{self.of}, gain at {self.ber:.0e}"


@dataclasses.dataclass(frozen=True)
class Overtakes:
    """The paper says that curve `of` is the better one above `paper_db`."""

    of: str
    over: str
    paper_db: float

    def finding(self, curves: Mapping[str, Curve]) -> Finding:
        rival = dict(zip(curves[self.over].x, curves[self.over].y))
        leads = [
            (x, math.log(rival[x] / y))
            for x, y in zip(curves[self.of].x, curves[self.of].y)
            if y and rival.get(x)
        ]
        turns = [
            x0 + (x1 - x0) * lead0 / (lead0 - lead1)
            for (x0, lead0), (x1, lead1) in zip(leads, leads[1:])
            if lead0 <= 0 < lead1
        ]
        if not leads or leads[-1][1] <= 0:
            ours = "not reached"
        else:
            ours = f"{turns[-1]:.1f} dB" if turns else f"below {leads[0][0]:g} dB"
        return Finding(f"[{self.of}] overtakes [{self.over}] at", f"{self.paper_db:g} dB", ours)

    @property
    def caption(self) -> str:
        return f"{self.of} overtakes {self.over}"


@dataclasses.dataclass(frozen=True)
class Printed:
    """A BER that the paper states in its text."""

    curve: str
    x: float
    ber: float

    def finding(self, curves: Mapping[str, Curve]) -> Finding:
        curve = curves[self.curve]
        at = max(i for i, x in enumerate(curve.x) if x <= self.x)
        assert curve.high is not None
        ours = (
            f"{curve.y[at]:.1e}"
            if curve.x[at] == self.x and curve.y[at]
            else f"< {curve.high[at]:.0e}"
        )
        return Finding(f"BER of [{self.curve}] at {self.x:g} dB", f"{self.ber:.1e}", ours)


@dataclasses.dataclass(frozen=True)
class RateFigure:
    """Error rates against one level. Each panel has a title and its curves' own settings."""

    name: str
    title: str
    settings: Settings
    x: Sequence[float]
    panels: Mapping[str, Mapping[str, Settings]]
    full_bits: float  # for each point, at most
    min_ber: Optional[float] = None
    gains: Sequence[Union[Gain, Overtakes]] = ()
    printed: Sequence[Printed] = ()
    x_name: str = "ebn0_db"
    metric: str = "ber"
    frame_errors: tuple[int, int] = (30, 100)  # that end a point: quick, full
    quick: Settings = dataclasses.field(default_factory=dict)  # what the quick depth changes
    legend: Callable[[str], str] = str  # from a curve's name to its words in the legend
    bursts: tuple[int, int] = (3, 40)  # for each point of the mcs scheme, at most: quick, full

    def _points(self, job: Job) -> dict[str, list[lab.Scenario]]:
        depth = {} if job.full else self.quick
        return {
            label: lab.grid(**{self.x_name: self.x, **self.settings, **depth, **own})
            for curves in self.panels.values()
            for label, own in curves.items()
        }

    def _max_frames(self, job: Job) -> int:
        bits = self.full_bits if job.full else self.full_bits**0.5 * 100
        points = [point for curve in self._points(job).values() for point in curve]
        longest = max(point.frame_bits for point in points if point.scheme != "mcs")
        return max(1, int(bits) // longest)

    def _limits(self, job: Job) -> str:
        points = [point for curve in self._points(job).values() for point in curve]
        has_bursts = any(point.scheme == "mcs" for point in points)
        return (
            f"A point ends at {self.frame_errors[job.full]} frame errors or"
            f" {self._max_frames(job)} frames"
            + f",\nor in format 3 at {self.bursts[job.full]} bursts" * has_bursts
            + "; bars are 95% intervals"
        )

    def _measure(self, job: Job) -> dict[str, Curve]:
        points, max_frames = self._points(job), self._max_frames(job)
        results = lab.sweep(
            [point for curve in points.values() for point in curve],
            frames=lambda point: (
                self.bursts[job.full] * point.burst_frames if point.scheme == "mcs" else max_frames
            ),
            frame_errors=self.frame_errors[job.full],
            seed=job.seed,
            threads=job.threads,
            scheduler=job.scheduler,
            out=job.path(self.name, "csv"),
            overwrite=job.overwrite,
            min_ber=self.min_ber,
            on_progress=job.on_progress,
        )
        return {
            label: curve_of(
                label,
                [result for result in results if result.scenario in curve],
                self.x_name,
                self.metric,
            )
            for label, curve in points.items()
        }

    def _panel(self, title: str, curves: Sequence[Curve]) -> Panel:
        drawn = [dataclasses.replace(curve, label=self.legend(curve.label)) for curve in curves]
        for colour, curve in enumerate(curves):
            for value in self.printed:
                if value.curve == curve.label:
                    label = "stated in the paper" if len(drawn) == len(curves) else ""
                    drawn.append(
                        Curve(label, [value.x], [value.ber], style="printed", colour=colour)
                    )
        return Panel(self.x_name, self.metric, drawn, title)

    def run(self, job: Job) -> tuple[Sequence[Panel], Sequence[Finding]]:
        curves = self._measure(job)
        findings = [gain.finding(curves) for gain in self.gains]
        panels = [
            self._panel(title, [curves[label] for label in labels])
            for title, labels in self.panels.items()
        ]
        for panel, labels in zip(panels, self.panels.values()):
            panel.notes = [
                f"{gain.caption}: paper {found.paper}, here {found.ours}"
                for gain, found in zip(self.gains, findings)
                if gain.of in labels
            ] + [self._limits(job)]
        return panels, findings + [value.finding(curves) for value in self.printed]


@dataclasses.dataclass(frozen=True)
class MseFigure:
    """The estimator's error against one setting, with a curve for each entry of `curves`."""

    name: str
    title: str
    settings: Settings
    x_name: str
    x: Sequence[float]
    curves: Sequence[Settings]
    claim: str
    paper: str

    def run(self, job: Job) -> tuple[Sequence[Panel], Sequence[Finding]]:
        settings: list[dict[str, Any]] = [
            {**self.settings, **own, self.x_name: x} for own in self.curves for x in self.x
        ]
        rows = [
            measure_mse(Study(**each), 50000 if job.full else 2000, job.seed) for each in settings
        ]
        by_pilots = {
            name: [row["mse"] for row in rows if row["pilots"] == name]
            for name in ("complementary", "orthogonal")
        }
        if all(by_pilots.values()):
            gaps = [10 * math.log10(theirs / own) for own, theirs in zip(*by_pilots.values())]
            ours = f"better by {min(gaps):.2f} to {max(gaps):.2f} dB"
        else:
            levels = [row["mse"] for row in rows]
            ours = f"MSE from {min(levels):.2f} to {max(levels):.2f}"
        return [Panel(self.x_name, "Mean squared error", mse_curves(rows, self.x_name))], [
            Finding(self.claim, self.paper, ours)
        ]
