"""The options of antijam link."""
from __future__ import annotations

import argparse
import itertools
from pathlib import Path
from typing import Any

from ..settings import setting
from .arguments import Parser, antennas, levels, output_or_stdout, whole
from .jamming import add_jammer_options
from .key import add_key_option
from .link_jamming import CURRENT
from .node_options import (
    add_device_options,
    add_receiver_options,
    add_rx_gain_option,
    add_tx_gain_option,
)
from .node_output import Console
from .setting_options import add_setting

PLACE = "transceiver_node"


def _two_addresses(text: str) -> tuple[int, ...]:
    if text.count(",") != 1:
        raise argparse.ArgumentTypeError(f"must be two addresses, such as 1,2, not {text!r}")
    return tuple(map(whole, text.split(",")))


def _add_data_options(group: Any) -> None:
    group.add_argument(
        "--in", dest="file", type=Path, metavar="FILE", help="for the peer's --out; - is stdin"
    )
    group.add_argument(
        "--out",
        dest="copy",
        type=output_or_stdout,
        metavar="FILE",
        help="from the peer's --in, and written only if it is verified; - is stdout",
    )
    add_setting(group, "max_bytes", flag="--max-size")
    group.add_argument(
        "--udp",
        metavar="[HOST:]PORT[,[HOST:]PORT]",
        help=(
            "where to listen for datagrams, and where to send the peer's (host 127.0.0.1; to"
            " whoever sent last)"
        ),
    )
    group.add_argument("--tun", metavar="NAME", help="carry the IP packets of this TUN interface")
    add_setting(group, "max_queue_s", PLACE)
    add_setting(group, "deadline_s")


def _add_radio_options(group: Any) -> None:
    add_device_options(
        group,
        sends=True,
        receives=True,
        dest="freqs_hz",
        type=levels,
        metavar="HZ,...",
        help="the channels that you may use, in the same order at all nodes; it tunes to no other",
    )
    add_tx_gain_option(group)
    add_rx_gain_option(group)
    add_setting(group, "amplitude", PLACE)
    add_setting(group, "sample_rate", PLACE)
    group.add_argument(
        "--antennas", type=antennas, metavar="TXxRX", help="(2x2; 1x1 on a radio with one channel)"
    )
    usual = setting("retune_s", PLACE)
    words = f"{usual.summary} ({usual.default}; 0.2 if --freq spans more than 100 MHz)"
    add_setting(group, "retune_s", PLACE, default=None, help=words)
    add_setting(group, "timed_tuning")
    add_receiver_options(group)
    add_setting(group, "threads")


def _add_jamming_options(group: Any) -> None:
    add_jammer_options(group, "none")
    add_setting(group, "power_db", "radio", flag="--jammer-power", default=None)
    group.add_argument(
        "--jammer-channels",
        type=lambda text: text if text == CURRENT else levels(text),
        metavar=f"N,...|{CURRENT}",
        help=(
            "the places in --freq, from 0, on which it is heard, or the channel that the link is on"
            " whenever it is switched on (all)"
        ),
    )
    group.add_argument(
        "--jammer-times",
        type=levels,
        metavar="SECONDS,...",
        help="when it is switched on, off, on and so forth (always on)",
    )


def add_link_options(parser: Parser) -> None:
    parser.aliases = {
        "tx_antennas": "--antennas",
        "rx_antennas": "--antennas",
        "freq_hz": "--freq",
        "kind": "--jammer",
    }
    parser.set_defaults(swap_iq=False)
    add_setting(parser, "address", shows_default=False, required=True)
    add_setting(parser, "peer", shows_default=False, default=None)
    add_setting(parser, "relay", PLACE, kind=int)
    add_setting(parser, "relay_for", kind=str, type=_two_addresses, metavar="A,B")
    add_key_option(parser, "from antijam key; encrypts and authenticates data and control")
    parser.add_argument(
        "--json", action="store_true", help="print the final counters as one object"
    )
    parser.add_argument(
        "--log",
        type=output_or_stdout,
        metavar="FILE.csv",
        help="ten rows a second; antijam report reads it",
    )
    parser.add_argument("--view", action="store_true", help="a live window with the log's plots")
    _add_data_options(parser.add_argument_group("data", "Give an end files, or UDP, or TUN."))
    _add_radio_options(parser.add_argument_group("radio"))
    _add_jamming_options(
        parser.add_argument_group("jamming test", "Added in baseband. Nothing is radiated.")
    )


def _check_role(options: argparse.Namespace) -> None:
    has_files = bool(options.file or options.copy)
    kinds = has_files + (options.udp is not None) + (options.tun is not None)
    if (options.peer is None) == (options.relay_for is None):
        raise ValueError("either --peer or --relay-for must be given")
    if options.relay_for and (kinds or options.relay is not None):
        raise ValueError("relay_for goes without --relay, --in, --out, --udp and --tun")
    if not options.relay_for and kinds != 1:
        raise ValueError("an end needs one kind of data: --in or --out or both, --udp, or --tun")
    if has_files and options.deadline_s:
        raise ValueError("deadline_s goes with --udp or --tun only: a file must arrive whole")
    setting("max_bytes").check(options.max_bytes)
    if options.copy and options.log and options.copy.resolve() == options.log.resolve():
        raise ValueError(f"the file {options.log} cannot be both --out and --log")


def _check_jamming(options: argparse.Namespace, console: Console) -> None:
    places, times = options.jammer_channels or [], options.jammer_times or []
    if places != CURRENT and not set(places) <= set(range(len(options.freqs_hz))):
        last = len(options.freqs_hz) - 1
        raise ValueError(f"jammer_channels must be from 0 to {last}, or {CURRENT}")
    if times != sorted(set(times)) or min(times, default=0) < 0:
        raise ValueError("jammer_times must rise, from 0 or later")
    for name in ("power_db", "jammer_channels", "jammer_times"):
        if options.jammer == "none" and getattr(options, name) is not None:
            console.warn(f"{name} has no effect without --jammer")


def check_link_options(options: argparse.Namespace, console: Console) -> None:
    _check_role(options)
    if not options.device:
        raise ValueError("device must be given, such as type=b200 or type=antijam_virtual")
    # Without a frequency, the radio's own check says why there is no default.
    options.freqs_hz = options.freqs_hz or [0]
    setting("sample_rate", PLACE).check(options.sample_rate)
    pairs = itertools.combinations(options.freqs_hz[:100], 2)
    if any(0 < abs(one - other) < options.sample_rate for one, other in pairs):
        console.warn("freq_hz has channels that overlap, being less than --sample-rate apart")
    _check_jamming(options, console)
