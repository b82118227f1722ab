"""What a node says: its live status, its warnings and its final counters."""
from __future__ import annotations

import argparse
import collections
import contextlib
import json
import os
import signal
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Iterator, Mapping, Optional, Sequence

from ..files import STDOUT_NAMES
from .arguments import in_option_terms, printable

if TYPE_CHECKING:
    from ..radio.station import Station

STDOUT, STDERR = 1, 2
PACE_READINGS = 20


def is_stdout(path: Optional[Path]) -> bool:
    if path is None or str(path) in ("-", *STDOUT_NAMES):
        return path is not None
    is_special = path.exists() and not path.is_char_device()
    return is_special and os.path.samestat(path.stat(), os.fstat(STDOUT))


class Console:
    def __init__(self, options: argparse.Namespace, outputs: Sequence[str] = ()) -> None:
        """`outputs` are the options that name files. If one of them is stdout, it becomes "-", and
        everything else that is printed goes to stderr."""
        self._options = options
        self._has_live_line = False
        self._warned: set[str] = set()
        self._data: Optional[int] = None
        takers = [name for name in outputs if is_stdout(getattr(options, name))]
        if len(takers) + options.json > 1:
            raise ValueError("stdout can take one thing only: the data, or --json")
        for name in takers:
            setattr(options, name, Path("-"))
            self._data = os.dup(STDOUT)
            os.dup2(STDERR, STDOUT)

    def data_stream(self) -> BinaryIO:
        assert self._data is not None
        return open(self._data, "wb", buffering=0)

    @contextlib.contextmanager
    def file_name(self, path: Optional[Path]) -> Iterator[str]:
        """Gives the name to pass to a block. Make the block inside this context, where "-" is the
        real stdout."""
        if str(path) != "-" or self._data is None:
            yield str(path or "")
            return
        os.dup2(self._data, STDOUT)
        try:
            yield "-"
        finally:
            os.dup2(STDERR, STDOUT)

    def _write(self, text: str) -> None:
        """Writes to stderr. A run goes on even if stderr is closed."""
        with contextlib.suppress(OSError):
            os.write(STDERR, text.encode(sys.stderr.encoding, "backslashreplace"))

    def show(self, line: str) -> None:
        self._has_live_line = os.isatty(STDERR)
        self._write(f"\r\033[K{line}" if self._has_live_line else line + "\n")

    def _end_live_line(self) -> None:
        self._write("\n" * self._has_live_line)
        self._has_live_line = False

    def say(self, message: str) -> None:
        self._end_live_line()
        self._write(f"{self._options.parser.prog}: {printable(message)}\n")

    def warn(self, message: str, topic: str = "") -> None:
        """Warns once for each topic, or without a topic once for each message."""
        if (topic or message) not in self._warned:
            self._warned.add(topic or message)
            self.say("warning: " + in_option_terms(message, self._options.parser))

    def print_counters(self, counters: Mapping[str, Any]) -> None:
        self._end_live_line()
        if self._options.json:
            print(json.dumps(counters, indent=1), flush=True)
            return
        numbers = {name: value for name, value in counters.items() if isinstance(value, int)}
        print("\n".join(f"{name:<22}{value:>12}" for name, value in numbers.items()), flush=True)

    def conclude(self, station: Station, counters: Mapping[str, Any], faults: Sequence[str]) -> int:
        """Prints the counters and what went wrong, and gives the exit status."""
        failure = station.failure
        if isinstance(failure, ValueError) and not station.is_stuck:
            raise failure
        if isinstance(failure, OSError):
            faults = [f"the samples cannot be written: {failure.strerror}", *faults]
        elif failure:
            faults = [str(failure), *faults]
        elif station.is_stuck:
            faults = ["the radio or a pipe did not let the run end in order", *faults]
        if counters.get("unkeyed_bursts"):
            self.warn(
                f"at least {counters['unkeyed_bursts']} bursts without a key were heard, and"
                " ignored"
            )
        if counters.get("work_shed"):
            self.warn(
                "the input asked for more work than the receiver allows, so"
                f" {counters['work_shed']} of its least promising steps were left out; weak bursts"
                " may have been missed"
            )
        status = int(bool(faults))
        try:
            self.print_counters(counters)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), STDOUT)
            status = 128 + signal.SIGPIPE
        except OSError as error:
            faults, status = [*faults, f"the counters cannot be printed: {error.strerror}"], 1
        for fault in dict.fromkeys(faults):
            self.say(fault)
        if station.is_stuck:
            os._exit(status)
        return status


class Pace:
    """Progress and time left, from the last readings."""

    def __init__(self) -> None:
        self._readings: collections.deque[tuple[float, float]] = collections.deque(
            maxlen=PACE_READINGS
        )

    def text(self, share: float) -> str:
        if self._readings and share < self._readings[-1][1]:
            self._readings.clear()
        self._readings.append((time.monotonic(), share))
        (then, earlier), (now, _) = self._readings[0], self._readings[-1]
        if not earlier < share < 1:
            return f"{int(100 * share)}%"
        minutes, seconds = divmod(round((1 - share) * (now - then) / (share - earlier)), 60)
        return f"{int(100 * share)}%, {minutes}:{seconds:02} left"
