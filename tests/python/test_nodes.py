"""Source, Relay and Destination Nodes in flowgraphs."""
import numpy as np
import pmt
import pytest
from gnuradio import antijam, blocks, gr, pdu

import support
from support import faded_jammer, propagate, random_packets, receive, run_block, transmit

CODE = antijam.turbo_code()
DIRECT = antijam.turbo_code(relays=0)
PLAN = antijam.describe_link(CODE)


def relayed(samples, code=CODE, chunk=10**8, **settings):
    relay = antijam.relay_node(code, rx_antennas=len(samples), **settings)
    return np.array(run_block(relay, *samples, chunk=chunk)), relay.counters()


def add(*paths):
    length = min(path.shape[1] for path in paths)
    return sum(path[:, :length] for path in paths)


def noise_for(ebn0_db, code=CODE):
    return 10 ** (-ebn0_db / 10) / antijam.efficiency(code)


def test_packets_of_any_length_cross_as_pdus():
    packets = [
        np.random.default_rng(length).bytes(length) for length in (0, 1, 59, 60, 61, 120, 20000)
    ]
    source, destination, store = (
        antijam.source_node(DIRECT, source_id=77),
        antijam.destination_node(DIRECT),
        blocks.message_debug(),
    )
    for message in [
        *map(support.pdu, packets),
        pmt.intern("no PDU"),
        pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(1, [1])),
    ]:
        source._post(pmt.intern("pdus"), message)
    source._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    graph = gr.top_block()
    for antenna in range(2):
        graph.connect((source, antenna), (destination, antenna))
    graph.msg_connect(destination, "pdus", store, "store")
    support.finish(graph)
    assert [support.payload_of(each) for each in support.stored(store)] == packets
    assert pmt.to_python(pmt.car(store.get_message(0))) == {"source_id": 77}
    assert source.counters()["malformed"] == 2


def test_joint_decoding_delivers_what_neither_burst_can():
    packets = random_packets(40, 60)
    sent = transmit(packets, CODE)
    answers, _ = relayed(propagate(sent, noise_power=0.01, seed=2))
    direct, via_relay = propagate(sent, seed=3), propagate(answers, seed=4)
    noise = support.jam(sent.shape[1], power_db=support.db(noise_for(2)), outputs=2)
    assert len(receive(add(direct, noise), CODE)[0]) < 15
    assert len(receive(add(via_relay, noise), CODE)[0]) < 5
    delivered, reports, counters = receive(add(direct, via_relay, noise), CODE)
    assert delivered == packets
    assert counters["frames_direct"] == sum(list(report["used"]) == [0] for report in reports) < 15
    assert all(
        list(report["used"]) == [0, 1] and report["iterations"] > 1
        for report in reports
        if not report["direct"]
    )


def test_either_burst_alone_is_enough_when_strong():
    packets = random_packets(10, 100)
    sent = transmit(packets, CODE)
    assert receive(propagate(sent, noise_power=0.03), CODE)[0] == packets
    assert receive(propagate(relayed(sent)[0], noise_power=0.03), CODE)[0] == packets


def test_two_relays_do_better_than_one():
    code = antijam.turbo_code(relays=2)
    packets = random_packets(40, 60)
    sent = transmit(packets, code)
    paths = [propagate(sent, "none", noise_power=7)] + [
        propagate(relayed(sent, code, index=index)[0], "none") for index in (1, 2)
    ]
    assert len(receive(add(*paths[:2]), code)[0]) < 20
    delivered, reports, _ = receive(add(*paths), code)
    assert len(delivered) >= 36
    assert any(list(report["used"]) == [0, 1, 2] for report in reports)


def test_a_selective_relay_keeps_bad_frames_to_itself():
    heard = propagate(transmit(random_packets(30, 60), CODE), "none", noise_power=noise_for(1.5))
    _, selective = relayed(heard)
    _, always = relayed(heard, forwarding="always")
    assert 5 < selective["frames_bad_crc"] < 30
    assert selective["frames_forwarded"] == 30 - selective["frames_bad_crc"]
    assert always["frames_forwarded"] == 30


def test_the_relay_answers_in_its_slot_and_is_deaf_meanwhile():
    first = transmit([b"one"], CODE)
    answer, _ = relayed(first)
    start = PLAN["cycle"] + PLAN["slot_starts"][1]
    assert np.flatnonzero(answer[0])[[0, -1]] == pytest.approx(
        [start, start + PLAN["burst_lengths"][1]], abs=8
    )
    intruder = transmit([b"two"], CODE, source_id=1)
    for delay, heard in ((start + 100, 1), (start + PLAN["burst_lengths"][1] + 100, 2)):
        both = np.pad(first, ((0, 0), (0, delay))) + np.pad(intruder, ((0, 0), (delay, 0)))
        assert relayed(both)[1]["frames_heard"] == heard


