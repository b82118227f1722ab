"""However a node's run ends, it prints its counters and leaves its files whole."""
import json
import os
import resource
import signal
import subprocess

import pytest
from gnuradio.antijam.radio.recordings import open_recording

from support import command, slow, wait_until
from virtual_radios import make_file, needs, on_air

ENDINGS = [signal.SIGINT, slow(signal.SIGTERM)]


def assert_recording_is_whole(path):
    recording = open_recording(path)
    assert not recording.warning and recording.spans[0][1] > 0


@needs("type")
@pytest.mark.parametrize("ending", ENDINGS)
def test_a_signal_ends_all_three_nodes_in_the_middle_of_a_file(tmp_path, start, ending):
    content = make_file(tmp_path, 2_000_000)
    destination = start(f"rx --json --out copy --log log --record heard {on_air('rx', 'loss=90')}")
    relay = start(f"relay --json {on_air('relay', 'model=b210')}").await_status()
    destination.await_status()
    source = start(f"tx --json --in original {on_air('tx', 'model=b210')}")
    destination.await_status(r"delivered \d\d.*file \d+%, \d+:\d\d left")
    source.await_status(r"%, \d+:\d\d left")
    assert source.end(ending, status=1)["frames_sent"] and "interrupted" in source.said
    assert relay.end(ending)["frames_heard"]
    counters = destination.end(ending, status=1)
    copy = (tmp_path / "copy").read_bytes()
    assert copy == content[: len(copy)] and counters["file"]["missing"] == [[len(copy), 2_000_000]]
    rows = (tmp_path / "log").read_text().splitlines()
    assert len(rows) == 1 + counters["frames_delivered"] + counters["frames_lost"]
    assert_recording_is_whole(tmp_path / "heard")


@pytest.mark.slow
@needs("type")
@pytest.mark.parametrize("node", ["tx --in /dev/zero", "relay", "rx --record heard --out copy"])
def test_a_radio_that_stops_answering_ends_the_run(tmp_path, start, node):
    ended = start(f"{node} --json {on_air('a', 'model=b210,dead_after=1')}")
    assert ended.end(status=1) and "the radio has stopped answering" in ended.said
    assert not list(tmp_path.glob(".antijam-*"))
    if node.startswith("rx"):
        assert_recording_is_whole(tmp_path / "heard")


@pytest.mark.parametrize(
    "node",
    [
        "tx --in - --out air-out",
        "tx --in - --out air-out --plain",
        "tx --in fifo --out air-out",
        pytest.param(f"tx --in - {on_air('tx')}", marks=needs("type")),
        "rx --in -",
        "rx --in fifo",
    ],
)
def test_a_signal_ends_a_node_that_waits_on_a_silent_pipe(tmp_path, start, node):
    os.mkfifo(tmp_path / "fifo")
    waiting = start(f"{node} --json", stdin=subprocess.PIPE).await_status()
    assert waiting.end(signal.SIGINT, status=1)
    assert "in order" not in waiting.said
    assert all(each.stat().st_size == 0 for each in tmp_path.glob("*.sigmf-data"))


@pytest.fixture
def endless(tmp_path, start):
    """The samples of an endless stream."""
    return start("tx --in /dev/zero --out - --relays 0 --k 8192 --modulation 64qam").process.stdout


STREAM_RECEIVER = "rx --in - --relays 0 --k 8192 --modulation 64qam"


def test_a_closed_pipe_ends_both_ends(start, endless):
    destination = start(f"{STREAM_RECEIVER} --out -", stdin=endless)
    assert destination.process.stdout.read(5000) == bytes(5000)
    destination.process.stdout.close()
    destination.end(status=1)
    assert "Broken pipe" in destination.said and "frames_delivered" in destination.said


def test_a_closed_pipe_ends_a_transmitter(start):
    source = start("tx --in /dev/zero --out -")
    assert source.process.stdout.read(5000)
    source.process.stdout.close()
    source.end(status=1)
    assert "Broken pipe" in source.said and "frames_sent" in source.said


@pytest.mark.slow
def test_a_signal_ends_a_node_whose_reader_has_stopped_reading(start, endless):
    destination = start(f"{STREAM_RECEIVER} --out -", stdin=endless)
    destination.await_status(r"delivered \d{4}")
    destination.end(signal.SIGTERM, status=1)
    assert "frames_delivered" in destination.said


def limited_to(size):
    """To a program, a file that may not grow is much like a full disk."""
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


@pytest.mark.parametrize("output", [slow("--out copy"), "--log log", "--record heard"])
def test_a_full_disk_ends_rx_with_whole_files(tmp_path, start, endless, output):
    line = f"{STREAM_RECEIVER} --json {output}"
    size = {"--out copy": 1_500_001, "--log log": 20_001, "--record heard": 1_500_001}[output]
    destination = start(line, stdin=endless, **limited_to(size))
    assert destination.end(status=1)["samples"] and "File too large" in destination.said
    if "log" in output:
        heading, *_, last, rest = (tmp_path / "log").read_bytes().split(b"\r\n")
        assert last.count(b",") == heading.count(b",") and not rest
    if "heard" in output:
        assert_recording_is_whole(tmp_path / "heard")


def test_a_full_disk_ends_tx_with_a_whole_recording(tmp_path, start):
    source = start("tx --in /dev/zero --out air --json", **limited_to(1_000_003))
    assert source.end(status=1)["frames_sent"] and "File too large" in source.said
    assert_recording_is_whole(tmp_path / "air")


@needs("type")
def test_a_killed_recording_keeps_its_gaps(tmp_path, start):
    destination = start(f"rx --record heard {on_air('rx', 'overflow_every=200000')}")
    metadata = tmp_path / "heard.sigmf-meta"
    wait_until(lambda: metadata.exists() and len(json.loads(metadata.read_text())["captures"]) > 1)
    destination.end(signal.SIGKILL, status=-signal.SIGKILL)
    assert open_recording(metadata).gaps[0] == (200000, 20000)


def test_data_and_json_never_share_stdout(tmp_path):
    for line in ("tx --in /dev/null --out - --json", "rx --in - --out /dev/stdout --log -"):
        assert "stdout can take one thing only" in command(line, cwd=tmp_path, status=2).stderr
