"""antijam bench: speed beside the peers."""
from __future__ import annotations

import argparse
import json
import sys

from .. import _antijam
from .arguments import Commands, add_command


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "bench", "measure speed beside the peers", run)
    parser.add_argument(
        "--effort", type=float, default=1, metavar="X", help="scales the work, 0.01 to 100 (1)"
    )
    parser.add_argument(
        "--json", action="store_true", help="print an array with an object for each row"
    )


def run(options: argparse.Namespace) -> int:
    from ..bench import decoders, itpp

    if not 0.01 <= options.effort <= 100:
        raise ValueError(f"effort must be from 0.01 to 100, not {options.effort:g}")
    if not itpp.program():
        print(
            f"note: IT++ is left out, since {itpp.PROGRAM} is not on PATH; ./run bench builds it",
            file=sys.stderr,
        )
    rows = []
    for case in decoders.CASES:
        group = list(decoders.measure(case, options.effort))
        for row in group:
            row.update(
                times_faster=group[0]["speed"] / row["speed"],
                instruction_set=_antijam.instruction_set(),
            )
        rows += group
        if options.json:
            continue
        print(f"{case} ({_antijam.instruction_set()})")
        for row in group:
            ratio = "" if row is group[0] else f"; ours is {row['times_faster']:.0f} times as fast"
            print(
                (
                    f"  {row['by']:<12}{row['speed']:>9.3g} {row['unit']}   FER {row['fer']:.1e} in"
                    f" {row['frames']} frames{ratio}"
                ),
                flush=True,
            )
    if options.json:
        print(json.dumps(rows, indent=1))
    return 0
