"""GNU Radio's own turbo decoder. It has no place for the tails, so it goes without them."""
from __future__ import annotations

import time
from typing import Any

import numpy as np
from gnuradio import blocks, gr, trellis

from .cases import Case


def _machine(polynomials: str) -> Any:
    forward, feedback = (int(part, 8) for part in polynomials.split("/"))
    memory = feedback.bit_length() - 1
    moves = [
        (bit, (bit ^ bin(state & feedback).count("1") % 2) << memory | state)
        for state in range(1 << memory)
        for bit in (0, 1)
    ]
    return trellis.fsm(
        2,
        1 << memory,
        4,
        [register >> 1 for _, register in moves],
        [2 * bit + bin(register & forward).count("1") % 2 for bit, register in moves],
    )


def decode(code: Any, case: Case, llrs: Any) -> tuple[Any, float]:
    """The bits, and the seconds that the flowgraph took."""
    k = case.k
    triples = llrs[:, np.arange(k)[:, None] + [0, k, code.node_lengths[0]]]
    # gr-trellis needs both codes to have equally many outputs, so the second gets a systematic LLR
    # of 0.
    labels = np.arange(16) >> np.array([[3], [2], [0]]) & 1
    source = blocks.vector_source_f((-triples @ labels).ravel().tolist())
    decoder = trellis.pccc_decoder_b(
        *(_machine(case.code), 0, -1),
        *(_machine(case.code), 0, -1),
        trellis.interleaver(k, code.permutation().tolist()),
        k,
        case.iterations,
        trellis.TRELLIS_SUM_PRODUCT if case.decoder == "log-map" else trellis.TRELLIS_MIN_SUM,
    )
    sink = blocks.vector_sink_b()
    graph = gr.top_block()
    graph.connect(source, decoder, sink)
    start = time.perf_counter()
    graph.run()
    seconds = time.perf_counter() - start
    return np.array(sink.data(), np.uint8).reshape(-1, k), seconds
