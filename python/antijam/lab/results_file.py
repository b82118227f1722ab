"""Results as CSV: a row for each point, with all its settings."""
from __future__ import annotations

import csv
import dataclasses
import fcntl
import io
import os
import re
import zlib
from pathlib import Path
from typing import Any, Iterator, Optional, Sequence, Union

from ..files import BYTE_ORDER_MARK, check_writable, is_stream, replacing, text_encoding
from .counts import FORMAT_VERSION, Counts, Result, Run
from .hooks import ONLY_HOOKS, is_hook, label
from .scenario import FIELD_TYPES, FIRST_SETTINGS, OPTIONAL_FIELDS, Scenario

LARGEST_FILE = 64 << 20
LONGEST_LOCK_NAME = 200  # bytes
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
# The version that added each of these columns. Their defaults are what earlier versions simulated.
LATER_COLUMNS = {
    **dict.fromkeys(FIELD_TYPES.keys() - FIRST_SETTINGS, 2),
    **dict.fromkeys(("mcs", "bursts"), 3),
    **dict.fromkeys(("stations", "turn_length", "piece_length", "oscillators"), 4),
    **dict.fromkeys(("relay_position", "path_loss_exponent", "delay_spread_s", "rician_k"), 5),
    **dict.fromkeys(("methods_off", *ONLY_HOOKS), 5),
}
SWITCH_WORDS = {"on": True, "true": True, "1": True, "off": False, "false": False, "0": False}


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return "" if value is None else str(value)


def _value(name: str, cell: str) -> Any:
    kind = COLUMN_TYPES[name]
    if name == "antijam_version":
        # Decimal commas may have been put in by find and replace.
        return cell.replace(",", ".")
    if not cell and name in OPTIONAL_FIELDS:
        return None
    if kind is str:
        # Undo the escapes that stand for a file name's bytes that are not UTF-8.
        return re.sub(r"\\u(dc[89a-f][0-9a-f])", lambda found: chr(int(found[1], 16)), cell)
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
    # A sheet that holds several versions leaves the older rows' cells empty.
    lacking = {
        name for name, added in LATER_COLUMNS.items() if version < added and not cells.get(name)
    }
    for name in sorted(LATER_COLUMNS.keys() - lacking - cells.keys()):
        raise ValueError(f"the column {name} is missing")
    values = {name: _value(name, cells[name]) for name in COLUMN_TYPES if name not in lacking}
    for name, kind in COLUMN_TYPES.items():
        most = 10**18 if name in COUNT_TYPES else 2**64
        if kind is int and (values.get(name) or 0) > most:
            raise ValueError(f"{name} must be from 0 to {most:.3g}")
    scenario = Scenario(**{name: values[name] for name in FIELD_TYPES if name in values})
    counts = Counts(**{name: values.get(name, 0) for name in COUNT_TYPES})
    longest = counts.bits if scenario.scheme == "ffh" else scenario.frame_bits
    if (
        max(counts.frame_errors, counts.bursts) > counts.frames
        or not counts.source2_frame_errors <= counts.source2_frames <= counts.frames
        or (counts.bits != counts.frames * longest and scenario.scheme != "ffh")
        or not counts.bit_errors <= counts.squared_bit_errors <= counts.bit_errors * longest
    ):
        raise ValueError("the counts contradict each other")
    return Result(
        scenario, Run(**{name: values[name] for name in RUN_TYPES}), counts, values["batches"]
    )


@dataclasses.dataclass
class _Line:
    text: str  # without its ending
    cells: Sequence[str] = ()  # of the heading or a result
    result: Optional[Result] = None


