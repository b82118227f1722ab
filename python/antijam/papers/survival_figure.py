"""The strongest jammer that a link survives, against how fast the paths move."""
from __future__ import annotations

import dataclasses
from typing import Mapping, Sequence

from .. import lab
from ..lab.plots import Curve, Panel
from .figure import Finding, Job, Settings

MAX_LOST = 0.1
# The search bisects a span of SPAN_DB until 1 dB is left.
LOWEST_JS_DB, SPAN_DB = 1, 64


@dataclasses.dataclass(frozen=True)
class SurvivalFigure:
    name: str
    title: str
    settings: Settings
    doppler_hz: Sequence[float]
    curves: Mapping[str, Settings]

    def _survived(self, job: Job, own: Settings) -> list[float]:
        frames = 400 if job.full else 30
        levels = [float(LOWEST_JS_DB)] * len(self.doppler_hz)
        step = SPAN_DB // 2
        while step:
            points = [
                lab.Scenario(
                    **self.settings, **own, js_db=js + step, doppler_hz=hz, jammer_doppler_hz=hz
                )
                for js, hz in zip(levels, self.doppler_hz)
            ]
            results = lab.sweep(
                points,
                frames=frames,
                frame_errors=int(MAX_LOST * frames) + 1,
                seed=job.seed,
                threads=job.threads,
                scheduler=job.scheduler,
                on_progress=job.on_progress,
            )
            levels = [
                js + step * (each.counts.fer <= MAX_LOST) for js, each in zip(levels, results)
            ]
            step //= 2
        return levels

    def run(self, job: Job) -> tuple[Sequence[Panel], Sequence[Finding]]:
        curves = [
            Curve(label, self.doppler_hz, self._survived(job, own))
            for label, own in self.curves.items()
        ]
        y_name = f"J/S (dB) at which at most {MAX_LOST:.0%} of the frames are lost"
        return [Panel("doppler_hz", y_name, curves, logarithmic=False, decades=True)], []
