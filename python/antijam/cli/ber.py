"""antijam ber: error-rate sweeps."""
from __future__ import annotations

import argparse
import json
import os
from pathlib import Path
from typing import Any

from .. import lab
from ..lab.plots import plot_results
from ..lab.scenario import SCHEMES
from ..lab.simulators import simulator
from .arguments import Commands, add_command, add_worker_options, plot_path, whole
from .idle_options import warn_of_idle_options
from .progress import Progress
from .scenario_options import add_link_options, add_settings, scenario_settings
from .setting_options import add_setting
from .sweep_points import SIGNAL_LEVELS, add_scheme_argument, points_of
from .sweep_points import refuse_to_overwrite_jammers

USUAL_BURSTS, USUAL_LOST_BURSTS = 100, 20


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "ber", "sweep error rates", run)
    add_scheme_argument(
        parser,
        SCHEMES,
        (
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
    points = points_of(grids)
    simulator(points[0])
    refuse_to_overwrite_jammers(points, [options.out and Path(options.out), options.plot])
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
