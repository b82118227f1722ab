"""Blocks that play and make recordings, and that write packets to a file."""
from __future__ import annotations

from pathlib import Path
from typing import Any, BinaryIO, Iterator, Mapping, Optional

import numpy as np
import pmt
from gnuradio import gr

from .recordings import DATATYPES, Recording, sample_bytes, sigmf_paths, write_metadata

DONE = -1
READ_SAMPLES = 1 << 15


class Player(gr.sync_block):  # type: ignore[misc]
    """A stream for each of the recording's channels."""

    def __init__(self, recording: Recording) -> None:
        super().__init__("recording player", None, [np.complex64] * recording.channels)
        self._chunks = self._read(recording, recording.data.open("rb"))
        self._chunk: Any = np.zeros((0, recording.channels))

    @staticmethod
    def _read(recording: Recording, stream: BinaryIO) -> Iterator[Any]:
        kind, full_scale = DATATYPES[recording.datatype]
        step = recording.channels * sample_bytes(recording.datatype)
        with stream:
            for first_byte, count in recording.spans:
                stream.seek(first_byte)
                for done in range(0, count, READ_SAMPLES):
                    content = stream.read(min(READ_SAMPLES, count - done) * step)
                    with np.errstate(all="ignore"):
                        parts = np.frombuffer(content[: len(content) // step * step], kind).astype(
                            np.float32
                        ) / np.float32(full_scale)
                    yield parts.view(np.complex64).reshape(-1, recording.channels)

    def work(self, inputs: Any, outputs: Any) -> int:
        while not len(self._chunk):
            self._chunk = next(self._chunks, None)
            if self._chunk is None:
                return DONE
        count = min(len(outputs[0]), len(self._chunk))
        for channel, output in enumerate(outputs):
            output[:count] = self._chunk[:count, channel]
        self._chunk = self._chunk[count:]
        return count


class Recorder(gr.sync_block):  # type: ignore[misc]
    """Writes SigMF. The metadata is there from the start, so a killed recording still opens. Each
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
        super().__init__("recorder", [np.complex64] * channels, None)
        self.failure: Optional[OSError] = None
        self._metadata, data = sigmf_paths(path)
        self._description = datatype, channels, sample_rate, link
        self._capture = {"core:frequency": freq_hz} if freq_hz else {}
        self._captures: list[dict[str, Any]] = [{"core:sample_start": 0, **self._capture}]
        self._first_time: Optional[tuple[int, float]] = None
        self._count = 0
        self._stream = data.open("wb", buffering=0)
        write_metadata(self._metadata, *self._description, self._captures, None)

    def _note_time(self, offset: int, time: tuple[int, float]) -> None:
        self._first_time = self._first_time or time
        seconds = time[0] - self._first_time[0] + time[1] - self._first_time[1]
        if offset and seconds >= 0:
            self._captures.append(
                {
                    "core:sample_start": offset,
                    "core:global_index": round(seconds * self._description[2]),
                    **self._capture,
                }
            )

    def work(self, inputs: Any, outputs: Any) -> int:
        count = len(inputs[0])
        for tag in self.get_tags_in_window(0, 0, count, pmt.intern("rx_time")):
            self._note_time(tag.offset, pmt.to_python(tag.value))
        kind, full_scale = DATATYPES[self._description[0]]
        parts = np.column_stack([each[:count] for each in inputs]).view(np.float32)
        if full_scale > 1:
            parts = np.clip(np.rint(np.nan_to_num(parts) * full_scale), -full_scale, full_scale - 1)
        content = parts.astype(kind).tobytes()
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
        if self.failure:
            raise self.failure
        write_metadata(self._metadata, *self._description, self._captures, self._count)


class PacketWriter(gr.basic_block):  # type: ignore[misc]
    def __init__(self, stream: BinaryIO) -> None:
        super().__init__("packet writer", None, None)
        self.failure: Optional[OSError] = None
        self._stream = stream
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self._take)

    def _take(self, pdu: Any) -> None:
        try:
            self._stream.write(bytes(pmt.u8vector_elements(pmt.cdr(pdu))))
            self._stream.flush()
        except OSError as error:
            self.failure = error
