"""Turbo decoders on one core, with early stopping off."""
from __future__ import annotations

from pathlib import Path
from typing import Any, Iterator, Optional

import numpy as np

from .. import _antijam
from . import aff3ct, gr_trellis, itpp
from .cases import CASES, Case
from .rows import OURS, Row, least_seconds

OUR_BITS = {"log-map": 8e6, "max-log": 3e7, "max-log-8": 3e7}
PEER_BITS = 2e5


def _frames(case: Case, code: Any, count: int) -> tuple[Any, Any]:
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, (count, case.k), dtype=np.uint8)
    esn0 = 10 ** (case.ebn0_db / 10) * case.k / code.length
    llrs = random.standard_normal((count, code.length), dtype=np.float32)
    llrs *= (8 * esn0) ** 0.5
    for frame, sent in zip(llrs, bits):
        frame += 4 * esn0 * (2.0 * code.encode(sent) - 1)
    return bits, llrs


def _row(case: Case, name: str, sent: Any, decided: Any, seconds: float) -> Row:
    fer = float(np.any(sent[: len(decided)] != decided, axis=1).mean())
    return Row(f"decoder: {case}", name, decided.size / seconds / 1e6, "Mb/s", len(decided), fer)


def _measure_case(case: Case, effort: float, aff3ct_path: Optional[Path]) -> Iterator[Row]:
    """IT++ and gr-trellis get the first of our frames. AFF3CT draws its own."""
    code = _antijam.turbo_code(case.k, case.code, case.interleaver)
    batches = max(1, round(effort * OUR_BITS[case.decoder] / case.k / 64))
    bits, llrs = _frames(case, code, 64 * batches)

    def decode() -> Any:
        return code.decode(llrs, case.decoder, case.iterations, False, case.max_log_scale)

    ours = _row(case, OURS, bits, decode(), least_seconds(decode))
    yield ours
    if not case.has_peers:
        return
    few = llrs[: max(1, round(effort * PEER_BITS / case.k))]
    if itpp.program():
        answer = itpp.decode(
            code, case.code, few, case.decoder, case.iterations, case.max_log_scale
        )
        yield _row(case, "IT++", bits, *answer)
    yield _row(case, "gr-trellis", bits, *gr_trellis.decode(code, case, few))
    if aff3ct_path:
        run = aff3ct.simulate(aff3ct_path, case, effort)
        yield Row(ours.work, run.name, run.decoder_speed, "Mb/s", run.frames, run.fer)


def measure(effort: float, aff3ct_path: Optional[Path]) -> Iterator[Row]:
    for case in CASES:
        yield from _measure_case(case, effort, aff3ct_path)
