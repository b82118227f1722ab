"""antijam rx: the destination, on a radio or on recordings."""
from __future__ import annotations

import argparse
import contextlib
import math
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Any, Iterator, Mapping

from .. import _antijam
from ..files import replacing
from ..radio.recordings import sigmf_paths
from .arguments import Commands, add_command, output_or_stdout, whole
from .node_options import add_options
from .node_output import Console, Pace
from .node_setup import Setup, prepare, read_recording, refuse_to_overwrite

if TYPE_CHECKING:
    from ..radio.station import Station, Stream

FINISHING_PATIENCE_S = 1.0


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "rx", "receive as the destination", run)
    parser.add_argument(
        "--out",
        dest="copy",
        type=output_or_stdout,
        metavar="FILE",
        help="- is stdout; on a radio, rx ends when the file is verified, unless given --duration",
    )
    parser.add_argument(
        "--max-size",
        dest="max_bytes",
        type=whole,
        default=1 << 36,
        metavar="BYTES",
        help="a transfer that claims more is refused (64 GiB)",
    )
    parser.add_argument(
        "--log", type=output_or_stdout, metavar="FILE.csv", help="a row for each frame"
    )
    parser.add_argument(
        "--record",
        type=output_or_stdout,
        metavar="RECORDING",
        help="what the antennas hear, as SigMF",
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
        help="none, barrage, partial-band, pulsed, tone or swept (none)",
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
        help="of the tone, band or sweep, from the centre (0)",
    )
    group.add_argument("--jammer-path", choices=("faded", "white"), default="faded", help="(faded)")
    group.add_argument(
        "--rho", type=float, default=0.25, metavar="X", help="the jammed fraction (0.25)"
    )
    group.add_argument("--seed", type=whole, default=1, metavar="N", help="(1)")
    add_options(parser, sends=False, receives=True)


def _jamming(station: Station, setup: Setup) -> list[Stream]:
    from ..radio.station import outputs

    options, antennas = setup.options, setup.rx_antennas
    if options.jammer in ("reactive", "repeating"):
        raise ValueError(
            f"jammer must be none, barrage, partial-band, pulsed, tone or swept: a {options.jammer}"
            " one needs the transmitter's own samples, as in antijam ber"
        )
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


def _status(counters: Mapping[str, int], latest: Mapping[str, Any]) -> str:
    line = (
        "delivered {frames_delivered} (source alone {frames_direct}), lost {frames_lost}, overflows"
        " {overflows}".format(**counters)
    )
    if latest:
        jammer = f"{latest['js_db']:.0f} dB" if math.isfinite(latest["js_db"]) else "none"
        line += (
            f"; SNR {latest['snr_db']:.1f} dB, J/S {jammer}, offset {round(latest['cfo_hz'])} Hz"
        )
    return line


def _progress(pace: Pace, file: Mapping[str, Any]) -> str:
    if not file["frames_needed"]:
        return ""
    if not file["sha256"]:
        return f"; stream {file['bytes_received']} bytes"
    share = 1 if file["verified"] else 1 - file["frames_still_needed"] / file["frames_needed"]
    return f"; file {pace.text(share)}"


class _NothingCame(Exception):
    pass


@contextlib.contextmanager
def _file_receiver(options: argparse.Namespace, console: Console) -> Iterator[Any]:
    """An ordinary file takes the old one's place at the end, unless nothing at all has come."""
    path = options.copy
    if not path or str(path) == "-" or (path.exists() and not path.is_file()):
        with console.file_name(path) as name:
            receiver = _antijam.file_receiver(name, options.max_bytes)
        yield receiver
        return
    with contextlib.suppress(_NothingCame), replacing(path) as stream:
        receiver = _antijam.file_receiver(stream.name, options.max_bytes)
        yield receiver
        file = receiver.status()
        is_empty = not file["bytes_received"] and file["state"] not in ("verified", "unverified")
        if is_empty and path.exists():
            raise _NothingCame


def _faults(setup: Setup, counters: Mapping[str, int], receiver: Any) -> list[str]:
    file = receiver.status()
    if file["state"] == "nothing":
        return [
            f"no file came: 0 packets were delivered, and {counters['frames_lost']} frames lost"
        ]
    if file["failure"] or file["state"] not in ("verified", "unverified"):
        return [receiver.summary().replace("max_bytes", "--max-size")]
    setup.console.say(receiver.summary())
    # The burst at which a recording was cut off is no fault of the link's.
    excused = any(recording.warning for recording in setup.recordings)
    if file["verified"] or counters["frames_lost"] <= excused:
        return []
    return ["{frames_delivered} frames were delivered and {frames_lost} lost".format(**counters)]


def _refuse_shared_outputs(options: argparse.Namespace) -> None:
    paths: list[Path] = [path for path in (options.copy, options.log) if path]
    if options.record and str(options.record) != "-":
        paths += sigmf_paths(options.record)
    files = [
        path.resolve()
        for path in paths
        if str(path) != "-" and (path.is_file() or not path.exists())
    ]
    for path in files:
        if files.count(path) > 1:
            raise ValueError(f"{path} cannot be two of --out, --log and --record at once")


def run(options: argparse.Namespace) -> int:
    from ..radio.station import Station

    console = Console(options, ["copy", "log", "record"])
    outputs = options.copy, options.log, options.record
    _refuse_shared_outputs(options)
    setup = prepare(options, console, sends=False, receives=True)
    added = [read_recording(path, options, console, setup.rx_antennas) for path in options.add]
    if any(recording.channels != setup.rx_antennas for recording in added):
        raise ValueError(f"add must have as many channels as the input, {setup.rx_antennas}")
    refuse_to_overwrite(
        [each.name for each in (*setup.recordings, *added)] + (options.recordings or []), outputs
    )
    destination = setup.link.receiver(
        setup.rx_antennas, canceller=setup.cancels, max_cfo_hz=options.max_cfo_hz
    )
    station, pace = Station(), Pace()
    terms = [station.play([recording]) for recording in added] + (
        [_jamming(station, setup)] if options.jammer != "none" else []
    )
    heard = setup.listen(station)
    station.feed(station.add(heard, *terms) if terms else heard, destination)
    ends_when_whole = setup.radio and options.copy and options.duration is None
    with _file_receiver(options, console) as receiver:
        if options.record:
            station.feed(heard, setup.recorder(options.record, setup.rx_antennas))
        with console.file_name(options.log) as name:
            log = _antijam.frame_log(name)
        station.graph.msg_connect(destination, "stats", log, "stats")
        station.graph.msg_connect(destination, "file", receiver, "file")

        def show() -> None:
            line = _status(destination.counters(), log.latest)
            console.show(line + _progress(pace, receiver.status()))

        def is_over() -> bool:
            file = receiver.status()
            return bool(file["failure"] or log.failure or (ends_when_whole and file["verified"]))

        station.run(show, is_over)
        # After an orderly end this is done already. Otherwise it may meet a pipe that is full.
        finisher = threading.Thread(target=receiver.finish, daemon=True)
        finisher.start()
        finisher.join(FINISHING_PATIENCE_S if station.is_stuck else None)
    counters = destination.counters()
    faults = _faults(setup, counters, receiver)
    if log.failure:
        faults.append(f"the log cannot be written, and ends early: {log.failure}")
    return console.conclude(station, {**counters, "file": receiver.status()}, faults)