class _Sheet:
    """A results file as its user left it, with their columns, comments, separator and encoding."""

    def __init__(self) -> None:
        self._heading = _Line("")
        self._lines = [self._heading]
        self._encoding, self._mark, self._separator, self._ending = "utf-8", "", ",", "\n"
        self._has_decimal_commas = False

    @classmethod
    def read(cls, path: Union[str, os.PathLike[str]]) -> _Sheet:
        with open(path, "rb") as stream:
            content = stream.read(LARGEST_FILE + 1)
        if len(content) > LARGEST_FILE:
            raise ValueError(
                f"{path} is larger than {LARGEST_FILE >> 20} MiB, so it is no results file"
            )
        sheet = cls()
        sheet._encoding = text_encoding(content)
        errors = "surrogateescape" if sheet._encoding == "cp1252" else "replace"
        text = content.decode(sheet._encoding, errors)
        sheet._mark = BYTE_ORDER_MARK * text.startswith(BYTE_ORDER_MARK)
        lines = list(io.StringIO(text.removeprefix(BYTE_ORDER_MARK), newline=""))
        headings = [line for line in lines if "format_version" in line.lower()]
        if not headings:
            raise ValueError(f"{path} is no results file: it has no column format_version")
        heading = max(headings, key=len)
        sheet._separator = max(",;\t|", key=heading.count)
        sheet._ending = heading[len(heading.rstrip("\r\n")) :] or "\n"
        try:
            sheet._parse(lines)
        except ValueError as error:
            raise ValueError(f"{path} {error}") from None
        if not sheet._heading.cells:
            raise ValueError(f"{path} is no results file: its headings cannot be told apart")
        return sheet

    def _parse(self, lines: list[str]) -> None:
        self._lines, first = [], 0

        def without_comments() -> Iterator[str]:
            """Blanks a comment line, so that a quotation mark in it does not open a CSV cell."""
            for number, line in enumerate(lines):
                yield "" if number == first and line.startswith("#") else line

        reader = csv.reader(without_comments(), delimiter=self._separator, skipinitialspace=True)
        try:
            for cells in reader:
                text = "".join(lines[first : reader.line_num]).rstrip("\r\n")
                self._lines.append(self._line(text, cells))
                first = reader.line_num
        except (ValueError, csv.Error) as error:
            raise ValueError(f"line {reader.line_num}: {error}") from None

    @property
    def _columns(self) -> list[str]:
        return [cell.strip().lower() for cell in self._heading.cells]

    def _line(self, text: str, cells: list[str]) -> _Line:
        row, columns = [cell.strip() for cell in cells], self._columns
        if not any(row) or row[0].startswith("#"):
            return _Line(text)
        if not columns:
            names = {cell.lower() for cell in row}
            if "format_version" not in names:
                return _Line(text)
            for name in (name for name in COLUMN_TYPES if name not in names | {*LATER_COLUMNS}):
                raise ValueError(f"the column {name} is missing")
            self._heading = _Line(text, cells)
            return self._heading
        if any(row[len(columns) :]) or any(name in COLUMN_TYPES for name in columns[len(row) :]):
            raise ValueError(f"{len(row)} fields stand under {len(columns)} headings")
        named = dict(zip(columns, row))
        self._has_decimal_commas |= any(
            "," in cell for name, cell in named.items() if COLUMN_TYPES.get(name) is float
        )
        return _Line(text, cells, _result(named))

    @property
    def results(self) -> list[Result]:
        return [line.result for line in self._lines if line.result]

    def _joined(self, cells: Sequence[str]) -> str:
        text = io.StringIO()
        csv.writer(text, delimiter=self._separator).writerow(cells)
        return text.getvalue().removesuffix("\r\n")

    def _fill(self, line: _Line, result: Result) -> None:
        """Of two columns with one name, the last is ours, as it is in reading."""
        places = {name: place for place, name in enumerate(self._columns)}
        cells = [*line.cells, *[""] * (len(self._heading.cells) - len(line.cells))]
        for name, value in result.as_dict().items():
            cell = _cell(value).encode(errors="backslashreplace").decode()
            is_decimal = self._has_decimal_commas and isinstance(value, float)
            cells[places[name]] = cell.replace(".", ",") if is_decimal else cell
        line.text, line.cells, line.result = self._joined(cells), cells, result

    def _add_missing_columns(self, example: Result) -> None:
        columns = set(self._columns)
        if missing := [name for name in example.as_dict() if name not in columns]:
            self._heading.cells = [*self._heading.cells, *missing]
            self._heading.text = self._joined(self._heading.cells)
            for line in self._lines:
                if line.result:
                    self._fill(line, line.result)

    def update(self, results: Sequence[Result]) -> None:
        """Updates each result's row. A new row goes below the previous result's, and no other line
        moves."""
        self._add_missing_columns(results[0])
        rows = {
            (line.result.scenario, line.result.run): line for line in self._lines if line.result
        }
        last = self._heading
        below: dict[int, list[_Line]] = {}
        for result in results:
            line = rows.get((result.scenario, result.run))
            if line is None:
                line = _Line("")
                below.setdefault(id(last), []).append(line)
            else:
                last = line
            if line.result != result:
                self._fill(line, result)
        self._lines = [each for line in self._lines for each in (line, *below.get(id(line), ()))]

    def write(self, path: Path) -> None:
        text = self._mark + "".join(line.text + self._ending for line in self._lines)
        with replacing(path) as stream:
            stream.write(text.encode(self._encoding, "surrogateescape"))


