"""The receiving end of a two-way link whose sender always has packets."""
from __future__ import annotations

import time
from typing import Any

import numpy as np

from .. import _antijam
from .rows import OURS, Row

SAMPLE_RATE = 5e6
SNR_DB = 18
AMPLITUDE = 0.25
PACKET = bytes(range(240)) * 5
BLOCK = 8192
SETTLING_S = 0.3
# Flat paths of unit mean power, over which two streams can be told apart.
PATHS = np.array([[1.2, 0.75j], [0.53 - 0.53j, -1.2j]], np.complex64)
NOISE_BLOCKS = 61


def receiving_end_row(work: str, samples: float, threads: int = 0) -> Row:
    """Only the calls of the receiving transceiver are timed. They include its answers."""
    common: dict[str, Any] = {"sample_rate": SAMPLE_RATE, "amplitude": AMPLITUDE}
    ends = [
        _antijam.transceiver(address=1, peer=2, seed=1, threads=1, **common),
        _antijam.transceiver(address=2, peer=1, seed=2, threads=threads, **common),
    ]
    latency = round(0.004 * SAMPLE_RATE)
    on_air = [np.zeros((2, latency), np.complex64) for _ in ends]
    random = np.random.default_rng(1)
    noise = random.standard_normal((NOISE_BLOCKS, 2, 2 * BLOCK), np.float32).view(np.complex64)
    noise *= AMPLITUDE * 10 ** (-SNR_DB / 20) / np.sqrt(2)
    first = round(SETTLING_S * SAMPLE_RATE / BLOCK)
    blocks = max(20, round(samples / BLOCK))
    seconds, packets = 0.0, 0
    for block in range(first + blocks):
        while ends[0].send(PACKET):
            pass
        heard = [
            PATHS @ on_air[1 - end][:, :BLOCK] + noise[random.integers(NOISE_BLOCKS)]
            for end in (0, 1)
        ]
        sent = [ends[0].work(heard[0])]
        start = time.perf_counter()
        sent.append(ends[1].work(heard[1]))
        delivered = ends[1].receive()
        if block >= first:
            seconds += time.perf_counter() - start
            packets += len(delivered)
        on_air = [np.hstack([old[:, BLOCK:], new]) for old, new in zip(on_air, sent)]
    if not packets:
        raise RuntimeError("the two-way link carried nothing, so its speed says nothing")
    goodput = 8 * len(PACKET) * packets / (blocks * BLOCK)
    return Row(work, OURS, blocks * BLOCK / seconds / 1e6, "MS/s", goodput=goodput)
