"""antijam check: one radio against itself, and the options that suit it."""
from __future__ import annotations

import argparse
import json
import os
from typing import Any

from ..radio.link_settings import LinkSettings
from ..radio.usrp import Usrp, check_radio
from .arguments import Commands, add_command, switch
from .node_options import add_device_options, add_link_setting
from .node_output import Console
from .node_setup import open_radio

MAX_RELAY_DELAY = 4096
NO_NULL: dict[str, Any] = {"null_db": None, "null_is_lower_bound": None, "max_js_db": None}


def add_to(commands: Commands) -> None:
    parser = add_command(
        commands, "check", "try one USRP against itself over a cable, and recommend settings", run
    )
    parser.epilog = (
        "First join the first channel's TX/RX to its RX2 through 40 to 60 dB of attenuation."
        " On a radio with two channels, lead it to both RX2 through a splitter."
    )
    add_device_options(parser, sends=True, receives=True)
    for name in ("sample_rate", "k", "modulation"):
        add_link_setting(parser, name)
    parser.add_argument(
        "--null",
        type=switch,
        metavar="on|off",
        help=(
            "whether to measure how deep a null two channels allow (if the radio has them); with"
            " on, the check fails if it cannot"
        ),
    )
    parser.add_argument("--json", action="store_true", help="print the findings as one object")


def _given_options(radio: Usrp) -> dict[str, str]:
    """The radio options that the user gave. The check's findings hold only with these."""
    numbers = {"--radio-rate": radio.radio_rate, "--bandwidth": radio.bandwidth_hz}
    ports = {"--tx-antenna": radio.tx_antenna, "--rx-antenna": radio.rx_antenna}
    return {
        **{flag: f"{value:.10g}" for flag, value in numbers.items() if value},
        **{flag: value for flag, value in ports.items() if value},
    }


def _findings(radio: Usrp, link: LinkSettings, console: Console) -> dict[str, Any]:
    from ..radio.self_check import TURNAROUND_MARGIN, SelfCheck

    check = SelfCheck(radio, link, console.say)
    levels = check.find_gains()
    min_delay = check.least_relay_delay()
    found: dict[str, Any] = {
        **vars(levels),
        "sample_rate": link.sample_rate,
        "turnaround_s": min_delay and min_delay * link.cycle_seconds(),
        "relay_delay": min_delay and min(TURNAROUND_MARGIN * min_delay, MAX_RELAY_DELAY),
        "highest_rate": check.highest_rate(),
    }
    found["options"] = (
        f"--freq {radio.freq_hz:.10g} --sample-rate {link.sample_rate:.10g}"
        f" --tx-gain {levels.tx_gain_db:g} --rx-gain {levels.rx_gain_db:g}"
        + "".join(f" {flag} {value}" for flag, value in _given_options(radio).items())
        + f" --relay-delay {found['relay_delay']}" * bool(min_delay)
    )
    return found


def _null(
    radio: Usrp, link: LinkSettings, console: Console, found: dict[str, Any]
) -> dict[str, Any]:
    """Raises ValueError with the reason why it cannot be measured."""
    from ..radio.null_check import NullCheck, survivable_js_db

    if min(radio.channels(sends) for sends in (True, False)) < 2:
        raise ValueError("the radio has one channel")
    check_radio(radio.device, 2, 2, link.sample_rate, radio.freq_hz, radio.radio_rate)
    null = NullCheck(radio, link, console.say).find_null(found["tx_gain_db"], found["rx_gain_db"])
    if null is None:
        raise ValueError(
            "the two channels do not both hear the bursts; lead the cable to both RX2 through a"
            " splitter"
        )
    return dict(zip(NO_NULL, (null.depth_db, null.is_lower_bound, survivable_js_db(null, link))))


def _null_findings(
    radio: Usrp, link: LinkSettings, console: Console, found: dict[str, Any]
) -> dict[str, Any]:
    """A radio that will not run two channels must not cost the user the other findings."""
    from ..radio.self_check import RadioSilent

    try:
        return _null(radio, link, console, found)
    except RadioSilent:
        raise
    except (ValueError, RuntimeError) as error:
        console.say(f"the null was not measured: {error}")
        return NO_NULL


def _print(found: dict[str, Any]) -> None:
    print(
        f"Over this cable: SNR {found['snr_db']:.0f} dB, peaks at {found['peak']:.2f} of full"
        " scale."
    )
    if found["turnaround_s"]:
        print(f"A relay on this host answered within {1000 * found['turnaround_s']:.0f} ms.")
    if found["highest_rate"]:
        print(
            f"One channel was received and decoded at {found['highest_rate'] / 1e6:g} MS/s; two"
            " need about twice the work."
        )
    if found["null_db"] is not None:
        about = "at least" if found["null_is_lower_bound"] else "about"
        print(
            f"The two channels allow a null of {about} {found['null_db']:.0f} dB, so this link"
            f" should survive a J/S of {about} {found['max_js_db']:.0f} dB."
        )
    print("Options (tx takes none that begins with --rx, and rx none with --tx):")
    print(f"  {found['options']}")


def run(options: argparse.Namespace) -> int:
    from ..radio.self_check import RadioSilent

    if not options.device:
        raise ValueError("device must be given, such as type=b200")
    console = Console(options)
    link = LinkSettings.merged({}, {**vars(options), "tx_antennas": 1})
    link.objects()
    radio = open_radio(options, console, link.sample_rate)
    if not isinstance(radio, Usrp):
        raise ValueError(
            "device must be a USRP, named by its type: the check needs timed bursts, which gr-soapy"
            " cannot send"
        )
    try:
        found = {**_findings(radio, link, console), **NO_NULL}
        if options.null is not False:
            found |= _null_findings(radio, link, console, found)
    except RadioSilent as error:
        console.say(str(error))
        os._exit(1)
    if options.json:
        print(json.dumps(found, indent=1))
    else:
        _print(found)
    faults = ["a relay on this host was late with every delay tried"] * (not found["relay_delay"])
    if (found["highest_rate"] or 0) < link.sample_rate:
        faults.append(f"the host did not keep up with --sample-rate {link.sample_rate:.10g}")
    for fault in faults:
        console.say(fault)
    return int(bool(faults or (options.null and found["null_db"] is None)))
