"""The modulation and coding schemes of burst format 3."""
from __future__ import annotations

import math
from typing import Any

from . import _antijam
from .settings import default, setting

# The share of the sample band that the subcarriers fill.
OCCUPIED = 104 / 128


def expected_snr_db(scheme: dict[str, Any], rx_antennas: int) -> float:
    """The SNR at each antenna, over the sample band, that is the scheme's threshold on a steady
    channel."""
    return float(
        scheme["threshold_db"] + 10 * math.log10(OCCUPIED * scheme["streams"] / rx_antennas)
    )


def mcs_schemes(
    tx_antennas: int = default("tx_antennas"),
    rx_antennas: int = default("rx_antennas"),
    guard: int = default("guard"),
    keyed: bool = False,
) -> list[dict[str, Any]]:
    """The schemes that suit these antennas, slowest first. Each is a dictionary as from
    describe_link(), with `snr_db` for about the least SNR or SINR at which it works."""
    setting("tx_antennas").check(tx_antennas)
    setting("rx_antennas").check(rx_antennas)
    key = bytes(32) if keyed else None
    schemes = [
        _antijam.describe_link(_antijam.mcs_link(mcs, tx_antennas, guard=guard, key=key))
        for mcs in range(_antijam._mcs_count(tx_antennas, rx_antennas))
    ]
    return [{**each, "snr_db": round(expected_snr_db(each, rx_antennas), 1)} for each in schemes]
