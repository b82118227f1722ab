"""The spectrum of what an antenna hears, from a few pieces of its stream."""
from __future__ import annotations

from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .station import Stream

PIECE_LENGTH = 1024
PIECES_PER_SECOND = 100
# Python may stall for this long without holding the radio up.
BUFFERED_S = 2
# No radio gives this much, and far more would overflow the spectrum.
LARGEST_SAMPLE = 1e9
BINS = 128


def pieces_of(graph: Any, stream: Stream, sample_rate: float) -> Any:
    """A block that gives vectors: enough for a display, and few enough for Python at any rate."""
    size = gr.sizeof_gr_complex
    pieces = blocks.keep_one_in_n(
        size * PIECE_LENGTH, max(1, round(sample_rate / PIECE_LENGTH / PIECES_PER_SECOND))
    )
    # Without the port's number, GNU Radio would log this call.
    pieces.set_min_output_buffer(0, BUFFERED_S * PIECES_PER_SECOND)
    graph.connect(stream, blocks.stream_to_vector(size, PIECE_LENGTH), pieces)
    return pieces


def without_bad_samples(samples: Any) -> Any:
    """NaNs, infinities and absurd values become zero, since an average would keep one for good."""
    parts = samples.view(np.float32)
    return np.where(np.abs(parts) < LARGEST_SAMPLE, parts, np.float32(0)).view(np.complex64)


class SpectrumMeter(gr.sync_block):  # type: ignore[misc]
    """Averages periodograms over a whole run. Its owner must keep it alive."""

    def __init__(self, graph: Any, stream: Stream, sample_rate: float) -> None:
        super().__init__("spectrum meter", [(np.complex64, PIECE_LENGTH)], None)
        window = np.hanning(BINS + 1)[:-1]
        self._window = window / np.sqrt(BINS * np.sum(window**2))
        self._sums, self._count = np.zeros(BINS), 0
        graph.connect(pieces_of(graph, stream, sample_rate), self)

    def work(self, inputs: Any, outputs: Any) -> int:
        rows = without_bad_samples(inputs[0]).reshape(-1, BINS)
        self._sums += np.sum(np.abs(np.fft.fft(rows * self._window)) ** 2, axis=0)
        self._count += len(rows)
        return len(inputs[0])

    def levels_db(self) -> list[float]:
        """Each bin's mean power over full scale, from the lowest frequency up. The powers add up to
        the stream's. It is empty if nothing was heard."""
        if not self._sums.any():
            return []
        powers = np.maximum(np.fft.fftshift(self._sums) / self._count, 1e-20)
        return [float(level) for level in 10 * np.log10(powers)]
