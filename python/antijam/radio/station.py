"""A flowgraph around one node, with a radio or recordings on its air side, and how it ends."""
from __future__ import annotations

import dataclasses
import signal
import threading
from typing import Any, Callable, Optional, Sequence

from gnuradio import blocks, gr

from .. import _antijam
from .file_blocks import Player, SampleWriter
from .recordings import Recording
from .soapy_sink import SoapySink

Stream = tuple[Any, int]  # a block and its output port
FOREVER = 1 << 62
# Timeouts are counted in ticks, so that a stall of the whole machine is not blamed on the radio.
TICK_S = 0.1
TICKS_PER_SECOND = 10
RADIO_TIMEOUT_S = 5.0
ENDING_TIMEOUT_S = 3.0
# Some radios calibrate for seconds when their stream starts.
START_TIMEOUT_S = 10.0
SWAP_COMPLEX_FLOATS = 1  # the datatype of blocks.swap_iq
SILENT_RADIO = "the radio has stopped answering"
FAILED_START = "the radio could not be started"


@dataclasses.dataclass
class _Watch:
    """`progress` is a count that grows, or None while nothing is expected of the radio."""

    progress: Callable[[], Optional[int]]
    timeout_s: float
    last: Optional[int] = None
    still_ticks: int = 0

    def has_stalled(self) -> bool:
        now = self.progress()
        self.still_ticks = self.still_ticks + 1 if now is not None and now == self.last else 0
        self.last = now
        return self.still_ticks * TICK_S > self.timeout_s


def start_graph(graph: Any, gives_up: Callable[[], object] = lambda: False) -> bool:
    """False if it did not start. When a block's start() throws, GNU Radio logs that and then waits
    for ever. Such a flowgraph cannot be stopped either, so the process must leave without it."""
    errors: list[Exception] = []

    def start() -> None:
        try:
            graph.start()
        except Exception as error:
            errors.append(error)

    starter = threading.Thread(target=start, daemon=True)
    starter.start()
    ticks_left = round(START_TIMEOUT_S / TICK_S)
    while starter.is_alive() and ticks_left > 0:
        starter.join(TICK_S)
        ticks_left -= 1
        if gives_up():
            ticks_left = min(ticks_left, round(ENDING_TIMEOUT_S / TICK_S))
    if errors:
        raise errors[0]
    return not starter.is_alive()


