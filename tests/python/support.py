"""Small flowgraphs and commands for the tests."""
import json
import os
import re
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import antijam, blocks, gr

from forked_commands import run_forked

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("ANTIJAM_BUILD_DIR", ROOT / "build"))
STREAMS = {
    1: (np.uint8, blocks.vector_source_b, blocks.vector_sink_b),
    4: (np.float32, blocks.vector_source_f, blocks.vector_sink_f),
    8: (np.complex64, blocks.vector_source_c, blocks.vector_sink_c),
}


def slow(*values):
    """A case of a parametrised test that only `./run test --slow` runs."""
    return pytest.param(*values, marks=pytest.mark.slow)


def finish(graph, chunk=10**8):
    """Runs a flowgraph that must end by itself; the time limit only turns a hang into a failure."""
    runner = threading.Thread(target=graph.run, args=(chunk,), daemon=True)
    runner.start()
    runner.join(300)
    ended = not runner.is_alive()
    graph.stop()
    assert ended


def wait_until(condition):
    """The time limit only turns a hang into a failure."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def source_of(values, size):
    """A file is many times faster than the lists of a vector source, but it may not be empty."""
    kind, vector_source, _ = STREAMS[size]
    if not len(values):
        return vector_source([])
    with tempfile.NamedTemporaryFile() as file:
        np.asarray(values, kind).tofile(file.name)
        return blocks.file_source(size, file.name)


def connect_inputs(graph, block, inputs):
    for port, values in enumerate(inputs):
        size = block.input_signature().sizeof_stream_item(port)
        graph.connect(source_of(values, size), (block, port))


def run_block(block, *inputs, chunk=10**8, limit=None, messages=None):
    """The block's outputs. The ports named in `messages` get their messages filled in."""
    graph = gr.top_block()
    connect_inputs(graph, block, inputs)
    outputs = []
    for port in range(block.output_signature().min_streams()):
        size = block.output_signature().sizeof_stream_item(port)
        file = tempfile.NamedTemporaryFile()
        outputs.append((file, STREAMS[size][0]))
        head = [blocks.head(size, limit)] if limit else []
        graph.connect((block, port), *head, blocks.file_sink(size, file.name))
    stores = {port: blocks.message_debug() for port in messages or ()}
    for port, store in stores.items():
        graph.msg_connect(block, port, store, "store")
    finish(graph, chunk)
    for port, store in stores.items():
        messages[port] = stored(store)
    return [np.fromfile(file.name, kind) for file, kind in outputs]


def stored(store):
    return [store.get_message(i) for i in range(store.num_messages())]


def pdu(payload):
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(payload), list(payload)))


def payload_of(message):
    return bytes(pmt.u8vector_elements(pmt.cdr(message)))


def random_packets(count, length, seed=0):
    random = np.random.default_rng(seed)
    return [random.bytes(length) for _ in range(count)]


def transmit(packets, *link, **settings):
    source = antijam.source_node(*link, **settings)
    for packet in packets:
        source.send(packet)
    source.finish()
    return np.array(run_block(source))


def receive(samples, *link, chunk=10**8, **settings):
    """The packets, the frame reports and the counters."""
    destination = antijam.destination_node(*link, rx_antennas=len(samples), **settings)
    messages = {"pdus": [], "stats": []}
    run_block(destination, *samples, chunk=chunk, messages=messages)
    return (
        [payload_of(each) for each in messages["pdus"]],
        [pmt.to_python(each) for each in messages["stats"]],
        destination.counters(),
    )


def propagate(samples, fading="static", **settings):
    channel = antijam.mimo_channel(tx_antennas=len(samples), fading=fading, **settings)
    return np.array(run_block(channel, *samples))


def jam(count, **settings):
    return np.array(run_block(antijam.jammer_source(**settings), limit=count))


def faded_jammer(count, power_db, seed=7, rx_antennas=2, **settings):
    return propagate(
        jam(count, power_db=power_db, seed=seed, **settings), rx_antennas=rx_antennas, seed=seed
    )[:, :count]


def power(samples):
    return float(np.mean(np.abs(samples) ** 2))


def db(ratio):
    return 10 * np.log10(ratio)


def command(line, *more, status=0, cwd=None, forked=True, **settings):
    """Runs `antijam`. With any of subprocess.run's further settings, it is never forked."""
    words = ["antijam", *line.split(), *map(str, more)]
    if forked and not settings:
        run = run_forked(words, cwd, timeout=600)
    else:
        run = subprocess.run(
            words, cwd=cwd, capture_output=True, text=True, timeout=600, **settings
        )
    assert run.returncode == status, run.stderr
    return run


def options_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][\w-]*", text))


def points(line, *more, **settings):
    return json.loads(command(line, *more, "--json", **settings).stdout)


def sigmf_metadata(path):
    """Reads it as strict JSON, and checks what SigMF 1.2 demands of its names and segments."""
    top = json.loads(Path(path).read_text(), parse_constant=pytest.fail)
    assert set(top) == {"global", "captures", "annotations"}
    assert {"core:datatype", "core:version"} <= top["global"].keys()
    namespaces = {"core", *(each["name"] for each in top["global"]["core:extensions"])}
    for fields in top["global"], *top["captures"], *top["annotations"]:
        assert {name.partition(":")[0] for name in fields} <= namespaces
    for segments in top["captures"], top["annotations"]:
        starts = [each["core:sample_start"] for each in segments]
        assert starts == sorted(starts) and all(type(at) is int and at >= 0 for at in starts)
    for each in top["annotations"]:
        room = top["global"]["antijam:sample_count"] - each["core:sample_start"]
        assert type(each["core:sample_count"]) is int and 0 < each["core:sample_count"] <= room
        assert isinstance(each["core:label"], str)
    return top
