"""The blocks of burst format 3."""
import pickle

import numpy as np
import pmt
import pytest
from gnuradio import antijam, blocks, gr

from support import finish, jam, payload_of, propagate, random_packets, run_block, wait_until
from test_timed_bursts import EPOCH, RATE, bursts_of

SCHEMES = antijam.mcs_schemes()
TOP = SCHEMES[-1]["mcs"]
PLAIN = next(each["mcs"] for each in SCHEMES if each["spreading"] == 1)
# It works far under the noise, and is still quick to try.
SPREAD = max(each["mcs"] for each in SCHEMES if each["snr_db"] < -17)


def sent(link, packets, **settings):
    transmitter = antijam.mcs_transmitter(link, **settings)
    for packet in packets:
        transmitter.send(packet)
    transmitter.finish()
    return np.array(run_block(transmitter))


def heard(samples, link=antijam.mcs_link(), **settings):
    """The packets, the stats and the receiver."""
    receiver = antijam.mcs_receiver(link, len(samples), **settings)
    messages = {"pdus": [], "stats": []}
    run_block(receiver, *samples, messages=messages)
    return [*map(payload_of, messages["pdus"])], [*map(pmt.to_python, messages["stats"])], receiver


def through_air(samples, **channel):
    padded = np.pad(samples, ((0, 0), (20000, 1000)))
    return propagate(padded, **{"taps": 2, "rx_antennas": 2, "noise_power": 1e-5, **channel})


def test_the_list_of_schemes_suits_the_antennas():
    assert [each["mcs"] for each in SCHEMES] == list(range(TOP + 1))
    for antennas in ((1, 2), (2, 1)):
        fewer = antijam.mcs_schemes(*antennas)
        assert [each["mcs"] for each in fewer] == [s["mcs"] for s in SCHEMES if s["streams"] == 1]
    with pytest.raises(ValueError, match="mcs must be"):
        antijam.mcs_link(TOP, tx_antennas=1)


def test_a_link_is_a_value_and_hides_its_key():
    link = antijam.mcs_link(3, 1, 5e6, 100, key=b"k" * 32)
    assert pickle.loads(pickle.dumps(link)) == link != antijam.mcs_link(3, 1, 5e6, 100)
    with pytest.raises(TypeError) as error:
        antijam.mcs_link("three", key=b"k" * 32)
    assert "kkk" not in str(error.value) + repr(link) + str(link)


@pytest.mark.parametrize("key", [None, b"k" * 32], ids=["plain", "keyed"])
@pytest.mark.parametrize("mcs", [SPREAD, PLAIN, TOP])
def test_packets_cross_and_the_stats_name_their_scheme(mcs, key):
    packets = [b"", *random_packets(3, 30), *random_packets(1, 30 + 40 * mcs, seed=1)]
    air = through_air(sent(antijam.mcs_link(mcs, key=key), packets), cfo_hz=11e3, rx_antennas=3)
    got, stats, receiver = heard(air, antijam.mcs_link(key=key))
    assert got == packets and receiver.diagnosis() == []
    assert {(each["mcs"], each["delivered"]) for each in stats} == {(mcs, True)}


def test_spreading_outlasts_a_jammer_that_ends_a_faster_scheme():
    packets = random_packets(4, 20)
    for mcs, wanted in ((SPREAD, packets), (TOP - 16, [])):
        air = through_air(sent(antijam.mcs_link(mcs), packets), fading="none")
        assert heard(air + jam(air.shape[1], power_db=15, outputs=2))[0] == wanted


@pytest.mark.parametrize("feed", ["file", "stream"])
def test_an_input_that_is_read_on_demand_fills_whole_bursts(feed, tmp_path):
    link = antijam.mcs_link(TOP)
    shape = antijam.describe_link(link)
    content = random_packets(1, 5 * shape["burst_frames"] * shape["frame_bytes"])[0]
    (tmp_path / "file").write_bytes(content)
    if feed == "file":
        samples = run_block(antijam.mcs_transmitter(link, file=tmp_path / "file"))
    else:
        transmitter = antijam.mcs_transmitter(link, input="stream")
        samples = run_block(transmitter, np.frombuffer(content, np.uint8))
    assert len(samples[0]) == 5 * shape["cycle"]
    assert 8 * len(content) / len(samples[0]) == pytest.approx(shape["bits_per_sample"])
    got, _, receiver = heard(np.array(samples))
    assert b"".join(got) == content and receiver.counters()["source_bursts"] == 5


