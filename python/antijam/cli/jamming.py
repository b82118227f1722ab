"""The jammer that rx, relay, link and stress add to what the antennas heard. Nothing is
radiated."""
from __future__ import annotations

import argparse
import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Any, Optional, Sequence

import numpy as np

from .. import _antijam
from ..pipes import named_file
from ..radio.recordings.loops import recording_of
from ..settings import default, setting
from .node_setup import refuse_to_overwrite
from .setting_options import add_setting

if TYPE_CHECKING:
    from ..radio.link_settings import LinkSettings
    from ..radio.station import Station, Stream
    from .node_setup import Setup

# The default tone's frequency, as a share of the sample rate. At 0 Hz it would be a DC offset,
# which every receiver removes.
TONE_SHARE = 0.1
# White noise that comes with a jammer's path. In a recording that has none, rounding errors would
# be all that a null leaves, and the search takes those for bursts.
NOISE_FLOOR_DB = -80
MODELS = ("barrage", "partial-band", "pulsed", "tone", "swept", "turns", "imitator")
KINDS = f"{', '.join(MODELS)} or file:RECORDING"
# Enough for a transmitter's first burst to begin, and for the longest piece.
IMITATED_SAMPLES = 1 << 16
MCS_ROW = 296  # samples


def add_jammer_options(group: Any, usual_kind: str) -> None:
    group.add_argument(
        "--jammer", default=usual_kind, metavar="KIND", help=f"none, {KINDS} ({usual_kind})"
    )
    words = f"{setting('frequency_hz').summary} (0; for a tone, {TONE_SHARE} of --sample-rate)"
    add_setting(group, "frequency_hz", flag="--jammer-freq", default=None, help=words)
    add_setting(group, "jammer_path", "radio", choices=setting("jammer_path").range.choices)
    for name in ("rho", "stations", "turn_length", "piece_length", "seed"):
        add_setting(group, name)


def add_jamming_test(parser: argparse.ArgumentParser, description: str) -> None:
    group = parser.add_argument_group("jamming test", description)
    add_jammer_options(group, "none")
    add_setting(group, "power_db", "radio", flag="--jammer-power", default=None)


def check_jammer(options: argparse.Namespace, outputs: Sequence[Optional[Path]]) -> None:
    """Reads a recording too, so call it before any of `outputs` is opened."""
    kind = options.jammer
    if kind in ("reactive", "repeating"):
        raise ValueError(
            f"jammer must be none, {KINDS}: a {kind} one needs the transmitter's own samples, as in"
            " antijam ber"
        )
    if kind not in ("none", *MODELS) and named_file(kind) is None:
        raise ValueError(f"jammer must be none, {KINDS}, not {kind!r}")
    if kind == "turns" and options.jammer_path == "white":
        raise ValueError(
            "jammer_path must be faded for stations that take turns: only their paths tell them"
            " apart"
        )
    for name in ("stations", "turn_length", "piece_length"):
        setting(name).check(getattr(options, name))
    if recording := recording_of(kind):
        refuse_to_overwrite(recording.files, outputs)


def _frequency_hz(setup: Setup) -> float:
    given, is_tone = setup.options.frequency_hz, setup.options.jammer == "tone"
    if given is None:
        return TONE_SHARE * setup.link.sample_rate if is_tone else 0
    if given == 0 and is_tone:
        setup.console.warn(
            "frequency_hz 0 makes the tone a DC offset, which is removed even with --rejection off"
        )
    return float(given)


def own_preamble(link: LinkSettings) -> Any:
    """What the link's own transmitter sends on its first antenna, from its preamble on."""
    from gnuradio import blocks, gr

    if link.link == "mcs":
        # All schemes have the same preamble, and this one's comes soon.
        link = dataclasses.replace(link, mcs=default("mcs"))
    transmitter, made, graph = link.transmitter(), blocks.vector_sink_c(), gr.top_block()
    transmitter.send(bytes(1))
    graph.connect(transmitter, blocks.head(gr.sizeof_gr_complex, IMITATED_SAMPLES), made)
    for antenna in range(1, link.tx_antennas):
        graph.connect((transmitter, antenna), blocks.null_sink(gr.sizeof_gr_complex))
    graph.run()
    samples = np.trim_zeros(np.array(made.data(), np.complex64), "f")
    if link.link != "mcs":
        return samples
    # In format 3 the preamble lies within the burst. It is the only row that comes twice running.
    rows = samples[: len(samples) // MCS_ROW * MCS_ROW].reshape(-1, MCS_ROW)
    return rows[np.argmax(np.all(rows[:-1] == rows[1:], axis=1))]


def jamming(station: Station, setup: Setup, power_db: float) -> list[Stream]:
    from gnuradio import blocks

    from ..radio.station import outputs

    options: argparse.Namespace = setup.options
    antennas, recording = setup.rx_antennas, recording_of(options.jammer)
    has_path = options.jammer_path == "faded" and not (recording and recording.antennas > 1)
    takes_turns = options.jammer == "turns"
    streams = options.stations if takes_turns else 1 if has_path else antennas
    jammer = _antijam.jammer_source(
        options.jammer,
        power_db,
        options.rho,
        _frequency_hz(setup),
        outputs=streams,
        sample_rate=setup.link.sample_rate,
        seed=options.seed,
        delay=0,
        piece_length=options.piece_length,
        **({"period": options.turn_length} if takes_turns else {}),
    )
    if options.jammer == "imitator":
        station.graph.connect(blocks.vector_source_c(own_preamble(setup.link), True), jammer)
    if not has_path:
        return outputs(jammer, antennas)
    noise_power = 10 ** ((power_db + NOISE_FLOOR_DB) / 10)
    path = _antijam.mimo_channel(
        streams, antennas, fading="static", doppler_hz=0, noise_power=noise_power, seed=options.seed
    )
    station.feed(outputs(jammer, streams), path)
    return outputs(path, antennas)


def jamming_test(station: Station, setup: Setup) -> tuple[list[list[Stream]], dict[str, Any]]:
    """The terms to add to what a node hears, and the settings for its log."""
    options = setup.options
    settings = {"jammer": options.jammer}
    if options.jammer == "none":
        if options.power_db is not None:
            setup.console.warn("power_db has no effect without --jammer")
        return [], settings
    settings.update(jammer_power_db=options.power_db or 0, jammer_path=options.jammer_path)
    return [jamming(station, setup, options.power_db or 0)], settings
