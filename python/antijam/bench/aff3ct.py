"""AFF3CT 3.0.2's simulator, in the fastest mode that we found for each case."""
from __future__ import annotations

import dataclasses
import functools
import re
import subprocess
from pathlib import Path

from .cases import LTE, Case
from .rows import REPEATS

ALWAYS = (
    "-C TURBO -t 1 --sim-stats --ter-freq 0 --mnt-max-fe 1000000000 --itl-type LTE"
    " --src-implem FAST --mdm-implem FAST --chn-implem FAST --dec-implem FAST"
)
INT8 = (
    "-p 8 --qnt-implem FAST --enc-sub-std LTE --dec-sub-simd INTER --dec-sub-implem VERY_FAST"
    " --dec-sub-max MAX --dec-sf-type LTE_VEC"
)
# Its vector decoders serve the LTE trellis only.
VECTOR_FLOAT = (
    "-p 32 --enc-sub-std LTE --dec-sub-simd INTER --dec-sub-implem STD --dec-sub-max MAXS"
)
ANY_TRELLIS = "-p 32 --dec-sub-implem GENERIC --dec-sub-max MAXS --enc-sub-poly {{0{1},0{0}}}"


@dataclasses.dataclass(frozen=True)
class Run:
    name: str
    frames: int
    fer: float
    decoder_speed: float  # Mb/s
    chain_speed: float
    lanes: int


def _run_once(program: Path, case: Case, seconds: int) -> Run:
    if case.code == LTE:
        mode = VECTOR_FLOAT if case.decoder == "log-map" else INT8
    else:
        mode = ANY_TRELLIS.format(*case.code.split("/"))
    words = (
        f"{ALWAYS} {mode} -K {case.k} -i {case.iterations} -m {case.ebn0_db} -M {case.ebn0_db}"
        f" --sim-stop-time {seconds}"
    )
    done = subprocess.run([program.resolve(), *words.split()], capture_output=True, text=True)
    lines = [line.replace("||", "|").split("|") for line in done.stdout.splitlines()]
    try:
        result = next(cells for cells in lines if len(cells) > 7 and not cells[0].startswith("#"))
        task = next(cells for cells in lines if len(cells) > 7 and "decode_siho" in cells[1])
        name = "AFF3CT int8" if mode == INT8 else "AFF3CT"
        level = re.search(r"Inter frame level\s*= (\d+)", done.stdout)
        speeds = float(task[6]), float(result[7])
        return Run(name, int(result[2]), float(result[6]), *speeds, int(level[1]) if level else 1)
    except (StopIteration, ValueError):
        reason = (done.stderr.strip() or "it printed no result").splitlines()[0]
        raise RuntimeError(f"{program} did not run as AFF3CT 3.0.2 does: {reason}") from None


@functools.lru_cache(maxsize=None)
def simulate(program: Path, case: Case, effort: float) -> Run:
    """AFF3CT's best speeds in a few runs, which is how our own are measured too."""
    runs = [_run_once(program, case, max(1, round(effort))) for _ in range(REPEATS)]
    best = max(runs, key=lambda run: run.decoder_speed)
    return dataclasses.replace(best, chain_speed=max(run.chain_speed for run in runs))
