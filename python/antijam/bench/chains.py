"""Whole simulations, as `antijam ber` runs them."""
from __future__ import annotations

import dataclasses
import subprocess
import sys
from pathlib import Path
from typing import Any, Iterator, Optional

from .. import lab
from . import aff3ct
from .cases import LTE_8_BITS, LTE_MAX_LOG, PAPERS, Case
from .rows import OURS, Row, fastest_seconds

BITS = 6e7
FFH_SYMBOLS = 70000
ONE_FFH_FRAME = """
import sys, time
from gnuradio.antijam import lab, memory
point = lab.Scenario("ffh", ebn0_db=5.4, ebnj_db=10, symbols=int(sys.argv[1]), early_stop=False)
start = time.perf_counter()
(result,) = lab.sweep([point], frames=1, threads=int(sys.argv[2]))
print(time.perf_counter() - start, memory.peak_megabytes(), result.counts.fer)
"""


def _sweep(work: str, by: str, case: Case, effort: float, threads: int = 1, **more: Any) -> Row:
    settings: dict[str, Any] = {
        **dataclasses.asdict(case),
        "scheme": "turbo",
        "early_stop": False,
        **more,
    }
    for only_for_decoders in ("has_peers", "llr_type", "is_lone"):
        del settings[only_for_decoders]
    frames = max(32, round(effort * BITS / case.k))
    results = []

    def run() -> None:
        point = lab.Scenario(**settings)
        results.extend(lab.sweep([point], frames=frames, frame_errors=0, threads=threads))

    speed = frames * case.k / fastest_seconds(run) / 1e6
    return Row(work, by, speed, "Mb/s", frames, results[0].counts.fer)


def _ffh_frame(effort: float) -> Iterator[Row]:
    """Runs in a process of its own, so that the peak memory is this frame's."""
    symbols = max(16, round(min(effort, 1) * FFH_SYMBOLS))
    work = f"ber ffh: a frame of {symbols} symbols, three stages, all 80 iterations"
    runs = []
    for threads in (1, 2):
        words = [sys.executable, "-c", ONE_FFH_FRAME, str(symbols), str(threads)]
        runs.append([float(word) for word in subprocess.check_output(words).split()])
    for by, (seconds, _, fer) in zip((OURS, "two threads"), runs):
        yield Row(work, by, seconds, "s", 1, fer)
    yield Row(f"{work}, peak memory", OURS, runs[0][1], "MB")


def measure(effort: float, aff3ct_path: Optional[Path]) -> Iterator[Row]:
    for case in (PAPERS, LTE_MAX_LOG, LTE_8_BITS):
        work = f"ber turbo: {case}"
        yield _sweep(work, OURS, case, effort)
        if aff3ct_path:
            run = aff3ct.simulate(aff3ct_path, case, effort)
            yield Row(work, run.name, run.chain_speed, "Mb/s", run.frames, run.fer, run.lanes)
        yield _sweep(work, "two threads", case, 2 * effort, threads=2)
        yield _sweep(
            work, "ber ofdm, relay", case, effort / 2, scheme="ofdm", relay="ideal", ebn0_db=-2
        )
    yield from _ffh_frame(effort)
