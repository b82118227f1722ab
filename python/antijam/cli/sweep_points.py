"""The points that the options of ber and dataset stand for."""
from __future__ import annotations

import argparse
import dataclasses
from pathlib import Path
from typing import Any, Optional, Sequence

from .. import lab
from ..lab.scenario import MAX_POINTS
from ..radio.recordings.loops import recording_of
from ..schemes import expected_snr_db
from .arguments import Parser
from .node_setup import refuse_to_overwrite
from .scenario_options import each

SIGNAL_LEVELS = ("ebn0_db", "snr_db")
USUAL_LEVELS = {
    "turbo": ("ebn0_db", [0, 0.5, 1, 1.5, 2]),
    "ofdm": ("ebn0_db", [-3, -2, -1, 0]),
    "sm": ("snr_db", [-7, -6, -5, -4]),
    "vblast": ("snr_db", [-10, -8, -6, -4]),
    "ffh": ("ebn0_db", [4, 4.5, 5]),
}
# For the mcs scheme. A sweep's usual SNRs are these, in dB above the scheme's own threshold.
STEADY_MARGINS = [step / 2 for step in range(-2, 9)]
FADING_MARGINS = [2.0 * step for step in range(-1, 6)]
JAMMED_MARGINS = [20.0]


def add_scheme_argument(parser: Parser, schemes: Sequence[str], meaning: str) -> None:
    def scheme(word: str) -> str:
        if word not in schemes:
            raise argparse.ArgumentTypeError(
                f"invalid choice: {word!r} (choose from {', '.join(schemes)})"
            )
        return word

    parser.aliases = {
        "tx_antennas": "--antennas: TX",
        "rx_antennas": "--antennas: RX",
        "kind": "--jammer",
    }
    parser.add_argument(
        "scheme", nargs="?", type=each(scheme), metavar="{" + ",".join(schemes) + "}", help=meaning
    )


def _around_threshold(point: lab.Scenario) -> list[lab.Scenario]:
    threshold = round(2 * expected_snr_db(point.mcs_shape(), point.rx_antennas or 1)) / 2
    margins = STEADY_MARGINS if point.fading == "awgn" else FADING_MARGINS
    return [
        dataclasses.replace(point, snr_db=threshold + margin)
        for margin in (margins if point.jammer == "none" else JAMMED_MARGINS)
    ]


def _points(settings: dict[str, Any]) -> list[lab.Scenario]:
    others = {name: value for name, value in settings.items() if name not in SIGNAL_LEVELS}
    levels = {name: settings[name] for name in SIGNAL_LEVELS if name in settings}
    if not levels and settings["scheme"] == "mcs":
        return [near for point in lab.grid(**others, snr_db=0) for near in _around_threshold(point)]
    # The signal level goes last and so varies fastest, which keeps each curve's points together.
    return lab.grid(**others, **(levels or dict([USUAL_LEVELS[settings["scheme"]]])))


def points_of(grids: list[dict[str, Any]]) -> list[lab.Scenario]:
    """A grid without a signal level gets its scheme's usual ones."""
    points = [point for settings in grids for point in _points(settings)]
    if len(points) > MAX_POINTS:
        raise ValueError(f"a sweep may have 1 to {MAX_POINTS} points")
    return points


def refuse_to_overwrite_jammers(
    points: Sequence[lab.Scenario], written: Sequence[Optional[Path]]
) -> None:
    for recording in filter(None, map(recording_of, {point.jammer for point in points})):
        refuse_to_overwrite(recording.files, written)
