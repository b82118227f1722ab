"""Writes the man page or bash's completion of `antijam`, from the command's own parser.

    command_help.py man|bash OUTPUT
"""
from __future__ import annotations

import argparse
import os
import re
import shlex
import sys
from pathlib import Path
from typing import Iterator

from gnuradio.antijam import cli

SEE_ALSO = "gnuradio-companion(1), and the manual in share/doc/gr-antijam under the install prefix."


def man_page(parser: argparse.ArgumentParser) -> str:
    try:
        from argparse_manpage.manpage import Manpage
    except ImportError:  # before its version 4
        from build_manpages.manpage import Manpage

    # Otherwise argparse breaks the lines, which is man's job.
    os.environ["COLUMNS"] = "100000"
    setattr(parser, "man_short_description", str(parser.description).lower().rstrip("."))
    setattr(parser, "_manpage", [{"heading": "see also", "content": SEE_ALSO}])
    # A help text such as ".png or .pdf" would be taken for a request to the typesetter.
    return re.sub(r"(?m)^(?='|\.(?!([A-Z]+|br|nf|fi)\b))", r"\\&", str(Manpage(parser)))


def _offers(parser: argparse.ArgumentParser) -> Iterator[tuple[str, list[str]]]:
    """The words that may follow a command, each of its options, and so on for its subcommands."""
    words: list[str] = []
    for action in parser._actions:
        if action.help == argparse.SUPPRESS:
            continue
        choices = [str(choice) for choice in action.choices or ()]
        words += action.option_strings or choices
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from _offers(command)
        elif action.nargs != 0:
            yield from ((f"{parser.prog} {option}", choices) for option in action.option_strings)
    yield parser.prog, words


def bash_completion(parser: argparse.ArgumentParser) -> str:
    """Not by shtab, since Debian 12's offers only the first of several choices."""
    rows = [
        f"        [{shlex.quote(after)}]={shlex.quote(' '.join(words))}"
        for after, words in _offers(parser)
    ]
    template = Path(__file__).with_name("completion.bash.in").read_text()
    return template.replace("@OFFERS@", "\n".join(rows))


if __name__ == "__main__":
    kind, output = sys.argv[1:]
    make = {"man": man_page, "bash": bash_completion}[kind]
    Path(output).write_text(make(cli._parser()), encoding="utf-8")
