"""antijam exit: EXIT charts with decoding trajectories."""
from __future__ import annotations

import argparse
import dataclasses
import json
from typing import Any

from .. import lab
from ..lab import exit_charts
from ..lab.plots import draw
from ..lab.scenario import LEVELS
from .arguments import Commands, add_command, plot_path
from .idle_options import warn_of_idle_options
from .scenario_options import FFH, add_settings, given_settings
from .setting_options import add_setting

USUAL: dict[str, dict[str, Any]] = {
    "ffh": {"ebn0_db": [5.5]},
    "turbo": {"ebn0_db": [0.5], "k": 8192, "iterations": 12},
}
TURBO = ("k", "code", "interleaver", "interleaver_seed", "rate")
MAX_CHARTS = 12


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "exit", "draw EXIT charts with a decoding trajectory", run)
    parser.add_argument("scheme", nargs="?", choices=list(USUAL), default="ffh", help="(ffh)")
    add_setting(parser, "seed")
    parser.add_argument("--plot", type=plot_path, metavar="FILE", help=".png, .svg or .pdf")
    parser.add_argument(
        "--json", action="store_true", help="print an array with an object for each curve"
    )
    add_settings(parser, ("ebn0_db", "iterations", "rho", *TURBO, *FFH), LEVELS)


def _print_chart(title: str, transfers: list[exit_charts.Transfer]) -> None:
    first, second, path = transfers
    print(f"{title}: the tunnel is {'open' if exit_charts.is_open(first, second) else 'closed'}")
    print(f"  prior  {first.name} | {second.name}")
    for row in list(zip(first.prior, first.extrinsic, second.extrinsic))[::2]:
        print("  {:.3f}  {:.3f} | {:.3f}".format(*row))
    steps = next((i for i, level in enumerate(path.prior, 1) if level > 0.99), len(path.prior))
    print(
        f"  decoding reaches {max(0, path.prior[steps - 1]):.3f} in {steps} iterations", flush=True
    )


def run(options: argparse.Namespace) -> int:
    points = lab.grid(**{**USUAL[options.scheme], **given_settings(options)})
    if len(points) > MAX_CHARTS:
        raise ValueError(f"the levels must give 1 to {MAX_CHARTS} charts, not {len(points)}")
    warn_of_idle_options(options, points[0])
    panels, rows = [], []
    for point in points:
        levels = {"ebn0_db": point.ebn0_db}
        if point.ebnj_db is not None:
            levels.update(ebnj_db=point.ebnj_db, rho=point.rho)
        title = ", ".join(f"{name} {value:g}" for name, value in levels.items())
        transfers = exit_charts.chart(point, options.seed)
        panels.append(exit_charts.panel(transfers, title))
        rows += [{**levels, **dataclasses.asdict(transfer)} for transfer in transfers]
        if not options.json:
            _print_chart(title, transfers)
    if options.json:
        print(json.dumps(rows, indent=1))
    if options.plot:
        draw(options.plot, panels)
    return 0
