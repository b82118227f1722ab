"""Turbo decoders on one core, with early stopping off."""
from __future__ import annotations

from pathlib import Path
from typing import Any, Callable, Iterator, Optional

import numpy as np

from .. import _antijam
from . import aff3ct, gr_trellis, itpp
from .cases import CASES, Case
from .rows import OURS, REPEATS, Row, fastest_seconds

OUR_BITS = {"log-map": 8e6, "max-log": 3e7, "max-log-8": 3e7, "windowed": 3e7}
LLR_STEP = 0.25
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


def _row(case: Case, name: str, sent: Any, decided: Any, seconds: float, lanes: int = 1) -> Row:
    fer = float(np.any(sent[: len(decided)] != decided, axis=1).mean())
    speed = decided.size / seconds / 1e6
    return Row(f"decoder: {case}", name, speed, "Mb/s", len(decided), fer, lanes)


def _best(decode: Callable[[], tuple[Any, float]]) -> tuple[Any, float]:
    """A peer that times itself gets as many runs as we do."""
    return min((decode() for _ in range(REPEATS)), key=lambda answer: answer[1])


def _measure_case(case: Case, effort: float, aff3ct_path: Optional[Path]) -> Iterator[Row]:
    """IT++ and gr-trellis get the first of our frames. AFF3CT draws its own."""
    code = _antijam.turbo_code(case.k, case.code, case.interleaver)
    # A lone frame costs a batch decoder as much as a whole batch.
    share = code.batch(case.decoder) if case.is_lone else 1
    batches = max(1, round(effort * OUR_BITS[case.decoder] / case.k / 64 / share))
    bits, llrs = _frames(case, code, 64 * batches)
    step = LLR_STEP if case.llr_type == "int8" else 1
    given = np.rint(llrs / step).clip(-127, 127).astype(np.int8) if step != 1 else llrs
    settings = case.decoder, case.iterations, False, case.max_log_scale, False, step

    def decode() -> Any:
        if case.is_lone:
            return [code.decode(frame, *settings) for frame in given]
        return code.decode(given, *settings)

    lanes = 1 if case.is_lone else code.batch(case.decoder)
    ours = _row(case, OURS, bits, np.asarray(decode()), fastest_seconds(decode), lanes)
    yield ours
    if not case.has_peers:
        return
    few = llrs[: max(1, round(effort * PEER_BITS / case.k))]
    # IT++ and gr-trellis have no 8-bit decoder.
    if case.decoder != "max-log-8":
        if itpp.program():
            theirs = case.decoder, case.iterations, case.max_log_scale
            yield _row(
                case, "IT++", bits, *_best(lambda: itpp.decode(code, case.code, few, *theirs))
            )
        yield _row(case, "gr-trellis", bits, *_best(lambda: gr_trellis.decode(code, case, few)))
    if aff3ct_path:
        run = aff3ct.simulate(aff3ct_path, case, effort)
        yield Row(ours.work, run.name, run.decoder_speed, "Mb/s", run.frames, run.fer, run.lanes)


def measure(effort: float, aff3ct_path: Optional[Path]) -> Iterator[Row]:
    for case in CASES:
        yield from _measure_case(case, effort, aff3ct_path)
