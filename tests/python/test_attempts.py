"""rx and the File Receiver go on after a poor reception, and harm no file of the user's."""
import json
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import antijam, blocks, gr

from support import ROOT, command, finish, wait_until
from virtual_radios import make_file

LINK = "--antennas 1x1 --relays 0 --modulation 16qam"

pytestmark = pytest.mark.usefixtures("here")


def samples_of(line="--in original", **settings):
    command(f"tx --out air {LINK} {line}", **settings)
    return np.fromfile("air.sigmf-data", np.complex64)


def part(samples, start, end):
    return samples[int(start * len(samples)) : int(end * len(samples))]


def received(samples, status, line="", out="copy"):
    samples.tofile("heard")
    run = command(f"rx --in heard --json {LINK} {line}", f"--out={out}", status=status)
    return json.loads(run.stdout)["file"], run.stderr


def beside(name="copy"):
    return sorted(path.name for path in Path().glob(f"{name}*"))


@pytest.mark.parametrize("name", ["copy", os.fsdecode(b"-caf\xe9\n" + 249 * b"x")])
def test_a_second_run_with_another_frame_size_adds_to_the_first(tmp_path, name):
    content = make_file(tmp_path, 6000)
    first, second = samples_of(), samples_of("--in original --repair 0 --k 1024")
    file, said = received(part(first, 0, 0.5), 1, out=name)
    assert "another attempt adds to it" in said and file["path"] == str(tmp_path / name)
    file, _ = received(part(second, 0.5, 1), 0, "--k 1024", name)
    assert Path(name).read_bytes() == content and 3000 < file["bytes_resumed"] < 4000
    assert beside(name[:4]) == [name]


def test_an_older_file_stays_until_the_new_one_is_whole(tmp_path):
    content, samples = make_file(tmp_path, 6000), samples_of()
    Path("copy").write_text("precious")
    file, said = received(part(samples, 0, 0.5), 1)
    assert Path("copy").read_text() == "precious" and "copy stays as it is" in said
    assert Path(file["path"]).read_bytes() == content[: file["missing"][0][0]]
    received(part(samples, 0.4, 1), 0)
    assert "already holds this file" in received(part(samples, 0, 0.1), 1)[1]
    assert Path("copy").read_bytes() == content and beside() == ["copy"]


def test_another_transfer_is_named_at_once_and_a_killed_run_is_taken_up(tmp_path, start):
    make_file(tmp_path, 6000, seed=1)
    old = samples_of()
    content, samples = make_file(tmp_path, 6000), samples_of()
    rx = start(f"rx --in - --out copy {LINK}", stdin=subprocess.PIPE)
    for piece in (part(old, 0, 0.2), part(samples, 0, 0.6), np.zeros_like(samples)):
        rx.process.stdin.write(piece.tobytes())
    rx.await_status(r"file [67]\d%")
    assert "another transfer is heard" in rx.said
    rx.end(signal.SIGKILL, status=-signal.SIGKILL)
    assert not Path("copy").exists() and not beside(".")
    received(part(samples, 0.5, 1), 0)
    assert Path("copy").read_bytes() == content and beside() == ["copy"]


def test_a_stream_that_begins_again_comes_out_and_exits_1():
    texts = "a" * 5000, "b" * 3000
    before, after = (samples_of("--in -", input=text) for text in texts)
    np.concatenate([part(before, 0, 0.5), np.zeros_like(after), after]).tofile("heard")
    run = command(f"rx --in heard --out - {LINK}", status=1)
    assert re.fullmatch("a{2000,4000}b{3000}", run.stdout) and "began again once" in run.stderr


def test_plain_packets_of_a_sender_that_began_again_come_with_a_warning(tmp_path):
    make_file(tmp_path, 3000, seed=1)
    first = samples_of("--in original --plain")
    make_file(tmp_path, 3000)
    both = np.concatenate([first, samples_of("--in original --plain")])
    assert "began again" in received(both, 0)[1]


def test_a_short_line_in_a_pipe_goes_out_with_plain_too(start):
    source = start("tx --in - --out - --plain", stdin=subprocess.PIPE)
    os.set_blocking(source.process.stdout.fileno(), False)
    os.write(source.process.stdin.fileno(), b"hello\n")
    wait_until(lambda: source.process.stdout.read())


