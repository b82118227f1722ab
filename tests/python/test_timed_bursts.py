"""The nodes' tags for gr-uhd, checked without any radio."""
from fractions import Fraction

import numpy as np
import pmt
import pytest
from gnuradio import antijam, blocks, gr

import support

RATE = 1000000
LINK = (
    antijam.turbo_code(),
    antijam.ofdm_waveform(sample_rate=RATE),
    antijam.slot_plan(relay_delay=3),
)
PLAN = antijam.describe_link(*LINK)
EPOCH = 10**9


def tag(offset, key, value):
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": value})


def rx_time(offset, sample):
    return tag(
        offset,
        "rx_time",
        pmt.make_tuple(
            pmt.from_uint64(EPOCH + sample // RATE), pmt.from_double(sample % RATE / RATE)
        ),
    )


def bursts_of(node, samples=(), tags=()):
    """Each burst's time, in samples from the epoch; and the first antenna's stream."""
    graph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(2)]
    for port, stream in enumerate(samples):
        graph.connect(blocks.vector_source_c(stream.tolist(), tags=tags), (node, port))
    for port, sink in enumerate(sinks):
        graph.connect((node, port), sink)
    support.finish(graph)
    found = {
        key: [each for each in sinks[0].tags() if str(each.key) == key]
        for key in ("packet_len", "tx_time")
    }
    lengths = [pmt.to_long(each.value) for each in found["packet_len"]]
    assert (
        [each.offset for each in found["tx_time"]]
        == [each.offset for each in found["packet_len"]]
        == list(np.cumsum([0] + lengths)[:-1])
    )
    assert sum(lengths) == len(sinks[0].data())
    times = [pmt.to_python(each.value) for each in found["tx_time"]]
    return [
        float((seconds - EPOCH + Fraction(fraction)) * RATE) for seconds, fraction in times
    ], np.array(sinks[0].data())


def test_the_source_keeps_its_grid_when_it_falls_behind():
    readings = iter([0.99, 0.99, 0.99, 0.9999999, 1.5])

    def clock():
        now = next(readings, 9.0)
        return EPOCH + int(now), now % 1

    source = antijam.source_node(*LINK, output="bursts", clock=clock, lead_s=0.05)
    source.send(bytes(5 * 60))
    source.finish()
    times, stream = bursts_of(source)
    assert times == pytest.approx(
        [1040000 + slot * PLAN["cycle"] for slot in (0, 1, 2, 3, -(-510000 // PLAN["cycle"]))],
        abs=1e-3,
    )
    assert max(np.abs(stream.real).max(), np.abs(stream.imag).max()) < 0.75


def test_the_relay_takes_its_time_anew_after_an_overflow():
    sent = support.transmit(support.random_packets(12, 60), *LINK)
    lost = slice(3 * PLAN["cycle"] + 500, 6 * PLAN["cycle"] - 777)
    heard = np.delete(sent, lost, axis=1)
    foreign = [
        tag(5, "rx_time", pmt.intern("noon")),
        tag(6, "packet_len", pmt.from_long(3)),
        tag(7, "rx_rate", pmt.from_double(-1)),
    ]
    relay = antijam.relay_node(*LINK, output="bursts")
    times, _ = bursts_of(
        relay, heard, [rx_time(0, 999000), *foreign, rx_time(lost.start, 999000 + lost.stop)]
    )
    assert times == pytest.approx(
        [
            999000 + (frame + 3) * PLAN["cycle"] + PLAN["slot_starts"][1]
            for frame in (0, 1, 2, 6, 7, 8, 9, 10, 11)
        ],
        abs=4,
    )
    assert (relay.counters()["overflows"], relay.counters()["samples_lost"]) == (
        1,
        lost.stop - lost.start,
    )


@pytest.mark.parametrize("lead_s, tags", [(0.02, [rx_time(0, 0)]), (0.002, [])])
def test_an_answer_that_cannot_be_on_time_is_dropped_and_counted(lead_s, tags):
    relay = antijam.relay_node(*LINK, output="bursts", lead_s=lead_s)
    assert bursts_of(relay, support.transmit(support.random_packets(4, 60), *LINK), tags)[0] == []
    assert (relay.counters()["frames_late"], relay.counters()["frames_forwarded"]) == (4, 0)


def test_settings_that_a_radio_cannot_take_are_refused():
    with pytest.raises(ValueError, match="amplitude must be from 1e-06 to 0.35"):
        antijam.relay_node(*LINK, output="bursts", amplitude=1)
    with pytest.raises(ValueError, match="clock must"):
        antijam.source_node(*LINK, output="bursts")
    for settings, words in (
        ((2, 1, 1e6, 1e9), "cannot run 2 TX with 1 RX"),
        ((0, 4, 1e6, 1e9), "two channels"),
        ((2, 2, 40e6, 1e9), "to 30720000"),
        ((1, 0, 1e6, 0), "there is no default"),
    ):
        with pytest.raises(ValueError, match=words):
            antijam.check_radio("type=b200", *settings)
