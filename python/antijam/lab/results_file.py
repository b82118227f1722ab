"""Results as CSV: a row for each point, with all its settings."""
from __future__ import annotations

import csv
import dataclasses
import fcntl
import functools
import io
import os
import re
from pathlib import Path
from typing import Any, Optional, Sequence, Union

from ..files import check_writable, decode_text, replacing
from .counts import FORMAT_VERSION, Counts, Result, Run
from .scenario import FIELD_TYPES, FIRST_SETTINGS, OPTIONAL_FIELDS, Scenario

LARGEST_FILE = 64 << 20
RUN_TYPES = {
    field.name: int if str(field.type) == "int" else str for field in dataclasses.fields(Run)
}
COUNT_TYPES = {field.name: int for field in dataclasses.fields(Counts)}
COLUMN_TYPES: dict[str, type] = {
    **FIELD_TYPES,
    **RUN_TYPES,
    **COUNT_TYPES,
    "batches": int,
    "format_version": int,
}
# Version 1 lacks these. Their defaults are what it simulated.
LATER_COLUMNS = FIELD_TYPES.keys() - FIRST_SETTINGS
SWITCH_WORDS = {"on": True, "true": True, "1": True, "off": False, "false": False, "0": False}


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return "" if value is None else str(value)


@functools.lru_cache(maxsize=1 << 14)
def _row(result: Result) -> list[str]:
    return [_cell(value) for value in result.as_dict().values()]


