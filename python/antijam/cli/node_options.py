"""The options that tx, relay, rx and check share."""
from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any, Union

from ..radio.link_settings import AUTO, LINKS, OF_FFH, LinkSettings
from ..radio.recordings import DATATYPES, MAX_UNPACKED
from ..settings import setting, value_text
from .arguments import Parser, antennas, output_or_stdout, whole
from .key import add_key_option
from .setting_options import add_setting, antennas_text

# These settings have special options instead: --link, --mcs, --key and --antennas.
WITHOUT_OPTION = ("link", "mcs", "key", "keyed", "tx_antennas")
FORMATS = [name.removesuffix("_le") for name in DATATYPES if not name.endswith("_be")]


def _add_radio_setting(group: Any, name: str, kind: type, usual: str) -> None:
    """For a setting whose default depends on the radio."""
    add_setting(group, name, kind=kind, default=None, help=f"{setting(name).summary} ({usual})")


def add_rate_option(group: Any) -> None:
    add_setting(group, "radio_rate", kind=float)


def add_device_options(group: Any, sends: bool, receives: bool, **of_freq: Any) -> None:
    """`of_freq` replaces what add_argument gets for --freq."""
    group.add_argument(
        "--device",
        metavar="ARGS",
        help=(
            "UHD's, such as type=b200,serial=..., addr=... or type=antijam_virtual; or SoapySDR's,"
            " such as driver=hackrf"
        ),
    )
    one = {"dest": "freq_hz", "type": float, "metavar": "HZ", "help": "needed with --device"}
    group.add_argument("--freq", **{**one, **of_freq})
    add_rate_option(group)
    _add_radio_setting(group, "bandwidth_hz", float, "the narrowest that passes --sample-rate")
    for name, is_used in (("tx_antenna", sends), ("rx_antenna", receives)):
        if is_used:
            _add_radio_setting(group, name, str, "one that suits --freq")


def add_link_setting(group: Any, name: str) -> None:
    # Adds the option without a default, so that a recording's value can stand in.
    add_setting(group, name, "radio", variants=LINKS, default=None)


def _scheme(text: str) -> Union[int, str]:
    try:
        return text if text == AUTO else whole(text)
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(
            f"must be from {setting('mcs').range}, or {AUTO} to receive, not {text!r}"
        ) from None


def _add_sending_options(group: Any) -> None:
    add_tx_gain_option(group)
    add_setting(group, "amplitude", "timed_bursts")
    group.add_argument(
        "--out",
        type=output_or_stdout,
        metavar="RECORDING",
        help="write SigMF in place of a radio; - is raw samples on stdout",
    )


def add_added_option(parser: Parser) -> None:
    parser.add_argument(
        "--add",
        type=Path,
        action="append",
        default=[],
        metavar="RECORDING",
        help="added to the input, such as a relay's",
    )


def add_tx_gain_option(group: Any) -> None:
    group.add_argument(
        "--tx-gain",
        dest="tx_gain_db",
        type=float,
        metavar="DB",
        help="(40 dB below the radio's most: 50 on a B210)",
    )


def add_rx_gain_option(group: Any) -> None:
    group.add_argument(
        "--rx-gain",
        dest="rx_gain_db",
        type=float,
        metavar="DB",
        help="(mid-range: 40 on a B210, 48 on a HackRF)",
    )


def _add_receiving_options(group: Any) -> None:
    group.add_argument(
        "--in",
        dest="recordings",
        type=Path,
        nargs="+",
        metavar="RECORDING",
        help=(
            "SigMF, WAV, .sdriq, File Meta or raw files or pipes in place of a radio; several are"
            " antennas side by side; - is stdin"
        ),
    )
    group.add_argument(
        "--swap-iq",
        action="store_true",
        help="exchange I and Q of the radio or --in, whose spectrum is mirrored",
    )
    group.add_argument(
        "--max-unpacked",
        type=whole,
        default=MAX_UNPACKED,
        metavar="BYTES",
        help="of a compressed recording, or a pipe that must be copied (16 GiB)",
    )
    add_receiver_options(group)


def add_receiver_options(group: Any) -> None:
    group.add_argument(
        "--duration",
        type=float,
        metavar="SECONDS",
        help="of samples; default: until Ctrl-C or the end",
    )
    add_setting(group, "canceller", flag="--rejection", dest="rejection", default=None)
    add_setting(group, "methods_off", metavar="METHOD,...")
    usual = value_text(setting("max_cfo_hz").default)
    _add_radio_setting(group, "max_cfo_hz", float, f"{usual}; at least 40 ppm on a Soapy radio")


def add_options(parser: Parser, sends: bool, receives: bool, has_radio: bool = True) -> None:
    parser.aliases = {
        "tx_antennas": "--antennas",
        "rx_antennas": "--antennas",
        "lead_s": "--lead",
        "kind": "--jammer",
    }
    group = parser.add_argument_group("radio" if has_radio else "recording")
    if has_radio:
        add_device_options(group, sends, receives)
    else:
        add_rate_option(group)
        parser.set_defaults(device=None, freq_hz=None, view=False)
    if receives and has_radio:
        add_rx_gain_option(group)
    if sends:
        _add_sending_options(group)
    if receives:
        _add_receiving_options(group)
    group.add_argument(
        "--format",
        choices=FORMATS,
        help="of recordings written, and of raw files read (cf32, or as a raw file's ending says)",
    )
    printed = "the final counters as one object" if has_radio else "an object for each point"
    group.add_argument("--json", action="store_true", help=f"print {printed}")
    group = parser.add_argument_group(
        "link", "The same for all nodes. A SigMF recording of ours brings its own."
    )
    group.add_argument("--link", choices=LINKS, help=f"({LinkSettings.link})")
    group.add_argument(
        "--mcs",
        type=_scheme,
        metavar=f"N|{AUTO}",
        help=(
            "burst format 3: tx sends scheme N of antijam mcs, and a receiver takes every scheme."
            " Of the settings below, only --sample-rate and --guard then apply"
        ),
    )
    add_key_option(group)
    group.add_argument(
        "--antennas",
        type=antennas,
        metavar="TXxRX",
        help=f"({antennas_text('radio', LINKS)}; 1x1 on a radio with one channel)",
    )
    hopping = parser.add_argument_group("ffh link", "In place of the code, OFDM and slot settings.")
    for name in vars(LinkSettings()):
        if name not in WITHOUT_OPTION:
            add_link_setting(hopping if name in OF_FFH else group, name)
