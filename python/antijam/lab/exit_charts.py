"""EXIT charts: each decoder's extrinsic information against its a priori information."""
from __future__ import annotations

import dataclasses
from typing import Any, Sequence

from .. import _antijam
from .plots import Curve, Panel
from .scenario import Scenario

PRIORS = [step / 20 for step in range(20)] + [0.975, 0.99, 1.0]
MEASURED_BITS = 200_000
MAX_STEPS = 101
INNER_NAMES = {1: "demapper", 2: "precoder's decoder", 3: "demapper and precoder's decoder"}


@dataclasses.dataclass(frozen=True)
class Transfer:
    """Mutual informations. In a trajectory, `prior` is the second decoder's answer."""

    name: str
    role: str  # "inner", "outer" (drawn with swapped axes), "codebook" (likewise) or "trajectory"
    prior: Sequence[float]
    extrinsic: Sequence[float]

    def curve(self) -> Curve:
        if self.role == "trajectory":
            x = [0.0, *(level for level in self.prior for _ in range(2))]
            y = [level for level in self.extrinsic for _ in range(2)]
            return Curve(self.name, [0.0, *x[:-1]], [0.0, *y], style="line")
        if self.role == "inner":
            return Curve(self.name, self.prior, self.extrinsic)
        style = "faint" if self.role == "codebook" else "measured"
        return Curve(self.name * (style != "faint"), self.extrinsic, self.prior, style=style)


def _ffh(measure: Any, scenario: Scenario, seed: int, priors: Sequence[float]) -> Any:
    return measure(scenario, scenario.vlc_code(), 0, seed, priors)


def inner(scenario: Scenario, seed: int = 1) -> Transfer:
    name = f"{INNER_NAMES.get(scenario.stages)}, {scenario.ebn0_db:g} dB"
    return Transfer(name, "inner", *_ffh(_antijam._exit_of_ffh_inner, scenario, seed, PRIORS))


def outer(scenario: Scenario, seed: int = 1) -> Transfer:
    name = {"irvlc": "IrVLC", "vlc": "VLC", "rsc": "RSC (7, 5)"}.get(scenario.outer, "no code")
    return Transfer(name, "outer", *_ffh(_antijam._exit_of_ffh_outer, scenario, seed, PRIORS))


def codebooks(code: Any, seed: int = 1) -> list[Transfer]:
    return [
        Transfer(
            f"codebook {book + 1}",
            "codebook",
            *_antijam._exit_of_codebook(code, book, MEASURED_BITS // 4, seed, PRIORS),
        )
        for book in range(len(code.weights))
    ]


def chart(scenario: Scenario, seed: int = 1) -> list[Transfer]:
    """Both decoders' curves and a real decoding, for the turbo or the ffh scheme."""
    steps = [0.0] * min(scenario.iterations or 0, MAX_STEPS)
    if not steps:
        raise ValueError(f"iterations must be from 1 to {MAX_STEPS}, not {scenario.iterations}")
    name = f"decoding at {scenario.ebn0_db:g} dB"
    if scenario.scheme == "ffh":
        path = _ffh(_antijam._exit_ffh_trajectory, scenario, seed, steps)
        return [inner(scenario, seed), outer(scenario, seed), Transfer(name, "trajectory", *path)]
    if scenario.scheme != "turbo" or scenario.fading != "awgn":
        raise ValueError("scheme must be ffh, or turbo in awgn, for an EXIT chart")
    code, level = scenario.turbo_code(), scenario.ebn0_db
    return [
        *(
            Transfer(
                f"decoder {number + 1}, {level:g} dB",
                role,
                *_antijam._exit_of_constituent(code, number, level, MEASURED_BITS, seed, PRIORS),
            )
            for number, role in enumerate(("inner", "outer"))
        ),
        Transfer(
            name,
            "trajectory",
            *_antijam._exit_turbo_trajectory(code, level, MEASURED_BITS, seed, steps),
        ),
    ]


def is_open(first: Transfer, second: Transfer) -> bool:
    """Whether iterating between the two curves gets to an information of 0.98."""
    import numpy

    level = 0.0
    for _ in range(1000):
        given = numpy.interp(level, first.prior, first.extrinsic)
        level = float(numpy.interp(given, second.prior, second.extrinsic))
    return level > 0.98


def panel(transfers: Sequence[Transfer], title: str = "") -> Panel:
    return Panel(
        "Information into the first decoder, out of the second",
        "Information out of the first, into the second",
        [transfer.curve() for transfer in transfers],
        title,
        logarithmic=False,
    )
