"""The three USRP example flowgraphs as three processes on one virtual air."""
from __future__ import annotations

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, Iterator

from .. import _antijam
from ..radio.virtual import VIRTUAL_TYPE, require_plugin
from .transfer import Outcome, Progress, outcome_of

K = 4096
FREQ_HZ = 2.45e9
# For each model: a sample rate that it can make, and the dB by which its default transmit gain is
# louder than a B210's.
MODELS = {"b210": (2e6, 0.0), "x310": (2e6, 8.25), "n310": (2.5e6, 0.0)}
RELAY_DELAY = 24
# The destination hears the source too weakly, and the relay well. The clocks differ by 3 ppm.
RADIOS = {
    "source": "ppm=1.5",
    "relay": "ppm=-0.5,time=1000,taps=9",
    "destination": "ppm=-1.5,time=1e9,taps=9,doppler=3",
}
LOSSES_DB: dict[str, dict[str, int]] = {
    "source": {},
    "relay": {"source": 97},
    "destination": {"source": 117, "relay": 110},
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
    def __init__(self, folder: Path, model: str, role: str, *more: str) -> None:
        self._role, self._output = role, folder / f"{role}.txt"
        sample_rate, louder_db = MODELS[model]
        losses = "".join(f",loss_{name}={db + louder_db}" for name, db in LOSSES_DB[role].items())
        place = f"name={role},{RADIOS[role]}{losses}"
        # The air file's name is relative, since UHD's arguments cannot hold every character of a
        # path.
        words = [
            f"--device=type={VIRTUAL_TYPE},model={model},air=air,{place}",
            f"--freq={FREQ_HZ}",
            f"--samp-rate={sample_rate}",
            f"--k={K}",
            "--constellation=qpsk",
            f"--relay-delay={RELAY_DELAY}",
            "--view=0",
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

    def counters(self) -> dict[str, Any]:
        """Ends the node if it still runs, and returns its counters."""
        self.process.send_signal(signal.SIGTERM)
        self.process.wait()
        return dict(json.loads(self._line("{")))


@contextlib.contextmanager
def _node(folder: Path, model: str, role: str, *more: str) -> Iterator[_Node]:
    node = _Node(folder, model, role, *more)
    try:
        node.wait_until_running()
        yield node
    finally:
        node.process.kill()
        node.process.wait()


def _wait_for_air(folder: Path, seconds: float) -> None:
    """Waits for the simulated air's clock, which on a slow machine lags the wall clock."""
    from gnuradio import uhd

    # UHD's device arguments cannot hold every path, so the air is named from within its folder.
    previous = os.getcwd()
    os.chdir(folder)
    try:
        clock = uhd.usrp_source(f"type={VIRTUAL_TYPE},air=air,name=clock", uhd.stream_args("fc32"))
    finally:
        os.chdir(previous)
    while clock.get_time_now().get_real_secs() < seconds:
        time.sleep(0.005)


def transfer(model: str, original: Path, copy: Path, on_progress: Progress) -> Outcome:
    """Carries the file over three virtual radios. Working files go into the copy's folder."""
    require_plugin(f"type={VIRTUAL_TYPE}")
    plan: Any = _antijam.describe_link(
        _antijam.turbo_code(K), _antijam.ofdm_waveform(modulation="qpsk")
    )
    folder, size = copy.parent, original.stat().st_size
    _compile(folder)
    with _node(
        folder, model, "destination", f"--out-file={copy.name}", "--log-file=log.csv"
    ) as destination, _node(folder, model, "relay") as relay:
        with _node(folder, model, "source", f"--in-file={original.absolute()}") as source:
            while source.process.poll() is None:
                time.sleep(0.1)
                on_progress(copy.stat().st_size / max(size, 1))
            frames_sent = source.counters()["frames_sent"]
        _wait_for_air(folder, (RELAY_DELAY + 12) * plan["cycle"] / MODELS[model][0])
        forwarded, status = relay.counters()["frames_forwarded"], destination.counters()["file"]
    log = folder / "log.csv"
    return outcome_of(original, plan["frame_bytes"], log, 0, frames_sent, forwarded, status)
