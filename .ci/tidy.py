"""Runs clang-tidy on every compiled source."""
from __future__ import annotations

import concurrent.futures
import json
import os
import re
import subprocess
import sys
from pathlib import Path

# GCC's own flags, and its precompiled headers, which clang cannot read.
FOREIGN = re.compile(r" -fcx-limited-range| -Winvalid-pch| -include \S*cmake_pch\S*")
# The path-sensitive analyser spends minutes in pybind11's and GNU Radio's templates.
CXX_CHECKS = "--checks=-clang-analyzer-*"


def tidy(folder: Path, source: str) -> bool:
    extra = [CXX_CHECKS] if source.endswith(".cc") else []
    run = subprocess.run(
        ["clang-tidy", "--quiet", "-p", str(folder), *extra, source], capture_output=True, text=True
    )
    if run.returncode:
        print(run.stdout or run.stderr, flush=True)
    return run.returncode == 0


def main(build: Path) -> int:
    entries = json.loads((build / "compile_commands.json").read_text())
    entries = [entry for entry in entries if "cmake_pch" not in entry["file"]]
    for entry in entries:
        entry["command"] = FOREIGN.sub("", entry["command"])
    folder = build / "tidy"
    folder.mkdir(exist_ok=True)
    (folder / "compile_commands.json").write_text(json.dumps(entries))
    sources = sorted({entry["file"] for entry in entries})
    with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = list(pool.map(lambda source: tidy(folder, source), sources))
    print(f"{sum(passed)} of {len(sources)} sources are clean")
    return 0 if sources and all(passed) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
