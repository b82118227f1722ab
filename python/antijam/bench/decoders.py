"""Turbo decoders on one core, with early stopping off."""
from __future__ import annotations

import dataclasses
import time
from typing import Any, Iterator

import numpy as np

from .. import _antijam
from . import itpp


@dataclasses.dataclass(frozen=True)
class Case:
    code: str
    k: int
    interleaver: str
    decoder: str
    iterations: int
    ebn0_db: float
    max_log_scale: float = 0.75

    def __str__(self) -> str:
        return (
            f"{self.decoder}, {self.code}, K {self.k}, {self.iterations} iterations,"
            f" {self.ebn0_db:g} dB"
        )


CASES = (
    Case("5/7", 512, "qpp:31,64", "log-map", 5, 1.0),
    Case("15/13", 1024, "qpp:31,64", "log-map", 6, 0.5),
    Case("15/13", 1024, "qpp:31,64", "max-log", 6, 1.0),
)


def _frames(case: Case, code: Any, count: int) -> tuple[Any, Any]:
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, (count, case.k), dtype=np.uint8)
    esn0 = 10 ** (case.ebn0_db / 10) * case.k / code.length
    noise = random.standard_normal((count, code.length), dtype=np.float32)
    return bits, (
        noise * (8 * esn0) ** 0.5 + 4 * esn0 * (2 * code.encode(bits).astype(np.float32) - 1)
    ).astype(np.float32)


def _row(case: Case, name: str, sent: Any, decided: Any, seconds: float) -> dict[str, Any]:
    errors = int(np.any(sent[: len(decided)] != decided, axis=1).sum())
    return {
        "work": str(case),
        "by": name,
        "speed": decided.size / seconds / 1e6,
        "unit": "Mb/s",
        "frames": len(decided),
        "fer": errors / len(decided),
    }


def measure(case: Case, effort: float) -> Iterator[dict[str, Any]]:
    """Ours first. The peers get the first of the same frames."""
    code = _antijam.turbo_code(case.k, case.code, case.interleaver)
    bits, llrs = _frames(case, code, 16 * max(1, round(effort * 5e5 / case.k)))
    timings = []
    for _ in range(3):
        start = time.perf_counter()
        decided = code.decode(llrs, case.decoder, case.iterations, False, case.max_log_scale)
        timings.append(time.perf_counter() - start)
    yield _row(case, "antijam", bits, decided, sorted(timings)[1])
    few = max(1, round(effort * 2e5 / case.k))
    if itpp.program():
        yield _row(
            case,
            "IT++",
            bits,
            *itpp.decode(
                code, case.code, llrs[:few], case.decoder, case.iterations, case.max_log_scale
            ),
        )
