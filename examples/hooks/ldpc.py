"""GNU Radio's LDPC code as the code of a sweep. docs/baselines.md shows how to run it."""
from __future__ import annotations

import zlib
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, fec, gr

MATRICES = Path(gr.prefix()) / "share/gnuradio/fec/ldpc"
# Older decoders work with exp(LLR), and go wrong on a value that is 0 or large.
MIN_LLR, MAX_LLR = 1e-3, 15


def _run(source: Any, coder: Any, frames: int) -> Any:
    """Passes the source's frames through one of gr-fec's blocks."""
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(source, coder, sink)
    graph.run()
    return np.reshape(sink.data(), (frames, -1))


class Ldpc:
    """The code of a parity-check matrix in an alist file, decoded by belief propagation.

    A sweep calls it from several threads, so each call makes its own encoder or decoder."""

    def __init__(self, alist: str | Path, iterations: int = 50) -> None:
        self.alist, self.iterations = str(alist), iterations
        # With this attribute, a sweep does not resume once the file has changed.
        self.checksum = zlib.crc32(Path(alist).read_bytes())
        self.k = fec.ldpc_encoder_make(self.alist).get_input_size()

    def encode(self, bits: Any) -> Any:
        """(frames, k) to (frames, n)."""
        encoder = fec.encoder(fec.ldpc_encoder_make(self.alist), gr.sizeof_char, gr.sizeof_char)
        return _run(blocks.vector_source_b(bits.ravel().tolist()), encoder, len(bits))

    def decode(self, llrs: Any) -> Any:
        """(frames, n) to (frames, k)."""
        # Older decoders take samples y, and compute the LLR as y / (2 sigma^2).
        noise = {"sigma": 0.5**0.5} if "sigma" in fec.ldpc_decoder.make.__doc__ else {}
        variable = fec.ldpc_decoder.make(self.alist, max_iterations=self.iterations, **noise)
        decoder = fec.decoder(variable, gr.sizeof_float, gr.sizeof_char)
        limited = np.copysign(abs(llrs).clip(MIN_LLR, MAX_LLR), llrs)
        return _run(blocks.vector_source_f(limited.ravel().tolist()), decoder, len(llrs))


code = Ldpc(MATRICES / "n_0300_k_0152_gap_03.alist")