def test_the_scheme_changes_while_the_flowgraph_runs():
    graph, store = gr.top_block(), blocks.message_debug()
    transmitter, receiver = antijam.mcs_transmitter(), antijam.mcs_receiver()
    for antenna in range(2):
        graph.connect((transmitter, antenna), (receiver, antenna))
    graph.msg_connect(receiver, "stats", store, "store")
    graph.start()
    try:
        for count, mcs in enumerate([TOP, PLAIN, TOP - 9], 1):
            transmitter.set_mcs(mcs)
            assert not transmitter.try_set("mcs", TOP + 1) and transmitter.mcs() == mcs
            transmitter.send(b"a packet")
            wait_until(lambda: store.num_messages() == count)
            assert pmt.to_python(store.get_message(count - 1))["mcs"] == mcs
    finally:
        graph.stop()
        graph.wait()
    assert receiver.counters()["packets_delivered"] == 3


def test_a_file_sender_crosses_and_keeps_its_scheme(tmp_path):
    link, content = antijam.mcs_link(TOP - 9, key=bytes(32)), random_packets(1, 100_000)[0]
    (tmp_path / "file").write_bytes(content)
    graph, copy = gr.top_block(), antijam.file_receiver(tmp_path / "copy")
    transmitter = antijam.mcs_transmitter(link, input="stream")
    receiver = antijam.mcs_receiver(link)
    graph.connect(antijam.file_sender(link, tmp_path / "file"), transmitter)
    for antenna in range(2):
        graph.connect((transmitter, antenna), (receiver, antenna))
    graph.msg_connect(receiver, "file", copy, "file")
    finish(graph)
    assert copy.status()["verified"] and (tmp_path / "copy").read_bytes() == content
    with pytest.raises(ValueError, match="File Sender"):
        transmitter.set_mcs(PLAIN)


def test_timed_bursts_follow_each_other_after_the_guard_however_long_they_are():
    link = antijam.mcs_link(TOP - 9, sample_rate=RATE, guard=500)
    shape = antijam.describe_link(link)
    packets = random_packets(2 * shape["burst_frames"] + 1, shape["frame_bytes"])
    readings = iter([1, 1, 1])
    transmitter = antijam.mcs_transmitter(
        link, output="bursts", clock=lambda: (EPOCH + next(readings, 99), 0.0), lead_s=0.01
    )
    for packet in packets:
        transmitter.send(packet)
    transmitter.finish()
    times, stream = bursts_of(transmitter)
    assert times == pytest.approx([1010000 + n * shape["cycle"] for n in range(3)], abs=1e-3)
    continuous = sent(link, packets, amplitude=0.25)[0]
    padded = shape["burst_lengths"][0] + 64
    assert len(stream) - 2 * padded - 64 == len(continuous) - 2 * shape["cycle"] - 500 < padded / 4
    assert heard(stream[None], link)[0] == packets


def test_the_constellation_shows_each_burst():
    link = antijam.mcs_link(next(s["mcs"] for s in SCHEMES if s["modulation"] == "16qam"))
    shape = antijam.describe_link(link)
    air = through_air(sent(link, random_packets(2 * shape["burst_frames"], shape["frame_bytes"])))
    messages = {"constellation": []}
    run_block(antijam.mcs_receiver(), *air, messages=messages)
    assert len(messages["constellation"]) == 2
    levels = np.abs(pmt.to_python(pmt.cdr(messages["constellation"][1])).real) * 10**0.5
    assert np.minimum(abs(levels - 1), abs(levels - 3)).max() < 0.3


def symptoms_of(samples, *link, **settings):
    packets, _, receiver = heard(samples, *link, **settings)
    assert packets == []
    return {each["symptom"]: each["suspects"] for each in receiver.diagnosis()}


@pytest.mark.slow
def test_the_receiver_says_why_nothing_arrives():
    link = antijam.mcs_link(TOP - 9, sample_rate=1e6)
    bursts = [sent(link, random_packets(2, 500), first_sequence=2 * n) for n in range(12)]
    samples = np.concatenate([np.pad(each, ((0, 0), (0, 9000))) for each in bursts], axis=1)
    air = through_air(samples, sample_rate=1e6)
    assert "swap_iq" in symptoms_of(air.conj(), link)["mirrored-spectrum"]
    keyed = antijam.mcs_link(sample_rate=1e6, key=b"k" * 32)
    assert any("key" in suspects for suspects in symptoms_of(air, keyed).values())
    shifted = through_air(samples, sample_rate=1e6, cfo_hz=40e3)
    assert "max_cfo_hz" in symptoms_of(shifted, link, max_cfo_hz=5e3)["frequency-offset"]
