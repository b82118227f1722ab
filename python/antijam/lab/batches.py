"""A batch's counts depend on (seed, point, batch) alone, so it may run anywhere."""
from __future__ import annotations

import hashlib
import threading
from typing import Iterator

from .. import _antijam
from ..settings import default
from .counts import Counts, Result, Run
from .scenario import FIRST_SETTINGS, LEVELS, Scenario
from .simulators import simulator

# In information bits; the first batches take some ten milliseconds, and later ones under a second.
FIRST_BATCH_BITS = {"ideal": 1 << 17, "real": 1 << 14}
MCS_BATCH_SAMPLES = 1 << 18
BATCHES_PER_DOUBLING = 8
MAX_DOUBLINGS = 6
# Each decoder's widest batch on any machine, so that all machines draw the same frames. "windowed"
# draws the same as "max-log".
DECODER_BATCH = {"log-map": 32, "max-log": 32, "max-log-8": 64, "windowed": 32}
USUAL_LEVELS = {name: default(name, "sweep") for name in LEVELS}

_of_this_thread = threading.local()


def _first_batch_frames(scenario: Scenario) -> int:
    if scenario.scheme == "mcs":
        bursts = max(1, MCS_BATCH_SAMPLES // int(scenario.mcs_shape()["cycle"]))
        return bursts * scenario.burst_frames
    is_batched = scenario.receiver == "ideal" and scenario.scheme != "ffh"
    least = DECODER_BATCH[str(scenario.decoder)] if is_batched else 1
    bits = FIRST_BATCH_BITS[str(scenario.receiver)]
    return max(1, bits // max(scenario.frame_bits, 1) // least) * least


def remaining_batches(result: Result) -> Iterator[tuple[int, int]]:
    """The number and the frames of each batch that the point may still need."""
    first = _first_batch_frames(result.scenario)
    doublings = 0 if result.scenario.scheme in ("ffh", "mcs") else MAX_DOUBLINGS
    batch, left = result.batches, result.run.max_frames - result.counts.frames
    while left > 0:
        frames = min(left, first << min(batch // BATCHES_PER_DOUBLING, doublings))
        yield batch, frames
        batch, left = batch + 1, left - frames


def batch_seed(seed: int, scenario: Scenario, batch: int) -> int:
    """The seed depends on a point's levels, so its counts do not depend on its place in a sweep."""
    levels = {
        name: getattr(scenario, name)
        for name in LEVELS
        if name in FIRST_SETTINGS or getattr(scenario, name) not in (0, USUAL_LEVELS[name])
    }
    # Levels that are not in use stay out, so that adding one to LEVELS changes no counts.
    key = repr((seed, sorted(item for item in levels.items() if item[1] is not None), batch))
    return int.from_bytes(hashlib.blake2b(key.encode(), digest_size=8).digest(), "little")


def run_batch(scenario: Scenario, run: Run, batch: int, frames: int, threads: int = 1) -> Counts:
    if getattr(_of_this_thread, "point", None) != (scenario, run, threads):
        if run.antijam_version != _antijam.__version__:
            raise ValueError(
                f"a worker has gr-antijam {_antijam.__version__}, "
                f"but the sweep needs {run.antijam_version}"
            )
        if scenario.interleaver_crc() != run.interleaver_crc:
            raise ValueError(
                "the recording, interleaver or codebook is not the one that the sweep "
                "started with; every worker needs the same file"
            )
        _of_this_thread.simulator = simulator(scenario, threads)
        _of_this_thread.point = (scenario, run, threads)
    counts = _of_this_thread.simulator.run(batch_seed(run.seed, scenario, batch), frames)
    bursts = -(-frames // scenario.burst_frames) if scenario.scheme == "mcs" else 0
    return Counts(**counts, bursts=bursts)
