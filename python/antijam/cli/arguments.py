"""What the commands share in reading their options."""
from __future__ import annotations

import argparse
import decimal
import os
import re
from pathlib import Path
from typing import Any, Callable, NoReturn, Sequence

from ..files import check_writable
from ..lab.plots import check_plot_path
from ..lab.scenario import MAX_POINTS
from ..pipes import named_file, pipe_identity

Commands = Any  # what add_subparsers returns has no public type
INPUT_LISTS = ("recordings", "add", "files", "logs")


def printable(message: str) -> str:
    """One line, which cannot drive a terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in message)


class Parser(argparse.ArgumentParser):
    """Reports bad usage in one line. Options cannot be abbreviated, since a later option could
    make an abbreviation ambiguous."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)
        # Maps names in the library's messages to options, where the two differ.
        self.aliases: dict[str, str] = {}

    def error(self, message: str) -> NoReturn:
        if lacking := re.fullmatch(r"argument (--[\w-]+)\S*: expected one argument", message):
            message += f"; one that begins with a dash is written {lacking[1]}=-x"
        self.exit(2, f"{self.prog}: {printable(message).removeprefix('argument ')}\n")

    def option_for(self, name: str) -> str:
        options = {
            action.dest: action.option_strings[0]
            for action in self._actions
            if action.option_strings
        }
        return {**options, **self.aliases}.get(name, name)


def add_command(
    commands: Commands, name: str, summary: str, run: Callable[[argparse.Namespace], int]
) -> Parser:
    parser: Parser = commands.add_parser(
        name, help=summary, description=summary[0].upper() + summary[1:] + "."
    )
    parser.set_defaults(run=run, parser=parser)
    return parser


def in_option_terms(message: str, parser: Parser) -> str:
    """Replaces the parameter names in a library message by the options that set them. A word that
    goes on with a dot, a slash or a dash is a file's name."""
    message = message.replace("overwrite this one", "give --overwrite")
    return re.sub(
        r"^\w+(?![\w./-])|\b(ebj0|js|ebn0|sr_ebn0|ebnj)_db\b(?! [-\d])",
        lambda name: parser.option_for(name[0]),
        message,
    )


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def refuse_shared_pipes(options: argparse.Namespace) -> None:
    """The second reader would find the pipe empty, or take a part of the first one's bytes."""
    given = vars(options)
    names = [
        *((dest, name) for dest in INPUT_LISTS for name in given.get(dest) or ()),
        *((dest, given.get(dest)) for dest in ("file", "original", "key")),
        *(
            (dest, named_file(value))
            for dest in ("interleaver", "codebook")
            for value in dict.fromkeys(_as_list(given.get(dest)))
        ),
    ]
    readers: dict[tuple[int, int], str] = {}
    for dest, name in names:
        if identity := pipe_identity(name):
            if identity in readers:
                raise ValueError(
                    f"{dest} cannot read {name}: a pipe is read once, and"
                    f" {options.parser.option_for(readers[identity])} reads this one"
                )
            readers[identity] = dest


def attach_negative_values(words: Sequence[str]) -> list[str]:
    """Joins a negative value to its option, since argparse would take -2:0.5:3 for an option."""
    joined: list[str] = []
    for word in words:
        if re.match(r"-(\.?\d|inf|nan)", word) and joined and re.fullmatch(r"--[\w-]+", joined[-1]):
            joined[-1] += "=" + word
        else:
            joined.append(word)
    return joined


def keep_dash_files(words: Sequence[str]) -> list[str]:
    """Path would shorten ./- to -, which means standard input or output."""
    return [
        word.removesuffix("./-") + os.path.abspath("-")
        if re.fullmatch(r"(--[\w-]+=)?\./-", word)
        else word
        for word in words
    ]


def _expand(item: str) -> list[float]:
    numbers = [decimal.Decimal(part) for part in item.split(":")]
    if not all(number.is_finite() for number in numbers) or len(numbers) > 3:
        raise decimal.InvalidOperation
    if len(numbers) == 1:
        return [float(numbers[0])]
    first, step, last = (
        numbers if len(numbers) == 3 else (numbers[0], decimal.Decimal(1), numbers[1])
    )
    steps = (last - first) / step if step else decimal.Decimal(-1)
    if not 0 <= steps < MAX_POINTS:
        raise argparse.ArgumentTypeError(
            f"a range FIRST:STEP:LAST must step toward its end and hold 1 to {MAX_POINTS} values,"
            f" not {item!r}"
        )
    return [float(first + i * step) for i in range(int(steps) + 1)]


def levels(text: str) -> list[float]:
    try:
        return [value for item in text.split(",") for value in _expand(item)]
    except decimal.DecimalException:
        raise argparse.ArgumentTypeError(
            f"must be a number, a list such as 0,1,2 or a range such as -2:0.5:3, not {text!r}"
        ) from None


def whole(text: str) -> int:
    """Parses a whole number, which may be written like 1e6."""
    try:
        number = decimal.Decimal(text)
        if number.is_finite() and number.adjusted() < 30 and number == int(number):
            return int(number)
    except decimal.DecimalException:
        pass
    raise argparse.ArgumentTypeError(f"must be a whole number of up to 30 digits, not {text!r}")


def antennas(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([1-9]\d{0,5})[xX]([1-9]\d{0,5})", text)
    if not match:
        raise argparse.ArgumentTypeError(
            f"must be TXxRX with TX from 1 to 32 and RX from 1 to 8, such as 2x2, not {text!r}"
        )
    return int(match[1]), int(match[2])


def switch(text: str) -> bool:
    if text not in ("on", "off"):
        raise argparse.ArgumentTypeError(f"must be on or off, not {text!r}")
    return text == "on"


def _checked_path(text: str, check: Callable[[Path], None]) -> Path:
    # Path drops the slash, which would turn a new folder's name into a file's.
    if text.endswith(os.sep):
        raise argparse.ArgumentTypeError(f"{text} is a folder; a file name is needed")
    try:
        check(Path(text))
    except (ValueError, OSError) as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return Path(text)


def output_path(text: str) -> Path:
    return _checked_path(text, check_writable)


def output_or_stdout(text: str) -> Path:
    return Path(text) if text == "-" else output_path(text)


def plot_path(text: str) -> Path:
    return _checked_path(text, check_plot_path)


def add_threads_option(group: Any) -> None:
    group.add_argument("--threads", type=whole, metavar="N", help="default: one for each core")


def add_worker_options(group: Any) -> None:
    add_threads_option(group)
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers"
    )
