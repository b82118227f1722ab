"""The `antijam` command."""
from __future__ import annotations

import io
import os
import signal
import sys
from typing import Optional, Sequence

from .. import _antijam
from . import bench, ber, check, demo, design, exit_chart, key, mse, plot
from . import relay, report, reproduce, rx, stress, tx
from .arguments import Parser, attach_negative_values, in_option_terms, refuse_shared_pipes

BAD_USAGE = 2


def _parser() -> Parser:
    parser = Parser(prog="antijam", description="Radio links that keep working under jamming.")
    parser.add_argument("--version", action="version", version=f"antijam {_antijam.__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    studies = ber, plot, mse, exit_chart, design, reproduce
    for command in (demo, *studies, key, tx, relay, rx, report, stress, check, bench):
        command.add_to(commands)
    return parser


def main(words: Optional[Sequence[str]] = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A file's name need not fit the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(attach_negative_values(sys.argv[1:] if words is None else words))
    try:
        refuse_shared_pipes(options)
        status: int = options.run(options)
        sys.stdout.flush()
        return status
    except ValueError as error:
        options.parser.error(in_option_terms(str(error), options.parser))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except (OSError, RuntimeError) as error:
        print(f"{options.parser.prog}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"{options.parser.prog}: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT
    return BAD_USAGE
