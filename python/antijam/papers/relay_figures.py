"""What a relay does for the two-way link's goodput."""
from __future__ import annotations

import dataclasses
import itertools
import math
from typing import Sequence

from ..lab.plots import Curve, Panel
from ..lab.two_way import TwoWayScenario, TwoWaySimulation
from ..lab.workers import workers
from .figure import Finding, Job

GOODPUT = "Goodput (bits a sample)"
NOT_HEARD_DB = -100
SAMPLE_RATE = 2e6
SETTLING_S = 0.6
# Spread bursts are long, so a weak link needs more time for as many of them.
SPREAD_BELOW_DB, SPREAD_STRETCH = -5, 3


def _goodput(scenario: TwoWayScenario, seconds: float) -> float:
    link = TwoWaySimulation(scenario)
    stretch = SPREAD_STRETCH if NOT_HEARD_DB < scenario.snr_db < SPREAD_BELOW_DB else 1
    link.run(stretch * SETTLING_S)
    return link.run(stretch * seconds)


def _goodputs(job: Job, scenarios: Sequence[TwoWayScenario]) -> list[float]:
    """All have the job's seed, and so the same fading."""
    common = {"sample_rate": SAMPLE_RATE, "packet_bytes": 200, "seed": job.seed}
    with workers(job.threads, job.scheduler) as pool:
        runs = [
            pool.submit(_goodput, dataclasses.replace(each, **common), 2 if job.full else 0.6)
            for each in scenarios
        ]
        return [run.result() for run in runs]


@dataclasses.dataclass(frozen=True)
class RelayPositionFigure:
    """The relay lies on the line between the ends. In plain two-hop forwarding the same nodes run,
    but the ends hear nothing of each other."""

    name: str
    title: str
    direct_snr_db: float
    path_loss_exponent: float

    def _snr_db(self, distance: float) -> float:
        return self.direct_snr_db - 10 * self.path_loss_exponent * math.log10(distance)

    def run(self, job: Job) -> tuple[Sequence[Panel], Sequence[Finding]]:
        places = [step / 10 for step in range(1, 10)] if job.full else [0.2, 0.5, 0.8]
        relayed = [
            TwoWayScenario(snr_db, relay_snr_db=(self._snr_db(place), self._snr_db(1 - place)))
            for snr_db in (NOT_HEARD_DB, self.direct_snr_db)
            for place in places
        ]
        direct, *others = _goodputs(job, [TwoWayScenario(self.direct_snr_db), *relayed])
        two_hop, ours = others[: len(places)], others[len(places) :]
        curves = [
            Curve("direct, without a relay", places, [direct] * len(places)),
            Curve("plain two-hop", places, two_hop),
            Curve("ours: on demand, with joint decoding", places, ours),
        ]
        gains = [one / other - 1 if other else math.inf for one, other in zip(ours, two_hop)]
        found = f"{min(gains):+.0%} to {max(gains):+.0%}"
        x_name = "The relay's position, from the sender (0) to the receiver (1)"
        panel = Panel(
            x_name,
            GOODPUT,
            curves,
            notes=[f"Ours against plain two-hop: {found}"],
            logarithmic=False,
            is_unit_square=False,
        )
        return [panel], [Finding("goodput against plain two-hop forwarding", "none", found)]


@dataclasses.dataclass(frozen=True)
class RelayGridFigure:
    """Each of the three SNRs takes every level. The quick depth has only a grid's corners."""

    name: str
    title: str
    levels_db: Sequence[float]

    def run(self, job: Job) -> tuple[Sequence[Panel], Sequence[Finding]]:
        levels = list(self.levels_db) if job.full else [self.levels_db[0], self.levels_db[-1]]
        hops = list(itertools.product(levels, repeat=2))
        scenarios = [
            TwoWayScenario(snr_db, relay_snr_db=hop) for snr_db in levels for hop in (None, *hops)
        ]
        goodputs = iter(_goodputs(job, scenarios))
        rows = [list(itertools.islice(goodputs, 1 + len(hops))) for _ in levels]
        curves = [
            Curve("without a relay", levels, [row[0] for row in rows]),
            Curve("with the worst relay of the grid", levels, [min(row[1:]) for row in rows]),
            Curve("with the best", levels, [max(row[1:]) for row in rows]),
        ]
        share, snr_db, hop = min(
            (goodput / row[0] if row[0] else math.inf, snr_db, hop)
            for snr_db, row in zip(levels, rows)
            for hop, goodput in zip(hops, row[1:])
        )
        found = f"{share:.0%}, with {snr_db:g} dB direct and hops of {hop[0]:g} and {hop[1]:g} dB"
        claim = "least goodput with a relay, against that without"
        panel = Panel(
            "SNR of the direct path (dB)", GOODPUT, curves, notes=[f"Least share: {found}"]
        )
        return [panel], [Finding(claim, "none", found)]