def test_a_relay_without_time_drops_and_counts():
    slots = antijam.slot_plan(guard=32, relay_delay=0)
    answer, counters = relayed(transmit(random_packets(5, 60), CODE, slots=slots), slots=slots)
    assert counters["frames_late"] > 0
    assert counters["frames_late"] + counters["frames_forwarded"] == 5
    roomy = antijam.slot_plan(guard=300, relay_delay=0)
    assert (
        relayed(transmit(random_packets(5, 60), CODE, slots=roomy), slots=roomy)[1][
            "frames_forwarded"
        ]
        == 5
    )


def test_any_chunking_and_either_number_of_threads_gives_the_same_result():
    sent = transmit(random_packets(25, 60), CODE)
    at_relay = propagate(sent, noise_power=noise_for(6), seed=2)
    answers = [relayed(at_relay, chunk=chunk)[0] for chunk in (10**8, 97)]
    assert np.array_equal(*answers)
    heard = add(propagate(sent, noise_power=noise_for(-1.5), seed=3), propagate(answers[0], seed=4))
    results = [receive(heard, CODE, chunk=chunk) for chunk in (10**8, 1000, 17)]
    results.append(receive(heard, CODE, threads=1))
    assert 0 < len(results[0][0]) < 25
    for packets, reports, counters in results[1:]:
        assert (packets, repr(reports), counters) == (
            results[0][0],
            repr(results[0][1]),
            results[0][2],
        )


@pytest.mark.parametrize("k, modulation", [(40, "64qam"), (512, "bpsk"), (20000, "qpsk")])
def test_a_stream_that_ends_with_its_last_burst_loses_nothing(k, modulation):
    link = antijam.turbo_code(k, interleaver="random", relays=0), antijam.ofdm_waveform(
        modulation=modulation
    )
    sent = transmit([b"a", b"b", b"c"], *link)
    assert receive(sent[:, : -antijam.slot_plan().guard], *link)[0] == [b"a", b"b", b"c"]


@pytest.mark.parametrize("js_db", [-200, 25])
@pytest.mark.parametrize("damage", [np.nan, np.inf, 1e30, 1e9, "clip"])
def test_bad_samples_cost_only_the_frames_they_touch(damage, js_db):
    packets = random_packets(12, 60)
    heard = propagate(transmit(packets, DIRECT), noise_power=0.05)
    heard += faded_jammer(heard.shape[1], js_db)
    cycle = antijam.describe_link(DIRECT)["cycle"]
    for place in (
        slice(2 * cycle, 3 * cycle - 320),
        slice(5 * cycle + 3600, 5 * cycle + 3601),
        slice(8 * cycle - 200, 8 * cycle - 150),
    ):
        heard[:, place] = np.sign(heard[:, place].real) * 100 if damage == "clip" else damage
    delivered = receive(heard, DIRECT)[0]
    assert [packet for packet in delivered if packet not in (packets[2], packets[5])] == packets[
        :2
    ] + packets[3:5] + packets[6:]


@pytest.mark.parametrize("gain, dc", [(1e-12, 0), (1e12, 0), (1, 3)])
def test_any_amplitude_and_a_dc_offset_are_received(gain, dc):
    packets = random_packets(5, 60)
    assert (
        receive(
            propagate(transmit(packets, DIRECT), noise_power=0.1, cfo_hz=23e3) * gain + dc, DIRECT
        )[0]
        == packets
    )


def test_a_dead_antenna_does_no_harm():
    packets = random_packets(5, 60)
    heard = propagate(transmit(packets, DIRECT), noise_power=0.05, rx_antennas=3)
    heard += faded_jammer(heard.shape[1], 25, rx_antennas=3)
    for dead in range(3):
        assert receive(heard * (np.arange(3) != dead)[:, None], DIRECT)[0] == packets


def test_the_frequency_search_reaches_as_far_as_asked():
    packets = random_packets(5, 60)
    heard = propagate(transmit(packets, DIRECT), noise_power=0.3, cfo_hz=-600e3)
    assert receive(heard, DIRECT)[0] == []
    assert receive(heard, DIRECT, max_cfo_hz=600e3)[0] == packets


