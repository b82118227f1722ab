"""antijam plot: several results files on one plot."""
from __future__ import annotations

import argparse
from pathlib import Path

from ..lab import read_results
from ..lab.plots import plot_results
from ..lab.scenario import LEVELS
from .arguments import Commands, add_command, plot_path


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "plot", "plot the results files of `ber --out`", run)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE.csv")
    parser.add_argument(
        "--out", "--plot", type=plot_path, required=True, metavar="FILE", help=".png, .svg or .pdf"
    )
    parser.add_argument(
        "--x", choices=LEVELS, metavar="COLUMN", help="default: the level with the most values"
    )
    parser.add_argument(
        "--metric",
        choices=("fer", "ber", "goodput"),
        help="default: fer, and ber or for --mcs goodput",
    )
    parser.add_argument(
        "--label", action="append", metavar="TEXT", help="once for each file; default: its name"
    )


def run(options: argparse.Namespace) -> int:
    stems = [path.stem for path in options.files]
    labels = options.label or (
        stems if len(set(stems)) == len(stems) else list(map(str, options.files))
    )
    if len(set(labels)) != len(options.files) or len(labels) != len(options.files):
        raise ValueError(
            f"label must be given once for each of the {len(options.files)} files, each different"
        )
    try:
        sets = {label: read_results(path) for label, path in zip(labels, options.files)}
    except (OSError, ValueError) as error:
        options.parser.error(str(error))
    plot_results(options.out, sets, options.x, [options.metric] if options.metric else None)
    return 0
