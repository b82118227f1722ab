"""Blocks that play and make recordings. A flowgraph does not keep a Python block alive, so their
owner must."""
from __future__ import annotations

import collections
import itertools
import time
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO, Iterator, Mapping, Optional, Sequence

import numpy as np
import pmt
from gnuradio import gr

from ..files import check_writable, is_stream
from .recordings import Recording, sample_bytes, sigmf_paths, write_metadata
from .recordings.recording import encode
from .recordings.sources import Pipe

DONE = -1
METADATA_INTERVAL_S = 1.0


def _repeated(recording: Recording, repeat: int) -> Iterator[Any]:
    for _ in range(repeat) if repeat else itertools.count():
        yield from recording.chunks()
        if not any(samples for _, samples in recording.spans):
            return


class Track:
    """One recording as it is played."""

    def __init__(self, recording: Recording, sample_rate: Optional[float], repeat: int = 1) -> None:
        """A `repeat` of 0 is for ever."""
        self.recording = recording
        self.samples = 0  # played so far
        self.has_ended = False
        self.chunk: Any = np.zeros((0, recording.channels))
        self._chunks = _repeated(recording, repeat)
        self._stamps: collections.deque[tuple[int, Fraction]] = collections.deque()
        lost = 0
        for offset, count in ((0, 0), *recording.gaps) if sample_rate and recording.gaps else ():
            lost += count
            self._stamps.append((offset, (offset + lost) / Fraction(sample_rate or 1)))

    def refill(self) -> None:
        if len(self.chunk) or self.has_ended:
            return
        try:
            self.chunk = next(self._chunks, self.chunk)
        except (OSError, ValueError) as error:
            raise ValueError(f"recordings cannot read {self.recording.name}: {error}") from None
        self.has_ended = not len(self.chunk)

    def play(self, outputs: Sequence[Any], count: int) -> None:
        for channel, output in enumerate(outputs):
            output[:count] = 0 if self.has_ended else self.chunk[:count, channel]
        if self.has_ended:
            self.recording.flaws.setdefault(
                "shorter",
                f"it ends after {self.samples} samples, and is silent while the other inputs go on",
            )
        else:
            self.chunk = self.chunk[count:]
            self.samples += count

    def due_stamps(self) -> Iterator[tuple[int, Any]]:
        while self._stamps and self._stamps[0][0] < self.samples:
            offset, seconds = self._stamps.popleft()
            stamp = pmt.from_uint64(min(int(seconds), 1 << 51)), pmt.from_double(float(seconds % 1))
            yield offset, pmt.make_tuple(*stamp)


class Player(gr.sync_block):  # type: ignore[misc]
    """A stream for each channel of the recording, and then of `others`. It plays to the end of
    the longest, or for ever if it `is_endless`; one that has ended is silent. Given the sample
    rate, it marks the first recording's gaps as a radio does, with `rx_time` tags."""

    def __init__(
        self,
        recording: Recording,
        sample_rate: Optional[float] = None,
        others: Sequence[Recording] = (),
        is_endless: bool = False,
    ) -> None:
        self.tracks = [Track(recording, sample_rate), *(Track(each, None) for each in others)]
        channels = sum(track.recording.channels for track in self.tracks)
        super().__init__("recording player", None, [np.complex64] * channels)
        self.failure: Optional[Exception] = None
        self._is_ending, self._is_endless = False, is_endless

    @property
    def is_ending(self) -> bool:
        return self._is_ending

    @is_ending.setter
    def is_ending(self, is_ending: bool) -> None:
        """Also ends the wait for a silent pipe."""
        self._is_ending = is_ending
        for track in self.tracks:
            if is_ending and isinstance(track.recording.source, Pipe):
                track.recording.source.stop()

    def note_interruption(self) -> None:
        """A live input has no other way to end, but a file is left with samples unread."""
        for track in () if self._is_endless else self.tracks:
            total = sum(count for _, count in track.recording.spans)
            if track.samples < total:
                track.recording.flaws["unread"] = (
                    f"the run was interrupted after {track.samples} of its {total} samples"
                )

    def work(self, inputs: Any, outputs: Any) -> int:
        try:
            for track in self.tracks:
                track.refill()
        except ValueError as error:
            self.failure = error
            return DONE
        ready = [len(track.chunk) for track in self.tracks if not track.has_ended]
        if self._is_ending or not (ready or self._is_endless):
            return DONE
        # A flowgraph that was stopped and started again counts its items anew.
        first = self.nitems_written(0) - self.tracks[0].samples
        count, port = min([len(outputs[0]), *ready]), 0
        for track in self.tracks:
            track.play(outputs[port : port + track.recording.channels], count)
            port += track.recording.channels
        for offset, stamp in self.tracks[0].due_stamps():
            self.add_item_tag(0, first + offset, pmt.intern("rx_time"), stamp)
        return count