@pytest.mark.parametrize("snr_db, js_db", [(0, None), (20, None), (5, 10), (10, 30)])
def test_the_stats_tell_the_levels(snr_db, js_db):
    heard = propagate(
        transmit(random_packets(200, 60), DIRECT),
        "block",
        block_length=8000,
        noise_power=10 ** (-snr_db / 10),
        cfo_hz=-17e3,
    )
    if js_db is not None:
        jammer = faded_jammer(heard.shape[1], 0)
        heard += jammer * np.sqrt(10 ** (js_db / 10) / support.power(jammer))
    reports = receive(heard, DIRECT)[1]

    def median(key):
        return np.median([report[key] for report in reports if key in report])

    assert median("snr_db") == pytest.approx(snr_db, abs=1 if js_db is None else 2.5)
    assert median("js_db") == (-np.inf if js_db is None else pytest.approx(js_db, abs=1))
    assert median("cfo_hz") == pytest.approx(-17e3, abs=100)
    assert median("cancelled") == (js_db is not None)


def test_a_file_crosses_when_a_jammer_30_db_up_comes_on_partway():
    packets = random_packets(150, 60)
    sent = transmit(packets, CODE)
    count, switch = sent.shape[1], 60 * PLAN["cycle"] + 1234

    def digitized(signal, seed):
        heard = add(signal, faded_jammer(count, 30, seed) * (np.arange(count) >= switch))
        step = 4 * np.sqrt(1000) / 2048
        return step * (
            np.clip(np.round(heard.real / step), -2048, 2047)
            + 1j * np.clip(np.round(heard.imag / step), -2048, 2047)
        )

    answers, _ = relayed(
        digitized(propagate(sent, gain_db=8, noise_power=noise_for(8), cfo_hz=9e3, seed=2), 5)
    )
    heard = digitized(
        add(
            propagate(sent, noise_power=noise_for(8), cfo_hz=23e3, seed=3),
            propagate(answers, gain_db=3, cfo_hz=14e3, seed=4),
        ),
        6,
    )
    delivered = receive(heard, CODE)[0]
    assert {number for number, packet in enumerate(packets) if packet not in delivered} <= {
        59,
        60,
        61,
    }
    assert len(receive(heard, CODE, canceller=False)[0]) <= 61


@pytest.mark.parametrize("jammer_db", [None, 33])
@pytest.mark.slow
def test_1e8_samples_without_a_signal_deliver_nothing(jammer_db):
    graph, destination = gr.top_block(), antijam.destination_node(CODE)
    if jammer_db is None:
        air = antijam.jammer_source(outputs=2)
    else:
        air = antijam.mimo_channel(tx_antennas=1, doppler_hz=20, noise_power=1)
        graph.connect(antijam.jammer_source(power_db=jammer_db), air)
    for antenna in range(2):
        graph.connect((air, antenna), blocks.head(8, 10**8), (destination, antenna))
    support.finish(graph)
    counters = destination.counters()
    print(counters)
    assert counters["samples"] == 10**8
    assert counters["frames_delivered"] == counters["packets_delivered"] == counters["bursts"] == 0
    assert counters["detections"] < 130


def test_a_packet_over_the_limit_is_lost_and_counted():
    packets = [bytes(150), bytes(151), b"after"]
    delivered, _, counters = receive(transmit(packets, DIRECT), DIRECT, max_packet_bytes=150)
    assert delivered == [packets[0], packets[2]] and counters["packets_lost"] == 1


def test_empty_packets_cannot_fill_the_queue_without_end():
    source = antijam.source_node(CODE, max_queue_bytes=1000)
    for _ in range(100):
        source.send(b"")
    assert source.counters()["packets_refused"] > 50


def test_the_source_waits_for_all_its_feeders_and_can_run_again():
    source, destination = antijam.source_node(DIRECT, feeders=2), antijam.destination_node(DIRECT)
    graph = gr.top_block()
    for antenna in range(2):
        graph.connect((source, antenna), (destination, antenna))
    for count in (1, 300):
        packets = pdu.tagged_stream_to_pdu(gr.types.byte_t, "length")
        graph.connect(
            blocks.vector_source_b([7] * 10 * count),
            blocks.stream_to_tagged_stream(1, 1, 10, "length"),
            packets,
        )
        graph.msg_connect(packets, "pdus", source, "pdus")
    support.finish(graph)
    assert destination.counters()["packets_delivered"] == 301

    alone = antijam.source_node(DIRECT)
    for packet in (b"first", b"second"):
        alone.send(packet)
        alone.finish()
        assert receive(run_block(alone), DIRECT)[0] == [packet]
