"""How much memory this process holds, for the benchmark."""
from __future__ import annotations

import os
import resource
import subprocess
import sys
from pathlib import Path

LINUX_STATUS = Path("/proc/self/status")


def _from_linux(field: str) -> float:
    return int(LINUX_STATUS.read_text().partition(f"\n{field}:")[2].split()[0]) * 1024 / 1e6


def resident_megabytes() -> float:
    if LINUX_STATUS.exists():
        return _from_linux("VmRSS")
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(os.getpid())])) * 1024 / 1e6


def peak_megabytes() -> float:
    # Linux's getrusage also counts the parent's memory from before the exec.
    if LINUX_STATUS.exists():
        return _from_linux("VmHWM")
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
