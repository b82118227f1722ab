"""Reads frame logs of any version, also after a spreadsheet has saved them again."""
from __future__ import annotations

import csv
import dataclasses
import functools
import itertools
import math
import re
from pathlib import Path
from typing import Any, Callable, Iterator, Sequence, TypeVar

import numpy as np

from ..files import decode_text
from ..radio.frame_log import FORMAT_VERSION

LARGEST_FILE = 1 << 30
LONGEST_RUN_S = 1e12
ROWS_AT_ONCE = 2048
MAX_TITLE_LINES = 100
NEEDED = ("source_id", "sequence", "delivered", "direct")
FLAG_WORDS = {"1": 1.0, "true": 1.0, "0": 0.0, "false": 0.0}
# What spreadsheets make of -inf, which stands for no jammer.
NO_JAMMER = re.compile(r"[='+]*-(inf|infinity|\N{INFINITY})|#\w+[?!]|err:\d+")

Log = TypeVar("Log")


@dataclasses.dataclass
class FrameLog:
    """Each column is an array of floats, with NaN for an empty cell or a column that is absent."""

    name: str
    columns: dict[str, Any]
    settings: dict[str, str]
    warning: str = ""  # if a part could not be read

    @property
    def frames(self) -> int:
        return len(self.columns["delivered"])

    @property
    def has_times(self) -> bool:
        """Whether most rows have a time. The others have NaN."""
        return bool(2 * np.isfinite(self.columns["time_s"]).sum() > self.frames)


def read_number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        text = cell.strip().lower().replace(",", ".").replace("\N{MINUS SIGN}", "-")
        return -math.inf if NO_JAMMER.fullmatch(text) else float(text or "nan")


def _time(cell: str) -> float:
    seconds = read_number(cell)
    return seconds if abs(seconds) < LONGEST_RUN_S else math.nan


@functools.lru_cache(maxsize=64)
def _count(cell: str) -> float:
    count = read_number(cell)
    if not (math.isnan(count) or (1 <= count < 2**53 and count.is_integer())):
        raise ValueError("no count")
    return count


@functools.lru_cache(maxsize=1 << 14)
def _level(cell: str) -> float:
    return read_number(cell)


@functools.lru_cache(maxsize=64)
def _flag(cell: str) -> float:
    value = FLAG_WORDS.get(cell.strip().lower())
    value = read_number(cell) if value is None else value
    if value not in (0, 1):
        raise ValueError("no flag")
    return value


def _flag_or_none(cell: str) -> float:
    return _flag(cell) if cell.strip() else math.nan


@functools.lru_cache(maxsize=64)
def _first_slot(cell: str) -> float:
    found = re.search(r"\d", cell)
    return float(found[0]) if found else math.nan


READERS: dict[str, Callable[[str], float]] = {
    "source_id": _level,
    "sequence": read_number,
    "delivered": _flag,
    "direct": _flag,
    "heard": _first_slot,
    "time_s": _time,
    "snr_db": _level,
    "js_db": _level,
    "relay_snr_db": _level,
    "forwarded": _level,
    "format_version": _level,
    "mcs": _level,
    "frames": _count,
    "follows_uncounted_gap": _flag_or_none,
}
WANTED = {_flag: "0 or 1", _flag_or_none: "0 or 1", _count: "a whole number from 1"}


def _lines(path: Path) -> list[str]:
    with path.open("rb") as stream:
        size = path.stat().st_size
        content = stream.read((size or LARGEST_FILE) + 1) if size <= LARGEST_FILE else b""
    if max(size, len(content)) > LARGEST_FILE:
        raise ValueError(f"it must have up to {LARGEST_FILE} bytes")
    text = decode_text(content)
    return text.split("\n" if "\n" in text else "\r")


def _from_heading(lines: list[str]) -> Iterator[str]:
    """Someone may have put a title or a note above the table."""
    headings = (
        place
        for place, line in enumerate(lines[:MAX_TITLE_LINES])
        if all(name in line.lower() for name in NEEDED[:2])
    )
    return itertools.islice(lines, next(headings, 0), None)


def _column(name: str, cells: Sequence[str], first_row: int) -> Any:
    read = READERS[name]
    try:
        return np.fromiter(map(read, cells), float, len(cells))
    except ValueError:
        for row, cell in enumerate(cells, first_row):
            try:
                read(cell)
            except ValueError:
                wanted = WANTED.get(read, "a number")
                raise ValueError(f"row {row}: {name} must be {wanted}, not {cell[:40]!r}") from None
        raise


def settings_in(text: str) -> dict[str, str]:
    words = [word.partition("=") for word in text.split()]
    note = " ".join(name for name, sign, _ in words if not sign)
    return {name: value for name, sign, value in words if sign} | ({"note": note} if note else {})


def _read(name: str, rows: Iterator[list[str]]) -> FrameLog:
    heading = [cell.strip().lower() for cell in next(rows, [])]
    for needed in NEEDED:
        if needed not in heading:
            raise ValueError(f"it is no frame log: the column {needed} is missing")
    log = FrameLog(name, {}, {})
    parts: dict[str, list[Any]] = {column: [] for column in READERS if column in heading}
    # A spreadsheet may leave out empty cells at a row's end.
    least = 1 + max(heading.index(each) for each in (*NEEDED, "format_version") if each in heading)
    count = 0
    rows = (row for row in rows if any(row) and row[0].strip().lower() != heading[0])
    while batch := list(itertools.islice(rows, ROWS_AT_ONCE)):
        if min(map(len, batch)) < least:
            short = next(place for place, row in enumerate(batch) if len(row) < least)
            if short + 1 < len(batch) or any(rows):
                raise ValueError(f"row {count + short + 1} has too few cells")
            log.warning = "its last row is cut off, and was left out"
            batch.pop()
        cells = dict(zip(heading, itertools.zip_longest(*batch, fillvalue="")))
        for column, values in parts.items():
            values.append(_column(column, cells.get(column, [""] * len(batch)), count + 1))
        for text in filter(None, cells.get("settings", ())):
            log.settings.update(settings_in(text))
        count += len(batch)
    log.columns = {
        column: np.concatenate(parts.get(column) or [np.full(count, math.nan)])
        for column in READERS
    }
    return log


def parse_frame_log(path: Path, all_lines: list[str]) -> FrameLog:
    lines = _from_heading(all_lines)
    heading = next(lines, "")
    separator = max(",;\t|", key=heading.count)
    rows = csv.reader(itertools.chain([heading], lines), delimiter=separator, skipinitialspace=True)
    log = _read(str(path), rows)
    if np.any(log.columns["format_version"] > FORMAT_VERSION):
        raise ValueError(f"its format is newer than this release's, {FORMAT_VERSION}")
    return log


def read_log(path: Path, parse: Callable[[Path, list[str]], Log]) -> Log:
    """Raises ValueError, which names the file and the cause."""
    try:
        return parse(path, _lines(path))
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, csv.Error) as error:
        raise ValueError(f"cannot read {path}: {error}") from None


def read_frame_log(path: Path) -> FrameLog:
    return read_log(path, parse_frame_log)
