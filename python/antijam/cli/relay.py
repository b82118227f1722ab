"""antijam relay: decode and forward, on a USRP or between recordings."""
from __future__ import annotations

import argparse
from typing import Optional

from .. import _antijam
from ..radio.recordings import sigmf_paths
from .arguments import Commands, add_command
from .jamming import add_jamming_test, check_jammer, jamming_test
from .node_options import add_options
from .node_output import Console
from .node_setup import prepare, refuse_to_overwrite
from .node_watch import Watch, add_watch_options
from .setting_options import add_setting

STATUS = (
    "heard {frames_heard}, forwarded {frames_forwarded}, late {frames_late} + {radio_late},"
    " overflows {overflows}"
)
NO_FFH_RELAY = (
    "link must be ofdm, sm or vblast: a relay sends a turbo code's second parity, and the ffh link"
    " has none"
)
NO_MCS_RELAY = (
    "a relay cannot take --mcs or its recordings: the one-way link of burst format 3 has no slot"
    " for a relay"
)


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "relay", "decode and forward as a relay", run)
    add_setting(parser, "index")
    add_setting(parser, "forwarding")
    add_setting(parser, "lead_s", "relay_node", dest="lead")
    add_watch_options(parser)
    add_jamming_test(parser, "Added in baseband to what the relay hears. Nothing of it is sent.")
    add_options(parser, sends=True, receives=True)


def _refuse_links_without_relays(link: Optional[str]) -> None:
    if link in ("ffh", "mcs"):
        raise ValueError(NO_FFH_RELAY if link == "ffh" else NO_MCS_RELAY)


def run(options: argparse.Namespace) -> int:
    from ..radio.station import Station

    _refuse_links_without_relays(options.link if options.mcs is None else "mcs")
    console = Console(options, ["out", "log"])
    check_jammer(options, [options.out, options.log])
    setup = prepare(options, console, sends=True, receives=True, idle_status="heard 0")
    _refuse_links_without_relays(setup.link.link)
    refuse_to_overwrite(setup.inputs.files, [options.out, options.log])
    if (
        options.log
        and options.out
        and options.log.resolve() in [path.resolve() for path in sigmf_paths(options.out)]
    ):
        raise ValueError(f"the file {options.log} cannot be both --out and --log")
    relay = _antijam.relay_node(
        *setup.link.objects(),
        setup.rx_antennas,
        options.index,
        options.forwarding,
        setup.cancels,
        amplitude=options.amplitude,
        max_cfo_hz=options.max_cfo_hz,
        methods_off=options.methods_off,
        output="bursts" if setup.radio else "continuous",
        lead_s=options.lead,
    )
    station = Station()
    heard, _ = setup.listen(station)
    jammers, jammer_settings = jamming_test(station, setup)
    heard = station.add(heard, *jammers) if jammers else heard
    station.feed(heard, relay)
    setup.send(station, relay, setup.sink(), setup.link.relay_delay * setup.link.cycle_seconds())
    settings = {"node": "relay", "forwarding": options.forwarding, **jammer_settings}
    watch = Watch(setup, station, relay, settings)
    watch.show_view(heard)
    watch.run(lambda levels: STATUS.format(**relay.counters()) + levels)
    counters = relay.counters()
    # A relay that heard nothing has not failed. One that heard its source but could not read it
    # has.
    has_failed = not counters["frames_forwarded"] and (
        counters["unkeyed_bursts"]
        or any(each["symptom"] != "no-signal" for each in relay.diagnosis())
    )
    return watch.conclude(counters, ["no frame of a source could be read"] if has_failed else [])
