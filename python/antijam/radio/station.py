"""A flowgraph around one node, with a radio or recordings on its air side."""
from __future__ import annotations

import signal
import threading
from typing import Any, Callable, Optional, Sequence

from gnuradio import blocks, gr

from .file_blocks import Player, Recorder
from .recordings import Recording

Stream = tuple[Any, int]  # a block and its output port
FOREVER = 1 << 62


class Station:
    def __init__(self) -> None:
        self.graph = gr.top_block("antijam station")
        self._gates: list[Any] = []
        self._recorders: list[Recorder] = []
        # The scheduler does not keep Python's blocks alive.
        self._players: list[Player] = []

    def play(self, recordings: Sequence[Recording]) -> list[Stream]:
        """Their channels, side by side."""
        players = [Player(recording) for recording in recordings]
        self._players += players
        return [
            (player, port)
            for player, recording in zip(players, recordings)
            for port in range(recording.channels)
        ]

    def gate(self, streams: Sequence[Stream], samples: Optional[int]) -> list[Stream]:
        """Ends the streams after so many samples or at Ctrl-C, so that the node can flush."""
        heads = [
            blocks.head(gr.sizeof_gr_complex, FOREVER if samples is None else samples)
            for _ in streams
        ]
        for stream, head in zip(streams, heads):
            self.graph.connect(stream, head)
        self._gates += heads
        return [(head, 0) for head in heads]

    def add(self, *terms: Sequence[Stream]) -> list[Stream]:
        adders = [blocks.add_cc() for _ in terms[0]]
        for port, streams in enumerate(terms):
            for stream, adder in zip(streams, adders):
                self.graph.connect(stream, (adder, port))
        return [(adder, 0) for adder in adders]

    def feed(self, streams: Sequence[Stream], block: Any) -> None:
        for port, stream in enumerate(streams):
            self.graph.connect(stream, (block, port))
        if isinstance(block, Recorder):
            self._recorders.append(block)

    def _end(self) -> None:
        """The first call ends the input. A second, or one without any input, stops at once."""
        gates, self._gates = self._gates, []
        for head in gates:
            head.set_length(0)
        if not gates:
            self.graph.stop()

    def run(self, each_second: Callable[[], None]) -> None:
        handlers = {
            number: signal.signal(number, lambda *_: self._end())
            for number in (signal.SIGINT, signal.SIGTERM)
        }
        self.graph.start()
        waiter = threading.Thread(target=self.graph.wait)
        waiter.start()
        try:
            while waiter.is_alive():
                waiter.join(1)
                if any(recorder.failure for recorder in self._recorders):
                    self._end()
                each_second()
        finally:
            self.graph.stop()
            waiter.join()
            for number, handler in handlers.items():
                signal.signal(number, handler)
            for recorder in self._recorders:
                recorder.close()


def outputs(block: Any, count: int) -> list[Stream]:
    return [(block, port) for port in range(count)]
