"""Carries a file over a link, and tells what became of its frames."""
from __future__ import annotations

import csv
import dataclasses
import threading
from pathlib import Path
from typing import Any, Callable, Mapping, Optional

from .. import _antijam

Progress = Callable[[float], object]  # of the share that is done


@dataclasses.dataclass
class Outcome:
    size: int
    frame_bytes: int
    frames_sent: int  # with the repair and description frames
    forwarded: Optional[int]  # of those; None for a link with no relay
    frames: int  # that hold the file
    direct: int  # of those, the ones that needed no relay
    lost: list[int]  # and the numbers, from 0, of the ones that the link lost
    repaired: int
    is_whole: bool


def _fates(log: Path, source_id: int) -> dict[int, bool]:
    """For each frame delivered, by its place in the transfer: whether it needed no relay."""
    fates, place = {}, 0
    with log.open(newline="") as rows:
        for row in csv.DictReader(rows):
            if row["delivered"] == "1" and int(row["source_id"]) == source_id:
                # Sequence numbers have 16 bits, and frames come in order.
                place += (int(row["sequence"]) - place) % 65536
                fates[place] = row["direct"] == "1"
    return fates


def outcome_of(
    original: Path,
    frame_bytes: int,
    log: Path,
    source_id: int,
    frames_sent: int,
    forwarded: Optional[int],
    status: Mapping[str, Any],
) -> Outcome:
    size, fates = original.stat().st_size, _fates(log, source_id)
    places = _antijam._data_places(size, frame_bytes, _antijam.DEFAULT_REPAIR)
    return Outcome(
        size,
        frame_bytes,
        frames_sent,
        forwarded,
        len(places),
        sum(fates.get(place, False) for place in places),
        [number for number, place in enumerate(places) if place not in fates],
        status["frames_repaired"],
        status["verified"],
    )


def transfer(link: Any, original: Path, copy: Path, on_progress: Progress) -> Outcome:
    """`link` is a flowgraph with a `source`, a `relay`, a `destination` and its `frame_bytes`.
    Its `entry` is the port that takes the bytes. The copy's folder takes the log too."""
    log = copy.with_name("log.csv")
    sender, receiver = _antijam.file_sender(link.frame_bytes, original), _antijam.file_receiver(
        copy
    )
    writer = _antijam.frame_log(log)
    link.connect(sender, link.entry)
    link.msg_connect(link.destination, "file", receiver, "file")
    link.msg_connect(link.destination, "stats", writer, "stats")
    link.start()
    waiter = threading.Thread(target=link.wait)
    waiter.start()
    try:
        while waiter.is_alive():
            waiter.join(0.1)
            on_progress(link.source.counters()["frames_sent"] / sender.counters()["round_frames"])
    finally:
        link.stop()
        waiter.join()
    status = receiver.status()
    if failure := sender.failure() or status["failure"] or writer.failure:
        raise RuntimeError(failure)
    frames_sent = link.source.counters()["frames_sent"]
    forwarded = link.relay.counters()["frames_forwarded"] if link.relay else None
    return outcome_of(
        original, link.frame_bytes, log, link.source_id, frames_sent, forwarded, status
    )
