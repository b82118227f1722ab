"""The options that stand for a lab.Scenario's settings."""
from __future__ import annotations

import argparse
import functools
import itertools
import re
from typing import Any, Callable, Collection

from .. import _antijam
from ..lab import settings
from ..lab.rules import FIXED_BY_MCS
from ..lab.scenario import FIELD_TYPES, LEVELS, SCHEMES
from ..pipes import FILE_PREFIX
from .arguments import antennas, levels, switch, whole
from .key import add_key_option
from .setting_options import READERS, add_setting, antennas_text

GROUPS = {
    "code": settings.CodeSettings,
    "waveform": settings.WaveformSettings,
    "channel": settings.ChannelSettings,
    "relay": settings.RelaySettings,
    "jammer": settings.JammerSettings,
    "ffh": settings.HoppingSettings,
    "front end of a real receiver": settings.FrontEndSettings,
    "receiver": settings.ReceiverSettings,
}
# A command takes the scheme as its first word, and the antennas as --antennas.
WITHOUT_OPTION = ("scheme", "tx_antennas", "rx_antennas")
FFH = ("ebnj_db", *vars(settings.HoppingSettings()))
LEVEL_LISTS = "A level takes a value, a list such as 0,1,2 or a range such as -2:0.5:3."
ALL_LISTS = (
    "Every setting takes a value or a list, such as none,ideal, and a number also a range such as"
    " -2:0.5:3. A semicolon parts values that hold commas."
)
# The values whose own commas do not end them.
WITH_COMMAS = {
    "code": r"conv:[^,]*(?:,\d+(?![^,]))*|\d+/\d+,\d+/\d+(?![^,])",
    "interleaver": r"qpp:[^,]*,[^,]*",
    "methods_off": r".*",
}


def words(text: str, setting: str = "") -> list[str]:
    """A file's name may hold anything, so it runs to the next file: or to the end."""
    first, *files = re.split(f"(?:^|[,;])(?={FILE_PREFIX})", text)
    value = re.compile(f"(?:^|,)({WITH_COMMAS.get(setting, '[^,]*')}|[^,]*)")
    parts = first.split(";") if first or not files else []
    return [word for part in parts for word in value.findall(part)] + files


def _whole_numbers(text: str) -> list[int]:
    """A lone number does not go through a float, which could not hold a seed."""
    return [
        whole(number)
        for word in words(text)
        for number in (map(str, levels(word)) if ":" in word else [word])
    ]


def each(read: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    return lambda text: [read(word) for word in words(text)]


def _list_reader(name: str) -> Callable[[str], list[Any]]:
    readers: dict[type, Callable[[str], list[Any]]] = {
        bool: each(switch),
        int: _whole_numbers,
        float: levels,
        str: functools.partial(words, setting=name),
    }
    return levels if name in LEVELS else readers[FIELD_TYPES[name]]


def add_settings(
    parser: argparse.ArgumentParser,
    fields: Collection[str] = FIELD_TYPES,
    lists: Collection[str] = FIELD_TYPES,
) -> dict[str, Any]:
    """Returns the groups of options, by title. The options in `lists` give lists."""
    notes = {"code": ALL_LISTS} if "code" in lists else {"channel": LEVEL_LISTS} if lists else {}
    groups = {}
    for title, kind in GROUPS.items():
        groups[title] = parser.add_argument_group(title, notes.get(title))
        for name in vars(kind()):
            if name in fields and name not in WITHOUT_OPTION:
                add_setting(
                    groups[title],
                    name,
                    "sweep",
                    kind=FIELD_TYPES[name],
                    variants=SCHEMES,
                    # Each command has its own usual Eb/N0.
                    shows_default=name != "ebn0_db",
                    default=None,
                    type=_list_reader(name) if name in lists else READERS[FIELD_TYPES[name]],
                )
    return groups


def add_link_options(group: Any) -> None:
    add_key_option(group, "as --keyed on; the file is checked, but a stand-in is simulated")
    group.add_argument(
        "--antennas",
        type=each(antennas),
        metavar="TXxRX",
        help=f"({antennas_text('sweep', SCHEMES)})",
    )


def given_settings(options: argparse.Namespace) -> dict[str, Any]:
    return {
        name: value
        for name, value in vars(options).items()
        if name in FIELD_TYPES and value is not None
    }


def scenario_settings(options: argparse.Namespace) -> list[dict[str, Any]]:
    """The arguments of lab.grid, for each scheme and each pair of antennas."""
    given = given_settings(options)
    schemes = given.pop("scheme", ["mcs"] * ("mcs" in given))
    if not schemes:
        others = ", ".join(scheme for scheme in SCHEMES if scheme != "mcs")
        raise ValueError(f"the scheme ({others}) or --mcs must be given")
    if options.key:
        given["keyed"] = [_antijam.ofdm_waveform(key=options.key).is_keyed]
    grids = []
    schemes = [schemes] if isinstance(schemes, str) else schemes
    for scheme, pair in itertools.product(schemes, options.antennas or [()]):
        scheme = "mcs" if scheme == "ofdm" and "mcs" in given else scheme
        for name in FIXED_BY_MCS if scheme == "mcs" else ():
            if name in given:
                raise ValueError(f"{name} cannot be given with --mcs, which fixes it")
        if scheme == "turbo" and pair not in ((), (1, 1)):
            raise ValueError("antennas must be 1x1 for the bare turbo code; ber ofdm takes others")
        grids.append({"scheme": scheme, **given, **dict(zip(("tx_antennas", "rx_antennas"), pair))})
    return grids