def test_a_fifo_and_a_device_stay_what_they_are(tmp_path):
    content, samples = make_file(tmp_path, 3000), samples_of()
    os.mkfifo("copy")
    reader = os.open("copy", os.O_RDONLY | os.O_NONBLOCK)
    received(samples, 0)
    assert os.read(reader, 5000) == content and Path("copy").is_fifo() and beside() == ["copy"]
    os.close(reader)
    file, said = received(samples, 1, out="/dev/full")
    assert file["missing"] == [[0, 3000]] and "No space left" in said and "0-2999" in said


@pytest.mark.parametrize("room_kib, status", [(48, 0), (40, 1)])
def test_on_a_full_disk_the_file_comes_before_its_repair_frames(tmp_path, room_kib, status):
    """The disk is a small one in memory, which only this test's commands see."""
    Path("disk").mkdir()
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    mount = f"mount -t tmpfs -o size={room_kib}k tmpfs disk"
    if not shutil.which("unshare") or subprocess.run([*private, mount]).returncode:
        pytest.skip("no disk can be mounted here")
    content = make_file(tmp_path, 47000)
    part(samples_of("--in original --repair 1 --k 8192"), 0.3, 1).tofile("heard")
    rx = f"antijam rx --in heard --out disk/copy --k 8192 {LINK}"
    script = f"{mount}; {rx}; status=$?; cp disk/* .; exit $status"
    run = subprocess.run([*private, script], capture_output=True, text=True)
    assert run.returncode == status and beside() == ["copy"], run.stderr
    assert Path("copy").read_bytes() == (b"" if status else content)
    assert ("the disk has room for" in run.stderr) == bool(status)


def test_with_a_key_a_piece_of_an_old_recording_does_not_block_the_live_file(tmp_path):
    command("key --out key")
    make_file(tmp_path, 3000, seed=1)
    old = part(samples_of("--in original --key key"), 0, 0.5)
    content, live = make_file(tmp_path, 3000), samples_of("--in original --key key")
    _, said = received(np.concatenate([old, live]), 0, "--key key")
    assert Path("copy").read_bytes() == content and beside() == ["copy"]
    assert "another transfer is heard" in said


def graph_of(source, receiver):
    link = antijam.turbo_code(relays=0), antijam.ofdm_waveform(tx_antennas=1, modulation="16qam")
    graph, destination = gr.top_block(), antijam.destination_node(*link, rx_antennas=1)
    graph.connect(source, destination)
    graph.msg_connect(destination, "file", receiver, "file")
    return graph


def run_blocks(samples, receiver):
    finish(graph_of(blocks.vector_source_c(samples), receiver))
    return receiver.status()


def test_the_block_keeps_an_older_file_and_adds_up_its_runs(tmp_path, capfd):
    content, samples = make_file(tmp_path, 6000), samples_of()
    Path("copy").write_text("precious")
    first = antijam.file_receiver("copy")
    assert not run_blocks(part(samples, 0, 0.5), first)["verified"]
    assert Path("copy").read_text() == "precious"
    assert "copy stays as it is" in "".join(capfd.readouterr())
    assert run_blocks(part(samples, 0.4, 1), antijam.file_receiver("copy"))["verified"]
    assert Path("copy").read_bytes() == content and beside() == ["copy"]


@pytest.mark.parametrize("source", ["original", "-"])
def test_a_stopped_flowgraph_leaves_what_came_in_the_file(source):
    Path("original").write_text("a" * 6000)
    samples = part(samples_of(f"--in {source}", input="a" * 6000), 0, 0.5)
    receiver = antijam.file_receiver("copy")
    graph = graph_of(blocks.vector_source_c(samples, repeat=True), receiver)
    graph.start()
    try:
        wait_until(lambda: receiver.status()["bytes_received"] > 3000)
    finally:
        graph.stop()
        graph.wait()
    assert Path("copy").read_text().startswith("a" * 3000)


def test_a_stored_part_of_version_1_is_taken_up():
    """Of ten data frames it has the first three, and four repair frames."""
    for ending in ("part", "resume"):
        shutil.copyfile(ROOT / f"tests/formats/resume-1.{ending}", f"copy.{ending}")
    content = 3 * bytes(range(200))
    Path("original").write_bytes(content)
    # The description and data frames 5 to 7 are bursts 6 to 9 of 26.
    file, _ = received(part(samples_of("--in original --repair 1"), 5.9 / 26, 10 / 26), 0)
    assert (file["bytes_resumed"], file["frames_repaired"]) == (180, 4)
    assert Path("copy").read_bytes() == content and beside() == ["copy"]
