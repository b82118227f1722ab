"""antijam mse: the channel estimator's error."""
from __future__ import annotations

import argparse
import itertools
import json
import math

from ..lab.estimation import PILOTS, Study, measure_mse, mse_curves
from ..lab.plots import Panel, draw
from ..lab.scenario import MAX_POINTS
from .arguments import Commands, add_command, levels, plot_path, switch, whole

ROW = "{:<14}{:>7}{:>7}{:>8}{:>9}{:>11}{:>13}"
SWEPT = ("doppler_scale", "rho", "js_db", "snr_db")


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "mse", "measure the channel estimator's mean squared error", run)
    parser.add_argument(
        "--pilots",
        type=lambda text: text.split(","),
        default=PILOTS[:3],
        metavar="LIST",
        help=f"any of {', '.join(PILOTS)} (the first three)",
    )
    parser.add_argument(
        "--snr",
        dest="snr_db",
        type=levels,
        metavar="DB",
        help=(
            "a value, a list or a range, as for the next three (0:5:30, or 10 if another is swept)"
        ),
    )
    parser.add_argument(
        "--js",
        dest="js_db",
        type=levels,
        default=[-2],
        metavar="DB",
        help="the jammer's total power (-2)",
    )
    parser.add_argument(
        "--rho",
        type=levels,
        metavar="X",
        help="the jammed fraction of the carriers (0.25 with --js, else 0)",
    )
    parser.add_argument(
        "--doppler-scale",
        type=levels,
        default=[0],
        metavar="A",
        help="carrier k lies at k (1 + A) (0)",
    )
    parser.add_argument("--taps", type=whole, default=1, metavar="N", help="(1)")
    parser.add_argument(
        "--fit-taps",
        type=switch,
        default=False,
        metavar="on|off",
        help="denoise by fitting that many taps (off)",
    )
    parser.add_argument(
        "--fft-size", type=whole, default=16, metavar="N", help="all carriers are used (16)"
    )
    parser.add_argument(
        "--trials", "--frames", type=whole, default=20000, metavar="N", help="(20000)"
    )
    parser.add_argument("--seed", type=whole, default=1, metavar="N", help="(1)")
    parser.add_argument("--plot", type=plot_path, metavar="FILE", help=".png, .svg or .pdf")
    parser.add_argument(
        "--json", action="store_true", help="print an array with an object for each point"
    )


def run(options: argparse.Namespace) -> int:
    if options.rho is None:
        options.rho = [0.0 if options.js_db is options.parser.get_default("js_db") else 0.25]
    if options.snr_db is None:
        options.snr_db = (
            [10.0]
            if any(len(getattr(options, name)) > 1 for name in SWEPT[:3])
            else levels("0:5:30")
        )
    values = [getattr(options, name) for name in SWEPT]
    if math.prod(map(len, values)) > MAX_POINTS:
        raise ValueError(f"a sweep may have 1 to {MAX_POINTS} points")
    rows = [
        measure_mse(
            Study(
                pilots, options.fft_size, options.taps, options.fit_taps, **dict(zip(SWEPT, point))
            ),
            options.trials,
            options.seed,
        )
        for pilots in options.pilots
        for point in itertools.product(*values)
    ]
    if options.json:
        print(json.dumps(rows, indent=1))
    else:
        print(ROW.format("pilots", "snr_db", "js_db", "jammed", "doppler", "MSE", "closed form"))
        for row in rows:
            js = f"{row['js_db']:g}" if row["jammed"] else "-"
            settings = row["pilots"], f"{row['snr_db']:g}", js, row["jammed"], row["doppler_scale"]
            print(ROW.format(*settings, f"{row['mse']:.3e}", f"{row['closed_form']:.3e}"))
    if options.plot:
        x_name = max(reversed(SWEPT), key=lambda name: len(getattr(options, name)))
        draw(options.plot, [Panel(x_name, "Mean squared error", mse_curves(rows, x_name))])
    return 0
