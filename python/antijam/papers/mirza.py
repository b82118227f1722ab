"""Mirza, Khawaja, Mughal and Butt (2024), figures 5 to 8.

The paper's J/S assumes a processing gain of 1000, so 13, 23 and 33 dB are Eb/J0 = 17, 7 and -3 dB.
"""
import math
import re
from typing import Any, Sequence

from ..schemes import mcs_schemes
from .figure import Gain, Printed, RateFigure, Settings, steps

SETTINGS = {"k": 512, "code": "5/7", "iterations": 5, "interleaver": "random", "relay_gain_db": 3}
PROCESSING_GAIN = 1000
BITS_PER_SYMBOL = {"QPSK": 2, "16QAM": 4}


def _with_true_js(name: str) -> str:
    """The waveform's own processing gain is that of its rate-1/3 code on 52 of 64 subcarriers."""
    gain = 3 * 64 / 52 / BITS_PER_SYMBOL.get(name.split()[0], 1)
    shift_db = 10 * math.log10(gain / PROCESSING_GAIN)
    return re.sub(
        r"J/S (\d+)", lambda js: f"J/S {int(js[1]) + shift_db:.1f} dB (paper: {js[1]})", name
    )


DEPTH: dict[str, Any] = {"full_bits": 2e8, "min_ber": 2e-6, "legend": _with_true_js}


def _curves(link: str, levels: Sequence[float] = (23,), **settings: Any) -> dict[str, Settings]:
    jammers: dict[str, Settings] = {
        "": {},
        **{f", J/S {js}": {"js_db": js, "processing_gain": PROCESSING_GAIN} for js in levels},
    }
    return {
        f"{link} {name}{jammed}": {"relay": relay, **jammer, **settings}
        for jammed, jammer in jammers.items()
        for name, relay in (("direct", "none"), ("relay", "ideal"))
    }


def _both_links(levels: Sequence[float] = (23,)) -> dict[str, dict[str, Settings]]:
    return {
        "2x2": _curves("2x2", levels),
        "1x1": _curves("1x1", levels, tx_antennas=1, rx_antennas=1),
    }


def _gain(jammed: str, ber: float, paper_db: float, link: str = "2x2") -> Gain:
    return Gain(f"{link} relay{jammed}", [f"{link} direct{jammed}"], ber, paper_db)


def _printed(ebn0_db: float, single: Sequence[float], mimo: Sequence[float]) -> list[Printed]:
    names = ("direct", "direct, J/S 23", "relay", "relay, J/S 23")
    return [
        Printed(f"{link} {name}", ebn0_db, ber)
        for link, values in (("1x1", single), ("2x2", mimo))
        for name, ber in zip(names, values)
    ]


GAINS = [scheme["processing_gain"] for scheme in mcs_schemes()]
# The scheme of burst format 3 whose processing gain is nearest to the paper's.
SPREAD = GAINS.index(min(GAINS, key=lambda gain: abs(math.log(gain / PROCESSING_GAIN))))


def _spread_curves(js_db: float, schemes: Sequence[int]) -> dict[str, Settings]:
    imitated: Settings = {**SETTINGS, "js_db": js_db, "processing_gain": PROCESSING_GAIN}
    real: dict[str, Settings] = {
        f"MCS {mcs}, J/S {js_db}": {"mcs": mcs, "js_db": js_db} for mcs in schemes
    }
    return {f"the paper's model, J/S {js_db}": imitated, **real}


def _spread_legend(name: str) -> str:
    curve = name.partition(",")[0]
    if not curve.startswith("MCS"):
        return f"{curve}: scaled noise, ideal receiver"
    return f"{curve} on real samples: processing gain {GAINS[int(curve.split()[1])]:.0f}"


FIGURES = [
    RateFigure(
        "mirza-5",
        "Mirza et al., figure 5: 2x2 over AWGN",
        {**SETTINGS, "fading": "awgn"},
        steps(-4, 0.5, 8),
        {
            name.upper(): _curves(name.upper(), modulation=name)
            for name in ("bpsk", "qpsk", "16qam")
        },
        gains=[_gain("", 3e-6, 0.5, "BPSK"), _gain(", J/S 23", 3e-6, 0.3, "BPSK")],
        **DEPTH,
    ),
    RateFigure(
        "mirza-6",
        "Mirza et al., figure 6: fast fading, 1 tap",
        {**SETTINGS, "fading": "fast", "taps": 1},
        steps(-4, 1, 12),
        _both_links(),
        gains=[_gain("", 1e-5, 0.5), _gain(", J/S 23", 1e-5, 0.5)],
        printed=_printed(3, (2.5e-1, 3e-1, 2e-1, 3e-1), (1.2e-4, 2.5e-4, 4e-5, 9e-5)),
        **DEPTH,
    ),
    RateFigure(
        "mirza-7",
        "Mirza et al., figure 7: slow fading, 1 tap",
        {**SETTINGS, "fading": "slow", "taps": 1},
        steps(-4, 2, 30),
        _both_links(),
        gains=[_gain("", 2e-4, 4), _gain(", J/S 23", 2e-4, 6)],
        printed=_printed(10, (5e-2, 1e-1, 4e-2, 9e-1), (2e-4, 4.5e-4, 3e-5, 7e-5)),
        **DEPTH,
    ),
    RateFigure(
        "mirza-8",
        "Mirza et al., figure 8: slow fading, 9 taps",
        {**SETTINGS, "fading": "slow", "taps": 9},
        steps(-4, 1, 12),
        _both_links((13, 23, 33)),
        gains=[
            _gain("", 1e-5, 0.5),
            _gain(", J/S 13", 2e-5, 0.6),
            _gain(", J/S 23", 2e-5, 0.6),
            _gain(", J/S 33", 2e-3, 0.7),
        ],
        printed=_printed(3, (6e-2, 7e-2, 5.5e-2, 7e-2), (8e-5, 2e-4, 3e-5, 7e-5)),
        **DEPTH,
    ),
    RateFigure(
        "mirza-spread",
        "Mirza et al.'s J/S with real spreading: 2x2 direct, slow fading, 9 taps, white jammer",
        {"fading": "slow", "taps": 9},
        [*steps(-3, 1, 3), 7, 15],
        {
            f"J/S {js_db} dB": _spread_curves(js_db, [SPREAD, 0] if js_db == 33 else [SPREAD])
            for js_db in (13, 23, 33)
        },
        gains=[
            Gain(f"the paper's model, J/S {js_db}", [f"MCS {SPREAD}, J/S {js_db}"], 1e-2, 0)
            for js_db in (13, 23)
        ],
        printed=[Printed("the paper's model, J/S 23", 3, 2e-4)],
        full_bits=2e7,
        min_ber=2e-6,
        quick={"ebn0_db": [-3, -1, 3, 15]},
        legend=_spread_legend,
    ),
]
