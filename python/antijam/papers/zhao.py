"""Zhao, Yang, Umar and Mughal (2020), figures 9 to 16."""
from typing import Any

from .figure import Gain, Overtakes, RateFigure, Settings, steps

SETTINGS = {
    "scheme": "sm",
    "code": "11/13,15/13",
    "interleaver": "cmi",
    "iterations": 4,
    "k": 1024,
    "modulation": "16qam",
}
VBLAST: Settings = {"scheme": "vblast", "tx_antennas": 2, "modulation": "8qam"}
# A partner that forwards its mistakes leaves a floor, above the rates at which the paper reads off
# its gains.
IDEAL_PARTNER: Settings = {"relay": "ideal"}
RIVALS: dict[str, Settings] = {
    "V-BLAST": {**VBLAST, "layering": "horizontal"},
    "vertical V-BLAST": VBLAST,
}


def _cooperating(sr_snr_db: float) -> Settings:
    return {"relay": "always", "sr_snr_db": sr_snr_db}


def _figure(number: int, title: str, settings: Settings, **more: Any) -> RateFigure:
    usual: Settings = {"x": steps(-6, 0.5, 12), "full_bits": 1e8, "min_ber": 1e-6}
    return RateFigure(
        f"zhao-{number}",
        f"Zhao et al., figure {number}: {title}",
        {**SETTINGS, **settings},
        x_name="snr_db",
        **{**usual, **more},
    )


def _by_receive_antennas(number: int, modulation: str, sr_snr_db: float, **more: Any) -> RateFigure:
    variants: dict[str, Settings] = {"alone": {}, "two sources": _cooperating(sr_snr_db)}
    curves: dict[str, Settings] = {
        f"8x{antennas} {name}": {"rx_antennas": antennas, **own}
        for antennas in (5, 6, 7, 8)
        for name, own in variants.items()
    }
    curves["8x6 adaptive"] = {"rx_antennas": 6, **_cooperating(sr_snr_db), "relay": "adaptive"}
    curves["8x6 ideal partner"] = {"rx_antennas": 6, **IDEAL_PARTNER}
    title = f"{modulation.upper()}, {sr_snr_db:g} dB between the sources"
    settings = {"modulation": modulation}
    return _figure(number, title, settings, panels={"": curves}, x=steps(-4, 1, 14), **more)


def _against_vblast(number: int, sm: Settings, paper_db: dict[str, float]) -> RateFigure:
    links: dict[str, Settings] = {"alone": {}, "two sources": _cooperating(3)}
    return _figure(
        number,
        f"6 bits a use, SM with {sm['tx_antennas']} antennas",
        {"k": 2048},
        panels={
            link: {
                f"{name}, {link}": {**own, **relay} for name, own in {"SM": sm, **RIVALS}.items()
            }
            for link, relay in links.items()
        },
        gains=[
            Overtakes(f"SM, {link}", f"{rival}, {link}", level)
            for link, level in paper_db.items()
            for rival in RIVALS
        ],
        x=steps(-7, 0.5, 4),
        min_ber=1e-5,
    )


FIGURES = [
    _by_receive_antennas(
        9,
        "16qam",
        5,
        gains=[
            Gain(f"8x6 {name}", ["8x6 alone"], ber, 0.5)
            for name, ber in (("two sources", 1e-6), ("adaptive", 1e-5), ("ideal partner", 1e-5))
        ],
        full_bits=5e8,
    ),
    _by_receive_antennas(10, "32qam", 6),
    _by_receive_antennas(11, "64qam", 8),
    _figure(
        12,
        "one source, 8x8",
        {},
        panels={"": {name.upper(): {"modulation": name} for name in ("16qam", "32qam", "64qam")}},
    ),
    _figure(
        13,
        "the code-matched interleaver, an ideal partner, 8x8",
        IDEAL_PARTNER,
        panels={
            "": {
                f"K {k} {name}": {"k": k, "interleaver": name.lower()}
                for k in (50, 100, 1024)
                for name in ("CMI", "random")
            }
        },
        gains=[
            Gain(f"K {k} CMI", [f"K {k} random"], 1e-5, gain)
            for k, gain in ((50, 0.5), (100, 0.4), (1024, 0.25))
        ],
        full_bits=1e9,
        min_ber=1e-5,
    ),
    _figure(
        14,
        "frame lengths, an ideal partner, 8x8",
        IDEAL_PARTNER,
        panels={"": {f"K {k}": {"k": k} for k in (512, 1024, 2048, 4096)}},
    ),
    _against_vblast(
        15, {"tx_antennas": 32, "modulation": "bpsk"}, {"alone": -4.5, "two sources": -4.7}
    ),
    _against_vblast(16, {"tx_antennas": 4}, {"alone": 0, "two sources": -0.2}),
]
