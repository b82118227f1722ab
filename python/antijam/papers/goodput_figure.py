"""What burst format 3 carries at each SINR in its best scheme, beside Shannon's bound."""
from __future__ import annotations

import dataclasses
import math
from typing import Sequence

from .. import lab
from ..lab.plots import Curve, Panel
from ..schemes import mcs_schemes
from .figure import Finding, Job, steps

LOWEST_DB, HIGHEST_DB = -30, 35
# A scheme is tried from this far below the SINR that it is expected to need.
REACH_DB = 1


@dataclasses.dataclass(frozen=True)
class GoodputFigure:
    name: str
    title: str
    antennas: Sequence[int]  # at each end
    bursts: tuple[int, int] = (2, 20)  # for each point: quick, full

    def _best(self, job: Job, antennas: int, sinr_db: float) -> float:
        """Tries the schemes from the fastest that may work, until no slower one could do better."""
        best = 0.0
        for scheme in reversed(mcs_schemes(antennas, antennas)):
            if scheme["bits_per_sample"] <= best:
                break
            if scheme["snr_db"] > sinr_db + REACH_DB:
                continue
            point = lab.Scenario(
                mcs=scheme["mcs"],
                snr_db=sinr_db,
                fading="awgn",
                tx_antennas=antennas,
                rx_antennas=antennas,
            )
            (result,) = lab.sweep(
                [point],
                frames=self.bursts[job.full] * point.burst_frames,
                frame_errors=0,
                seed=job.seed,
                threads=job.threads,
                scheduler=job.scheduler,
                on_progress=job.on_progress,
            )
            best = max(best, result.goodput or 0)
        return best

    def run(self, job: Job) -> tuple[Sequence[Panel], Sequence[Finding]]:
        levels = steps(LOWEST_DB, 1 if job.full else 5, HIGHEST_DB)
        fine = steps(LOWEST_DB, 1, HIGHEST_DB)
        curves = []
        for colour, antennas in enumerate(self.antennas):
            name = f"{antennas}x{antennas}"
            measured = {level: self._best(job, antennas, level) for level in levels}
            carried = [level for level in levels if measured[level]]
            bound = [antennas * math.log2(1 + 10 ** (level / 10)) for level in fine]
            curves += [
                Curve(f"Shannon's bound, {name}", fine, bound, style="theory", colour=colour),
                Curve(name, carried, [measured[level] for level in carried], colour=colour),
            ]
        note = (
            f"A steady channel and white interference; {self.bursts[job.full]} bursts for each"
            " scheme and point.\nThe goodput counts preambles, headers, pilots, checks and guards."
        )
        return [Panel("SINR at each antenna (dB)", "goodput", curves, notes=[note])], []
