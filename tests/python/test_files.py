"""A file arrives whole, or the receiver says that it did not."""
import hashlib
import json
import os
import signal
import subprocess
import sys

import numpy as np
import pmt
import pytest
from gnuradio import antijam, blocks, gr

from support import ROOT, command, finish, points, receive, run_block, stored, wait_until
from virtual_radios import make_file, needs, on_air

CYCLE, FRAME = 5600, 60
LINKS = {
    "ofdm": (antijam.source_node, antijam.destination_node, [antijam.turbo_code(44, relays=0)]),
    "ffh": (
        antijam.ffh_transmitter,
        antijam.ffh_receiver,
        [antijam.ffh_code(frame_bytes=100), antijam.ffh_waveform(bands=1)],
    ),
    "sm": (
        antijam.spatial_transmitter,
        antijam.spatial_receiver,
        [antijam.turbo_code(relays=0), antijam.spatial_waveform()],
    ),
}

pytestmark = pytest.mark.usefixtures("here")


def cycles_of(line):
    command(f"tx --in original --out air {line}")
    return np.fromfile("air.sigmf-data", np.complex64).reshape(-1, CYCLE, 2)


def replayed(cycles, status, more=""):
    """The copy, the `file` counters and what rx said."""
    cycles.tofile("heard")
    run = command(f"rx --in heard --antennas 2x2 --out copy --json {more}", status=status)
    with open("copy", "rb") as copy:
        return copy.read(), json.loads(run.stdout)["file"], run.stderr


def test_a_verified_file_comes_with_its_checksum(tmp_path):
    content = make_file(tmp_path, 1234)
    copy, file, said = replayed(cycles_of(""), 0)
    assert copy == content and "verified by SHA-256" in said
    assert (file["length"], file["sha256"]) == (1234, hashlib.sha256(content).hexdigest())


@pytest.mark.parametrize("lost", [slice(0, 40), slice(60, None), slice(50, 51)])
def test_what_came_stays_at_its_offsets_and_the_rest_is_listed(tmp_path, lost):
    content, cycles = make_file(tmp_path, 100 * FRAME + 7), cycles_of("--repair 0")
    cycles[lost] = 0
    copy, file, said = replayed(cycles, 1)
    ((start, end),) = file["missing"]
    assert f"{end - start} of 6007 bytes are missing: {start}-{end - 1}" in said
    assert (
        copy[:start] == content[:start] and copy[end:] == content[end:] and 0 < end - start < 3000
    )
    assert not any(copy[start:end])


def test_frames_without_their_description_never_pass_for_a_plain_stream(tmp_path):
    make_file(tmp_path, 200 * FRAME)
    (tmp_path / "copy").write_text("precious")
    copy, _, said = replayed(cycles_of("")[1:30], 1)
    assert copy == b"precious" and "never its description" in said


def test_bursts_that_come_twice_add_nothing(tmp_path):
    content, cycles = make_file(tmp_path, 400 * FRAME), cycles_of("--repair 0")
    assert replayed(np.concatenate([cycles[:350], cycles[5:9], cycles[350:]]), 0)[0] == content


def test_repair_fills_an_outage_and_another_senders_places(tmp_path):
    make_file(tmp_path, 500 * FRAME + 7, seed=1)
    foreign = cycles_of("")
    content, cycles = make_file(tmp_path, 500 * FRAME + 7), cycles_of("")
    cycles[200:280] = 0
    cycles[:20] = foreign[:20]
    cycles[0] = 0
    copy, file, _ = replayed(cycles, 0)
    assert copy == content and file["frames_repaired"] > 90


def test_a_receiver_gathers_a_file_from_any_of_the_rounds(tmp_path):
    content, cycles = make_file(tmp_path, 100 * FRAME), cycles_of("--repair 0 --repeat 2")
    assert replayed(cycles[70:180], 0)[0] == content


