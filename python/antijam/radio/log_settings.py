"""The NAME=VALUE words with which a log says when, with what and on what spectrum it was made."""
from __future__ import annotations

import datetime
from typing import Any, Mapping, Optional, Sequence

from .tuning import arguments_of

# Logs are shared with others, so a radio's network address and its files are left out.
RADIO_ARGUMENTS = ("type", "driver", "product", "model", "name", "serial")
# A spreadsheet may turn commas and points into each other.
LIST_SEPARATOR = "/"


def as_words(settings: Mapping[str, Any]) -> str:
    def word(value: Any) -> str:
        if isinstance(value, bool):
            return "on" if value else "off"
        if isinstance(value, list):
            return LIST_SEPARATOR.join(map(word, value))
        # File paths are left out too.
        return (
            f"{value:.10g}"
            if isinstance(value, float)
            else str(value).partition("file:")[0] or "file"
        )

    return " ".join(
        f"{name}={word(value)}" for name, value in settings.items() if value is not None
    )


def run_settings(device: Optional[str], gains_db: Mapping[str, float]) -> dict[str, Any]:
    """Of a run that begins now, on this radio or without one."""
    now = datetime.datetime.now(datetime.timezone.utc).isoformat(timespec="milliseconds")
    arguments = arguments_of(device or "")
    names = ["".join(arguments[key].split()) for key in RADIO_ARGUMENTS if arguments.get(key)]
    return {"date": now, "radio": (names or "usrp") if device else None, **gains_db}


def spectrum_words(levels_db: Sequence[float]) -> str:
    return as_words({"spectrum_db": [round(level, 1) for level in levels_db] or None})
