"""No rate without evidence, and a silent link is a failing one."""
import math

import numpy as np
import pmt
from gnuradio import antijam, blocks, gr
from gnuradio.antijam.lab.counts import Counts
from gnuradio.antijam.radio import history

from support import finish, pdu, run_block, stored, wait_until


def test_with_nothing_counted_every_rate_is_nan():
    bits, frames = antijam.error_counter(8), antijam.frame_error_counter()
    rates = [bits.ber(), bits.fer(), frames.direct_fer(), frames.joint_fer()]
    rates += [antijam.packet_error_counter().per(), Counts().fer, Counts().ber]
    assert all(map(math.isnan, rates))


def test_frames_that_never_come_are_errors():
    counter = antijam.error_counter(8)
    run_block(counter, np.zeros(80), np.zeros(16))
    assert (counter.counters()["frames_missing"], counter.fer(), counter.ber()) == (8, 0.8, 0.4)


def test_a_stream_that_stalls_shows_as_failing_while_it_runs():
    counter, graph = antijam.error_counter(8), gr.top_block()
    graph.connect(blocks.vector_source_b([0] * 8, True), counter)
    silent = antijam.destination_node(antijam.turbo_code(), rx_antennas=1, output="stream")
    graph.connect(blocks.null_source(8), blocks.throttle(8, 1e6), silent, (counter, 1))
    graph.start()
    wait_until(lambda: not math.isnan(counter.fer()))
    fer = counter.fer()
    graph.stop()
    graph.wait()
    assert fer == 1


def test_a_dead_link_fails_in_the_frame_counter():
    code = antijam.turbo_code()
    source, counter = antijam.source_node(code), antijam.frame_error_counter()
    destination, graph = antijam.destination_node(code), gr.top_block()
    channel = antijam.mimo_channel(gain_db=-100, noise_power=1)
    for port in range(2):
        graph.connect((source, port), (channel, port), (destination, port))
    graph.msg_connect(source, "stats", counter, "sent")
    graph.msg_connect(destination, "stats", counter, "received")
    source.send(bytes(200))
    source.finish()
    finish(graph)
    assert counter.joint_fer() == counter.direct_fer() == 1


def test_the_packet_counter_speaks_though_nothing_arrives():
    counter, store, graph = antijam.packet_error_counter(), blocks.message_debug(), gr.top_block()
    graph.msg_connect(counter, "stats", store, "store")
    graph.start()
    for number in range(20):
        counter._post(pmt.intern("sent"), pdu([number]))
    wait_until(store.num_messages)
    graph.stop()
    graph.wait()
    assert pmt.to_python(stored(store)[0])["per"] == 1


def test_the_view_shows_nothing_at_first_then_the_rate_then_failure():
    def shown():
        return dict(zip(history.CURVES, curves.tick()[:, -1]))

    curves = history.LinkHistory(patience_s=0.3)
    assert set(shown().values()) == {history.NO_VALUE}
    for direct in (True, False):
        curves.take(pmt.to_pmt({"delivered": True, "direct": direct, "snr_db": 7.0}))
    assert [shown()[name] for name in ("snr_db", "direct_fer", "fer")] == [7, 0.5, 0]
    assert (shown()["fer"], shown()["snr_db"]) == (1, history.NO_VALUE)