class Station:
    def __init__(self, graph: Any = None) -> None:
        self.graph = graph or gr.top_block("antijam station")
        self.was_interrupted = False
        self.failure: Optional[Exception] = None
        # True if the flowgraph's threads could not be ended. The process must then exit without
        # waiting for them.
        self.is_stuck = False
        # Called between the ticks in place of a plain wait, as a window needs.
        self.idle: Optional[Callable[[float], None]] = None
        self._gates: list[Any] = []
        self._players: list[Player] = []
        self._writers: list[SampleWriter] = []
        self._radio_sinks: list[SoapySink] = []
        self._watches: list[_Watch] = []
        self._inputs: dict[int, Sequence[Stream]] = {}  # by the id of the block that they feed
        self._signals = 0

    def play(
        self,
        recordings: Sequence[Recording],
        sample_rate: Optional[float] = None,
        is_endless: bool = False,
    ) -> list[Stream]:
        """Their channels, side by side, as a Player gives them."""
        if not recordings:
            return []
        self._players.append(Player(recordings[0], sample_rate, recordings[1:], is_endless))
        return outputs(self._players[-1], sum(recording.channels for recording in recordings))

    def swap_iq(self, streams: Sequence[Stream]) -> list[Stream]:
        swappers = [blocks.swap_iq(SWAP_COMPLEX_FLOATS, gr.sizeof_gr_complex) for _ in streams]
        for stream, swapper in zip(streams, swappers):
            self.graph.connect(stream, swapper)
        return [(swapper, 0) for swapper in swappers]

    def resample(
        self, streams: Sequence[Stream], input_rate: float, output_rate: float
    ) -> list[Stream]:
        if input_rate == output_rate:
            return list(streams)
        resampler = _antijam.resampler(input_rate, output_rate, len(streams))
        self.feed(streams, resampler)
        return outputs(resampler, len(streams))

    def drop_times(self, streams: Sequence[Stream]) -> list[Stream]:
        """Removes the `rx_time` tags of a radio whose times are wrong. A node reads only those of
        its first input."""
        gate = blocks.tag_gate(gr.sizeof_gr_complex)
        gate.set_single_key("rx_time")
        self.graph.connect(streams[0], gate)
        return [(gate, 0), *streams[1:]]

    def gate(self, streams: Sequence[Stream], samples: Optional[int]) -> list[Stream]:
        """Ends the streams after `samples` samples or at Ctrl-C, so that the node can flush."""
        heads = [
            blocks.head(gr.sizeof_gr_complex, FOREVER if samples is None else samples)
            for _ in streams
        ]
        for stream, head in zip(streams, heads):
            self.graph.connect(stream, head)
        self._gates += heads
        return [(head, 0) for head in heads]

    def pace(self, streams: Sequence[Stream], sample_rate: float) -> list[Stream]:
        throttle = blocks.throttle(gr.sizeof_gr_complex, sample_rate)
        self.graph.connect(streams[0], throttle)
        return [(throttle, 0), *streams[1:]]

    def add(self, *terms: Sequence[Stream]) -> list[Stream]:
        adders = [blocks.add_cc() for _ in terms[0]]
        for port, streams in enumerate(terms):
            for stream, adder in zip(streams, adders):
                self.graph.connect(stream, (adder, port))
        return [(adder, 0) for adder in adders]

    def feed(self, streams: Sequence[Stream], block: Any) -> None:
        for port, stream in enumerate(streams):
            self.graph.connect(stream, (block, port))
        self._inputs[id(block)] = streams
        if isinstance(block, SampleWriter):
            self._writers.append(block)
        if isinstance(block, SoapySink):
            self._radio_sinks.append(block)

    def inputs_of(self, block: Any) -> Sequence[Stream]:
        return self._inputs[id(block)]

    def watch_source(self, radio: Any) -> None:
        """Watches for a radio that stops giving samples, unless the blocks after it hold it up.
        Call it after gate()."""
        gate = self._gates[0]

        def progress() -> Optional[int]:
            given = radio.nitems_written(0)
            return int(given) if given == gate.nitems_read(0) else None

        self._watches.append(_Watch(progress, RADIO_TIMEOUT_S))

    def watch_sink(self, node: Any, radio: Any, waiting_s: float) -> None:
        """Watches for a radio that stops taking samples. It may take `waiting_s` to have room for
        more."""

        def progress() -> Optional[int]:
            taken = radio.nitems_read(0)
            return int(taken) if taken < node.nitems_written(0) else None

        self._watches.append(_Watch(progress, RADIO_TIMEOUT_S + waiting_s))

    def _end(self) -> None:
        """Ends the input if there is one, so that all that was heard is still decoded. Otherwise
        stops the flowgraph."""
        for player in self._players:
            player.is_ending = True
        for head in self._gates:
            head.set_length(0)
        if not self._gates:
            self.graph.stop()

    def interrupt(self, *_: object) -> None:
        self._signals += 1
        self.was_interrupted = True

    def _block_failure(self) -> Optional[Exception]:
        blocks: list[Any] = [*self._players, *self._writers, *self._radio_sinks]
        return next((block.failure for block in blocks if block.failure), None)

    def _supervise(
        self, waiter: threading.Thread, each_second: Callable[[], None], until: Callable[[], object]
    ) -> None:
        ending_since = None
        for tick in range(1, FOREVER):
            if self.idle:
                self.idle(TICK_S)
            waiter.join(0 if self.idle else TICK_S)
            if not waiter.is_alive():
                return
            if tick % TICKS_PER_SECOND == 0:
                each_second()
            # Stopping a radio that is gone makes gr-uhd abort the program, so that is not tried.
            if any([watch.has_stalled() for watch in self._watches]):
                self.failure = RuntimeError(SILENT_RADIO)
                return
            if ending_since is None and (self._signals or self._block_failure() or until()):
                ending_since = tick
                self._end()
            if self._signals > 1 or (tick - (ending_since or tick)) * TICK_S > ENDING_TIMEOUT_S:
                return

    def run(
        self, each_second: Callable[[], None], until: Callable[[], object] = lambda: False
    ) -> None:
        """Returns when the flowgraph has ended, or within seconds of a reason to end it. From
        then on signals are ignored, since the process has only its results left to report."""
        is_under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
        endings = [signal.SIGINT, signal.SIGTERM] + [signal.SIGHUP] * (not is_under_nohup)
        for number in endings:
            signal.signal(number, self.interrupt)
        has_started = start_graph(self.graph, lambda: self._signals)
        waiter = threading.Thread(target=self.graph.wait, daemon=True)
        try:
            if has_started:
                waiter.start()
                self._supervise(waiter, each_second, until)
            else:
                self.failure = RuntimeError(FAILED_START)
        finally:
            for number in endings:
                signal.signal(number, signal.SIG_IGN)
            self.is_stuck = waiter.is_alive() or not has_started
            for writer in self._writers:
                writer.close()
        for player in self._players if self.was_interrupted else ():
            player.note_interruption()
        self.failure = self.failure or self._block_failure()
        each_second()


def outputs(block: Any, count: int) -> list[Stream]:
    return [(block, port) for port in range(count)]