def write_results(path: Path, results: Sequence[Result]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(results[0].as_dict())
    writer.writerows(map(_row, results))
    with replacing(path) as stream:
        stream.write(text.getvalue().encode(errors="backslashreplace"))


def _value(name: str, cell: str) -> Any:
    kind = COLUMN_TYPES[name]
    if kind is str:
        # How the bytes of a file's name that are no UTF-8 were written.
        return re.sub(r"\\u(dc[89a-f][0-9a-f])", lambda found: chr(int(found[1], 16)), cell)
    if not cell and name in OPTIONAL_FIELDS:
        return None
    try:
        if kind is bool:
            return SWITCH_WORDS[cell.lower()]
        if kind is int and cell.isdecimal():
            return int(cell)
        if kind is int and re.fullmatch(r"\d{1,3}([.,]\d{3})+", cell):
            raise ValueError("either a thousands separator or a decimal mark")
        number = float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
        if kind is int and (not number.is_integer() or number < 0):
            raise ValueError("no count")
        return kind(number)
    except (KeyError, ValueError):
        wanted = {bool: "on or off", int: "a whole number without separators", float: "a number"}[
            kind
        ]
        raise ValueError(f"{name} must be {wanted}, not {cell!r}") from None


def _result(cells: dict[str, str]) -> Result:
    version = _value("format_version", cells["format_version"])
    if version > FORMAT_VERSION:
        raise ValueError(f"format version {version} is newer than this release's, {FORMAT_VERSION}")
    # A sheet that holds both versions leaves the older rows' cells empty.
    lacking = {name for name in LATER_COLUMNS if version == 1 and not cells.get(name)}
    for name in sorted(LATER_COLUMNS - lacking - cells.keys()):
        raise ValueError(f"the column {name} is missing")
    values = {name: _value(name, cells[name]) for name in COLUMN_TYPES if name not in lacking}
    for name, kind in COLUMN_TYPES.items():
        most = 10**18 if name in COUNT_TYPES else 2**64
        if kind is int and values.get(name, 0) > most:
            raise ValueError(f"{name} must be from 0 to {most:.3g}")
    scenario = Scenario(**{name: values[name] for name in FIELD_TYPES if name in values})
    counts = Counts(**{name: values[name] for name in COUNT_TYPES})
    longest = counts.bits if scenario.scheme == "ffh" else scenario.k
    if (
        counts.frame_errors > counts.frames
        or not counts.source2_frame_errors <= counts.source2_frames <= counts.frames
        or (counts.bits != counts.frames * scenario.k and scenario.scheme != "ffh")
        or not counts.bit_errors <= counts.squared_bit_errors <= counts.bit_errors * longest
    ):
        raise ValueError("the counts contradict each other")
    return Result(
        scenario, Run(**{name: values[name] for name in RUN_TYPES}), counts, values["batches"]
    )


def read_results(path: Union[str, os.PathLike[str]]) -> list[Result]:
    """Also reads the file as a spreadsheet saves it: other separators, decimal commas, UTF-16."""
    with open(path, "rb") as stream:
        content = stream.read(LARGEST_FILE + 1)
    if len(content) > LARGEST_FILE:
        raise ValueError(
            f"{path} is larger than {LARGEST_FILE >> 20} MiB, so it is no results file"
        )
    text = decode_text(content)
    heading = re.search(
        r"^.*format_version.*$", text.replace("\r", "\n"), re.MULTILINE | re.IGNORECASE
    )
    if not heading:
        raise ValueError(f"{path} is no results file: it has no column format_version")
    reader = csv.reader(
        io.StringIO(text, newline=""),
        delimiter=max(",;\t|", key=heading[0].count),
        skipinitialspace=True,
    )
    columns: list[str] = []
    results = []
    try:
        for raw in reader:
            row = [cell.strip() for cell in raw]
            if not any(row) or row[0].startswith("#"):
                continue
            if not columns:
                names = [cell.lower() for cell in row]
                columns = names if "format_version" in names else []
                missing = [name for name in COLUMN_TYPES if name not in {*columns, *LATER_COLUMNS}]
                if columns and missing:
                    raise ValueError(f"the column {missing[0]} is missing")
            elif any(row[len(columns) :]) or any(
                name in COLUMN_TYPES for name in columns[len(row) :]
            ):
                raise ValueError(f"{len(row)} fields stand under {len(columns)} headings")
            else:
                results.append(_result(dict(zip(columns, row))))
    except (ValueError, csv.Error) as error:
        raise ValueError(f"{path} line {reader.line_num}: {error}") from None
    if not columns:
        raise ValueError(f"{path} is no results file: its headings cannot be told apart")
    return results


def _first_difference(stored: Result, wanted: Sequence[Result]) -> str:
    def differences(result: Result) -> list[str]:
        theirs = {**vars(stored.scenario), **vars(stored.run)}
        ours = {**vars(result.scenario), **vars(result.run)}
        return [
            f"{name} {_cell(theirs[name])}, not {_cell(ours[name])}"
            for name in ours
            if ours[name] != theirs[name]
        ]

    return min(map(differences, wanted), key=len)[0]


class ResultsFile:
    """A sweep's output file, or none, held against a second sweep while it is open."""

    def __init__(self, path: Optional[Path]) -> None:
        self._path = path
        self._lock: Optional[int] = None

    def _lock_path(self) -> Path:
        assert self._path is not None
        target = self._path.resolve()
        return target.with_name(f".{target.name[:200]}.lock")

    def __enter__(self) -> ResultsFile:
        if self._path is None:
            return self
        try:
            check_writable(self._path)
        except ValueError as error:
            raise ValueError(f"out cannot be written: {error}") from None
        if self._path.exists() and not self._path.is_file():
            raise ValueError(f"out must be an ordinary file, and {self._path} is none")
        self._lock = os.open(self._lock_path(), os.O_CREAT | os.O_RDWR, 0o666)
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(self._lock)
            raise ValueError(f"out is in use: another sweep is writing {self._path}") from None
        return self

    def __exit__(self, *exception: object) -> None:
        if self._lock is not None:
            self._lock_path().unlink(missing_ok=True)
            os.close(self._lock)

    def resume(self, wanted: Sequence[Result]) -> list[Result]:
        """The wanted points with the counts that the file has of them."""
        if self._path is None or not self._path.exists() or not self._path.stat().st_size:
            return list(wanted)
        advice = "name another file, or overwrite this one"
        try:
            stored = read_results(self._path)
        except ValueError as error:
            raise ValueError(f"out cannot be resumed ({error}); {advice}") from None
        points = {(result.scenario, result.run): result for result in wanted}
        for result in stored:
            if (result.scenario, result.run) not in points:
                raise ValueError(
                    f"out holds other results: {self._path} has"
                    f" {_first_difference(result, wanted)}; {advice}"
                )
            points[result.scenario, result.run] = result
        return list(points.values())

    def save(self, results: Sequence[Result]) -> None:
        if self._path is not None:
            write_results(self._path, [result for result in results if result.batches])
