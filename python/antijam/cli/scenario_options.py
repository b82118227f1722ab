"""The options that stand for a lab.Scenario's settings."""
from __future__ import annotations

import argparse
from typing import Any, Collection

from ..lab import settings
from ..lab.scenario import FIELD_TYPES, LEVELS, SCHEMES
from .arguments import levels
from .setting_options import READERS, add_setting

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
LISTS = "A level takes a value, a list such as 0,1,2 or a range such as -2:0.5:3."


def add_settings(
    parser: argparse.ArgumentParser, fields: Collection[str] = FIELD_TYPES, one_level: bool = False
) -> dict[str, Any]:
    """Returns the groups of options, by title."""
    groups = {}
    for title, kind in GROUPS.items():
        has_lists = title == "channel" and not one_level
        groups[title] = parser.add_argument_group(title, LISTS if has_lists else None)
        for name in vars(kind()):
            if name in fields and name not in WITHOUT_OPTION:
                is_swept = name in LEVELS and not one_level
                add_setting(
                    groups[title],
                    name,
                    "sweep",
                    kind=FIELD_TYPES[name],
                    variants=SCHEMES,
                    # Each command has its own usual Eb/N0.
                    shows_default=name != "ebn0_db",
                    default=None,
                    type=levels if is_swept else READERS[FIELD_TYPES[name]],
                )
    return groups


def given_settings(options: argparse.Namespace) -> dict[str, Any]:
    return {
        name: value
        for name, value in vars(options).items()
        if name in FIELD_TYPES and value is not None
    }
