"""antijam tx: the source, on a radio or into a recording."""
from __future__ import annotations

import argparse
import random
from pathlib import Path
from typing import Any, Mapping, Optional

from ..radio.link_settings import AUTO
from ..settings import setting
from .annotator import Annotator
from .arguments import Commands, add_command, whole
from .node_options import add_options
from .node_output import Console, Pace
from .node_setup import Setup, prepare, refuse_to_overwrite
from .setting_options import add_setting

FAULTS = {
    "file_errors": "the file could not be read to its end",
    "radio_late": "{} bursts reached the radio late; a longer --lead may help",
    "radio_underflows": "{} bursts ran dry; a lower --sample-rate may help",
    "radio_lost_packets": "{} packets were lost on the way to the radio",
    "clock_errors": "the radio has stopped answering",
}
RADIO_AMPLITUDES = setting("amplitude", "timed_bursts").range


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "tx", "send a file as the source", run)
    parser.add_argument(
        "--in", dest="file", type=Path, required=True, metavar="FILE", help="- is stdin"
    )
    add_setting(parser, "repair", default=None)
    add_setting(parser, "repeat", default=None)
    parser.add_argument(
        "--plain",
        action="store_true",
        help="bare packets, which nothing verifies or repairs, for older receivers",
    )
    add_setting(parser, "source_id")
    parser.add_argument(
        "--first-sequence",
        type=whole,
        metavar="N",
        help="(random on a radio, so that a restart shows, and with a key; else 0)",
    )
    add_setting(parser, "lead_s", dest="lead")
    add_options(parser, sends=True, receives=False)


def _file_sender(setup: Setup, first_sequence: Optional[int]) -> Optional[Any]:
    options = setup.options
    given = {name: vars(options)[name] for name in ("repair", "repeat")}
    given = {name: value for name, value in given.items() if value is not None}
    if options.plain and given:
        raise ValueError(f"{next(iter(given))} cannot be given with --plain")
    if options.repeat == 0 and options.out and str(options.out) != "-":
        raise ValueError("repeat must be from 1 to 1000000 for a recording, which must end")
    if options.plain:
        return None
    return setup.link.file_sender(options.file, first_sequence=first_sequence, **given)


def _progress(pace: Pace, counters: Mapping[str, int], rounds: int) -> str:
    frames = counters.get("round_frames")
    if not frames:
        return ""
    if rounds:
        return "; " + pace.text(counters["frames_sent"] / (rounds * frames))
    done, begun = divmod(counters["frames_sent"], frames)
    return f"; round {done + 1}, {pace.text(begun / frames)}"


def run(options: argparse.Namespace) -> int:
    from ..radio.station import Station

    if options.mcs == AUTO or (options.link == "mcs" and options.mcs is None):
        raise ValueError(
            f"mcs must be from {setting('mcs').range} for tx: a one-way sender hears nothing to"
            " choose by"
        )
    refuse_to_overwrite([options.file], [options.out])
    console = Console(options, ["out"])
    setup = prepare(options, console, sends=True, receives=False)
    if setup.radio and not options.amplitude <= RADIO_AMPLITUDES.high:
        raise ValueError(f"amplitude must be from {RADIO_AMPLITUDES} for a radio")
    first = options.first_sequence
    if first is None and setup.radio:
        first = random.randrange(1 << 16)
    sender = _file_sender(setup, first)
    source = setup.link.transmitter(
        source_id=options.source_id,
        amplitude=options.amplitude,
        first_sequence=first,
        output="bursts" if setup.is_timed else "continuous",
        clock=lambda: sink.get_time_now(),
        lead_s=options.lead,
        tail=setup.radio.tail if setup.radio else 0,
        **({"input": "stream"} if sender else {"file": options.file}),
    )
    sink: Any = setup.sink()
    station, pace = Station(), Pace()
    if sender:
        station.graph.connect(sender, source)
    setup.send(station, source, sink, options.lead)
    annotator = Annotator(setup, station, sink, options.out)
    annotator.follow_transmitter(source)
    rounds = 1 if options.repeat is None else options.repeat

    def counters() -> dict[str, int]:
        return {**source.counters(), **(sender.counters() if sender else {})}

    def show() -> None:
        annotator.take_sent_bursts()
        now = counters()
        line = "sent {frames_sent} frames, {radio_late} late".format(**now)
        console.show(line + _progress(pace, now, rounds))

    station.run(show)
    final = counters()
    faults = [words.format(final[name]) for name, words in FAULTS.items() if final[name]]
    faults += annotator.finish()
    if sender and sender.failure():
        faults.append(sender.failure())
    has_sent_a_round = rounds == 0 and final["frames_sent"] > final["round_frames"]
    if station.was_interrupted and not has_sent_a_round:
        faults.append("interrupted before all was sent")
    return console.conclude(station, final, faults)
