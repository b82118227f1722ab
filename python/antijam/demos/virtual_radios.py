"""The three USRP example flowgraphs as three processes on one virtual air."""
from __future__ import annotations

import contextlib
import csv
import filecmp
import json
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, BinaryIO, Callable, Iterator

from .. import _antijam
from ..radio.usrp import VIRTUAL_TYPE
from .transfer import Outcome

K = 4096
FREQ_HZ = 2.45e9
SAMPLE_RATE = 2e6
RELAY_DELAY = 24
# The destination hears the source too weakly, and the relay well. The clocks differ by 3 ppm.
RADIOS = {
    "source": "ppm=1.5",
    "relay": "ppm=-0.5,time=1000,taps=9,loss=97",
    "destination": "ppm=-1.5,time=1e9,taps=9,doppler=3,loss_source=117,loss_relay=110",
}


def examples_folder() -> Path:
    """In the source tree, or where they were installed."""
    for parent in Path(__file__).resolve().parents:
        for folder in (parent / "examples", parent / "share/gnuradio/examples/antijam"):
            if (folder / "usrp_relay_2x2.grc").exists():
                return folder
    raise RuntimeError("the example flowgraphs were not found")


def _compile(folder: Path) -> None:
    examples = [str(examples_folder() / f"usrp_{role}_2x2.grc") for role in RADIOS]
    run = subprocess.run(["grcc", "-o", str(folder), *examples], capture_output=True, text=True)
    if run.returncode:
        raise RuntimeError(f"grcc could not compile the examples:\n{run.stdout}{run.stderr}")


class _Node:
    def __init__(self, folder: Path, role: str, *more: str) -> None:
        self._role, self._output = role, folder / f"{role}.txt"
        # Relative names, since UHD's arguments cannot hold every character of a folder's.
        words = [
            f"--device=type={VIRTUAL_TYPE},air=air,name={role},{RADIOS[role]}",
            f"--freq={FREQ_HZ}",
            f"--samp-rate={SAMPLE_RATE}",
            f"--k={K}",
            "--constellation=qpsk",
            f"--relay-delay={RELAY_DELAY}",
            *more,
        ]
        with self._output.open("w") as output:
            self.process = subprocess.Popen(
                [sys.executable, "-u", f"usrp_{role}_2x2.py", *words],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
            )

    def _line(self, start: str) -> str:
        has_ended = self.process.poll() is not None
        text = self._output.read_text(errors="replace")
        if has_ended and start not in text:
            raise RuntimeError(f"the {self._role} failed:\n{text}")
        return text.partition(start)[1] + text.partition(start)[2].partition("\n")[0]

    def wait_until_running(self) -> None:
        while not self._line("running"):
            time.sleep(0.05)

    def counters(self) -> dict[str, int]:
        """Ends it, if it has not ended."""
        self.process.send_signal(signal.SIGTERM)
        self.process.wait()
        return dict(json.loads(self._line("{")))


@contextlib.contextmanager
def _node(folder: Path, role: str, *more: str) -> Iterator[_Node]:
    node = _Node(folder, role, *more)
    try:
        node.wait_until_running()
        yield node
    finally:
        node.process.kill()
        node.process.wait()


def _wait_for_air(folder: Path, seconds: float) -> None:
    """The air's time, which on a slow machine is not the wall's."""
    from gnuradio import uhd

    with contextlib.chdir(folder):
        clock = uhd.usrp_source(f"type={VIRTUAL_TYPE},air=air,name=clock", uhd.stream_args("fc32"))
    while clock.get_time_now().get_real_secs() < seconds:
        time.sleep(0.005)


def _delivered(log: Path) -> set[int]:
    numbers, latest = set(), 0
    with log.open(newline="") as rows:
        for row in csv.DictReader(rows):
            if row["delivered"] == "1":
                latest += (int(row["sequence"]) - latest) % 65536
                numbers.add(latest)
    return numbers


def transfer(original: BinaryIO, copy: BinaryIO, on_progress: Callable[[int], object]) -> Outcome:
    plan: Any = _antijam.describe_link(
        _antijam.turbo_code(K), _antijam.ofdm_waveform(modulation="qpsk")
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with (folder / "original").open("wb") as stream:
            shutil.copyfileobj(original, stream)
        _compile(folder)
        with _node(
            folder, "destination", "--out-file=copy", "--log-file=log.csv"
        ) as destination, _node(folder, "relay") as relay:
            with _node(folder, "source", "--in-file=original") as source:
                while source.process.poll() is None:
                    time.sleep(0.1)
                    on_progress((folder / "copy").stat().st_size)
                frames = source.counters()["frames_sent"]
            _wait_for_air(folder, (RELAY_DELAY + 12) * plan["cycle"] / SAMPLE_RATE)
            forwarded, received = relay.counters()["frames_forwarded"], destination.counters()
        with (folder / "copy").open("rb") as stream:
            shutil.copyfileobj(stream, copy)
        lost = sorted(set(range(frames)) - _delivered(folder / "log.csv"))
        return Outcome(
            (folder / "original").stat().st_size,
            plan["frame_bytes"],
            frames,
            forwarded,
            received["frames_direct"],
            lost,
            not lost and filecmp.cmp(folder / "original", folder / "copy", shallow=False),
        )
