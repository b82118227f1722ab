"""Blocks that play and make recordings. A flowgraph does not keep a Python block alive, so their
owner must."""
from __future__ import annotations

import collections
import os
import select
import time
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO, Iterator, Mapping, Optional

import numpy as np
import pmt
from gnuradio import gr

from .recordings import Recording, raw, sample_bytes, sigmf_paths, write_metadata
from .recordings.recording import decode, encode

DONE = -1
READ_SAMPLES = 1 << 15
PIPE_TIMEOUT_S = 0.1
METADATA_INTERVAL_S = 1.0


class Player(gr.sync_block):  # type: ignore[misc]
    """A stream for each of the recording's channels. Given the sample rate, it marks the
    recording's gaps as a radio does, with `rx_time` tags."""

    def __init__(self, recording: Recording, sample_rate: Optional[float] = None) -> None:
        super().__init__("recording player", None, [np.complex64] * recording.channels)
        self.failure: Optional[Exception] = None
        self.is_ending = False
        self._recording = recording
        self._step = recording.channels * sample_bytes(recording.datatype)
        self._contents = self._from_pipe() if recording.is_pipe else self._from_file()
        self._chunk: Any = np.zeros((0, recording.channels))
        self._stamps: collections.deque[tuple[int, Fraction]] = collections.deque()
        lost = 0
        for offset, count in ((0, 0), *recording.gaps) if sample_rate and recording.gaps else ():
            lost += count
            self._stamps.append((offset, (offset + lost) / Fraction(sample_rate or 1)))

    def _from_file(self) -> Iterator[bytes]:
        with self._recording.data.open("rb") as stream:
            for first_byte, count in self._recording.spans:
                stream.seek(first_byte)
                for done in range(0, count, READ_SAMPLES):
                    content = stream.read(min(READ_SAMPLES, count - done) * self._step)
                    yield content[: len(content) // self._step * self._step]

    def _from_pipe(self) -> Iterator[bytes]:
        path = self._recording.data
        pipe = os.dup(0) if str(path) == "-" else os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        held, is_checked = b"", False
        with open(pipe, "rb", buffering=0) as stream:
            while True:
                if not select.select([stream], [], [], PIPE_TIMEOUT_S)[0]:
                    yield b""
                    continue
                new = stream.read(READ_SAMPLES * self._step)
                if new == b"":
                    return
                held += new or b""
                whole = len(held) // self._step * self._step
                if whole and not is_checked:
                    raw.check_plausible(held[:4096], held[:whole], self._recording.datatype)
                    is_checked = True
                yield held[:whole]
                held = held[whole:]

    def _next_chunk(self) -> bool:
        try:
            content = next(self._contents, None)
        except (OSError, ValueError) as error:
            self.failure = ValueError(f"recordings cannot read {self._recording.name}: {error}")
            return False
        if content is not None:
            samples = decode(content, self._recording.datatype)
            self._chunk = samples.reshape(-1, self._recording.channels)
        return content is not None

    def work(self, inputs: Any, outputs: Any) -> int:
        while not len(self._chunk):
            if self.is_ending or not self._next_chunk():
                return DONE
        count = min(len(outputs[0]), len(self._chunk))
        for channel, output in enumerate(outputs):
            output[:count] = self._chunk[:count, channel]
        self._chunk = self._chunk[count:]
        while self._stamps and self._stamps[0][0] < self.nitems_written(0) + count:
            offset, seconds = self._stamps.popleft()
            stamp = pmt.from_uint64(min(int(seconds), 1 << 51)), pmt.from_double(float(seconds % 1))
            self.add_item_tag(0, offset, pmt.intern("rx_time"), pmt.make_tuple(*stamp))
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
        super().__init__(data.open("wb", buffering=0), datatype, channels)
        self._metadata, self._sample_rate = metadata, sample_rate
        self._description = datatype, channels, sample_rate, link
        self._capture = {"core:frequency": freq_hz} if freq_hz else {}
        self._captures: list[dict[str, Any]] = [{"core:sample_start": 0, **self._capture}]
        self._last_stamp: Optional[tuple[int, tuple[int, float]]] = None
        self._lost = 0
        self._describe(None)

    def _describe(self, sample_count: Optional[int]) -> None:
        self._described = len(self._captures), time.monotonic()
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
            self._note_time(tag.offset, pmt.to_python(tag.value))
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
