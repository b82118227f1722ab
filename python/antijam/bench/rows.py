"""What every measurement gives, and how it is timed."""
from __future__ import annotations

import dataclasses
import time
from typing import Callable, Optional

OURS = "antijam"
REPEATS = 3


@dataclasses.dataclass
class Row:
    """Rows of the same work stand together, ours first."""

    work: str
    by: str
    speed: float
    unit: str  # Mb/s, MS/s; or for a time or a size, where less is better, us, s or MB
    frames: Optional[int] = None
    fer: Optional[float] = None
    lanes: Optional[int] = None  # frames that a decoder takes at once
    goodput: Optional[float] = None  # bits a sample, of a link that chooses its own rate


def fastest_seconds(job: Callable[[], object]) -> float:
    """The best of a few runs, since whatever else the machine does can only add time."""
    timings = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        job()
        timings.append(time.perf_counter() - start)
    return min(timings)
