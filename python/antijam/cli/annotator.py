"""How tx and rx mark the bursts in the recordings that they write."""
from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, Optional, Sequence

from ..radio.recordings.annotating import Annotations
from .node_setup import Setup

if TYPE_CHECKING:
    from ..radio.recordings.heard_bursts import HeardBursts
    from ..radio.station import Station, Stream


class Annotator:
    """It does nothing unless `sink` writes SigMF."""

    def __init__(self, setup: Setup, station: Station, sink: Any, path: Path) -> None:
        from ..radio.file_blocks import Recorder

        self._setup, self._station, self._sink, self._path = setup, station, sink, path
        self._is_wanted = isinstance(sink, Recorder)
        self._annotations = Annotations()
        self._source: Any = None
        self._heard: Optional[HeardBursts] = None

    def follow_transmitter(self, source: Any) -> None:
        if self._is_wanted:
            self._source = source
            source._keep_bursts()

    def take_sent_bursts(self) -> None:
        """Call it now and then, since the transmitter keeps any number of them."""
        link = self._setup.link
        ratio = self._setup.air_rate / link.sample_rate
        for start, length, sequence, frames in self._source._take_bursts() if self._source else ():
            names = {"source_id": self._setup.options.source_id, "sequence": sequence}
            fields = {**names, "mcs": link.mcs, "frames": frames}
            self._annotations.add(round(start * ratio), round(length * ratio), "source", fields)

    def follow_receiver(self, receiver: Any) -> None:
        from ..radio.recordings.heard_bursts import HeardBursts

        if self._is_wanted:
            link = self._setup.link
            self._heard = HeardBursts(self._station.graph, receiver, link, self._annotations)

    def follow_own_receiver(self, heard: Sequence[Stream]) -> None:
        """For when the command's receiver hears other samples than the recording holds."""
        if self._is_wanted:
            setup = self._setup
            receiver = setup.link.receiver(setup.rx_antennas, max_cfo_hz=setup.options.max_cfo_hz)
            receiver._keep_diagnosis_quiet()
            self._station.feed(heard, receiver)
            self.follow_receiver(receiver)

    def finish(self) -> list[str]:
        """Writes the annotations after the run, and returns what went wrong."""
        if not self._is_wanted or self._sink.failure or self._station.is_stuck:
            return []
        self.take_sent_bursts()
        if self._heard:
            self._heard.finish()
        annotations = self._annotations
        try:
            annotations.write(self._path)
        except OSError as error:
            return [f"the recording's annotations cannot be written: {error.strerror}"]
        if annotations.left_out:
            self._setup.console.warn(
                f"the last {annotations.left_out} bursts are recorded but not annotated, to keep"
                " the metadata small enough to read"
            )
        return []
