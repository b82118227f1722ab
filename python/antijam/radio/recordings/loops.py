"""Recordings that a jammer plays in a loop, in baseband."""
from __future__ import annotations

import os
import threading
import zlib
from pathlib import Path
from typing import Any, Optional, Sequence

import numpy as np

from ... import _antijam
from ...pipes import named_file
from ..tuning import warn_on_stderr
from . import open_recordings
from .recording import RATE_TOLERANCE, Recording
from .sources import STDIN_NAMES

# Over all antennas, both as read and as resampled. That is 256 MiB each.
MAX_SAMPLES = 1 << 25
MAX_KEPT = 2


def _first_samples(recording: Recording, most: int) -> Any:
    """A row for each channel. It reads beyond `most` if there is more, so that this shows."""
    chunks, count = [np.zeros((0, recording.channels), np.complex64)], 0
    for chunk in recording.chunks():
        chunks.append(chunk)
        count += len(chunk)
        if count > most:
            break
    return np.concatenate(chunks).T


def _state(files: Sequence[Path]) -> list[tuple[int, int, int]]:
    """A value that changes when someone edits the files. A pipe never does."""
    facts = [os.stat(path) for path in files if os.path.isfile(path)]
    return [(each.st_ino, each.st_size, each.st_mtime_ns) for each in facts]


class JammerRecording:
    """The samples of a recording, or of a collection as one antenna beside the other."""

    def __init__(self, path: str) -> None:
        self._path = path
        recordings = open_recordings(path)
        self.files = [file for each in recordings for file in each.files]
        self.is_pipe = any(each.is_pipe for each in recordings)
        self._state = _state(self.files)
        self._rate = recordings[0].sample_rate
        rates = [each.sample_rate or 0 for each in recordings]
        if max(rates) - min(rates) > RATE_TOLERANCE * max(rates):
            raise ValueError(f"cannot loop {path}: its recordings differ in their sample rates")
        self.antennas = sum(each.channels for each in recordings)
        self._most = MAX_SAMPLES // self.antennas
        parts = [_first_samples(each, self._most) for each in recordings]
        shortest = min(part.shape[1] for part in parts)
        self._samples = np.ascontiguousarray(np.concatenate([part[:, :shortest] for part in parts]))
        self.crc = zlib.crc32(self._samples.data, zlib.crc32(repr(self._rate).encode()))
        self._loop: tuple[float, Any] = (0, None)
        for each in recordings:
            for text in each.flaws.values():
                warn_on_stderr(f"the jammer's recording {each.name}: {text}")
        if not self._rate:
            warn_on_stderr(f"{path} states no sample rate, so it is played at the link's")

    @property
    def is_current(self) -> bool:
        return self._state == _state(self.files)

    def _used(self, sample_rate: float) -> int:
        """The recording's samples that fit into a loop."""
        share = min(1, (self._rate or sample_rate) / sample_rate)
        return min(int(self._samples.shape[1]), int(self._most * share))

    def loop_length(self, sample_rate: float) -> int:
        """In samples at that rate, but for the short cross-fade."""
        return round(self._used(sample_rate) * sample_rate / (self._rate or sample_rate))

    def loop(self, sample_rate: float) -> Any:
        with _lock:
            if self._loop[0] != sample_rate:
                self._loop = sample_rate, self._resampled(sample_rate)
            return self._loop[1]

    def _resampled(self, sample_rate: float) -> Any:
        rate, used = self._rate or sample_rate, self._used(sample_rate)
        if not 1e-3 <= rate / sample_rate <= 1e3:
            raise ValueError(
                f"cannot loop {self._path}: its sample rate must be within a factor of 1000 of"
                f" {sample_rate:.10g}, not {rate:.10g}"
            )
        if used < self._samples.shape[1]:
            warn_on_stderr(f"only the first {used / rate:.3g} s of {self._path} are looped")
        try:
            return _antijam._RecordingLoop(self._samples[:, :used], rate, sample_rate)
        except ValueError as error:
            raise ValueError(f"cannot loop {self._path}: the {error}") from None


_kept: dict[str, JammerRecording] = {}
_lock = threading.Lock()


def jammer_recording(path: str) -> JammerRecording:
    """The last few are kept, since every thread and every point of a sweep asks again."""
    if not path or path in STDIN_NAMES:
        raise ValueError("a jammer's recording must be a file or a named pipe: file:RECORDING")
    key = os.path.abspath(path)
    with _lock:
        if key not in _kept or not _kept[key].is_current:
            _kept[key] = JammerRecording(path)
        _kept[key] = _kept.pop(key)
        for old in [name for name, each in _kept.items() if not each.is_pipe][:-MAX_KEPT]:
            del _kept[old]
        return _kept[key]


def recording_of(jammer: Optional[str]) -> Optional[JammerRecording]:
    """The recording of a jammer file:RECORDING, and None for any other."""
    path = named_file(jammer)
    return None if path is None else jammer_recording(path)


def kind_and_loop(kind: str, recording: str, sample_rate: float) -> tuple[str, Any]:
    """What the Jammer Source's `kind` and `recording` stand for."""
    path = named_file(kind)
    if path is not None and recording:
        raise ValueError("recording must be empty when the kind is file:RECORDING")
    if path is None and not (recording and kind == "recorded"):
        return kind, None
    return "recorded", jammer_recording(path or recording).loop(sample_rate)
