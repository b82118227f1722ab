"""No queue grows without limit, and what one refuses is counted and said."""
import threading

import numpy as np
import pmt
import pytest
from gnuradio import antijam, blocks, gr

from support import connect_inputs, finish, receive, run_block, transmit, wait_until

CODE = antijam.turbo_code(k=64, relays=0)
WAVEFORM = antijam.ofdm_waveform(tx_antennas=1, modulation="qpsk", sample_rate=1e6)
LINK = CODE, WAVEFORM, antijam.slot_plan(guard=32)
FFH = antijam.ffh_code(frame_bytes=16), antijam.ffh_waveform()
MAX_UNREAD = 4096
FRAMES = 6000


def cycle_s(*link):
    return antijam.describe_link(*link)["cycle"] / link[1].sample_rate


@pytest.mark.parametrize(
    "make, link", [(antijam.source_node, LINK), (antijam.ffh_transmitter, FFH)], ids=["ofdm", "ffh"]
)
def test_a_packet_that_would_wait_too_long_is_refused(make, link, capfd):
    source = make(*link, max_queue_s=10.5 * cycle_s(*link))
    assert [source.send(b"") for _ in range(13)] == [True] * 11 + [False] * 2
    assert source.counters()["packets_refused"] == 2
    assert "".join(capfd.readouterr()).count("max_queue_s") == 1


def test_the_wait_is_counted_in_frames_and_ends_as_they_are_sent():
    source = antijam.source_node(*LINK, max_queue_s=10.5 * cycle_s(*LINK))
    for _ in range(2):
        assert source.send(bytes(1000)) and not source.send(b"x")
        source.finish()
        run_block(source)
    assert source.counters()["packets_sent"] == 2


def test_without_a_time_limit_minutes_of_packets_are_kept():
    source = antijam.source_node(*LINK)
    assert all(source.send(bytes(1500)) for _ in range(round(300 / cycle_s(*LINK) / 375)))


@pytest.mark.parametrize("limit", [{"max_queue_s": 1e-9}, {"max_queue_bytes": 1}], ids=str)
def test_a_file_waits_for_the_queue_and_loses_nothing(tmp_path, limit):
    content = np.random.default_rng(1).bytes(300)
    (tmp_path / "file").write_bytes(content)
    source = antijam.source_node(*LINK, file=tmp_path / "file", **limit)
    assert b"".join(receive(run_block(source), *LINK)[0]) == content


class Reader(gr.basic_block):
    """Takes no message until `may_read` is set."""

    def __init__(self):
        super().__init__("stalled reader", [], [])
        self.may_read, self.messages = threading.Event(), []
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.take)

    def take(self, message):
        self.may_read.wait()
        self.messages.append(message)


@pytest.fixture(scope="module")
def many_frames():
    return transmit([b"x"] * FRAMES, *LINK)


def receiving(samples):
    graph, destination = gr.top_block(), antijam.destination_node(*LINK, rx_antennas=1)
    graph.connect(blocks.vector_source_c(samples[0]), destination)
    return graph, destination


def test_a_receiver_waits_for_a_stalled_reader_and_says_so(many_frames, capfd):
    (graph, destination), reader, said = receiving(many_frames), Reader(), []
    graph.msg_connect(destination, "stats", reader, "in")
    graph.start()
    try:
        wait_until(lambda: said.extend(capfd.readouterr()) or "stalled reader" in "".join(said))
        assert MAX_UNREAD < destination.counters()["frames_delivered"] < MAX_UNREAD + 500
    finally:
        reader.may_read.set()
    graph.wait()
    assert len(reader.messages) == FRAMES


def test_a_reader_that_has_ended_holds_nothing_up(many_frames):
    (graph, destination), reader = receiving(many_frames), blocks.message_debug()
    other = antijam.destination_node(*LINK, rx_antennas=1)
    connect_inputs(graph, other, [[0]])
    for feed in (destination, other):
        graph.msg_connect(feed, "pdus", reader, "store")
    finish(graph)
    assert destination.counters()["frames_delivered"] == FRAMES
    assert reader.nmsgs(pmt.intern("store")) < MAX_UNREAD + 500


def test_a_transmitter_keeps_only_its_newest_totals_for_a_stalled_reader():
    graph, source, reader = gr.top_block(), antijam.source_node(*LINK, max_queue_bytes=1), Reader()
    graph.connect(source, blocks.head(gr.sizeof_gr_complex, 1), blocks.null_sink(8))
    graph.msg_connect(source, "stats", reader, "in")
    graph.start()
    try:
        source.send(bytes(10**6))
        assert not any(source.send(b"x") for _ in range(FRAMES))
        assert MAX_UNREAD - 2 <= reader.nmsgs(pmt.intern("in")) <= MAX_UNREAD + 2
    finally:
        reader.may_read.set()
        graph.stop()
        graph.wait()


class ShortStream(gr.sync_block):
    """Gives one sample, and ends once `is_over()`."""

    def __init__(self, is_over):
        super().__init__("short stream", [], [np.complex64])
        self.is_over = is_over

    def work(self, inputs, outputs):
        if self.nitems_written(0) == 0:
            outputs[0][0] = 0
            return 1
        wait_until(self.is_over)
        return -1


def test_an_antenna_that_outlasts_another_is_logged(capfd):
    graph, destination = gr.top_block(), antijam.destination_node(*LINK, rx_antennas=2)
    shorter = ShortStream(lambda: destination.nitems_read(1) > 2000)
    graph.connect(shorter, (destination, 0))
    graph.connect(blocks.vector_source_c([0] * 5000), (destination, 1))
    finish(graph)
    assert "input 1 had at least" in "".join(capfd.readouterr())
