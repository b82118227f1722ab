"""antijam mcs: the schemes of burst format 3."""
from __future__ import annotations

import argparse
import json
from typing import Any, Mapping

from .. import _antijam
from ..schemes import mcs_schemes
from .arguments import Commands, add_command, antennas
from .key import add_key_option
from .setting_options import add_setting

HEADING = (
    "mcs  modulation  rate  streams  spreading   gain  bits/sample       kb/s  frames x bytes"
    "  burst ms  SINR dB"
)


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "mcs", "list the schemes of burst format 3, slowest first", run)
    parser.aliases = {"tx_antennas": "--antennas: TX", "rx_antennas": "--antennas: RX"}
    parser.epilog = (
        "The gain is the processing gain: the sample band over the payload's bit rate. The rates"
        " are those of a long tx --plain. The SINR is about the least that a scheme needs at each"
        " antenna on a steady channel; ber --mcs measures it."
    )
    parser.add_argument("--antennas", type=antennas, default=(2, 2), metavar="TXxRX", help="(2x2)")
    add_key_option(parser, "from antijam key; the seal leaves less room in a frame")
    add_setting(parser, "sample_rate", "radio")
    add_setting(parser, "guard", "mcs_link")
    parser.add_argument(
        "--json", action="store_true", help="print an array with an object for each scheme"
    )


def _rounded(number: float) -> float:
    return float(f"{number:.3g}")


def _line(scheme: Mapping[str, Any], sample_rate: float) -> str:
    return (
        "{mcs:>3}  {modulation:<10}{rate:>6}{streams:>9}{spreading:>11}{2:>7.4g}"
        "{bits_per_sample:>13.3g}{0:>11.5g}{burst_frames:>8} x {frame_bytes:<5}{1:>10.1f}"
        "{snr_db:>9.1f}"
    ).format(
        _rounded(scheme["bits_per_sample"] * sample_rate / 1e3),
        1e3 * scheme["burst_lengths"][0] / sample_rate,
        _rounded(scheme["processing_gain"]),
        **scheme,
    )


def run(options: argparse.Namespace) -> int:
    link = _antijam.mcs_link(sample_rate=options.sample_rate, key=options.key)
    tx_antennas, rx_antennas = options.antennas
    schemes = mcs_schemes(tx_antennas, rx_antennas, options.guard, link.is_keyed)
    if options.json:
        print(json.dumps(schemes, indent=1))
    else:
        print(HEADING, *(_line(scheme, link.sample_rate) for scheme in schemes), sep="\n")
    return 0
