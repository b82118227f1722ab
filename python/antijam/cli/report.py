"""antijam report: one page from the logs of a test."""
from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import Any

from ..files import replacing
from .arguments import Commands, add_command, output_path, printable

MAX_LOGS = 12


def add_to(commands: Commands) -> None:
    parser = add_command(
        commands, "report", "make one page from the logs of rx, relay or link", run
    )
    parser.add_argument(
        "logs", nargs="+", type=Path, metavar="LOG", help="several share one time axis"
    )
    parser.add_argument("--out", type=output_path, required=True, metavar="PAGE.html")
    parser.add_argument("--title", default="Link test", metavar="TEXT", help="(Link test)")


def run(options: argparse.Namespace) -> int:
    from ..reports.frame_logs import parse_frame_log, read_log
    from ..reports.link_logs import LinkLog, link_cautions, link_faults, parse_link_log
    from ..reports.page import link_page, page
    from ..reports.totals import cautions, faults

    if len(options.logs) > MAX_LOGS:
        raise ValueError(f"a report takes 1 to {MAX_LOGS} logs, not {len(options.logs)}")
    if options.out.is_file() and any(
        path.exists() and path.samefile(options.out) for path in options.logs
    ):
        raise ValueError(f"the file {options.out} is an input, and cannot be an output too")
    logs: list[Any] = [
        read_log(path, lambda *file: parse_link_log(*file) or parse_frame_log(*file))
        for path in options.logs
    ]
    are_two_way = {isinstance(log, LinkLog) for log in logs}
    if len(are_two_way) > 1:
        raise ValueError("a report takes the logs of link, or those of rx and relay, but not both")
    of_kind: Any = {True: (link_page, link_cautions, link_faults), False: (page, cautions, faults)}
    make_page, cautions_of, faults_of = of_kind[are_two_way.pop()]
    content = make_page(logs, options.title).encode()
    with replacing(options.out) as stream:
        stream.write(content)
    for log in logs:
        for note in cautions_of(log):
            print(f"{options.parser.prog}: {printable(log.name)}: {note}", file=sys.stderr)
    return int(any(map(faults_of, logs)))
