"""antijam ber: error-rate sweeps."""
from __future__ import annotations

import argparse
import json
import os
import sys
from typing import Any, Callable

from .. import lab
from ..lab.plots import plot_results
from ..lab.scenario import FIELD_TYPES, LEVELS
from ..lab.simulators import simulator
from .arguments import (
    Commands,
    add_command,
    add_worker_options,
    antennas,
    levels,
    plot_path,
    switch,
    whole,
)
from .progress import Progress

USUAL_LEVELS = {
    "turbo": ("ebn0_db", [0, 0.5, 1, 1.5, 2]),
    "ofdm": ("ebn0_db", [-3, -2, -1, 0]),
    "sm": ("snr_db", [-7, -6, -5, -4]),
    "vblast": ("snr_db", [-10, -8, -6, -4]),
}

# By group: the option, the Scenario field, the value's shape, and the help.
SETTINGS = {
    "code": [
        ("--k", "k", "N", "information bits in a frame, 16 to 65536 (512)"),
        ("--code", "code", "CODE", "octal forward/feedback, such as 5/7 or 11/13,15/13 (5/7)"),
        (
            "--interleaver",
            "interleaver",
            "KIND",
            "random, srandom, cmi, qpp:F1,F2 or file:PATH (random)",
        ),
        (
            "--interleaver-seed",
            "interleaver_seed",
            "N",
            "which random, srandom or cmi interleaver (1)",
        ),
        ("--rate", "rate", "1/3|1/2", "(1/3)"),
        ("--iterations", "iterations", "N", "1 to 100 (5)"),
        ("--decoder", "decoder", "log-map|max-log", "(log-map)"),
        (
            "--max-log-scale",
            "max_log_scale",
            "X",
            "on max-log's extrinsic LLRs; 1 is plain max-log (0.75)",
        ),
        ("--early-stop", "early_stop", "on|off", "(on)"),
    ],
    "level": [
        (
            "--ebn0",
            "ebn0_db",
            "DB",
            "a value, a list 0,1,2 or a range -2:0.5:3, as for every level",
        ),
        ("--snr", "snr_db", "DB", "for sm and vblast: energy in a channel use over N0"),
    ],
    "link": [
        ("--fading", "fading", "awgn|fast|slow", "(slow; awgn for turbo)"),
        ("--modulation", "modulation", "NAME", "bpsk, qpsk, 8qam, 16qam, 32qam or 64qam (bpsk)"),
        ("--taps", "taps", "N", "of the channel and of a faded jammer's path (9 for ofdm, else 1)"),
        (
            "--layering",
            "layering",
            "vertical|horizontal",
            "for vblast: one codeword, or one for each antenna (vertical)",
        ),
        ("--fft-size", "fft_size", "N", "(64)"),
        ("--prefix", "prefix", "N", "cyclic prefix in samples (16)"),
        ("--carriers", "carriers", "N", "(52)"),
        ("--pilot-interval", "pilot_interval", "N", "payload symbols between pilots (32)"),
        ("--sample-rate", "sample_rate", "HZ", "(20e6)"),
    ],
    "relay": [
        ("--relay", "relay", "none|ideal|selective|always", "(none)"),
        ("--relays", "relays", "N", "1 to 4 (1)"),
        (
            "--relay-gain",
            "relay_gain_db",
            "DB",
            (
                "of a relay's burst over the source's (3); for sm and vblast, of source 2 over"
                " source 1 (1)"
            ),
        ),
        ("--sr-ebn0", "sr_ebn0_db", "DB", "from the source to a relay (15)"),
        ("--sr-snr", "sr_snr_db", "DB", "for sm and vblast: between the two sources (5)"),
    ],
    "jammer": [
        (
            "--jammer",
            "jammer",
            "KIND",
            "none, barrage, partial-band, pulsed or tone (barrage if a level is given)",
        ),
        ("--ebj0", "ebj0_db", "DB", "the jammer's level as Eb/J0"),
        ("--js", "js_db", "DB", "or as J/S"),
        ("--processing-gain", "processing_gain", "G", "read --js as Eb/J0 = G / (J/S)"),
        ("--rho", "rho", "X", "the jammed fraction of the band or of the time (0.25)"),
        ("--pulse-period", "pulse_period", "N", "samples (1000)"),
        ("--jammer-path", "jammer_path", "white|faded", "(white)"),
        ("--jam-relays", "jam_relays", "on|off", "the jammer reaches the relays too (off)"),
        (
            "--rejection",
            "rejection",
            "on|off",
            "cancel the jammer (off; on for the real ofdm receiver)",
        ),
    ],
    "receiver": [
        ("--receiver", "receiver", "ideal|real", "(ideal)"),
        ("--cfo", "cfo_hz", "HZ", "frequency offset (0)"),
        ("--clock-ppm", "clock_ppm", "PPM", "clock offset (0)"),
        ("--doppler", "doppler_hz", "HZ", "moves slow fading within a burst (0)"),
    ],
}

