"""The jammer that rx and stress add to what the antennas heard. Nothing is radiated."""
from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from .. import _antijam
from ..settings import setting
from .setting_options import add_setting

if TYPE_CHECKING:
    from ..radio.station import Station, Stream
    from .node_setup import Setup


def add_jammer_options(group: Any, usual_kind: str) -> None:
    group.add_argument(
        "--jammer",
        default=usual_kind,
        metavar="KIND",
        help=f"none, barrage, partial-band, pulsed, tone or swept ({usual_kind})",
    )
    add_setting(group, "frequency_hz", flag="--jammer-freq")
    add_setting(group, "jammer_path", "radio", choices=setting("jammer_path").range.choices)
    add_setting(group, "rho")
    add_setting(group, "seed")


def jamming(station: Station, setup: Setup, power_db: float) -> list[Stream]:
    from ..radio.station import outputs

    options: argparse.Namespace = setup.options
    antennas = setup.rx_antennas
    if options.jammer in ("reactive", "repeating"):
        raise ValueError(
            f"jammer must be none, barrage, partial-band, pulsed, tone or swept: a {options.jammer}"
            " one needs the transmitter's own samples, as in antijam ber"
        )
    is_white = options.jammer_path == "white"
    jammer = _antijam.jammer_source(
        options.jammer,
        power_db,
        options.rho,
        options.frequency_hz,
        outputs=antennas if is_white else 1,
        sample_rate=setup.link.sample_rate,
        seed=options.seed,
    )
    if is_white:
        return outputs(jammer, antennas)
    path = _antijam.mimo_channel(1, antennas, fading="static", doppler_hz=0, seed=options.seed)
    station.feed(outputs(jammer, 1), path)
    return outputs(path, antennas)
