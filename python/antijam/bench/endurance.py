"""Whether a long run of short frames through a source, a relay and a destination slows or grows."""
from __future__ import annotations

import time
from pathlib import Path
from typing import Any, Iterator, Optional

from gnuradio import blocks, gr

from .. import _antijam
from ..memory import resident_megabytes
from .rows import OURS, Row

FRAMES = 1e6


def _progress(destination: Any, frames: int) -> tuple[float, float, int]:
    """Waits until `frames` frames are delivered. Returns the time, the memory and the count."""
    while (delivered := destination.counters()["frames_delivered"]) < frames:
        time.sleep(0.02)
    return time.perf_counter(), resident_megabytes(), delivered


def measure(effort: float, aff3ct_path: Optional[Path]) -> Iterator[Row]:
    frames = round(effort * FRAMES)
    link = _antijam.turbo_code(64), _antijam.ofdm_waveform(tx_antennas=1, modulation="qpsk")
    source = _antijam.source_node(*link, file="/dev/zero")
    channel = _antijam.mimo_channel(1, 1, fading="none", noise_power=0.03)
    relay = _antijam.relay_node(*link, rx_antennas=1)
    destination = _antijam.destination_node(*link, rx_antennas=1)
    graph, air = gr.top_block(), blocks.add_cc()
    graph.connect(source, channel, relay, (air, 1))
    graph.connect(channel, air, destination)
    start = time.perf_counter()
    graph.start()
    try:
        early_time, early_memory, early_frames = _progress(destination, frames // 10)
        end_time, end_memory, end_frames = _progress(destination, frames)
    finally:
        graph.stop()
        graph.wait()
    fer = destination.counters()["frames_lost"] / end_frames
    for work, seconds, megabytes, count in (
        ("a tenth of a long run", early_time - start, early_memory, early_frames),
        ("the whole long run", end_time - start, end_memory, end_frames),
    ):
        yield Row(f"{work}, time for each frame", OURS, seconds / count * 1e6, "us", count, fer)
        yield Row(f"{work}, memory", OURS, megabytes, "MB")