def test_a_relay_forwards_every_frame_of_a_transfer(tmp_path):
    content = make_file(tmp_path, 1234)
    sent = points("tx --in original --out air")
    assert (sent["packets_sent"], sent["repair_frames"]) == (21, 6)
    assert points("relay --in air --out answer")["frames_forwarded"] == sent["frames_sent"] > 27
    assert points("rx --in answer --out copy")["file"]["verified"]
    assert (tmp_path / "copy").read_bytes() == content


@pytest.mark.parametrize("size", [0, 1, 2 * FRAME, 2 * FRAME + 59])
def test_a_destination_node_gets_the_same_packets_as_from_a_plain_sender(tmp_path, size):
    (tmp_path / "original").write_bytes((b"\x80\0" * size)[:size])
    link = antijam.turbo_code(), antijam.ofdm_waveform(), antijam.slot_plan(relay_delay=30)
    packets = [receive(cycles_of(line).reshape(-1, 2).T, *link)[0] for line in ("--plain", "")]
    assert packets[0] == packets[1] and len(packets[0]) == max(1, -(-size // FRAME))


def test_a_released_recording_gives_its_bytes_and_a_word(tmp_path):
    run = command("rx --out copy --in", ROOT / "tests/formats/ofdm-1")
    assert (tmp_path / "copy").read_text().startswith("This packet was sent by gr-antijam 0.1.0")
    assert "unverified" in run.stderr


def test_a_transfer_that_claims_too_much_is_refused(tmp_path):
    make_file(tmp_path, 1234)
    copy, _, said = replayed(cycles_of(""), 1, "--max-size 1000")
    assert copy == b"" and "refused: it claims 1234 bytes" in said


@pytest.mark.parametrize(
    "line, words",
    [
        ("--repair -1", "--repair must be from 0 to 10"),
        ("--repeat 0", "--repeat must be from 1 to 1000000 for a recording"),
        ("--repeat 2 --plain", "--repeat cannot be given with --plain"),
        ("--in /dev/zero --out - --repeat 0", "for a pipe"),
        ("--in /nowhere", "--in must be a readable file"),
    ],
)
def test_bad_transfer_options_are_refused(line, words):
    assert words in command(f"tx --in /dev/null --out air {line}", status=2).stderr


@pytest.mark.parametrize("outputs", ["--out a --log ./a", "--record a --out a.sigmf-data"])
def test_two_outputs_never_share_a_file(outputs):
    run = command(f"rx {outputs} --in", ROOT / "tests/formats/transfer-1", status=2)
    assert "cannot be two of" in run.stderr and not os.listdir()


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.slow
def test_in_a_thousand_mixes_of_two_transfers_exit_0_means_the_same_bytes(seed):
    program = ROOT / "tests/python/mix_transfers.py"
    run = subprocess.run(
        [sys.executable, program, str(seed), "500"], capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr[-2000:]
    outcomes = json.loads(run.stdout.splitlines()[-1])
    assert set(outcomes) == {"exit 0", "exit 1"} and min(outcomes.values()) > 100, outcomes


@needs("type")
def test_a_late_receiver_ends_by_itself_when_an_endless_sender_has_been_round(tmp_path, start):
    content = make_file(tmp_path, 6000)
    source = start(f"tx --in original --repeat 0 {on_air('tx', 'model=b210')}").await_status()
    start(f"rx --out copy {on_air('rx', 'loss=90')}").end()
    assert (tmp_path / "copy").read_bytes() == content
    source.await_status("round [2-9]").end(signal.SIGINT)


def test_a_line_typed_into_a_pipe_comes_out_before_the_pipe_ends(start):
    source = start("tx --in - --out -", stdin=subprocess.PIPE)
    destination = start("rx --in - --out -", stdin=source.process.stdout)
    os.set_blocking(destination.process.stdout.fileno(), False)
    for line in (b"first\n", b"second\n"):
        os.write(source.process.stdin.fileno(), line)
        got = bytearray()
        wait_until(lambda: got.extend(destination.process.stdout.read() or b"") or got == line)
    source.process.stdin.close()
    source.end()
    destination.end()


def link_of(name, graph, **settings):
    make_transmitter, make_receiver, link = LINKS[name]
    transmitter, receiver = make_transmitter(*link, input="stream"), make_receiver(
        *link, **settings
    )
    for antenna in range(transmitter.output_signature().max_streams()):
        graph.connect((transmitter, antenna), (receiver, antenna))
    return transmitter, receiver


@pytest.mark.parametrize("name", LINKS)
def test_the_file_blocks_serve_every_link_twice(tmp_path, name):
    graph, stats = gr.top_block(), blocks.message_debug()
    transmitter, destination = link_of(name, graph)
    make_file(tmp_path, 0)
    receiver = antijam.file_receiver("copy")
    graph.connect(antijam.file_sender(LINKS[name][2][0], "original"), transmitter)
    graph.msg_connect(destination, "file", receiver, "file")
    graph.msg_connect(receiver, "stats", stats, "store")
    for size in (0, 333):
        content = make_file(tmp_path, size)
        finish(graph)
        assert receiver.status()["verified"] and (tmp_path / "copy").read_bytes() == content
    assert "verified" in [pmt.to_python(each)["state"] for each in stored(stats)]


def test_a_file_sender_with_another_code_is_named(tmp_path, capfd):
    graph = gr.top_block()
    transmitter, _ = link_of("sm", graph)
    graph.connect(antijam.file_sender(antijam.turbo_code(1024), "/dev/null"), transmitter)
    finish(graph)
    assert transmitter.counters()["malformed"] and not transmitter.counters()["frames_sent"]
    assert "the sender has another code" in "".join(capfd.readouterr())


@pytest.mark.parametrize("name", LINKS)
def test_a_file_source_and_a_file_sink_work_as_with_any_modem(tmp_path, name):
    content, graph = make_file(tmp_path, 100000 if name == "sm" else 777), gr.top_block()
    transmitter, receiver = link_of(name, graph, output="stream")
    sink = blocks.vector_sink_b()
    graph.connect(blocks.file_source(1, "original"), transmitter)
    graph.connect(receiver, sink)
    finish(graph)
    assert bytes(sink.data()) == content


def test_a_stream_input_takes_no_more_than_the_link_sends():
    source, zeros = antijam.source_node(antijam.turbo_code(), input="stream"), blocks.null_source(1)
    graph = gr.top_block()
    graph.connect(zeros, source)
    for antenna in range(2):
        graph.connect((source, antenna), blocks.head(8, 500 * CYCLE), blocks.null_sink(8))
    finish(graph)
    assert 500 * FRAME <= source.nitems_read(0) < 520 * FRAME


def test_a_fast_feeder_does_not_starve_the_source():
    from gnuradio import pdu

    source = antijam.source_node(antijam.turbo_code(), max_queue_bytes=1 << 20)
    graph, cutter = gr.top_block(), pdu.tagged_stream_to_pdu(gr.types.byte_t, "length")
    graph.connect(
        blocks.null_source(1), blocks.stream_to_tagged_stream(1, 1, 1500, "length"), cutter
    )
    graph.msg_connect(cutter, "pdus", source, "pdus")
    for antenna in range(2):
        graph.connect((source, antenna), blocks.null_sink(8))
    graph.start()
    try:
        wait_until(lambda: source.counters()["packets_refused"] > 1000)
        wanted = source.counters()["frames_sent"] + 5000
        wait_until(lambda: source.counters()["frames_sent"] > wanted)
        assert source.nmsgs(pmt.intern("pdus")) == 0
    finally:
        graph.stop()
        graph.wait()


def test_a_tail_of_zeros_follows_the_last_cycle():
    lengths = []
    for tail in (0, 12345):
        source = antijam.source_node(antijam.turbo_code(), tail=tail)
        source.send(b"one")
        source.finish()
        lengths.append(len(run_block(source)[0]))
    assert lengths[1] == lengths[0] + 12345
