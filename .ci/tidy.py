"""Runs clang-tidy on every compiled source."""
from __future__ import annotations

import concurrent.futures
import json
import os
import subprocess
import sys
from pathlib import Path

GCC_ONLY = " -fcx-limited-range"
# The path-sensitive analyser spends minutes in pybind11's and GNU Radio's templates.
# And a unity build includes sources.
CXX_CHECKS = "--checks=-clang-analyzer-*,-bugprone-suspicious-include"
# The limit of the analyser's own shallow mode on the steps for each function. Its default of
# 225,000 takes three times as long.
C_OPTIONS = [
    f"--extra-arg={word}" for word in ("-Xclang", "-analyzer-config", "-Xclang", "max-nodes=75000")
]
CONFIG = f"--config-file={Path(__file__).resolve().parents[1] / '.clang-tidy'}"


def tidy(folder: Path, source: str) -> bool:
    extra = C_OPTIONS if source.endswith(".c") else [CXX_CHECKS]
    run = subprocess.run(
        ["clang-tidy", "--quiet", CONFIG, "-p", str(folder), *extra, source],
        capture_output=True,
        text=True,
    )
    if run.returncode:
        print(run.stdout or run.stderr, flush=True)
    return run.returncode == 0


def main(build: Path) -> int:
    entries = json.loads((build / "compile_commands.json").read_text())
    # A kernel is compiled for each instruction set. One of them shows each set's own code.
    entries = [
        entry
        for entry in entries
        if "AJ_BUILDING_AVX" not in entry["command"] or entry["file"].endswith("max_log_kernel.c")
    ]
    for entry in entries:
        entry["command"] = entry["command"].replace(GCC_ONLY, "")
    folder = build / "tidy"
    folder.mkdir(exist_ok=True)
    (folder / "compile_commands.json").write_text(json.dumps(entries))
    sources = sorted(
        {entry["file"] for entry in entries}, key=lambda name: (name.endswith(".c"), name)
    )
    with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = list(pool.map(lambda source: tidy(folder, source), sources))
    print(f"{sum(passed)} of {len(sources)} sources are clean")
    return 0 if sources and all(passed) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
