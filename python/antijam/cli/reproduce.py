"""antijam reproduce: the papers' figures."""
from __future__ import annotations

import argparse
import dataclasses
import json
import sys
from pathlib import Path

from ..lab.plots import FORMATS, draw
from ..papers import FIGURES
from ..papers.figure import Job
from .arguments import Commands, add_command, add_worker_options
from .progress import Progress
from .setting_options import add_setting


def add_to(commands: Commands) -> None:
    parser = add_command(
        commands, "reproduce", "redraw the papers' figures and compare their claims", run
    )
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help="a figure, a paper such as mirza, or all; none lists them",
    )
    parser.add_argument(
        "--depth",
        choices=("quick", "full"),
        default="quick",
        help="seconds or minutes for each figure (quick)",
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("figures"),
        metavar="FOLDER",
        help="for plots and counts; the same command resumes (figures)",
    )
    parser.add_argument("--format", choices=FORMATS, default="png", help="of the plots (png)")
    parser.add_argument("--overwrite", action="store_true", help="start the counts afresh")
    add_setting(parser, "seed")
    add_worker_options(parser)
    parser.add_argument(
        "--json", action="store_true", help="print an array with an object for each claim"
    )


def _chosen(names: list[str]) -> list[str]:
    chosen = []
    for name in names:
        matches = (
            [name]
            if name in FIGURES
            else [each for each in FIGURES if name == "all" or each.startswith(f"{name}-")]
        )
        if not matches:
            raise ValueError(
                f"NAME must be all, or one of {', '.join(FIGURES)} or its first part, not {name!r}"
            )
        chosen += matches
    return list(dict.fromkeys(chosen))


def run(options: argparse.Namespace) -> int:
    if not options.names:
        for figure in FIGURES.values():
            print(f"{figure.name:<19}{figure.title}")
        return 0
    names = _chosen(options.names)
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"out must be a folder; {error.filename}: {error.strerror}") from None
    claims = []
    for name in names:
        figure = FIGURES[name]
        with Progress(quiet=True) as progress:
            job = Job(
                options.out,
                options.depth == "full",
                options.seed,
                options.threads,
                options.scheduler,
                options.overwrite,
                progress,
            )
            panels, findings = figure.run(job)
        plot = job.path(name, options.format)
        draw(plot, panels, figure.title)
        print(
            f"{figure.title}: {plot}", file=sys.stderr if options.json else sys.stdout, flush=True
        )
        claims += [{"figure": name, **dataclasses.asdict(finding)} for finding in findings]
        for finding in () if options.json else findings:
            print(f"  {finding.claim}: paper {finding.paper}; here {finding.ours}", flush=True)
    if options.json:
        print(json.dumps(claims, indent=1))
    return 0
