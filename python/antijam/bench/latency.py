"""The time that a running node takes over a lone frame, from its samples to its result."""
from __future__ import annotations

import dataclasses
import os
import statistics
import time
from pathlib import Path
from typing import Any, Callable, Iterator, Optional

import numpy as np
import pmt
from gnuradio import blocks, gr

from .. import _antijam
from . import signals
from .rows import OURS, Row

FRAMES = 200
TIMEOUT_S = 5


def _median_microseconds(
    node: Any, outputs: list[Any], cycles: Any, has_result: Callable[[int], Any]
) -> float:
    """Hands over one cycle's samples at a time, through a pipe, and waits for each result."""
    reading, writing = os.pipe()
    antennas = cycles.shape[-1]
    graph = gr.top_block()
    split = blocks.vector_to_streams(gr.sizeof_gr_complex, antennas)
    # A timed relay needs a time stamp on the first sample, as a radio gives.
    time_zero = pmt.make_tuple(pmt.from_uint64(0), pmt.from_double(0))
    stamp = gr.python_to_tag((0, pmt.intern("rx_time"), time_zero, pmt.PMT_F))
    stamped = blocks.stream_mux(gr.sizeof_gr_complex * antennas, [1, 2**31 - 1])
    graph.connect(blocks.vector_source_c([0] * antennas, True, antennas, [stamp]), stamped, split)
    graph.connect(
        blocks.file_descriptor_source(gr.sizeof_gr_complex * antennas, reading), (stamped, 1)
    )
    for antenna in range(antennas):
        graph.connect((split, antenna), (node, antenna))
    for antenna, sink in enumerate(outputs):
        graph.connect((node, antenna), sink)
    timings = []
    graph.start()
    try:
        for done, cycle in enumerate(cycles):
            samples = cycle.tobytes()
            start = time.perf_counter()
            os.write(writing, samples)
            while not has_result(done):
                if time.perf_counter() > start + TIMEOUT_S:
                    raise RuntimeError("a lone frame was lost or held back")
                os.sched_yield()
            timings.append(time.perf_counter() - start)
            time.sleep(0.001)
    finally:
        os.close(writing)
        graph.stop()
        graph.wait()
    return statistics.median(timings) * 1e6


def _cycles(link: signals.Link, frames: int) -> Any:
    """The source's bursts alone, as [cycle, sample, antenna]."""
    length = link.cycle
    with signals.sample_files(link.rx_antennas) as files:
        signals.record(dataclasses.replace(link, has_relay=False, ebn0_db=20), frames, files)
        heard = np.stack([np.fromfile(path, np.complex64, frames * length) for path in files], -1)
    return heard.reshape(frames, length, -1)


def measure(effort: float, aff3ct_path: Optional[Path]) -> Iterator[Row]:
    link = signals.relay_link()
    cycles = _cycles(link, max(3, round(effort * FRAMES)))
    destination = _antijam.destination_node(*link.settings)
    delay = _median_microseconds(
        destination, [], cycles, lambda done: destination.counters()["frames_delivered"] > done
    )
    yield Row(f"latency of a lone frame: {link.name}", OURS, delay, "us")
    slots = _antijam.slot_plan(relay_delay=2)
    relay = _antijam.relay_node(*link.settings, slots, output="bursts", lead_s=0)
    sinks = [blocks.null_sink(gr.sizeof_gr_complex) for _ in range(link.tx_antennas)]
    delay = _median_microseconds(
        relay, sinks, cycles, lambda done: relay.counters()["frames_forwarded"] > done
    )
    yield Row(f"relay's turnaround: {link.name}", OURS, delay, "us")
