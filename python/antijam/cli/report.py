"""antijam report: one page from the frame logs of a test."""
from __future__ import annotations

import argparse
import sys
from pathlib import Path

from ..files import replacing
from .arguments import Commands, add_command, output_path, printable

MAX_LOGS = 12


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "report", "make one page from the logs of rx and relay", run)
    parser.add_argument(
        "logs", nargs="+", type=Path, metavar="LOG", help="several stand side by side"
    )
    parser.add_argument("--out", type=output_path, required=True, metavar="PAGE.html")
    parser.add_argument("--title", default="Link test", metavar="TEXT", help="(Link test)")


def run(options: argparse.Namespace) -> int:
    from ..reports.frame_logs import read_frame_log
    from ..reports.page import page
    from ..reports.totals import cautions, faults

    if len(options.logs) > MAX_LOGS:
        raise ValueError(f"a report takes 1 to {MAX_LOGS} logs, not {len(options.logs)}")
    if options.out.is_file() and any(
        path.exists() and path.samefile(options.out) for path in options.logs
    ):
        raise ValueError(f"the file {options.out} is an input, and cannot be an output too")
    logs = [read_frame_log(path) for path in options.logs]
    content = page(logs, options.title).encode()
    with replacing(options.out) as stream:
        stream.write(content)
    for log in logs:
        for note in cautions(log):
            print(f"{options.parser.prog}: {printable(log.name)}: {note}", file=sys.stderr)
    return int(any(map(faults, logs)))