class SampleWriter(gr.sync_block):  # type: ignore[misc]
    """Writes its inputs interleaved, with nothing else."""

    def __init__(self, stream: BinaryIO, datatype: str, channels: int) -> None:
        super().__init__("recorder", [np.complex64] * channels, None)
        self.failure: Optional[Exception] = None
        self._stream, self._datatype = stream, datatype
        self._step = channels * sample_bytes(datatype)
        self._count = 0

    def work(self, inputs: Any, outputs: Any) -> int:
        count = len(inputs[0])
        content = encode(np.column_stack([each[:count] for each in inputs]), self._datatype)
        try:
            while content:
                content = content[self._stream.write(content) :]
        except OSError as error:
            self.failure = error
            return DONE
        self._count += count
        return count

    def close(self) -> None:
        self._stream.close()


def _radio_time(value: Any) -> Optional[tuple[int, float]]:
    """The whole seconds and the fraction of an `rx_time` tag, or None if it holds anything else."""
    if not pmt.is_tuple(value) or pmt.length(value) != 2:
        return None
    seconds, fraction = pmt.tuple_ref(value, 0), pmt.tuple_ref(value, 1)
    if not (pmt.is_uint64(seconds) and pmt.is_real(fraction) and abs(pmt.to_double(fraction)) < 2):
        return None
    return pmt.to_uint64(seconds), pmt.to_double(fraction)


class Recorder(SampleWriter):
    """Writes SigMF. The metadata is kept up to date, so a killed recording still opens. Each
    overflow of a radio begins a new capture."""

    def __init__(
        self,
        path: Path,
        datatype: str,
        channels: int,
        sample_rate: float,
        link: Mapping[str, Any],
        freq_hz: Optional[float],
    ) -> None:
        metadata, data = sigmf_paths(path)
        for each in metadata, data:
            try:
                check_writable(each)
            except ValueError as error:
                raise ValueError(f"the recording cannot be written: {error}") from None
        self._metadata, self._sample_rate = metadata, sample_rate
        self._description = datatype, channels, sample_rate, link
        self._capture = {"core:frequency": freq_hz} if freq_hz else {}
        self._captures: list[dict[str, Any]] = [{"core:sample_start": 0, **self._capture}]
        self._last_stamp: Optional[tuple[int, tuple[int, float]]] = None
        self._lost = 0
        self._described = len(self._captures), time.monotonic()
        # The metadata is written first, so that a full disk shows before an old recording is
        # emptied.
        write_metadata(metadata, *self._description, self._captures, None)
        super().__init__(data.open("wb", buffering=0), datatype, channels)

    def _describe(self, sample_count: Optional[int]) -> None:
        self._described = len(self._captures), time.monotonic()
        if not is_stream(self._metadata):
            write_metadata(self._metadata, *self._description, self._captures, sample_count)

    def _note_time(self, offset: int, stamp: tuple[int, float]) -> None:
        last_offset, last = self._last_stamp or (offset, stamp)
        self._last_stamp = offset, stamp
        elapsed = (stamp[0] - last[0]) + (stamp[1] - last[1])
        gap = round(elapsed * self._sample_rate) - (offset - last_offset)
        # A jump back, or of days, is a clock that was set.
        if 1 < gap <= 1 << 40:
            self._lost += gap
            place = {"core:sample_start": offset, "core:global_index": offset + self._lost}
            self._captures.append({**place, **self._capture})

    def work(self, inputs: Any, outputs: Any) -> int:
        for tag in self.get_tags_in_window(0, 0, len(inputs[0]), pmt.intern("rx_time")):
            if stamp := _radio_time(tag.value):
                # A flowgraph that was stopped and started again counts its items anew.
                self._note_time(self._count + tag.offset - self.nitems_read(0), stamp)
        captures, described_at = self._described
        if captures < len(self._captures) and time.monotonic() > described_at + METADATA_INTERVAL_S:
            try:
                self._describe(None)
            except OSError as error:
                self.failure = error
                return DONE
        return super().work(inputs, outputs)

    def close(self) -> None:
        try:
            if self.failure and self._stream.seekable():
                self._stream.truncate(self._count * self._step)
            self._describe(self._count)
        except OSError as error:
            self.failure = self.failure or error
