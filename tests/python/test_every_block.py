"""What every block must take, with the defaults that Companion gives it."""
import numpy as np
import pmt
import pytest
from gnuradio import antijam, blocks, gr

from companion import DEFINITIONS, drop, make
from support import STREAMS, finish, pdu, wait_until

BLOCKS = [name for name in DEFINITIONS if not name.startswith("variable_")]
MESSAGE_COUNTERS = ["antijam_error_counter:pdus", "antijam_error_counter:frames"]
ENDLESS = {"antijam_jammer_source", "antijam_file_sender", "antijam_sigmf_source"}
VALUES = {
    # Its default file is empty.
    "antijam_file_sender": {"file": __file__, "repeat": "0"},
    "antijam_sigmf_source": {"repeat": "0"},
}
STRETCH = 5003
ODD_MESSAGES = [
    pmt.PMT_NIL,
    pmt.PMT_T,
    pmt.from_double(float("nan")),
    pmt.from_uint64(2**64 - 1),
    pmt.intern("=1+1\n"),
    pmt.cons(pmt.from_long(1), pmt.from_long(2)),
    pmt.cons(pmt.PMT_NIL, pmt.init_c32vector(2, [1, 2])),
    pmt.cons(pmt.cons(pmt.PMT_T, pmt.PMT_T), pmt.PMT_T),
    pmt.list3(pmt.from_long(1), pmt.PMT_F, pmt.make_vector(0, pmt.PMT_NIL)),
    pmt.make_tuple(pmt.from_uint64(2**64 - 1), pmt.from_double(float("inf"))),
    pmt.to_pmt({1: 2, "snr_db": "high", "sequence": -1, "delivered": True, "relay1": 3}),
    pmt.to_pmt({"frames_sent": -5, "next_sequence": 2**40, "heard": [None], "event_code": 7}),
    pmt.to_pmt({"used": np.array([1j]), "relay1": {"snr_db": float("nan")}}),
]


def hostile_items(kind, port):
    random = np.random.default_rng(port)
    if kind == np.uint8:
        return np.concatenate([random.integers(0, 256, 6 * STRETCH), np.zeros(STRETCH)]).astype(
            kind
        )
    scales = np.repeat(np.float32([1, np.nan, np.inf, 0, 3e38, 1e14, 1e-42, 1]), STRETCH)
    parts = random.uniform(-1, 1, (len(scales), 2)).astype(np.float32) * scales[:, None]
    return parts.view(np.complex64).ravel() if kind == np.complex64 else parts[:, 0]


def foreign_tags():
    keys = ("rx_time", "rx_rate", "tx_time", "packet_len", "other")
    return [
        gr.python_to_tag((997 * number, pmt.intern(key), value, pmt.PMT_F))
        for number, value in enumerate(ODD_MESSAGES)
        for key in keys
    ]


def feed(graph, block, repeats=False):
    sources = []
    for port in range(block.input_signature().max_streams()):
        kind, source, _ = STREAMS[block.input_signature().sizeof_stream_item(port)]
        sources.append(source(hostile_items(kind, port).tolist(), repeats, 1, foreign_tags()))
        graph.connect(sources[-1], (block, port))
    return sources


def message_inputs(dropped):
    return [port.key for port in dropped.active_sinks if port.domain == "message"]


def output_sizes(block):
    signature = block.output_signature()
    return [signature.sizeof_stream_item(port) for port in range(signature.max_streams())]


def counters_of(block):
    return block.counters() if hasattr(block, "counters") else {}


def assert_no_thread_died(capfd):
    printed = "".join(capfd.readouterr())
    assert "Traceback" not in printed and "thread_body_wrapper" not in printed


@pytest.mark.parametrize("block_id", [name for name in BLOCKS if name != "antijam_frame_log"])
def test_two_instances_take_hostile_streams_and_agree(platform, block_id, capfd):
    dropped = drop(platform, block_id, **VALUES.get(block_id, {}))[0]
    graph, twins, sinks = gr.top_block(), [make(dropped), make(dropped)], []
    for block in twins:
        feed(graph, block)
        if hasattr(block, "send"):
            block.send(b"a packet")
            # A transceiver ends with its input.
            if block_id != "antijam_transceiver_node":
                block.finish()
        for port, size in enumerate(output_sizes(block)):
            sinks.append(STREAMS[size][2]())
            head = [blocks.head(size, STRETCH)] if block_id in ENDLESS else []
            graph.connect((block, port), *head, sinks[-1])
    finish(graph)
    outputs = [np.array(sink.data()) for sink in sinks]
    for first, second in zip(outputs, outputs[len(outputs) // 2 :]):
        assert np.array_equal(first, second, equal_nan=True)
        assert np.isfinite(first).all() or block_id == "antijam_interleaver"
    assert counters_of(twins[0]) == counters_of(twins[1])
    assert not counters_of(twins[0]).get("packets_delivered")
    assert_no_thread_died(capfd)


@pytest.mark.parametrize("block_id", BLOCKS + MESSAGE_COUNTERS)
def test_a_block_goes_on_through_odd_messages_setters_and_a_restart(platform, block_id, capfd):
    block_id, _, mode = block_id.partition(":")
    dropped = drop(platform, block_id, **({"mode": mode} if mode else VALUES.get(block_id, {})))[0]
    graph, block = gr.top_block(), make(dropped)
    sources = feed(graph, block, repeats=True)
    sinks = [blocks.null_sink(size) for size in output_sizes(block)]
    for port, sink in enumerate(sinks):
        graph.connect((block, port), sink)
    senders = {
        port: blocks.message_strobe(pdu(b"a packet"), 50) for port in message_inputs(dropped)
    }
    for port, sender in senders.items():
        graph.msg_connect(sender, "strobe", block, port)

    def goes_on():
        # More items than the stream buffers beside a block can hold.
        for count in [s.nitems_written for s in sources] or [s.nitems_read for s in sinks]:
            wanted = count(0) + (1 << 19)
            wait_until(lambda: count(0) > wanted)

    for _ in range(2):
        graph.start()
        try:
            for port in senders:
                for message in [*ODD_MESSAGES, pdu(b"")]:
                    getattr(block, "source", block)._post(pmt.intern(port), message)
            for callback in (
                dropped.templates.render("callbacks") if dropped.templates.get("callbacks") else []
            ):
                eval(f"block.{callback}", {"antijam": antijam, "block": block})
            goes_on()
            for port in senders:
                wait_until(lambda: getattr(block, "source", block).empty_p(pmt.intern(port)))
        finally:
            graph.stop()
            graph.wait()
    assert_no_thread_died(capfd)
