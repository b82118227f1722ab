"""antijam key: makes the secret of a keyed link."""
from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from .. import _antijam
from .arguments import Commands, add_command
from .node_output import is_stdout


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "key", "make a key for a link", run)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="must not exist yet"
    )


def key_file(text: str) -> Path:
    """An empty name, as from a shell variable that is not set, must not mean no key."""
    if not text:
        raise argparse.ArgumentTypeError("must name a key file")
    return Path(text)


def add_key_option(
    group: Any, words: str = "from antijam key; encrypts, and without --mcs uses format 2"
) -> None:
    group.add_argument("--key", type=key_file, metavar="FILE", help=words)


def run(options: argparse.Namespace) -> int:
    if str(options.out) == "-" or is_stdout(options.out):
        raise ValueError("out must be a new file: a key is never printed")
    _antijam.make_key(options.out)
    print(f"Wrote {options.out}. Copy it to every node in secret, and give it as --key.")
    return 0