# When a setting makes a difference, and the words for that.
CONDITIONS: list[tuple[tuple[str, ...], Callable[[lab.Scenario], bool], str]] = [
    (("relays", "relay_gain_db"), lambda point: point.relay != "none", "a relay"),
    (
        ("sr_ebn0_db", "sr_snr_db", "jam_relays"),
        lambda point: point.relay in ("selective", "always"),
        "--relay selective or always",
    ),
    (
        ("ebj0_db", "js_db", "jammer_path", "jam_relays"),
        lambda point: point.jammer != "none",
        "a jammer",
    ),
    (
        ("rho",),
        lambda point: point.jammer in ("partial-band", "pulsed"),
        "--jammer partial-band or pulsed",
    ),
    (("pulse_period",), lambda point: point.jammer == "pulsed", "--jammer pulsed"),
    (
        ("cfo_hz", "clock_ppm", "pilot_interval"),
        lambda point: point.receiver == "real",
        "--receiver real",
    ),
    (("max_log_scale",), lambda point: point.decoder == "max-log", "--decoder max-log"),
    (
        ("fft_size", "prefix", "carriers", "sample_rate"),
        lambda point: point.scheme == "ofdm" or point.is_spatial and point.receiver == "real",
        "OFDM: ber ofdm, or a real sm or vblast receiver",
    ),
]


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "ber", "sweep error rates", run)
    parser.aliases = {"tx_antennas": "--antennas", "rx_antennas": "--antennas", "kind": "--jammer"}
    parser.add_argument(
        "scheme",
        choices=list(USUAL_LEVELS),
        help="the bare turbo code, the cooperative STBC-OFDM link, spatial modulation or V-BLAST",
    )
    group = parser.add_argument_group("run")
    group.add_argument(
        "--frames",
        type=whole,
        default=100_000,
        metavar="N",
        help="at most, for each point (100000)",
    )
    group.add_argument(
        "--frame-errors",
        type=whole,
        default=100,
        metavar="N",
        help="stop a point here; 0 = never (100)",
    )
    group.add_argument(
        "--min-ber", type=float, metavar="X", help="end a curve once its BER is this or less"
    )
    group.add_argument("--seed", type=whole, default=1, metavar="N", help="(1)")
    add_worker_options(group)
    group.add_argument(
        "--out", metavar="FILE.csv", help="keep the counts here; the same command resumes"
    )
    group.add_argument(
        "--overwrite", action="store_true", help="start --out afresh, whatever it holds"
    )
    group.add_argument("--plot", type=plot_path, metavar="FILE", help=".png, .svg or .pdf")
    group.add_argument(
        "--json", action="store_true", help="print an array with an object for each point"
    )
    readers: dict[type, Callable[[str], Any]] = {bool: switch, int: whole, float: float, str: str}
    for title, settings in SETTINGS.items():
        group = parser.add_argument_group(title)
        if title == "link":
            group.add_argument(
                "--antennas",
                type=antennas,
                metavar="TXxRX",
                help="(2x2; 8x8 for sm, 2x8 for vblast)",
            )
        for option, field, shape, words in settings:
            group.add_argument(
                option,
                dest=field,
                metavar=shape,
                help=words,
                type=levels if field in LEVELS else readers[FIELD_TYPES[field]],
            )


def _settings(options: argparse.Namespace) -> dict[str, Any]:
    settings = {
        name: value
        for name, value in vars(options).items()
        if name in FIELD_TYPES and value is not None
    }
    if options.scheme == "turbo" and options.antennas not in (None, (1, 1)):
        raise ValueError("antennas must be 1x1 for the bare turbo code; ber ofdm takes others")
    if options.antennas:
        settings["tx_antennas"], settings["rx_antennas"] = options.antennas
    # Last, so that each curve's points stand together.
    given = [(name, settings.pop(name)) for name in ("ebn0_db", "snr_db") if name in settings]
    settings.update(given or [USUAL_LEVELS[options.scheme]])
    return settings


def _warn_of_idle_options(options: argparse.Namespace, point: lab.Scenario) -> None:
    for names, applies, condition in CONDITIONS:
        for name in names:
            if getattr(options, name) is not None and not applies(point):
                print(
                    (
                        f"{options.parser.prog}: note: {options.parser.option_for(name)} has no"
                        f" effect without {condition}"
                    ),
                    file=sys.stderr,
                )


def run(options: argparse.Namespace) -> int:
    if (
        options.out
        and options.plot
        and os.path.realpath(options.out) == os.path.realpath(options.plot)
    ):
        raise ValueError("plot must be another file than --out")
    settings = _settings(options)
    points = lab.grid(**settings)
    simulator(points[0])
    shown = [
        name
        for name in settings
        if name == points[0].signal_level or (name in LEVELS and len(settings[name]) > 1)
    ]
    _warn_of_idle_options(options, points[0])
    with Progress(shown, quiet=options.json) as progress:
        results = lab.sweep(
            points,
            frames=options.frames,
            frame_errors=options.frame_errors,
            seed=options.seed,
            threads=options.threads,
            scheduler=options.scheduler,
            out=options.out,
            overwrite=options.overwrite,
            min_ber=options.min_ber,
            on_progress=progress,
        )
    if options.json:
        print(json.dumps([result.as_dict() for result in results], indent=1))
    if options.plot:
        plot_results(options.plot, {"": results})
    return 0
