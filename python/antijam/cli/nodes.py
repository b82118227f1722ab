"""antijam tx, relay and rx: one node on a USRP or on recordings."""
from __future__ import annotations

import argparse
import math
import os
import random
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import _antijam
from ..files import replacing
from ..radio.frame_log import frame_log
from .arguments import Commands, add_command, output_path, whole
from .node_options import (
    Setup,
    add_options,
    prepare,
    print_counters,
    read_recording,
    refuse_to_overwrite,
    show_live,
)

if TYPE_CHECKING:
    from ..radio.station import Station, Stream


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "tx", "send a file as the source", run_source)
    parser.add_argument("--in", dest="file", type=Path, required=True, metavar="FILE")
    parser.add_argument("--source-id", type=whole, default=0, metavar="N", help="(0)")
    parser.add_argument(
        "--first-sequence",
        type=whole,
        metavar="N",
        help="(random on a radio, so that a restart shows; else 0)",
    )
    parser.add_argument(
        "--lead",
        type=float,
        default=0.05,
        metavar="SECONDS",
        help="given to the radio before a burst (0.05)",
    )
    add_options(parser, sends=True, receives=False)

    parser = add_command(commands, "relay", "decode and forward as a relay", run_relay)
    parser.add_argument(
        "--index", type=whole, default=1, metavar="N", help="which relay this is (1)"
    )
    parser.add_argument(
        "--forwarding", default="selective", metavar="selective|always", help="(selective)"
    )
    parser.add_argument(
        "--lead",
        type=float,
        default=0.002,
        metavar="SECONDS",
        help="an answer nearer than this is dropped (0.002)",
    )
    add_options(parser, sends=True, receives=True)

    parser = add_command(commands, "rx", "receive as the destination", run_destination)
    parser.add_argument(
        "--out",
        dest="copy",
        type=output_path,
        metavar="FILE",
        help="the packets' bytes, one after the other",
    )
    parser.add_argument("--log", type=output_path, metavar="FILE.csv", help="a row for each frame")
    parser.add_argument(
        "--record", type=output_path, metavar="RECORDING", help="what the antennas hear, as SigMF"
    )
    parser.add_argument(
        "--add",
        type=Path,
        action="append",
        default=[],
        metavar="RECORDING",
        help="added to the input, such as a relay's",
    )
    group = parser.add_argument_group(
        "jamming test", "Added in baseband, after --record. Nothing is radiated."
    )
    group.add_argument(
        "--jammer",
        default="none",
        metavar="KIND",
        help="none, barrage, partial-band, pulsed or tone (none)",
    )
    group.add_argument(
        "--jammer-power",
        dest="power_db",
        type=float,
        default=0,
        metavar="DB",
        help="over full scale (0)",
    )
    group.add_argument(
        "--jammer-freq",
        dest="frequency_hz",
        type=float,
        default=0,
        metavar="HZ",
        help="of the tone or band, from the centre (0)",
    )
    group.add_argument("--jammer-path", choices=("faded", "white"), default="faded", help="(faded)")
    group.add_argument(
        "--rho", type=float, default=0.25, metavar="X", help="the jammed fraction (0.25)"
    )
    group.add_argument("--seed", type=whole, default=1, metavar="N", help="(1)")
    add_options(parser, sends=False, receives=True)


def _send(station: Station, setup: Setup, node: Any, sink: Any) -> None:
    from ..radio.station import outputs

    station.feed(outputs(node, setup.link.tx_antennas), sink)
    if setup.usrp:
        station.graph.msg_connect(sink, "async_msgs", node, "radio")


def run_source(options: argparse.Namespace) -> int:
    from ..radio.station import Station

    setup = prepare(options, sends=True, receives=False)
    refuse_to_overwrite([options.file], [options.out])
    first = options.first_sequence
    if first is None:
        first = random.randrange(1 << 16) if setup.usrp else 0
    source = _antijam.source_node(
        *setup.link.objects(),
        options.source_id,
        options.amplitude,
        first,
        output="bursts" if setup.usrp else "continuous",
        clock=lambda: sink.get_time_now(),
        lead_s=options.lead,
        file=options.file,
    )
    sink: Any = setup.sink()
    station = Station()
    _send(station, setup, source, sink)
    station.run(
        lambda: show_live(
            "sent {frames_sent} frames, {radio_late} late".format(**source.counters())
        )
    )
    counters = source.counters()
    print_counters(options, counters)
    return int(
        any(
            counters[name]
            for name in ("queued_packets", "file_errors", "radio_late", "radio_underflows")
        )
    )


