"""The player and the recorder as blocks for any flowgraph, in which nobody looks after them."""
from __future__ import annotations

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..files import FileName, as_path
from ..settings import default, setting
from ..whole_numbers import as_whole
from .file_blocks import DONE, Player, Recorder, Track
from .recordings import Recording, open_recordings, sigmf_paths

# A flowgraph does not keep a Python block alive, and crashes once that is freed. So these blocks
# are never freed, and close their files when a run ends.
_ALIVE: list[Any] = []


def _whole(name: str, value: Any) -> int:
    whole = as_whole(name, value)
    setting(name, "sigmf_source").check(whole)
    return whole


def _require(recording: FileName) -> None:
    if not recording:
        raise ValueError("recording must be a file's name, and not empty")


def _text(message: object) -> str:
    """The log takes only UTF-8, which a file's name need not be."""
    return str(message).encode(errors="backslashreplace").decode()


class sigmf_source(Player):
    """Plays a recording, with a stream for each antenna.

    As a radio does, it tags the first sample with `rx_rate`, and each gap with `rx_time`.
    `sample_rate` is the rate that the recording states, or None.
    """

    def __init__(
        self,
        recording: FileName = default("recording"),
        antennas: int = default("antennas"),
        repeat: int = default("repeat"),
    ) -> None:
        self._antennas, self._repeat = _whole("antennas", antennas), _whole("repeat", repeat)
        _require(recording)
        self._name = recording
        first, *others = recordings = self._open()
        super().__init__(first, others=others)
        self.sample_rate = first.sample_rate
        self._rewind(recordings)
        _ALIVE.append(self)

    def _open(self) -> list[Recording]:
        recordings = open_recordings(
            self._name, raw_channels=self._antennas, rewindable=self._repeat != 1
        )
        channels = sum(each.channels for each in recordings)
        if channels != self._antennas:
            raise ValueError(
                f"antennas must be {channels}, as in {as_path(self._name)}, not {self._antennas}"
            )
        return recordings

    def _rewind(self, recordings: list[Recording]) -> None:
        self.tracks = [Track(each, each.sample_rate, self._repeat) for each in recordings]

    def start(self) -> bool:
        """After a run that played it to the end, the recording begins again."""
        try:
            if not self.tracks:
                self.failure = None
                self._rewind(self._open())
        except ValueError as error:
            self.failure = error
        return True

    def work(self, inputs: Any, outputs: Any) -> int:
        is_first = bool(self.tracks) and not self.tracks[0].samples
        count = super().work(inputs, outputs)
        if is_first and count > 0 and self.sample_rate:
            rate = pmt.from_double(self.sample_rate)
            self.add_item_tag(0, self.nitems_written(0), pmt.intern("rx_rate"), rate)
        return count

    def stop(self) -> bool:
        log = gr.logger("sigmf_source")
        if self.failure:
            log.error(_text(self.failure))
        for track in self.tracks:
            for flaw in track.recording.flaws.values():
                log.warn(_text(f"{track.recording.name}: {flaw}"))
        if self.failure or all(track.has_ended for track in self.tracks):
            self.tracks = []
        return True


class sigmf_sink(Recorder):
    """Records its streams as SigMF, with a channel for each antenna.

    Each overflow of a radio begins a new capture. A second run adds to the recording.
    """

    def __init__(
        self,
        recording: FileName = default("recording"),
        antennas: int = default("antennas"),
        sample_rate: float = default("sample_rate"),
        freq_hz: float = default("freq_hz"),
        datatype: str = default("datatype"),
    ) -> None:
        antennas = _whole("antennas", antennas)
        setting("sample_rate").check(sample_rate)
        setting("freq_hz").check(freq_hz)
        setting("datatype").check(datatype)
        _require(recording)
        path = as_path(recording).absolute()
        super().__init__(path, datatype, antennas, float(sample_rate), {}, float(freq_hz))
        self._data = sigmf_paths(path)[1]
        self._clipped = 0
        _ALIVE.append(self)

    def start(self) -> bool:
        try:
            if self._stream.closed:
                self._stream = self._data.open("ab", buffering=0)
        except OSError as error:
            self.failure = error
        return True

    def work(self, inputs: Any, outputs: Any) -> int:
        if self.failure:
            return DONE
        if self._datatype != "cf32_le":
            self._clipped += sum(int(np.sum(abs(each.view(np.float32)) > 1)) for each in inputs)
        return super().work(inputs, outputs)

    def stop(self) -> bool:
        if not self._stream.closed:
            self.close()
            self._stream.close()
        log = gr.logger("sigmf_sink")
        if self.failure:
            log.error(_text(f"the recording cannot be written, and ends early: {self.failure}"))
        if self._clipped:
            log.warn(f"{self._clipped} values beyond 1 were clipped; lower them or use cf32_le")
        return True
