"""El-Khamy, Korany and Hassan (2021), figures 2 to 7.

The paper gives no J/S for figures 2 and 3; they take the -2 dB of figures 6 and 7.
"""
from .figure import MseFigure, steps

PILOTS = ("complementary", "orthogonal")
AGAINST = "complementary against orthogonal pilots"


def _against_snr(number: int, taps: int, paper: str) -> MseFigure:
    return MseFigure(
        f"el-khamy-{number}",
        f"El-Khamy et al., figure {number}: 4 of 16 carriers jammed, L = {taps}",
        {"taps": taps, "js_db": -2, "rho": 0.25},
        "snr_db",
        steps(0, 2.5, 25),
        [{"pilots": pilots, "doppler_scale": scale} for scale in (0.01, 0.02) for pilots in PILOTS],
        AGAINST,
        paper,
    )


def _against_js(number: int, taps: int, paper: str) -> MseFigure:
    return MseFigure(
        f"el-khamy-{number}",
        f"El-Khamy et al., figure {number}: SNR 15 dB, a = 0.02, L = {taps}",
        {"taps": taps, "snr_db": 15, "doppler_scale": 0.02},
        "js_db",
        steps(-10, 2.5, 20),
        [{"pilots": pilots, "rho": rho} for rho in (0.25, 0.5) for pilots in PILOTS],
        AGAINST,
        paper,
    )


def _against_rho(number: int, pilots: str, paper: str) -> MseFigure:
    return MseFigure(
        f"el-khamy-{number}",
        f"El-Khamy et al., figure {number}: {pilots} pilots, SNR 10 dB, J/S -2 dB",
        {"pilots": pilots, "snr_db": 10, "js_db": -2, "doppler_scale": 0.02},
        "rho",
        steps(0.125, 0.125, 1),
        [{"taps": 1}, {"taps": 2}],
        f"{pilots} pilots against the jammed fraction",
        paper,
    )


FIGURES = [
    _against_snr(2, 1, "better below 16.5 dB (a = 0.01) or 10.1 dB (a = 0.02), worse above"),
    _against_snr(3, 2, "better below 15 dB, worse above"),
    _against_js(4, 1, "better over part of the range"),
    _against_js(5, 2, "much better at every J/S"),
    _against_rho(6, "complementary", "worst at 0.9"),
    _against_rho(7, "orthogonal", "worst from 0.75 to 0.9"),
]
