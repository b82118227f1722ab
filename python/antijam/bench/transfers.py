"""A large file at the level of frames: its memory, and what repair costs beside the receiver."""
from __future__ import annotations

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Iterator, Optional

from . import flowgraphs, signals
from .rows import OURS, Row

BYTES = 1e9
PIECE = 1 << 20
LOSS = 0.12
FRAME_BYTES = 60
# In a process of its own, so that its peak memory is the transfer's.
CARRY = """
import json, sys
from gnuradio.antijam import _antijam, memory
measured = _antijam._time_transfer(sys.argv[1], sys.argv[2], int(sys.argv[3]), float(sys.argv[4]))
print(json.dumps({**measured, "megabytes": memory.peak_megabytes()}))
"""


def _carry(size: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory(prefix="antijam-bench-") as folder:
        original, draw = Path(folder, "original"), random.Random(1)
        with original.open("wb") as stream:
            for done in range(0, size, PIECE):
                stream.write(draw.randbytes(min(PIECE, size - done)))
        words = [original, Path(folder, "copy"), FRAME_BYTES, LOSS]
        run = subprocess.run([sys.executable, "-c", CARRY, *map(str, words)], capture_output=True)
    if run.returncode:
        raise RuntimeError(f"the transfer failed: {run.stderr.decode(errors='replace')[-200:]}")
    return dict(json.loads(run.stdout))


def measure(effort: float, aff3ct_path: Optional[Path]) -> Iterator[Row]:
    size = round(effort * BYTES)
    measured, link = _carry(size), signals.relay_link()
    work = f"{size / 1e6:g} MB in frames of {FRAME_BYTES} bytes, {LOSS:.0%} of them lost"
    sent, heard = int(measured["frames_sent"]), int(measured["frames_heard"])
    receiving_us = measured["receiver_seconds"] / heard * 1e6
    sending_us = measured["sender_seconds"] / sent * 1e6
    destination = flowgraphs.receiver_row("", link, min(effort, 1) * flowgraphs.SAMPLES)
    yield Row(f"{work}: peak memory of both ends together", OURS, measured["megabytes"], "MB")
    yield Row(f"{work}: sender's time for each frame", OURS, sending_us, "us", sent)
    yield Row(
        f"{work}: storing, repair and checksum, for each frame", OURS, receiving_us, "us", heard
    )
    share = receiving_us / (link.cycle / destination.speed)
    yield Row(f"{work}: that, of a Destination Node's time ({link.name})", OURS, 100 * share, "%")
