"""The options that tx, relay, rx and check share."""
from __future__ import annotations

from pathlib import Path
from typing import Any

from ..radio.link_settings import LINKS, OF_FFH, LinkSettings
from ..radio.recordings import DATATYPES, MAX_UNPACKED
from .arguments import Parser, antennas, output_or_stdout, switch, whole
from .key import add_key_option

LINK_HELP = {
    "k": "bits in a frame",
    "code": "octal forward/feedback",
    "interleaver": "cmi, srandom, random, qpp:F1,F2 or file:PATH",
    "interleaver_seed": "",
    "rate": "of the code: 1/3 or 1/2",
    "relays": "0 to 4",
    "fft_size": "",
    "prefix": "samples",
    "carriers": "",
    "modulation": "qpsk for sm and vblast",
    "pilot_interval": "payload symbols between pilots",
    "sample_rate": "Hz",
    "guard": "samples after each slot",
    "relay_delay": "cycles until a relay answers",
    "m": "tones",
    "hops": "for each symbol",
    "bands": "",
    "hop_rate_hz": "0 fills 80%% of the sample band",
    "hop_seed": "",
    "outer": "irvlc, vlc, rsc or none",
    "stages": "1 to 3",
    "frame_bytes": "",
    "codebook": "a shipped one, or file:PATH",
}
FORMATS = [name.removesuffix("_le") for name in DATATYPES if not name.endswith("_be")]


def add_device_options(group: Any) -> None:
    group.add_argument(
        "--device",
        metavar="ARGS",
        help=(
            "UHD's, such as type=b200,serial=... or type=antijam_virtual; or SoapySDR's, such as"
            " driver=hackrf"
        ),
    )
    group.add_argument(
        "--freq", dest="freq_hz", type=float, metavar="HZ", help="needed with --device"
    )


def add_link_setting(group: Any, name: str) -> None:
    usual = getattr(LinkSettings, name)
    group.add_argument(
        "--" + name.removesuffix("_hz").replace("_", "-"),
        dest=name,
        type=whole if isinstance(usual, int) else type(usual),
        help=f"{LINK_HELP[name]} ({usual})".strip(),
    )


def _add_sending_options(group: Any) -> None:
    group.add_argument(
        "--tx-gain",
        dest="tx_gain_db",
        type=float,
        metavar="DB",
        help="(40 dB below the radio's most: 50 on a B210)",
    )
    group.add_argument(
        "--amplitude", type=float, default=0.25, metavar="X", help="RMS, of full scale (0.25)"
    )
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


def _add_gain_option(group: Any) -> None:
    group.add_argument(
        "--rx-gain",
        dest="rx_gain_db",
        type=float,
        metavar="DB",
        help="(mid-range: 40 on a B210)",
    )


def _add_receiving_options(group: Any) -> None:
    group.add_argument(
        "--in",
        dest="recordings",
        type=Path,
        nargs="+",
        metavar="RECORDING",
        help=(
            "SigMF, WAV, File Meta or raw files in place of a radio; several are antennas side by"
            " side; - is raw samples on stdin"
        ),
    )
    group.add_argument(
        "--max-unpacked",
        type=whole,
        default=MAX_UNPACKED,
        metavar="BYTES",
        help="of a compressed recording (16 GiB)",
    )
    group.add_argument(
        "--duration",
        type=float,
        metavar="SECONDS",
        help="of samples; default: until Ctrl-C or the end",
    )
    group.add_argument(
        "--rejection",
        type=switch,
        metavar="on|off",
        help="the jammer canceller (on)",
    )
    group.add_argument(
        "--max-cfo", dest="max_cfo_hz", type=float, default=30e3, metavar="HZ", help="(30e3)"
    )


def add_options(parser: Parser, sends: bool, receives: bool, has_radio: bool = True) -> None:
    parser.aliases = {
        "tx_antennas": "--antennas",
        "rx_antennas": "--antennas",
        "lead_s": "--lead",
        "kind": "--jammer",
    }
    group = parser.add_argument_group("radio" if has_radio else "recording")
    if has_radio:
        add_device_options(group)
    else:
        parser.set_defaults(device=None, freq_hz=None, view=False)
    if receives and has_radio:
        _add_gain_option(group)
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
    group.add_argument("--link", choices=LINKS, help="(ofdm)")
    add_key_option(group)
    group.add_argument(
        "--antennas",
        type=antennas,
        metavar="TXxRX",
        help="(2x2; 1x1 for ffh, and on a radio with one channel)",
    )
    hopping = parser.add_argument_group("ffh link", "In place of the code, OFDM and slot settings.")
    for name in LINK_HELP:
        add_link_setting(hopping if name in OF_FFH else group, name)
