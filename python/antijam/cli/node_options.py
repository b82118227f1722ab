"""The options that tx, relay and rx share, and the radio or recordings that they name."""
from __future__ import annotations

import argparse
import dataclasses
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, Mapping, Optional, Sequence

from ..radio.link_settings import LinkSettings
from ..radio.recordings import Recording, open_recording, sigmf_paths
from ..radio.usrp import Usrp, check_radio
from .arguments import Parser, antennas, output_path, switch, whole

if TYPE_CHECKING:
    from ..radio.station import Station, Stream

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
    "modulation": "",
    "pilot_interval": "payload symbols between pilots",
    "sample_rate": "Hz",
    "guard": "samples after each slot",
    "relay_delay": "cycles until a relay answers",
}


def add_options(parser: Parser, sends: bool, receives: bool) -> None:
    parser.aliases = {
        "tx_antennas": "--antennas",
        "rx_antennas": "--antennas",
        "lead_s": "--lead",
        "kind": "--jammer",
    }
    group = parser.add_argument_group("radio")
    group.add_argument(
        "--device",
        metavar="ARGS",
        help="UHD's, with a type: type=b200,serial=... or type=antijam_virtual",
    )
    group.add_argument(
        "--freq", dest="freq_hz", type=float, metavar="HZ", help="needed with --device"
    )
    if sends:
        group.add_argument(
            "--tx-gain", dest="tx_gain_db", type=float, default=50, metavar="DB", help="(50)"
        )
        group.add_argument(
            "--amplitude", type=float, default=0.25, metavar="X", help="RMS, of full scale (0.25)"
        )
        group.add_argument(
            "--out", type=output_path, metavar="RECORDING", help="write SigMF in place of a radio"
        )
    if receives:
        group.add_argument(
            "--rx-gain", dest="rx_gain_db", type=float, default=40, metavar="DB", help="(40)"
        )
        group.add_argument(
            "--in",
            dest="recordings",
            type=Path,
            nargs="+",
            metavar="RECORDING",
            help="SigMF or raw files in place of a radio; several are antennas side by side",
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
            default=True,
            metavar="on|off",
            help="the jammer canceller (on)",
        )
        group.add_argument(
            "--max-cfo", dest="max_cfo_hz", type=float, default=30e3, metavar="HZ", help="(30e3)"
        )
    group.add_argument(
        "--format",
        choices=("cf32", "ci16"),
        default="cf32",
        help="of recordings written, and of raw files read (cf32)",
    )
    group.add_argument("--json", action="store_true", help="print the final counters as one object")
    group = parser.add_argument_group(
        "link", "The same for all nodes. A SigMF recording of ours brings its own."
    )
    group.add_argument("--antennas", type=antennas, metavar="TXxRX", help="(2x2)")
    for name, words in LINK_HELP.items():
        usual = getattr(LinkSettings, name)
        group.add_argument(
            f"--{name.replace('_', '-')}",
            type=whole if isinstance(usual, int) else type(usual),
            help=f"{words} ({usual})".strip(),
        )


def read_recording(path: Path, options: argparse.Namespace, raw_channels: int) -> Recording:
    try:
        recording = open_recording(path, f"{options.format}_le", raw_channels)
    except ValueError as error:
        raise ValueError(f"recordings {error}") from None
    if recording.warning:
        print(
            f"{options.parser.prog}: warning: {recording.data} is truncated: {recording.warning}",
            file=sys.stderr,
        )
    return recording


@dataclasses.dataclass
class Setup:
    options: argparse.Namespace
    link: LinkSettings
    rx_antennas: int
    recordings: Sequence[Recording]
    usrp: Optional[Usrp]

    def listen(self, station: Station) -> list[Stream]:
        from ..radio.station import outputs

        duration = self.options.duration
        if duration is not None and not 0 < duration <= 1e9:
            raise ValueError(f"duration must be from above 0 to 1e9, not {duration:g}")
        if self.usrp:
            streams = outputs(
                self.usrp.source(self.rx_antennas, self.options.rx_gain_db), self.rx_antennas
            )
        else:
            streams = station.play(self.recordings)
        return station.gate(
            streams, None if duration is None else round(duration * self.link.sample_rate)
        )

    def recorder(self, path: Path, channels: int) -> Any:
        from ..radio.file_blocks import Recorder

        return Recorder(
            path,
            f"{self.options.format}_le",
            channels,
            self.link.sample_rate,
            vars(self.link),
            self.options.freq_hz,
        )

    def sink(self) -> Any:
        if self.usrp:
            return self.usrp.sink(self.link.tx_antennas, self.options.tx_gain_db)
        return self.recorder(self.options.out, self.link.tx_antennas)


def refuse_to_overwrite(read: Sequence[Path], written: Sequence[Optional[Path]]) -> None:
    for path in filter(None, written):
        for target in (path, *sigmf_paths(path)):
            if target.is_file() and any(target.samefile(each) for each in read if each.exists()):
                raise ValueError(f"{target} is an input, and cannot be an output too")


def prepare(options: argparse.Namespace, sends: bool, receives: bool) -> Setup:
    files = {
        option: getattr(options, name)
        for option, name, applies in (("--in", "recordings", receives), ("--out", "out", sends))
        if applies
    }
    if any(files.values()) if options.device else not all(files.values()):
        raise ValueError(f"either --device or {' and '.join(files)} must be given")
    tx_antennas, rx_antennas = options.antennas or (None, None)
    if (rx_antennas or 0) > 4:
        raise ValueError(f"rx_antennas must be from 1 to 4, not {rx_antennas}")
    paths = files.get("--in") or []
    recordings = [
        read_recording(path, options, (rx_antennas or 1) if len(paths) == 1 else 1)
        for path in paths
    ]
    recorded: dict[str, Any] = {}
    if recordings:
        channels = sum(recording.channels for recording in recordings)
        if channels > 4 or rx_antennas not in (None, channels):
            raise ValueError(
                "rx_antennas must be from 1 to 4 and match the recordings, which have"
                f" {channels} channels"
            )
        rx_antennas = channels
        recorded = {
            **recordings[0].link,
            **({"sample_rate": recordings[0].sample_rate} if recordings[0].sample_rate else {}),
        }
    link = LinkSettings.merged(recorded, {**vars(options), "tx_antennas": tx_antennas})
    if not options.device:
        return Setup(options, link, rx_antennas or 2, recordings, None)
    check_radio(
        options.device,
        link.tx_antennas * sends,
        (rx_antennas or 2) * receives,
        link.sample_rate,
        options.freq_hz,
    )
    return Setup(
        options,
        link,
        rx_antennas or 2,
        recordings,
        Usrp(options.device, options.freq_hz, link.sample_rate),
    )


def show_live(line: str) -> None:
    print(
        *(("\r\033[K" + line,) if sys.stderr.isatty() else (line,)),
        end="" if sys.stderr.isatty() else "\n",
        file=sys.stderr,
        flush=True,
    )


def print_counters(options: argparse.Namespace, counters: Mapping[str, int]) -> None:
    if sys.stderr.isatty():
        print(file=sys.stderr)
    if options.json:
        print(json.dumps(counters, indent=1))
    else:
        print("\n".join(f"{name:<20}{value:>12}" for name, value in counters.items()))