def read_results(path: Union[str, os.PathLike[str]]) -> list[Result]:
    """Also reads the file as a spreadsheet saves it: other separators, decimal commas, UTF-16."""
    return _Sheet.read(path).results


def write_results(path: Path, results: Sequence[Result]) -> None:
    sheet = _Sheet()
    sheet.update(results)
    sheet.write(path)


def _difference(name: str, stored: Any, wanted: Any) -> str:
    words = f"{name} {_cell(stored) or 'none'}, not {_cell(wanted) or 'none'}"
    if is_hook(stored) and is_hook(wanted) and label(stored) == label(wanted):
        return f"{words}: the hook's code, or a value that it uses, has changed"
    return words


def _first_difference(stored: Result, wanted: Sequence[Result]) -> str:
    def differences(result: Result) -> list[str]:
        theirs = {**vars(stored.scenario), **vars(stored.run)}
        ours = {**vars(result.scenario), **vars(result.run)}
        return [
            _difference(name, theirs[name], ours[name])
            for name in ours
            if ours[name] != theirs[name]
        ]

    return min(map(differences, wanted), key=len)[0]


class ResultsFile:
    """A sweep's output file, or none, locked against a second sweep while it is open. A pipe gets
    the results once, when the sweep ends or is interrupted."""

    def __init__(self, path: Optional[Path]) -> None:
        self._path = path
        self._is_stream = path is not None and is_stream(path)
        self._lock: Optional[int] = None
        self._lock_file: Optional[Path] = None
        self._sheet = _Sheet()
        self._seen = self._state()

    def _state(self) -> Optional[tuple[int, int, int]]:
        """A value that changes when someone edits the file. None while the file is empty or
        absent."""
        if self._path is None or self._is_stream or not os.path.isfile(self._path):
            return None
        facts = self._path.stat()
        return (facts.st_ino, facts.st_size, facts.st_mtime_ns) if facts.st_size else None

    def _open_lock(self, target: Path) -> int:
        if not os.access(target.parent, os.W_OK):
            # The file is then written in place, so it can hold the lock itself.
            return os.open(target, os.O_RDWR)
        name = os.fsencode(target.name)
        if len(name) > LONGEST_LOCK_NAME:
            name = name[:LONGEST_LOCK_NAME] + b"%08x" % zlib.crc32(name)
        self._lock_file = target.with_name(f".{os.fsdecode(name)}.lock")
        return os.open(self._lock_file, os.O_CREAT | os.O_RDWR, 0o666)

    def __enter__(self) -> ResultsFile:
        if self._path is None:
            return self
        try:
            check_writable(self._path)
        except ValueError as error:
            raise ValueError(f"out cannot be written: {error}") from None
        if self._is_stream:
            return self
        self._lock = self._open_lock(self._path.resolve())
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(self._lock)
            raise ValueError(f"out is in use: another sweep is writing {self._path}") from None
        return self

    def __exit__(self, *exception: object) -> None:
        if self._lock_file is not None:
            self._lock_file.unlink(missing_ok=True)
        if self._lock is not None:
            os.close(self._lock)
        if self._path is not None and self._is_stream and self._sheet.results:
            self._sheet.write(self._path)

    def resume(self, wanted: Sequence[Result]) -> list[Result]:
        """The wanted points with the counts that the file has of them."""
        self._seen = self._state()
        if self._path is None or self._seen is None:
            return list(wanted)
        advice = "name another file, or overwrite this one"
        try:
            self._sheet = _Sheet.read(self._path)
        except ValueError as error:
            raise ValueError(f"out cannot be resumed ({error}); {advice}") from None
        points = {(result.scenario, result.run): result for result in wanted}
        for result in self._sheet.results:
            if (result.scenario, result.run) not in points:
                raise ValueError(
                    f"out holds other results: {self._path} has"
                    f" {_first_difference(result, wanted)}; {advice}"
                )
            points[result.scenario, result.run] = result
        return list(points.values())

    def save(self, results: Sequence[Result]) -> None:
        """Keeps what the user has added, also while the sweep runs."""
        if self._path is None:
            return
        if self._state() not in (self._seen, None):
            try:
                self._sheet = _Sheet.read(self._path)
            except ValueError as error:
                raise ValueError(
                    f"out was changed during the sweep, and is left as it is ({error})"
                ) from None
        self._sheet.update([result for result in results if result.batches])
        if not self._is_stream:
            self._sheet.write(self._path)
            self._seen = self._state()
