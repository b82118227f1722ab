"""Options that follow from the declared settings."""
from __future__ import annotations

import re
from typing import Any, Callable, Mapping, Optional, Sequence

from ..settings import Setting, default, setting, value_text
from .arguments import switch, whole

READERS: dict[type, Callable[[str], Any]] = {bool: switch, int: whole, float: float, str: str}
METAVARS = {bool: "on|off", int: "N", float: "X", str: "NAME"}


def _metavar(declared: Setting, kind: type) -> str:
    if declared.unit and (kind is float or declared.unit == "bytes"):
        return declared.unit.upper()
    choices = declared.range.choices
    return "|".join(choices) if 0 < len(choices) <= 3 else METAVARS[kind]


def _defaults_text(usual: Setting, variants: Mapping[str, Setting]) -> str:
    """Such as "5; for ffh 80, from 1 to 1000"."""
    users: dict[str, list[str]] = {}
    for label, variant in variants.items():
        if variant.default != usual.default:
            has_own_range = variant.range != usual.range and variant.range.is_interval
            words = value_text(variant.default) + f", from {variant.range}" * has_own_range
            users.setdefault(words, []).append(label)
    others = [f"for {', '.join(labels)}: {words}" for words, labels in users.items()]
    return "; ".join([value_text(usual.default), *others])


def antennas_text(place: str, variants: Sequence[str]) -> str:
    """The defaults of --antennas, such as "2x2 for ofdm, 1x1 for ffh"."""
    return ", ".join(
        "{}x{} for {}".format(
            *(default(f"{end}_antennas", place, f"{each}_{place}") for end in ("tx", "rx")), each
        )
        for each in variants
    )


def add_setting(
    group: Any,
    name: str,
    place: str = "",
    *,
    flag: str = "",
    kind: Optional[type] = None,
    variants: Sequence[str] = (),
    shows_default: bool = True,
    **overrides: Any,
) -> None:
    """The flag is the name without its unit: --hop-rate for hop_rate_hz. `variants` are the links
    or schemes whose own defaults the help shows. `overrides` go to add_argument; default=None
    there lets a command tell whether the option was given."""
    declared = setting(name, place)
    kind = kind or type(declared.default)
    words = declared.summary
    if shows_default and declared.default not in (None, ""):
        own = {each: setting(name, place, f"{each}_{place}") for each in variants}
        words += f" ({_defaults_text(declared, own)})"
    arguments = {
        "dest": name,
        "type": READERS[kind],
        "default": declared.default,
        "metavar": _metavar(declared, kind),
        "help": words.replace("%", "%%"),
    }
    flag = flag or "--" + re.sub(r"_(db|hz|deg|s)$", "", name).replace("_", "-")
    group.add_argument(flag, **{**arguments, **overrides})
