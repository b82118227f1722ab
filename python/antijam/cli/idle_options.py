"""Notes on options that were given but make no difference."""
from __future__ import annotations

import argparse
import sys
from typing import Callable

from .. import lab
from .scenario_options import FFH


def _has_multipath(point: lab.Scenario) -> bool:
    fades = point.fading == "slow" if point.scheme == "ffh" else point.fading != "awgn"
    return fades and not point.paths or point.jammer_path == "faded"


# Each entry has some settings, the condition under which they matter, and that condition in words.
CONDITIONS: list[tuple[tuple[str, ...], Callable[[lab.Scenario], bool], str]] = [
    (("relays", "relay_gain_db", "relay_position"), lambda point: point.relay != "none", "a relay"),
    (("path_loss_exponent",), lambda point: point.relay_position is not None, "--relay-position"),
    (
        ("sr_ebn0_db", "sr_snr_db", "jam_relays"),
        lambda point: point.relay not in ("none", "ideal"),
        "--relay selective, always, adaptive, amplify or repeat",
    ),
    (
        ("ebj0_db", "js_db", "jammer_path", "jammer_doppler_hz", "jam_relays"),
        lambda point: point.jammer != "none",
        "a jammer",
    ),
    (
        ("rho",),
        lambda point: point.jammer in ("partial-band", "pulsed") or point.scheme == "ffh",
        "--jammer partial-band or pulsed",
    ),
    (("rho",), lambda point: point.scheme != "ffh" or point.ebnj_db is not None, "--ebnj"),
    (("precoder_memory",), lambda point: point.stages > 1, "--stages 2 or 3"),
    (("pulse_period",), lambda point: point.jammer == "pulsed", "--jammer pulsed"),
    (("sweep_period",), lambda point: point.jammer == "swept", "--jammer swept"),
    (
        ("jammer_delay",),
        lambda point: point.jammer in ("reactive", "repeating"),
        "--jammer reactive or repeating",
    ),
    (("stations", "turn_length"), lambda point: point.jammer == "turns", "--jammer turns"),
    (("piece_length",), lambda point: point.jammer == "imitator", "--jammer imitator"),
    (("oscillators",), lambda point: point.phase_noise_deg > 0, "--phase-noise"),
    (("taps",), lambda point: point.profile == "uniform", "--profile uniform"),
    (("delay_spread_s",), lambda point: point.profile.startswith("tdl"), "a TDL --profile"),
    (
        ("profile", "taps", "delay_spread_s", "rician_k"),
        _has_multipath,
        "multipath: fading, which is slow for ffh, or a faded jammer",
    ),
    (
        ("jammer_path",),
        lambda point: point.scheme != "ffh" or point.receiver == "real",
        "--receiver real",
    ),
    (
        ("cfo_hz", "clock_ppm", "pilot_interval"),
        lambda point: point.receiver == "real",
        "--receiver real",
    ),
    (FFH, lambda point: point.scheme == "ffh", "the ffh scheme"),
    (("bands", "hop_rate_hz"), lambda point: point.receiver == "real", "--receiver real"),
    (
        ("k", "code", "interleaver", "rate", "modulation"),
        lambda point: point.scheme != "ffh",
        "a turbo code",
    ),
    (
        ("interleaver", "interleaver_seed", "iterations", "early_stop", "max_log_scale"),
        lambda point: point.has_turbo_code or point.scheme in ("ffh", "mcs"),
        "a turbo code",
    ),
    (("methods_off",), lambda point: bool(point.rejection), "--rejection on"),
    (("max_log_scale",), lambda point: point.decoder != "log-map", "--decoder max-log"),
    (
        ("fft_size", "prefix", "carriers"),
        lambda point: point.scheme == "ofdm" or point.is_spatial and point.receiver == "real",
        "OFDM: ber ofdm, or a real sm or vblast receiver",
    ),
]


def warn_of_idle_options(options: argparse.Namespace, *points: lab.Scenario) -> None:
    """An option is idle if it is so at every point."""
    for names, applies, condition in CONDITIONS:
        for name in names:
            if getattr(options, name, None) is not None and not any(map(applies, points)):
                option = options.parser.option_for(name)
                print(
                    f"{options.parser.prog}: note: {option} has no effect without {condition}",
                    file=sys.stderr,
                )
