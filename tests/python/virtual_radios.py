"""Commands and scripts on virtual radios, each in a process of its own."""
import json
import random
import re
import subprocess
import sys

import pytest
from gnuradio.antijam.radio.virtual import require_plugin

from support import wait_until

STATUS = re.compile(r"^[A-Za-z]*?(?:sent \d|heard \d|delivered \d|at \d+ s: ).*$", re.MULTILINE)
PREAMBLE = """
import json, time
import numpy as np
import pmt
from gnuradio import antijam, blocks, gr, uhd
def radio(name, channels=1, sends=False, more="", rate=1e6):
    device = f"type=antijam_virtual,air=air,taps=0,name={name},{more}"
    ports = list(range(channels))
    args = uhd.stream_args("fc32", args="underflow_policy=next_burst", channels=ports)
    block = uhd.usrp_sink(device, args, "packet_len") if sends else uhd.usrp_source(device, args)
    return antijam.set_up_usrp(block, 1e9, rate)
def wait_until(condition):
    while not condition():
        time.sleep(0.01)
def sending(sink, channels=1, rate=1e6, relays=0, **settings):
    waveform = antijam.ofdm_waveform(tx_antennas=channels, sample_rate=rate)
    settings.setdefault("clock", sink.get_time_now)
    code = antijam.turbo_code(relays=relays)
    source = antijam.source_node(code, waveform, output="bursts", **settings)
    graph = gr.top_block()
    for channel in range(channels):
        graph.connect((source, channel), (sink, channel))
    graph.msg_connect(sink, "async_msgs", source, "radio")
    return graph, source
"""


def has_plugin(argument):
    try:
        require_plugin(f"{argument}=antijam_virtual")
    except ValueError:
        return False
    return True


def needs(argument):
    """The virtual USRP goes by "type", and the virtual Soapy radio by "driver"."""
    reason = f"the radio {argument}=antijam_virtual was not built"
    return pytest.mark.skipif(not has_plugin(argument), reason=reason)


def on_air(name, more="", argument="type"):
    return f"--freq 1e9 --device {argument}=antijam_virtual,air=air,name={name},{more}"


def script(folder, source):
    """What it printed last, as JSON, and all that it said."""
    run = subprocess.run(
        [sys.executable, "-c", PREAMBLE + source],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert run.returncode == 0, run.stderr
    printed = re.findall(r"^[{\[].*$", run.stdout, re.MULTILINE)
    return json.loads(printed[-1]) if printed else None, run.stdout + run.stderr


def make_file(folder, size, name="original", seed=0):
    content = random.Random(seed).randbytes(size)
    (folder / name).write_bytes(content)
    return content


class Node:
    def __init__(self, folder, line, **streams):
        self._said = folder / f"said-{id(self)}.txt"
        with self._said.open("wb") as said:
            self.process = subprocess.Popen(
                ["antijam", *line.split()],
                cwd=folder,
                **{"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, **streams},
                stderr=said,
            )

    @property
    def said(self):
        return self._said.read_text()

    def await_status(self, pattern=""):
        def is_there():
            has_ended = self.process.poll() is not None
            found = any(re.search(pattern, line) for line in STATUS.findall(self.said))
            assert found or not has_ended, self.said
            return found

        wait_until(is_there)
        return self

    def end(self, signal=None, status=0):
        """Its counters, if it prints JSON. The time limit only turns a hang into a failure."""
        if signal:
            self.process.send_signal(signal)
        self.process.wait(300)
        assert self.process.returncode == status, self.said
        return json.load(self.process.stdout) if "--json" in self.process.args else None
