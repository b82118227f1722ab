"""antijam design vlc and irvlc."""
from __future__ import annotations

import argparse
import json
import os
import sys
from pathlib import Path
from typing import Any

from .. import _antijam, lab
from ..lab import exit_charts
from ..lab.codebooks import design_codebooks, write_codebooks
from ..lab.plots import draw
from .arguments import Commands, add_command, output_path, plot_path, whole
from .scenario_options import add_settings
from .setting_options import add_setting

SCENARIO = ("ebn0_db", "ebnj_db", "rho", "m", "hops", "stages", "precoder_memory", "metric")
USUAL_EBN0_DB = 5.5


def add_to(kinds: Commands) -> None:
    for kind, summary in (
        ("vlc", "design one variable-length code for an FFH-MFSK scenario"),
        ("irvlc", "design 16 codebooks and their weights for an FFH-MFSK scenario"),
    ):
        parser = add_command(kinds, kind, summary, run)
        parser.set_defaults(kind=kind)
        parser.add_argument(
            "--probabilities",
            metavar="LIST|FILE",
            help="of 2 to 256 symbols; default: the Laplacian source of 16 levels",
        )
        parser.add_argument("--rate", type=_rate, default=0.5, help="0.1 to 0.9 (0.5)")
        parser.add_argument(
            "--min-distance", type=whole, default=2, metavar="N", help="free distance, 2 to 6 (2)"
        )
        add_setting(parser, "seed")
        parser.add_argument("--out", type=output_path, metavar="FILE", help="a codebook file")
        parser.add_argument("--plot", type=plot_path, metavar="FILE", help="the EXIT chart")
        parser.add_argument("--json", action="store_true", help="print the design as one object")
        add_settings(parser, SCENARIO, lists=())


def _probabilities(text: str) -> Any:
    try:
        return [float(item) for item in text.split(",")]
    except ValueError:
        if not os.path.exists(text):
            raise ValueError(
                f"probabilities must be a list such as 0.5,0.3,0.2 or a file, not {text!r}"
            ) from None
        return _antijam.read_probabilities(Path(text))


def _rate(text: str) -> float:
    above, _, below = text.partition("/")
    try:
        return float(above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(
            f"must be from 0.1 to 0.9, such as 0.5 or 1/2, not {text!r}"
        ) from None


def _command(options: argparse.Namespace) -> str:
    names = ("probabilities", "rate", "min_distance", "seed", *SCENARIO)
    return f"antijam design {options.kind}" + "".join(
        f" {options.parser.option_for(name)} {getattr(options, name)}"
        for name in names
        if getattr(options, name) is not None
    )


def _print_report(code: Any, opening: float) -> None:
    tunnel = f"open by {opening:.3f}" if opening > 0 else "closed"
    print(
        f"{len(code.probabilities)} symbols, entropy {code.entropy:.3f} bits, "
        f"rate {code.rate:.3f}, tunnel {tunnel}"
    )
    print("codebook   rate  free distance  weight")
    rows = zip(code.mean_lengths, code.distances, code.weights)
    for book, (length, distance, weight) in enumerate(rows, 1):
        print(f"{book:>8}  {code.entropy / length:.3f}  {f'>= {distance}':>13}  {weight:.4f}")


def _plot(options: argparse.Namespace, scenario: lab.Scenario, code: Any) -> None:
    inner, outer = (
        exit_charts.Transfer(role, role, *measure(scenario, code, 0, 1, exit_charts.PRIORS))
        for role, measure in (
            ("inner", _antijam._exit_of_ffh_inner),
            ("outer", _antijam._exit_of_ffh_outer),
        )
    )
    draw(options.plot, [exit_charts.panel([inner, outer, *exit_charts.codebooks(code)])])


def run(options: argparse.Namespace) -> int:
    given = {name: getattr(options, name) for name in SCENARIO}
    settings = {name: value for name, value in given.items() if value is not None}
    settings.setdefault("ebn0_db", USUAL_EBN0_DB)
    scenario = lab.Scenario(scheme="ffh", **settings)
    code, opening = design_codebooks(
        scenario,
        None if options.probabilities is None else _probabilities(options.probabilities),
        options.kind == "irvlc",
        options.rate,
        options.min_distance,
        options.seed,
    )
    if options.out:
        write_codebooks(options.out, code, _command(options))
    if options.json:
        names = "entropy rate probabilities weights mean_lengths distances codebooks".split()
        report = {"opening": opening, **{name: getattr(code, name) for name in names}}
        print(json.dumps(report, indent=1))
    else:
        _print_report(code, opening)
    if opening <= 0:
        print("note: the tunnel is closed; give a higher --ebn0 or a lower --rate", file=sys.stderr)
    if options.plot:
        _plot(options, scenario, code)
    return 0
