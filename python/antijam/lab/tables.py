"""Curves of one's own: columns of numbers under headings, from Python or from a CSV file."""
from __future__ import annotations

import csv
import io
import math
import re
from typing import Any, Iterable, Mapping, NamedTuple, Optional, Sequence

from ..files import FileName, as_path, decode_text
from ..pipes import rereadable
from .axis_names import AXIS_NAMES, METRICS
from .counts import Result
from .results_file import LARGEST_FILE, read_results
from .scenario import FIELD_TYPES

Table = Mapping[str, Any]
SEPARATORS = ",;\t| "
NO_VALUE = ("", "-", "nan", "na", "n/a", "#n/a", "null", "none")


def _squeezed(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


_NAMES = [*METRICS, *(f"{each}_{end}" for each in METRICS for end in ("low", "high")), *FIELD_TYPES]
# "Eb/N0 (dB)", "EbN0" and "ebn0_db" are one column.
COLUMNS = {
    **{_squeezed(re.sub(r"_(db|hz|s)$", "", name)): name for name in _NAMES},
    **{_squeezed(re.sub(r"\(.*", "", text)): name for name, text in AXIS_NAMES.items()},
    **{_squeezed(text): name for name, text in AXIS_NAMES.items()},
    **{_squeezed(name): name for name in _NAMES},
    **{"bler": "fer", "ebno": "ebn0_db", "ebnodb": "ebn0_db", "curve": "curve", "label": "curve"},
}


class Column(NamedTuple):
    name: str  # a setting, a metric, an end of its interval, or "curve"
    curve: str = ""  # "MMSE" for the heading "BER MMSE"
    scale: float = 1

    @property
    def is_numeric(self) -> bool:
        return self.name != "curve" and FIELD_TYPES.get(self.name, float) in (int, float)


def column_of(heading: str) -> Optional[Column]:
    """None for a column that means nothing to a plot."""
    scale = 0.01 if "%" in heading else 1
    if name := COLUMNS.get(_squeezed(heading)):
        return Column(name, scale=scale)
    metric = re.search(r"(?<![^\W_])(fer|bler|ber|goodput)(?![^\W_])", heading, re.IGNORECASE)
    if not metric:
        return None
    rest = re.sub(r"[\s_:,()\[\]%]+", " ", heading.replace(metric[0], " ", 1)).strip(" -")
    return Column(COLUMNS[metric[0].lower()], rest, scale)


def _has_metric(headings: Iterable[str]) -> bool:
    return any(column and column.name in METRICS for column in map(column_of, headings))


def _rows(text: str, separator: str) -> list[tuple[int, list[str]]]:
    """Each with its line's number. A heading may stand in a comment, as numpy.savetxt puts it."""
    lines = [
        line.strip() + "\n" if separator == " " else line for line in io.StringIO(text, newline="")
    ]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    return [(number, cells) for number, cells in rows if any(cells)]


def _is_comment(cells: Sequence[str]) -> bool:
    """A spreadsheet's error, such as #DIV/0!, is none."""
    return cells[0].startswith("#") and not re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", cells[0])


def _from_heading_on(text: str) -> tuple[list[tuple[int, list[str]]], str]:
    """The rows and their separator. The heading is the last line with a metric's name that comes
    before the numbers."""
    for separator in SEPARATORS:
        rows, first = _rows(text, separator), None
        for index, (_, cells) in enumerate(rows):
            if sum(column_of(cell) is not None for cell in cells) > 1 and _has_metric(cells):
                first = index
            elif first is not None and not _is_comment(cells):
                break
        if first is not None:
            body = [row for row in rows[first + 1 :] if not _is_comment(row[1])]
            return [rows[first], *body], separator
    return [], ""


def _number(heading: str, cell: str) -> float:
    if cell.lower() in NO_VALUE:
        return math.nan
    text = cell.replace("\N{MINUS SIGN}", "-").replace(",", ".")
    is_percent = text.endswith("%") and "%" not in heading
    try:
        return float(text.removesuffix("%")) / (100 if is_percent else 1)
    except ValueError:
        raise ValueError(f"{heading} must be a number without a unit, not {cell!r}") from None


def _table(rows: Sequence[tuple[int, list[str]]], separator: str) -> dict[str, list[Any]]:
    (_, headings), *body = rows
    if separator == " " and headings[0] in ("#", "%"):
        headings = headings[1:]
    used = {place: column for place, each in enumerate(headings) if (column := column_of(each))}
    table: dict[str, list[Any]] = {headings[place]: [] for place in used}
    if len(table) < len(used):
        raise ValueError("has two columns with one heading; name each, as in 'BER mine'")
    marks: set[str] = set()
    for number, cells in body:
        try:
            # Between spaces, nothing shows which field is missing, or that a heading has two words.
            if any(cells[len(headings) :]) or separator == " " and len(cells) < len(headings):
                raise ValueError(f"{len(cells)} fields stand under {len(headings)} headings")
            for place, column in used.items():
                heading, cell = headings[place], cells[place] if place < len(cells) else ""
                table[heading].append(_number(heading, cell) if column.is_numeric else cell)
                marks |= {".", ","} & set(cell) if column.is_numeric else set()
                if len(marks) > 1:
                    raise ValueError(
                        f"{cell!r} makes the numbers mix points and commas; write them with one"
                        " decimal mark and no thousands separators"
                    )
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    return table


def read_curves(path: FileName) -> list[Result] | Table:
    """A results file's results, or the table of any other CSV file."""
    with rereadable(as_path(path)) as name:
        with open(name, "rb") as stream:
            content = stream.read(LARGEST_FILE + 1)
        text = decode_text(content)
        if len(content) > LARGEST_FILE or "format_version" in text.lower():
            return read_results(name)
    try:
        rows, separator = _from_heading_on(text)
        if rows:
            return _table(rows, separator)
    except csv.Error:
        pass
    except ValueError as error:
        raise ValueError(f"{as_path(path)} {error}") from None
    raise ValueError(
        f"{as_path(path)} is no results file, nor a table whose headings name a setting and one of"
        f" {', '.join(METRICS)}, such as ebn0_db,ber"
    )
