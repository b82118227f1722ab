"""antijam ber: error-rate sweeps."""
from __future__ import annotations

import argparse
import dataclasses
import json
import os
from pathlib import Path
from typing import Any

from .. import lab
from ..lab.plots import plot_results
from ..lab.scenario import MAX_POINTS, SCHEMES
from ..lab.simulators import simulator
from ..radio.recordings.loops import recording_of
from ..schemes import expected_snr_db
from .arguments import Commands, add_command, add_worker_options, plot_path, whole
from .idle_options import warn_of_idle_options
from .node_setup import refuse_to_overwrite
from .progress import Progress
from .scenario_options import add_link_options, add_settings, each, scenario_settings
from .setting_options import add_setting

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
USUAL_BURSTS, USUAL_LOST_BURSTS = 100, 20


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "ber", "sweep error rates", run)
    parser.aliases = {
        "tx_antennas": "--antennas: TX",
        "rx_antennas": "--antennas: RX",
        "kind": "--jammer",
    }
    parser.add_argument(
        "scheme",
        nargs="?",
        type=each(_scheme),
        metavar="{" + ",".join(SCHEMES) + "}",
        help=(
            "the bare code, the cooperative STBC-OFDM link, spatial modulation, V-BLAST,"
            " FFH-MFSK, or burst format 3, which --mcs implies"
        ),
    )
    group = parser.add_argument_group("run")
    group.add_argument(
        "--frames",
        type=whole,
        metavar="N",
        help=(
            "at most, for each point (100000; for ffh, about a million symbols; for mcs, those of"
            f" {USUAL_BURSTS} bursts)"
        ),
    )
    group.add_argument(
        "--frame-errors",
        type=whole,
        metavar="N",
        help=f"stop a point here; 0 = never (100; for mcs, those of {USUAL_LOST_BURSTS} bursts)",
    )
    group.add_argument(
        "--min-ber", type=float, metavar="X", help="end a curve once its BER is this or less"
    )
    add_setting(group, "seed")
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
    add_link_options(add_settings(parser)["waveform"])


def _scheme(word: str) -> str:
    if word not in SCHEMES:
        raise argparse.ArgumentTypeError(
            f"invalid choice: {word!r} (choose from {', '.join(SCHEMES)})"
        )
    return word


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


def _columns(grids: list[dict[str, Any]], points: list[lab.Scenario]) -> list[str]:
    """The settings that were given several values, and then the signal's level."""
    swept = [name for name in grids[0] if len({getattr(point, name) for point in points}) > 1]
    others = [name for name in swept if name not in SIGNAL_LEVELS]
    return [*others, *dict.fromkeys(point.signal_level for point in points)]


def _usual_errors(point: lab.Scenario) -> int:
    return USUAL_LOST_BURSTS * point.burst_frames if point.scheme == "mcs" else 100


def _usual_frames(point: lab.Scenario) -> int:
    if point.scheme == "mcs":
        return USUAL_BURSTS * point.burst_frames
    return -(-(10**6) // point.symbols) if point.scheme == "ffh" else 100_000


def run(options: argparse.Namespace) -> int:
    if (
        options.out
        and options.plot
        and os.path.realpath(options.out) == os.path.realpath(options.plot)
    ):
        raise ValueError("plot must be another file than --out")
    grids = scenario_settings(options)
    points = [point for settings in grids for point in _points(settings)]
    if len(points) > MAX_POINTS:
        raise ValueError(f"a sweep may have 1 to {MAX_POINTS} points")
    simulator(points[0])
    for recording in filter(None, map(recording_of, {point.jammer for point in points})):
        refuse_to_overwrite(recording.files, [options.out and Path(options.out), options.plot])
    warn_of_idle_options(options, *points)
    with Progress(_columns(grids, points), points, quiet=options.json) as progress:
        results = lab.sweep(
            points,
            frames=_usual_frames if options.frames is None else options.frames,
            frame_errors=_usual_errors if options.frame_errors is None else options.frame_errors,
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
