"""antijam mse: the channel estimator's error."""
from __future__ import annotations

import argparse
import itertools
import json
import math

from ..lab.estimation import PILOTS, Study, measure_mse, mse_curves
from ..lab.plots import Panel, draw
from ..lab.scenario import MAX_POINTS
from .arguments import Commands, add_command, levels, plot_path, whole
from .setting_options import add_setting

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
            "a value, a list or a range, as for the next three"
            f" (0:5:30, or {Study.snr_db:g} if another is swept)"
        ),
    )
    add_setting(parser, "js_db", "mse", type=levels, default=[Study.js_db])
    parser.add_argument(
        "--rho",
        type=levels,
        metavar="X",
        help=f"the jammed fraction of the carriers ({Study.rho} with --js, else 0)",
    )
    add_setting(parser, "doppler_scale", type=levels, default=[Study.doppler_scale])
    add_setting(parser, "taps", "mse")
    add_setting(parser, "fit_taps")
    add_setting(parser, "fft_size", "mse")
    parser.add_argument(
        "--trials", "--frames", type=whole, default=20000, metavar="N", help="(20000)"
    )
    add_setting(parser, "seed")
    parser.add_argument("--plot", type=plot_path, metavar="FILE", help=".png, .svg or .pdf")
    parser.add_argument(
        "--json", action="store_true", help="print an array with an object for each point"
    )


def run(options: argparse.Namespace) -> int:
    if options.rho is None:
        options.rho = [0.0 if options.js_db is options.parser.get_default("js_db") else Study.rho]
    if options.snr_db is None:
        options.snr_db = (
            [Study.snr_db]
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
