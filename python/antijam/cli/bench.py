"""antijam bench: speed beside the peers."""
from __future__ import annotations

import argparse
import dataclasses
import importlib
import json
import os
import sys
from pathlib import Path

from .. import _antijam
from ..bench.rows import OURS, Row
from .arguments import Commands, add_command

GROUPS = ("decoders", "chains", "flowgraphs", "latency")
LONG_GROUPS = ("endurance", "transfers")


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "bench", "measure speed beside the peers", run)
    parser.add_argument(
        "--only",
        choices=(*GROUPS, *LONG_GROUPS),
        action="append",
        help="default: all but endurance and transfers",
    )
    parser.add_argument("--aff3ct", type=Path, metavar="PATH", help="AFF3CT 3.0.2's program")
    parser.add_argument(
        "--effort", type=float, default=1, metavar="X", help="scales the work, 0.01 to 10 (1)"
    )
    parser.add_argument(
        "--json", action="store_true", help="print an array with an object for each row"
    )


def _times_faster(ours: Row, other: Row) -> float:
    return ours.speed / other.speed if "/s" in ours.unit else other.speed / ours.speed


def _print_row(row: Row, ours: Row) -> None:
    if row is ours:
        print(row.work)
    line = f"  {row.by:<16}{row.speed:>9.4g} {row.unit:<5}"
    if row.fer is not None:
        line += f"  FER {row.fer:.1e} in {row.frames} frames"
    if row.goodput is not None:
        line += f"  carrying {row.goodput:.2f} bits a sample"
    if row.lanes is not None:
        line += f", {row.lanes} at once"
    if row is not ours:
        ratio = _times_faster(ours, row)
        times = max(ratio, 1 / ratio)
        who = f"{OURS} is " if ratio >= 1 else ""
        line += f"; {who}{times:.{0 if times >= 100 else 2}f} times as fast"
    print(line.rstrip(), flush=True)


def run(options: argparse.Namespace) -> int:
    from ..bench import itpp

    if not 0.01 <= options.effort <= 10:
        raise ValueError(f"effort must be from 0.01 to 10, not {options.effort:g}")
    if options.aff3ct and not (options.aff3ct.is_file() and os.access(options.aff3ct, os.X_OK)):
        raise ValueError(f"aff3ct must be the path of a program, not {options.aff3ct}")
    if not itpp.program():
        print(
            f"note: IT++ is left out, since {itpp.PROGRAM} is not on PATH; ./run bench builds it",
            file=sys.stderr,
        )
    instruction_set = _antijam.instruction_set()
    if not options.json:
        print(f"Instruction set: {instruction_set}")
    firsts: dict[str, Row] = {}
    entries = []
    for group in dict.fromkeys(options.only or GROUPS):
        measure = importlib.import_module(f"..bench.{group}", __package__).measure
        for row in measure(options.effort, options.aff3ct):
            ours = firsts.setdefault(row.work, row)
            entry = {
                key: value for key, value in dataclasses.asdict(row).items() if value is not None
            }
            entries.append(
                {
                    **entry,
                    "times_faster": _times_faster(ours, row),
                    "instruction_set": instruction_set,
                }
            )
            if not options.json:
                _print_row(row, ours)
    if options.json:
        print(json.dumps(entries, indent=1))
    return 0