def run_relay(options: argparse.Namespace) -> int:
    from ..radio.station import Station

    setup = prepare(options, sends=True, receives=True)
    refuse_to_overwrite([recording.data for recording in setup.recordings], [options.out])
    relay = _antijam.relay_node(
        *setup.link.objects(),
        setup.rx_antennas,
        options.index,
        options.forwarding,
        options.rejection,
        amplitude=options.amplitude,
        max_cfo_hz=options.max_cfo_hz,
        output="bursts" if setup.usrp else "continuous",
        lead_s=options.lead,
    )
    station = Station()
    station.feed(setup.listen(station), relay)
    _send(station, setup, relay, setup.sink())
    line = (
        "heard {frames_heard}, forwarded {frames_forwarded}, late {frames_late} + {radio_late},"
        " overflows {overflows}"
    )
    station.run(lambda: show_live(line.format(**relay.counters())))
    print_counters(options, relay.counters())
    return 0


def _jamming(station: Station, setup: Setup) -> list[Stream]:
    from ..radio.station import outputs

    options, antennas = setup.options, setup.rx_antennas
    is_white = options.jammer_path == "white"
    jammer = _antijam.jammer_source(
        options.jammer,
        options.power_db,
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


def _status(counters: dict[str, int], latest: dict[str, Any]) -> str:
    line = (
        "delivered {frames_delivered} (source alone {frames_direct}), lost {frames_lost}, overflows"
        " {overflows}".format(**counters)
    )
    if latest:
        jammer = f"{latest['js_db']:.0f} dB" if math.isfinite(latest["js_db"]) else "none"
        line += f"; SNR {latest['snr_db']:.1f} dB, J/S {jammer}, offset {latest['cfo_hz']:.0f} Hz"
    return line


def run_destination(options: argparse.Namespace) -> int:
    from ..radio.file_blocks import PacketWriter
    from ..radio.station import Station

    setup = prepare(options, sends=False, receives=True)
    added = [read_recording(path, options, setup.rx_antennas) for path in options.add]
    if any(recording.channels != setup.rx_antennas for recording in added):
        raise ValueError(f"add must have as many channels as the input, {setup.rx_antennas}")
    refuse_to_overwrite(
        [each.data for each in (*setup.recordings, *added)] + (options.recordings or []),
        [options.copy, options.log, options.record],
    )
    destination = _antijam.destination_node(
        *setup.link.objects(), setup.rx_antennas, options.rejection, max_cfo_hz=options.max_cfo_hz
    )
    station = Station()
    terms = [station.play([recording]) for recording in added] + (
        [_jamming(station, setup)] if options.jammer != "none" else []
    )
    heard = setup.listen(station)
    if options.record:
        station.feed(heard, setup.recorder(options.record, setup.rx_antennas))
    station.feed(station.add(heard, *terms) if terms else heard, destination)
    log = frame_log(options.log or "")
    station.graph.msg_connect(destination, "stats", log, "stats")
    with replacing(options.copy or Path(os.devnull)) as copy:
        writer = PacketWriter(copy)
        station.graph.msg_connect(destination, "pdus", writer, "pdus")
        station.run(lambda: show_live(_status(destination.counters(), log.latest)))
        if writer.failure:
            raise writer.failure
    counters = destination.counters()
    print_counters(options, counters)
    # The burst at which a recording was cut off is no fault of the link's.
    excused = any(recording.warning for recording in setup.recordings)
    if counters["frames_lost"] > excused or not counters["frames_delivered"]:
        print(
            (
                f"{options.parser.prog}: {counters['frames_delivered']} frames were delivered and"
                f" {counters['frames_lost']} lost"
            ),
            file=sys.stderr,
        )
        return 1
    return 0
