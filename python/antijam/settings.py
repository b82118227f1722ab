"""The settings that include/antijam/settings.inc declares, which also lists the places."""
from __future__ import annotations

import dataclasses
import re
from typing import Any, Optional

from . import _antijam

ROWS: list[dict[str, Any]] = _antijam._SETTINGS
NAMES = tuple(dict.fromkeys(row["name"] for row in ROWS))


def number_text(number: float) -> str:
    """Short, and valid Python of the same value: 0.25, 65536, 2**30, 20e6."""
    size = abs(number)
    for less in (0, 1):
        power = int(size + less).bit_length() - 1
        if number >= 2**20 and number + less == 2**power:
            return f"2**{power}" + " - 1" * less
    digits = f"{number:.15g}"
    if size >= 1e4 and size % 1000 == 0:
        zeros = len(f"{size:.0f}") - len(f"{size:.0f}".rstrip("0"))
        exponent = zeros if size == 10**zeros else zeros - zeros % 3
        return f"{number / 10**exponent:.15g}e{exponent}"
    return digits.replace("e-0", "e-")


def value_text(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, str):
        return value
    # 70e3 would be a float in Python.
    text = number_text(value)
    return str(value) if isinstance(value, int) and "e" in text else text


@dataclasses.dataclass(frozen=True)
class Range:
    """An interval, a list of choices, or a rule in words. It may also be none of them."""

    low: float = 0
    high: float = 0
    or_zero: bool = False
    even: bool = False
    one_of: Optional[str] = None
    words: Optional[str] = None
    condition: Optional[str] = None

    @property
    def is_interval(self) -> bool:
        return self.low < self.high

    @property
    def choices(self) -> tuple[str, ...]:
        return tuple(re.split(", | or ", self.one_of)) if self.one_of else ()

    def __contains__(self, value: Any) -> bool:
        """A range given as a rule in words accepts every value here. The object that takes the
        setting checks it."""
        if not self.is_interval:
            return not self.one_of or value in self.choices
        is_inside = self.low <= value <= self.high and not (self.even and value % 2)
        return bool(is_inside or (self.or_zero and value == 0))

    def __str__(self) -> str:
        if not self.is_interval:
            return self.one_of or self.words or ""
        ends = f"{number_text(self.low)} to {number_text(self.high)}"
        return "even, " * self.even + ends + ", or 0 for none" * self.or_zero


@dataclasses.dataclass(frozen=True)
class Setting:
    name: str
    default: Any = None
    range: Range = Range()
    unit: str = ""
    help: str = ""
    note: str = ""

    @property
    def summary(self) -> str:
        """Its meaning, unit and range."""
        meaning = f"{self.help}, in {self.unit}" if self.unit else self.help
        return "; ".join(filter(None, [meaning, str(self.range)]))

    @property
    def description(self) -> str:
        return f"{self.summary}. {self.note}".strip()

    def check(self, value: Any) -> None:
        if value in self.range:
            return
        if self.range.is_interval:
            given = f"{value:g}" if isinstance(value, float) else value
            raise ValueError(f"{self.name} must be from {self.range}, not {given}")
        given = value[:40] if isinstance(value, str) else value
        raise ValueError(f"{self.name} must be {self.range}, not {given!r}")


def places_of(row: dict[str, Any]) -> list[str]:
    """Empty for a setting's first row, which holds everywhere."""
    return re.findall(r"\w+", row.get("places", ""))


def setting(name: str, *places: str) -> Setting:
    """The setting as it is in these places. A later row wins over an earlier one."""
    if name not in NAMES:
        raise KeyError(f"settings.inc does not declare {name}")
    fields: dict[str, Any] = {}
    for row in ROWS:
        if row["name"] == name and ("places" not in row or set(places) & set(places_of(row))):
            fields.update(row)
    fields.pop("places", None)
    fields["range"] = Range(*fields.get("range", ()))
    return Setting(**fields)


def default(name: str, *places: str) -> Any:
    return setting(name, *places).default
