"""antijam relay: decode and forward, on a USRP or between recordings."""
from __future__ import annotations

import argparse

from .. import _antijam
from .arguments import Commands, add_command, whole
from .node_options import add_options
from .node_output import Console
from .node_setup import prepare, refuse_to_overwrite

STATUS = (
    "heard {frames_heard}, forwarded {frames_forwarded}, late {frames_late} + {radio_late},"
    " overflows {overflows}"
)
NO_FFH_RELAY = (
    "link must be ofdm, sm or vblast: a relay sends a turbo code's second parity, and the ffh link"
    " has none"
)


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "relay", "decode and forward as a relay", run)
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


def run(options: argparse.Namespace) -> int:
    from ..radio.station import Station

    if options.link == "ffh":
        raise ValueError(NO_FFH_RELAY)
    console = Console(options, ["out"])
    setup = prepare(options, console, sends=True, receives=True)
    if setup.link.link == "ffh":
        raise ValueError(NO_FFH_RELAY)
    refuse_to_overwrite([recording.name for recording in setup.recordings], [options.out])
    relay = _antijam.relay_node(
        *setup.link.objects(),
        setup.rx_antennas,
        options.index,
        options.forwarding,
        setup.cancels,
        amplitude=options.amplitude,
        max_cfo_hz=options.max_cfo_hz,
        output="bursts" if setup.radio else "continuous",
        lead_s=options.lead,
    )
    station = Station()
    station.feed(setup.listen(station), relay)
    setup.send(station, relay, setup.sink(), setup.link.relay_delay * setup.link.cycle_seconds())
    station.run(lambda: console.show(STATUS.format(**relay.counters())))
    counters = relay.counters()
    faults = [] if counters["frames_heard"] else ["no burst of a source was heard"]
    return console.conclude(station, counters, faults)
