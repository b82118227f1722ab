"""A figure that is an EXIT chart of the FFH-MFSK link."""
from __future__ import annotations

import dataclasses
from typing import Any, Sequence

from .. import lab
from ..lab import exit_charts
from ..lab.plots import Panel
from .figure import Finding, Job, Settings

QUICK_SYMBOLS = 10000
SEARCH_DB = (4.0, 10.4)
HALVINGS = 7


@dataclasses.dataclass(frozen=True)
class Opens:
    """The paper says that this outer code's tunnel opens at an Eb/N0."""

    outer: str
    paper_db: float

    def finding(self, scenario: lab.Scenario, seed: int) -> Finding:
        scenario = dataclasses.replace(scenario, outer=self.outer)
        outer = exit_charts.outer(scenario, seed)
        closed, opened = SEARCH_DB
        for _ in range(HALVINGS):
            level = (closed + opened) / 2
            inner = exit_charts.inner(dataclasses.replace(scenario, ebn0_db=level), seed)
            closed, opened = (
                (closed, level) if exit_charts.is_open(inner, outer) else (level, opened)
            )
        ours = "not reached" if opened == SEARCH_DB[1] else f"{opened:.1f} dB"
        return Finding(f"the tunnel of the {outer.name} opens at", f"{self.paper_db:g} dB", ours)


@dataclasses.dataclass(frozen=True)
class ExitFigure:
    name: str
    title: str
    settings: Settings
    inner: Sequence[Settings]
    outer: Sequence[Settings]
    has_codebooks: bool = False
    openings: Sequence[Opens] = ()

    def run(self, job: Job) -> tuple[Sequence[Panel], Sequence[Finding]]:
        def scenario(own: Settings) -> lab.Scenario:
            depth: dict[str, Any] = {} if job.full else {"symbols": QUICK_SYMBOLS}
            return lab.Scenario(**{**self.settings, **depth, **own})

        inner = [exit_charts.inner(scenario(own), job.seed) for own in self.inner]
        transfers = inner + [exit_charts.outer(scenario(own), job.seed) for own in self.outer]
        if self.has_codebooks:
            transfers += exit_charts.codebooks(scenario({}).vlc_code(), job.seed)
        findings = [opens.finding(scenario({}), job.seed) for opens in self.openings]
        panel = exit_charts.panel(transfers)
        panel.notes = [f"{each.claim}: paper {each.paper}, here {each.ours}" for each in findings]
        return [panel], findings
