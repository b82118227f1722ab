"""Weak bursts, the iterative receiver, adaptive partners, and any number of threads."""
import numpy as np
import pytest
from gnuradio import antijam, blocks, gr

from support import (
    faded_jammer,
    finish,
    payload_of,
    points,
    propagate,
    random_packets,
    receive,
    run_block,
    stored,
    transmit,
)

PACKETS = random_packets(60, 30)


def fer(line):
    return [point["fer"] for point in points(f"ber {line} --frame-errors 0")]


def test_with_two_or_three_relays_the_real_receiver_loses_under_a_frame_in_a_hundred():
    line = "ofdm --receiver real --relay ideal --cfo 23000 --ebn0 -1 --frames 500 --relays"
    # With only the bursts that the search finds by itself, these lose 0.03 and 0.10.
    assert max(fer(f"{line} 2") + fer(f"{line} 3")) <= 0.008


@pytest.mark.parametrize("key", [None, bytes(32)], ids=["format 1", "format 2"])
def test_bursts_too_weak_to_be_found_add_to_their_frames(key):
    link = antijam.turbo_code(relays=2), antijam.ofdm_waveform(key=key)
    source = transmit(PACKETS, *link)
    answers = [run_block(antijam.relay_node(*link, index=index), *source) for index in (1, 2)]
    # The second relay's bursts have an SNR of -13 dB, and the others one of -8.
    sent = source + np.array(answers[0]) + 0.56 * np.array(answers[1])
    packets, _, counters = receive(propagate(sent, "none", taps=1, noise_power=6), *link)
    assert counters["weak_bursts"] >= 2 and len(set(packets) & set(PACKETS)) >= 54


def test_only_frames_that_fail_go_to_the_iterative_receiver():
    code = antijam.turbo_code(relays=0)
    sent = transmit(PACKETS, code)
    strong, weak = (
        receive(propagate(sent, noise_power=noise, seed=3), code)[2] for noise in (0.1, 4.5)
    )
    assert (strong["frames_delivered"], strong["frames_refined"]) == (60, 0)
    assert weak["frames_refined"] >= 6


@pytest.mark.parametrize("key", [None, bytes(32)], ids=["format 1", "format 2"])
def test_any_number_of_threads_gives_the_same_packets_and_stats(key):
    link = antijam.turbo_code(), antijam.ofdm_waveform(key=key)
    source = transmit(PACKETS, *link)
    heard = propagate(source + run_block(antijam.relay_node(*link), *source), noise_power=1.8)
    heard += faded_jammer(heard.shape[1], 20)
    results = [
        receive(heard, *link, threads=threads, chunk=chunk)
        for threads, chunk in ((1, 10**8), (2, 10**8), (3, 1000), (7, 10**8))
    ]
    assert 10 < len(results[0][0]) and results[0][2]["frames_direct"] < 60
    assert [result[0] for result in results[1:]] == 3 * [results[0][0]]
    assert len({repr(result[1]) for result in results}) == 1


@pytest.mark.parametrize("relay_delay", [0, 1, 20])
@pytest.mark.parametrize("key", [None, bytes(32)], ids=["format 1", "format 2"])
def test_a_relay_answers_alike_on_any_number_of_threads(key, relay_delay):
    slots = antijam.slot_plan(guard=1500, relay_delay=relay_delay)
    link = antijam.turbo_code(), antijam.ofdm_waveform(key=key), slots
    heard = propagate(transmit(2 * PACKETS, *link), noise_power=0.6)
    heard += faded_jammer(heard.shape[1], 20)
    results = []
    for threads, chunk in ((1, 10**8), (2, 10**8), (5, 10**8), (3, 9000)):
        relay = antijam.relay_node(*link, threads=threads)
        results.append(
            (np.array(run_block(relay, *heard, chunk=chunk)).tobytes(), relay.counters())
        )
    assert 0 < results[0][1]["frames_bad_crc"] < 110
    assert all(result == results[0] for result in results)


def test_the_hopping_decoder_counts_alike_on_any_number_of_threads():
    line = "ber ffh --ebn0 4.9 --ebnj 10 --symbols 8000 --iterations 6 --frames 1 --threads"
    errors = {points(line, threads)[0]["bit_errors"] for threads in (1, 2, 5)}
    assert len(errors) == 1 and min(errors) > 0


def test_adaptive_partners_are_never_worse_than_a_source_alone():
    line = "sm --antennas 4x2 --modulation qpsk --k 256 --snr 5 --frames 3000"
    (alone,) = fer(line)
    adaptive = [fer(f"{line} --relay adaptive --sr-snr {level}")[0] for level in (-5, 5, 10, 20)]
    chance = 4 * np.sqrt(2 * alone / 3000)
    assert max(adaptive) < alone + chance and adaptive[-1] < alone - chance
    assert fer(f"{line} --relay selective --sr-snr -5")[0] > alone + chance


def partners(forwarding, gains_db, key=None):
    """The packets delivered, and each partner's counters. Partner i hears at gains_db[i]."""
    link = antijam.turbo_code(), antijam.spatial_waveform("sm", 2, key=key)
    slots = antijam.partner_slots(*link, relay_delay=3 if key else 1)
    nodes = [antijam.partner_node(*link, slots, i, 2, forwarding) for i in (1, 2)]
    graph, store = gr.top_block(), blocks.message_debug()
    receiver = antijam.spatial_receiver(*link, slots, rx_antennas=2)
    air = antijam.mimo_channel(8, 2, fading="static", taps=1, noise_power=0.1)
    for i, node in enumerate(nodes):
        between = antijam.mimo_channel(fading="static", gain_db=gains_db[i], noise_power=0.01)
        for port in range(2):
            graph.connect((nodes[1 - i], port), (between, port), (node, port))
        for port in range(4):
            graph.connect((node, port), (air, 4 * i + port))
        for packet in PACKETS[i::2]:
            node.send(packet)
        node.finish()
    for port in range(2):
        graph.connect((air, port), (receiver, port))
    graph.msg_connect(receiver, "pdus", store, "store")
    finish(graph)
    return {payload_of(each) for each in stored(store)}, [node.counters() for node in nodes]


@pytest.mark.parametrize("key", [None, bytes(32)], ids=["format 1", "format 2"])
@pytest.mark.parametrize("gains_db", [(0, 0), (0, -60), (-60, -60)])
def test_an_adaptive_partner_forwards_only_when_both_have_heard(gains_db, key):
    packets, counters = partners("adaptive", gains_db, key)
    assert packets == set(PACKETS)
    for each in counters:
        assert each["partner_timeouts"] == 0
        assert each["frames_forwarded"] + each["own_parities"] == 30
        assert each["frames_forwarded"] >= 27 if min(gains_db) == 0 else each["own_parities"] == 30


@pytest.mark.parametrize("code, k", [("15/13", 1024), ("5/7", 512), ("35/23", 100), ("5/7", 790)])
def test_max_log_8_is_about_as_good_as_max_log(code, k):
    line = f"turbo --code {code} --k {k} --ebn0 1 --iterations 6 --frames 6000 --decoder"
    (narrow,), (wide,) = fer(f"{line} max-log-8"), fer(f"{line} max-log")
    assert 0 < narrow < 1.3 * wide + 0.002
