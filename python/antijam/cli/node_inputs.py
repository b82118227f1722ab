"""The recordings that a node reads, and what it says of them."""
from __future__ import annotations

import argparse
import signal
from pathlib import Path
from typing import Any, Optional

from ..radio.recordings import Recording, open_recordings
from ..radio.recordings.recording import RATE_TOLERANCE
from ..radio.recordings.sources import POLL_S, Pipe, Source, is_pipe, open_source
from .arguments import printable
from .node_output import Console

POLLS_PER_STATUS = round(1 / POLL_S)


def datatype_of(options: argparse.Namespace) -> Optional[str]:
    name: Optional[str] = options.format
    return name if name is None or name.endswith("8") else f"{name}_le"


class Inputs:
    def __init__(self, options: argparse.Namespace, console: Console, idle_status: str) -> None:
        """`idle_status` is shown while a pipe's first bytes are awaited. A command without one
        plays its recordings more than once, so its pipes are copied."""
        self.recordings: list[Recording] = []
        self.was_interrupted = False
        self._options, self._console, self._idle_status = options, console, idle_status
        self._said: set[str] = set()
        self._idle_polls = 0
        self._handlers: dict[int, Any] = {}
        # All pipes are opened at once, since one writer may open them all before it fills the
        # first.
        paths = [*(vars(options).get("recordings") or ()), *vars(options).get("add", ())]
        self._pipes = {path: Pipe(path) for path in paths if is_pipe(path)}

    def _interrupt(self, *_: object) -> None:
        self.was_interrupted = True
        for pipe in self._pipes.values():
            pipe.stop()

    def _show_waiting(self, pipe: Pipe) -> None:
        """From now on a signal ends the command in order, with its counters."""
        for number in {signal.SIGINT, signal.SIGTERM} - self._handlers.keys():
            self._handlers[number] = signal.signal(number, self._interrupt)
        self._idle_polls += 1
        if self._idle_polls % POLLS_PER_STATUS == 0:
            self._console.show(f"{self._idle_status}; waiting for {printable(str(pipe.path))}")

    def _open_source(self, path: Path) -> Source:
        source = self._pipes.get(path) or open_source(path)
        if isinstance(source, Pipe):
            self._pipes[path] = source
            source.on_idle = self._show_waiting if self._idle_status else None
        return source

    def open(self, path: Path, raw_channels: int) -> list[Recording]:
        options = self._options
        try:
            found = open_recordings(
                path,
                datatype_of(options),
                raw_channels,
                options.max_unpacked,
                rewindable=not self._idle_status,
                opener=self._open_source,
            )
        except ValueError as error:
            if self.was_interrupted:
                raise KeyboardInterrupt from None
            raise ValueError(f"recordings {error}") from None
        finally:
            for pipe in self._pipes.values():
                pipe.on_idle = None
            while self._handlers:
                signal.signal(*self._handlers.popitem())
        self.recordings += found
        self._compare_rates()
        self.warn_of_flaws()
        return found

    def _compare_rates(self) -> None:
        rated = [(each, each.sample_rate) for each in self.recordings if each.sample_rate]
        for recording, rate in rated:
            first, first_rate = rated[0]
            if abs(rate - first_rate) > RATE_TOLERANCE * first_rate:
                recording.flaws["other-rate"] = (
                    f"its rate is {rate:.10g}, but that of {first.name} is {first_rate:.10g}"
                )

    @property
    def files(self) -> list[Path]:
        return [path for recording in self.recordings for path in recording.files]

    def flaws(self) -> list[dict[str, str]]:
        """The recordings' flaws, as the JSON output lists them."""
        return [
            {"file": str(recording.name), "flaw": kind, "text": text}
            for recording in self.recordings
            for kind, text in recording.flaws.copy().items()
        ]

    def warn_of_flaws(self) -> None:
        """Warns of each flaw once. Console.warn is not used, since it would take a file's name for
        an option's."""
        for flaw in self.flaws():
            verb = " is truncated" * (flaw["flaw"] == "truncated")
            message = f"warning: {flaw['file']}{verb}: {flaw['text']}"
            if message not in self._said:
                self._said.add(message)
                self._console.say(message)

    def faults(self) -> list[str]:
        """Samples that were there but were not read make a command fail."""
        return [
            f"{recording.name} was not read to its end"
            for recording in self.recordings
            if "unread" in recording.flaws
        ]
