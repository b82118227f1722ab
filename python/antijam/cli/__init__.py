"""The `antijam` command."""
from __future__ import annotations

import argparse
import contextlib
import io
import os
import signal
import sys
import warnings
from typing import Iterator, Optional, Sequence, Union

from .. import _antijam
from ..files import STDOUT_NAMES
from . import bench, ber, check, dataset, demo, design, exit_chart, key, mcs, mse, plot
from . import link, relay, report, reproduce, rx, stress, tx
from .arguments import Parser, attach_negative_values, in_option_terms, keep_dash_files
from .arguments import printable, refuse_shared_pipes

BAD_USAGE = 2


def _parser() -> Parser:
    parser = Parser(prog="antijam", description="Radio links that keep working under jamming.")
    parser.add_argument("--version", action="version", version=f"antijam {_antijam.__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    studies = ber, plot, dataset, mse, exit_chart, design, reproduce
    for command in (demo, *studies, key, mcs, tx, relay, rx, link, report, stress, check, bench):
        command.add_to(commands)
    return parser


def _writes_to_stdout(options: argparse.Namespace) -> bool:
    given = vars(options)
    takers = sum(str(given.get(name)) in STDOUT_NAMES for name in ("out", "plot"))
    if takers + given.get("json", False) > 1:
        raise ValueError("stdout can take one thing only: the data, or --json")
    return bool(takers)


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return printable(f"{error.filename}: {error.strerror}")
    return str(error)


@contextlib.contextmanager
def _plain_warnings(command: str) -> Iterator[None]:
    """Says each warning once, as one line without Python's file and line number."""
    said: set[str] = set()

    def say(message: Union[Warning, str], *_place: object, **_more: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            print(f"{command}: warning: {printable(str(message))}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = say
        yield


def main(words: Optional[Sequence[str]] = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A file's name need not fit the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    words = keep_dash_files(attach_negative_values(sys.argv[1:] if words is None else words))
    options = _parser().parse_args(words)
    try:
        refuse_shared_pipes(options)
        with contextlib.redirect_stdout(sys.stderr if _writes_to_stdout(options) else sys.stdout):
            with _plain_warnings(options.parser.prog):
                status: int = options.run(options)
        sys.stdout.flush()
        return status
    except ValueError as error:
        options.parser.error(in_option_terms(str(error), options.parser))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except (OSError, RuntimeError) as error:
        print(f"{options.parser.prog}: {_cause(error)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"{options.parser.prog}: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT
    return BAD_USAGE
