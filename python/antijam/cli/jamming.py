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

# The default tone's frequency, as a share of the sample rate. At 0 Hz it would be a DC offset,
# which every receiver removes.
TONE_SHARE = 0.1


def add_jammer_options(group: Any, usual_kind: str) -> None:
    group.add_argument(
        "--jammer",
        default=usual_kind,
        metavar="KIND",
        help=f"none, barrage, partial-band, pulsed, tone or swept ({usual_kind})",
    )
    words = f"{setting('frequency_hz').summary} (0; for a tone, {TONE_SHARE} of --sample-rate)"
    add_setting(group, "frequency_hz", flag="--jammer-freq", default=None, help=words)
    add_setting(group, "jammer_path", "radio", choices=setting("jammer_path").range.choices)
    add_setting(group, "rho")
    add_setting(group, "seed")


def _frequency_hz(setup: Setup) -> float:
    given, is_tone = setup.options.frequency_hz, setup.options.jammer == "tone"
    if given is None:
        return TONE_SHARE * setup.link.sample_rate if is_tone else 0
    if given == 0 and is_tone:
        setup.console.warn(
            "frequency_hz 0 makes the tone a DC offset, which is removed even with --rejection off"
        )
    return float(given)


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
        _frequency_hz(setup),
        outputs=antennas if is_white else 1,
        sample_rate=setup.link.sample_rate,
        seed=options.seed,
    )
    if is_white:
        return outputs(jammer, antennas)
    path = _antijam.mimo_channel(1, antennas, fading="static", doppler_hz=0, seed=options.seed)
    station.feed(outputs(jammer, 1), path)
    return outputs(path, antennas)
