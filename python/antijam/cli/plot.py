"""antijam plot: results files and curves of one's own on one plot."""
from __future__ import annotations

import argparse
from pathlib import Path

from ..lab.axis_names import METRICS
from ..lab.plots import plot_results
from ..lab.tables import read_curves
from .arguments import Commands, add_command, plot_path


def add_to(commands: Commands) -> None:
    summary = "plot the results files of `ber --out`, and curves of your own"
    parser = add_command(commands, "plot", summary, run)
    parser.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE.csv",
        help="results, or a table with headings such as ebn0_db,ber",
    )
    parser.add_argument(
        "--out", "--plot", type=plot_path, required=True, metavar="FILE", help=".png, .svg or .pdf"
    )
    parser.add_argument(
        "--x",
        metavar="COLUMN",
        help="any setting, such as snr_db, k or jammer; default: the level with the most values",
    )
    parser.add_argument(
        "--metric",
        type=lambda text: text.split(","),
        metavar=",".join(METRICS),
        help="a panel for each; default: fer, and ber or for --mcs goodput",
    )
    parser.add_argument(
        "--outage", action="store_true", help="add the outage bound of each curve's channel"
    )
    parser.add_argument(
        "--size",
        default="screen",
        help="screen, or for a paper column, page or a width in inches (screen)",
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
        sets = {label: read_curves(path) for label, path in zip(labels, options.files)}
    except (OSError, ValueError) as error:
        options.parser.error(str(error))
    plot_results(
        options.out, sets, options.x, options.metric, outage=options.outage, size=options.size
    )
    return 0
