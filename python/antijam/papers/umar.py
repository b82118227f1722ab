"""Umar, Yang and Mughal (2017), figures 7 to 10."""
from .figure import Gain, RateFigure, Settings, steps

SETTINGS = {"code": "5/7", "iterations": 4, "prefix": 10, "relay_gain_db": 1}
AWGN = {**SETTINGS, "k": 256, "fading": "awgn", "tx_antennas": 1, "rx_antennas": 1}
FADING = {**SETTINGS, "k": 1024, "fading": "fast", "taps": 9, "interleaver": "cmi"}
INTERLEAVERS = {"CMI": {"interleaver": "cmi"}, "random": {"interleaver": "random"}}
RANDOM_SEEDS = {
    f"random {seed}": {"interleaver": "random", "interleaver_seed": seed} for seed in range(1, 10)
}


def _by_modulation(variants: dict[str, dict[str, str]]) -> dict[str, dict[str, Settings]]:
    return {
        "": {
            f"{modulation.upper()} {name}": {"modulation": modulation, **own}
            for modulation in ("bpsk", "qpsk", "16qam")
            for name, own in variants.items()
        }
    }


def _gains(better: str, worse: str, claims: dict[str, tuple[float, float]]) -> list[Gain]:
    return [
        Gain(f"{modulation} {better}", [f"{modulation} {worse}"], *claim)
        for modulation, claim in claims.items()
    ]


FIGURES = [
    RateFigure(
        "umar-7",
        "Umar et al., figure 7: AWGN, K 256",
        AWGN,
        steps(0, 0.5, 10),
        _by_modulation(INTERLEAVERS),
        full_bits=1e9,
        min_ber=8e-8,
        gains=_gains("CMI", "random", {"BPSK": (1e-6, 1), "QPSK": (1e-6, 1), "16QAM": (8e-8, 1.5)}),
    ),
    RateFigure(
        "umar-7-median",
        "Umar et al., figure 7 for BPSK: against nine random interleavers",
        AWGN,
        steps(1, 0.5, 7),
        {"": {"CMI": INTERLEAVERS["CMI"], **RANDOM_SEEDS}},
        full_bits=1e9,
        min_ber=1e-6,
        gains=[Gain("CMI", list(RANDOM_SEEDS), 1e-6, 1)],
    ),
    RateFigure(
        "umar-8",
        "Umar et al., figure 8: 2x2, fast fading, K 1024",
        FADING,
        steps(-3, 0.5, 8),
        _by_modulation(INTERLEAVERS),
        full_bits=1e9,
        min_ber=1e-7,
        gains=_gains("CMI", "random", {"BPSK": (1e-7, 1.2), "QPSK": (1e-6, 1)}),
    ),
    # The paper names no BER for 16QAM, nor for figure 10.
    RateFigure(
        "umar-9",
        "Umar et al., figure 9: with and without the relay",
        FADING,
        steps(-3, 0.5, 8),
        _by_modulation({"relay": {"relay": "ideal"}, "direct": {}}),
        full_bits=1e9,
        min_ber=2e-8,
        gains=_gains(
            "relay", "direct", {"BPSK": (2e-8, 1.5), "QPSK": (5e-7, 1), "16QAM": (1e-6, 1)}
        ),
    ),
    RateFigure(
        "umar-10",
        "Umar et al., figure 10: rates 1/3 and 1/2 with the relay",
        {**FADING, "relay": "ideal"},
        steps(-3, 0.5, 8),
        _by_modulation({"rate 1/3": {}, "rate 1/2": {"rate": "1/2"}}),
        full_bits=1e9,
        min_ber=1e-6,
        gains=_gains(
            "rate 1/3", "rate 1/2", {"BPSK": (1e-6, 1), "QPSK": (1e-6, 1), "16QAM": (1e-6, 1)}
        ),
    ),
]
