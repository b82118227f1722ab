"""Counts as Python's own integers, which unlike NumPy's neither wrap nor trouble JSON."""
from __future__ import annotations

from typing import Any


def as_whole(name: str, value: Any) -> int:
    try:
        if not isinstance(value, (str, bytes)) and int(value) == value:
            return int(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{name} must be a whole number, not {value!r}")


def whole_within(name: str, value: int, low: int, high: int) -> int:
    if not low <= value <= high or value != int(value):
        raise ValueError(f"{name} must be a whole number from {low} to {high}, not {value}")
    return int(value)
