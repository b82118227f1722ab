"""antijam rx: the destination, on a radio or on recordings."""
from __future__ import annotations

import argparse
import threading
from pathlib import Path
from typing import Any, Mapping

from .. import _antijam
from ..radio.recordings import sigmf_paths
from .annotator import Annotator
from .arguments import Commands, add_command, output_or_stdout
from .jamming import add_jamming_test, check_jammer, jamming_test
from .node_options import add_added_option, add_options
from .node_output import Console, Pace
from .node_setup import Setup, prepare, refuse_to_overwrite
from .node_watch import Watch, add_watch_options
from .setting_options import add_setting

FINISHING_TIMEOUT_S = 1.0
STALLED_READER = "the reader of --out has stopped reading, and lacks some of what came"
STATUS = "delivered {frames_delivered}{direct}, lost {frames_lost}, overflows {overflows}"


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "rx", "receive as the destination", run)
    parser.add_argument(
        "--out",
        dest="copy",
        type=output_or_stdout,
        metavar="FILE",
        help="- is stdout; on a radio, rx ends when the file is verified, unless given --duration",
    )
    add_setting(parser, "max_bytes", flag="--max-size")
    add_watch_options(parser)
    parser.add_argument(
        "--record",
        type=output_or_stdout,
        metavar="RECORDING",
        help="what the antennas hear, as SigMF",
    )
    add_added_option(parser)
    add_jamming_test(parser, "Added in baseband, after --record. Nothing is radiated.")
    add_options(parser, sends=False, receives=True)


def _progress(pace: Pace, file: Mapping[str, Any]) -> str:
    if not file["frames_needed"]:
        return ""
    if not file["sha256"]:
        return f"; stream {file['bytes_received']} bytes"
    share = 1 if file["verified"] else 1 - file["frames_still_needed"] / file["frames_needed"]
    return f"; file {pace.text(share)}"


def _file_receiver(options: argparse.Namespace, console: Console) -> Any:
    path = options.copy
    is_new = path and str(path) != "-" and not path.exists()
    with console.file_name(path) as name:
        receiver = _antijam.file_receiver(name, options.max_bytes)
    # The block makes an empty file at once, which after a killed run would look like a result.
    if is_new:
        path.resolve().unlink()
    receiver._keep_notices()
    return receiver


def _in_rx_terms(text: str) -> str:
    return text.replace("and max_bytes is", "and --max-size is")


def _faults(setup: Setup, counters: Mapping[str, int], receiver: Any) -> list[str]:
    file = receiver.status()
    if file["state"] == "nothing":
        return [
            f"no file came: 0 packets were delivered, and {counters['frames_lost']} frames lost"
        ]
    if file["failure"] or file["state"] not in ("verified", "unverified"):
        return [_in_rx_terms(receiver.summary())]
    setup.console.say(receiver.summary())
    if not file["verified"] and counters["restarts"]:
        setup.console.warn("the sender began again, so bytes may be missing or repeated")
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
    check_jammer(options, outputs)
    setup = prepare(options, console, sends=False, receives=True, idle_status="delivered 0")
    refuse_to_overwrite(setup.inputs.files, outputs)
    destination = setup.receiver(setup.cancels)
    station, pace = Station(), Pace()
    heard, terms = setup.listen(station)
    jammers, jammer_settings = jamming_test(station, setup)
    terms += jammers
    jammed = station.add(heard, *terms) if terms else heard
    station.feed(jammed, destination)
    ends_when_whole = setup.radio and options.copy and options.duration is None
    receiver = _file_receiver(options, console)
    recorder = options.record and setup.recorder(options.record, setup.rx_antennas)
    if recorder:
        station.feed(heard, recorder)
    annotator = Annotator(setup, station, recorder, options.record)
    if terms:
        annotator.follow_own_receiver(heard)
    else:
        annotator.follow_receiver(destination)
    watch = Watch(setup, station, destination, {"node": "destination", **jammer_settings})
    watch.show_view(jammed)
    station.graph.msg_connect(destination, "file", receiver, "file")

    def say_notices() -> None:
        for notice in receiver._take_notices():
            console.say(_in_rx_terms(notice))
        if options.key and destination.counters()["duplicates"]:
            console.warn("frames are heard a second time, as from a recording, and are ignored")

    def status(levels: str) -> str:
        say_notices()
        progress = _progress(pace, receiver.status())
        counters = destination.counters()
        direct = f" (source alone {counters['frames_direct']})" * (setup.link.link != "mcs")
        return STATUS.format(direct=direct, **counters) + levels + progress

    def is_over() -> bool:
        say_notices()
        file = receiver.status()
        return bool(file["failure"] or (ends_when_whole and file["verified"]))

    watch.run(status, is_over)
    # After an orderly end the receiver has finished already. Otherwise it may block on a full pipe,
    # so it gets a thread.
    finisher = threading.Thread(target=receiver.finish, daemon=True)
    finisher.start()
    finisher.join(FINISHING_TIMEOUT_S if station.is_stuck else None)
    say_notices()
    counters = destination.counters()
    # A receiver that still waits to write cannot say how much its reader has had.
    faults = [STALLED_READER] if finisher.is_alive() else _faults(setup, counters, receiver)
    faults += annotator.finish()
    return watch.conclude({**counters, "file": receiver.status()}, faults)
