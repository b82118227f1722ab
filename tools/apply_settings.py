"""Writes what follows from include/antijam/settings.inc into grc/ and docs/settings.md.

    ./run exec python3 tools/apply_settings.py

In a block's definition that is each setting's `default`, the asserts below the comment that names
this script, and the documentation from "Parameters:" on. The rest is written by hand.
"""
from __future__ import annotations

import re
from pathlib import Path
from typing import Any, Iterator, Optional

import yaml
from gnuradio.antijam.settings import (
    NAMES,
    ROWS,
    Range,
    Setting,
    number_text,
    places_of,
    setting,
    value_text,
)

ROOT = Path(__file__).resolve().parents[1]
ASSERTS_MARK = "# tools/apply_settings.py writes these asserts, the defaults and the help."
TABLE_HEAD = "| setting | where | default | range | unit | meaning |\n|---|---|---|---|---|---|\n"


def settings_of(definition: dict[str, Any]) -> Iterator[tuple[dict[str, Any], Setting]]:
    """A block's parameters that are declared settings."""
    place = definition["id"].partition("antijam_")[2]
    for parameter in definition["parameters"]:
        if parameter["id"] in NAMES:
            yield parameter, setting(parameter["id"], place, "companion")


def _yaml_default(value: Any) -> str:
    text = str(value) if isinstance(value, bool) else value_text(value)
    return text if isinstance(value, str) and yaml.safe_load(text) == text else f"'{text}'"


def _with_default(text: str, declared: Setting) -> str:
    value = _yaml_default(declared.default)
    if declared.name == "sample_rate":
        # A file that leaves the parameter out gets this default too, and may have no samp_rate.
        value = f"samp_rate if 'samp_rate' in dir() else {value_text(declared.default)}"
    pattern = rf"(?m)^(- id: {declared.name}\n(?:  .*\n)*?  dtype: .*\n)(?:  default: .*\n)?"
    return re.sub(pattern, rf"\1  default: {value}\n", text, count=1)


def _condition(declared: Setting) -> Optional[str]:
    name, limits = declared.name, declared.range
    if limits.choices:
        return f"{name} in {limits.choices}"
    if not limits.is_interval:
        return limits.condition
    return (
        f"{name} is None or " * (declared.default is None)
        + f"{name} == 0 or " * limits.or_zero
        + f"{number_text(limits.low)} <= {name} <= {number_text(limits.high)}"
        + f" and {name} % 2 == 0" * limits.even
    )


def updated_definition(text: str) -> str:
    definition = yaml.safe_load(text)
    callbacks = "".join(definition["templates"].get("callbacks", []))
    asserts, help_lines = f"{ASSERTS_MARK}\n", "  Parameters:\n"
    for parameter, declared in settings_of(definition):
        if declared.default is not None:
            text = _with_default(text, declared)
        if _condition(declared):
            asserts += f"- ${{ {_condition(declared)} }}\n"
        label = re.sub(r" \(.*\)", "", parameter["label"])
        is_live = re.search(rf"\$\{{[^}}]*\b{declared.name} ?\}}", callbacks) is not None
        help_lines += f"  {label}: {declared.description}"
        help_lines += " It can change while running." * is_live + "\n"
    text = re.sub(
        r"(?m)^(asserts:\n(?:- .*\n)*)(?:.+\n)*", lambda match: match[1] + asserts, text
    )
    words = re.split(r"(?m)^(?:  Parameters:|file_format: 1)$", text)[0]
    return f"{words}{help_lines}\nfile_format: 1\n"


def _table_line(row: dict[str, Any]) -> str:
    places = places_of(row)
    default = ""
    if "default" in row:
        default = "none" if row["default"] in (None, "") else value_text(row["default"])
        is_for_commands = any(place.endswith(("radio", "sweep")) for place in places)
        if is_for_commands and setting(row["name"]).default is not None:
            default = f"**{default}**"
    cells = [
        "" if places else f"`{row['name']}`",
        ", ".join(places),
        default,
        str(Range(*row.get("range", ()))),
        row.get("unit", ""),
        row.get("help", ""),
    ]
    if not any(cells[2:]):
        return ""
    return "| " + " | ".join(re.sub(r"2\*\*(\d+)", r"2^\1", cell) for cell in cells) + " |\n"


def updated_page(text: str) -> str:
    rows = sorted(ROWS, key=lambda row: str(row["name"]))
    return text.partition(TABLE_HEAD)[0] + TABLE_HEAD + "".join(map(_table_line, rows))


def stale_files() -> dict[Path, str]:
    """With the text that each should have."""
    texts = {path: updated_definition(path.read_text()) for path in ROOT.glob("grc/*.block.yml")}
    page = ROOT / "docs/settings.md"
    texts[page] = updated_page(page.read_text())
    return {path: text for path, text in texts.items() if text != path.read_text()}


if __name__ == "__main__":
    for stale_path, new_text in sorted(stale_files().items()):
        stale_path.write_text(new_text)
        print(f"Wrote {stale_path.relative_to(ROOT)}")
