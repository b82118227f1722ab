"""antijam design: code design."""
from __future__ import annotations

import argparse
import json
import sys

from ..lab.design import SEARCHED_WEIGHT, Design, design_interleaver, write_interleaver
from ..lab.plots import Curve, Panel, draw
from . import design_codebooks
from .arguments import Commands, add_command, output_path, plot_path
from .setting_options import add_setting

SHOWN_WEIGHTS = 6
FLOOR_EBN0_DB = [step / 2 for step in range(2, 11)]


def add_to(commands: Commands) -> None:
    kinds = commands.add_parser("design", help="design an interleaver or codebooks").add_subparsers(
        metavar="WHAT", required=True
    )
    parser = add_command(kinds, "interleaver", "design or judge a turbo interleaver", run)
    parser.aliases = {"interleaver": "--kind"}
    add_setting(parser, "k")
    add_setting(parser, "code", "turbo_code")
    add_setting(parser, "interleaver", flag="--kind", dest="kind")
    add_setting(parser, "seed", "turbo_code")
    parser.add_argument("--out", type=output_path, metavar="FILE", help="one 0-based index a line")
    parser.add_argument(
        "--plot",
        type=plot_path,
        metavar="FILE",
        help="the predicted error floor, as .png, .svg or .pdf",
    )
    parser.add_argument("--json", action="store_true", help="print the report as one object")
    design_codebooks.add_to(kinds)


def _print_report(design: Design) -> None:
    print(f"spread {design.spread}")
    weights = sorted({weight for weight, _ in design.counts})[:SHOWN_WEIGHTS]
    if not weights:
        print(
            f"no codeword of weight {SEARCHED_WEIGHT} or less comes from an input of weight 1 to 4"
        )
        return
    print("lightest codewords, counted by the weight of their input:")
    print(f"{'weight':>8}", *(f"{f'input {ones}':>9}" for ones in range(1, 5)))
    for weight in weights:
        print(
            f"{weight:>8}", *(f"{design.counts.get((weight, ones), 0):>9}" for ones in range(1, 5))
        )
    fer, ber = design.floor(3)
    print(f"error floor from inputs of weight 1 to 4, at Eb/N0 3 dB: FER {fer:.1e}, BER {ber:.1e}")


def _plot(options: argparse.Namespace, design: Design, title: str) -> None:
    designs = {options.kind: design}
    if options.kind != "random":
        designs["random"] = design_interleaver(options.k, options.code, "random", options.seed)
    draw(
        options.plot,
        [
            Panel(
                "ebn0_db",
                metric,
                [
                    Curve(
                        name,
                        FLOOR_EBN0_DB,
                        [each.floor(level)[which] for level in FLOOR_EBN0_DB],
                        style="theory",
                    )
                    for name, each in designs.items()
                    if each.counts
                ],
            )
            for which, metric in enumerate(("fer", "ber"))
        ],
        f"Predicted error floor in AWGN: {title}",
    )


def run(options: argparse.Namespace) -> int:
    design = design_interleaver(options.k, options.code, options.kind, options.seed)
    title = f"{options.kind}, k {options.k}, code {options.code}, seed {options.seed}"
    if options.out:
        write_interleaver(options.out, design, title)
    if options.json:
        print(
            json.dumps(
                {
                    "k": options.k,
                    "code": options.code,
                    "kind": options.kind,
                    "seed": options.seed,
                    "spread": design.spread,
                    "under_threshold": design.under_threshold,
                    "search_complete": design.complete,
                    "codewords": [
                        {"weight": weight, "input_weight": ones, "count": count}
                        for (weight, ones), count in design.counts.items()
                    ],
                },
                indent=1,
            )
        )
    else:
        print(title)
        _print_report(design)
    if not design.complete:
        print(
            "note: this code has too many light codewords to list, so the counts are too low",
            file=sys.stderr,
        )
    if options.kind == "cmi" and design.under_threshold:
        print(
            (
                "note: the thresholds could not be met. This is the best design found;"
                f" {design.under_threshold} codewords have weight 20 or less (13 for inputs of"
                " weight 3)"
            ),
            file=sys.stderr,
        )
    if options.plot:
        _plot(options, design, title)
    return 0
