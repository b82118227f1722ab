"""Burst format 2 against jammers that know the format, and listeners who play bursts again."""
import numpy as np
import pytest
from gnuradio import antijam

from support import jam, payload_of, power, propagate, random_packets, receive, run_block, transmit

KEY = bytes(range(32))
FRAMES = 30


def ofdm_link(key=KEY, relays=0, make=antijam.ofdm_waveform):
    return antijam.turbo_code(relays=relays), make(key=key), antijam.slot_plan(guard=1000)


def bursts_of(samples, link, count):
    shape = antijam.describe_link(*link)
    return samples[:, : count * shape["cycle"]].reshape(len(samples), count, -1)


def lost_under_a_pulse(link, begin, end, rx_antennas=1):
    shape = antijam.describe_link(*link)
    packets = random_packets(FRAMES, 30)
    sent = transmit(packets, *link, amplitude=1.0)
    heard = propagate(sent, "none", rx_antennas=rx_antennas, noise_power=0.03, cfo_hz=9e3)
    count = heard.shape[1]
    share = np.arange(count) % shape["cycle"] / shape["burst_lengths"][0]
    pulses = jam(count, power_db=20, outputs=rx_antennas) * ((begin <= share) & (share < end))
    return len(set(packets) - set(receive(heard + pulses, *link)[0]))


@pytest.mark.parametrize("begin", [0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75])
def test_any_quarter_of_a_keyed_burst_may_be_lost(begin):
    assert lost_under_a_pulse(ofdm_link(), begin, begin + 0.25) <= 1


def test_the_first_quarter_of_an_unkeyed_burst_may_not():
    assert lost_under_a_pulse(ofdm_link(key=None), 0, 0.25) >= 0.8 * FRAMES


def test_the_same_packet_looks_different_in_every_burst_and_run():
    link = ofdm_link()
    runs = [bursts_of(transmit([b"same"] * 2, *link), link, 2)[0] for _ in range(2)]
    for other in (runs[0][1], runs[1][0]):
        # The preamble, a fifth of the burst, is all that two bursts share.
        assert abs(np.vdot(runs[0][0], other)) < 0.3 * np.vdot(other, other).real


def test_a_receiver_joins_in_the_middle_of_a_burst():
    link, packets = ofdm_link(), random_packets(10, 30)
    heard = propagate(transmit(packets, *link, first_sequence=65531), noise_power=1e-4)
    cut = int(3.4 * antijam.describe_link(*link)["cycle"])
    assert receive(heard[:, cut:], *link)[0][-6:] == packets[4:]


def test_replays_between_the_frames_of_a_packet_change_nothing():
    link, packets = ofdm_link(), random_packets(4, 3 * 39)
    old, new = (bursts_of(transmit(packets, *link), link, 12) for _ in range(2))
    between = [each for i in range(12) for each in (new[:, i], old[:, 11 - i], new[:, i // 2])]
    heard = propagate(np.hstack([*old.swapaxes(0, 1), *between]), noise_power=1e-4)
    delivered, _, counters = receive(heard, *link)
    assert delivered == 2 * packets
    assert (counters["duplicates"], counters["frames_lost"], counters["restarts"]) == (24, 0, 1)


def test_two_sources_with_one_key_and_one_id_are_both_delivered():
    link, packets = ofdm_link(), random_packets(12, 60)
    both = [bursts_of(transmit(packets[i::2], *link), link, 12) for i in range(2)]
    heard = propagate(np.stack(both, 2).reshape(2, -1), noise_power=1e-4)
    assert sorted(receive(heard, *link)[0]) == sorted(packets)


def test_a_selective_relay_forwards_nothing_that_was_spliced():
    link = ofdm_link(relays=1)
    length = antijam.describe_link(*link)["burst_lengths"][0]
    sent = bursts_of(transmit(random_packets(10, 30), *link), link, 10)
    # Every second burst keeps its preamble and header, and gets another's payload.
    pairs = sent[:, :, :length].reshape(2, 10, -1, 160)
    alike = np.abs(np.sum(pairs[0, 0] * pairs[0, 1].conj(), -1)) / (160 * power(pairs[0, 0])) > 0.9
    is_payload = np.repeat(np.convolve(alike, [1, 1, 1], "same") == 0, 160)
    sent[:, 1::2, :length][..., is_payload] = 3 * sent[:, ::2, :length][..., is_payload]
    relay = antijam.relay_node(*link)
    run_block(relay, *propagate(sent.reshape(2, -1), noise_power=1e-4))
    counters = relay.counters()
    assert (counters["frames_forwarded"], counters["frames_bad_crc"]) == (5, 5)


def hopping_losses(key, jams_old_hops, frames=20):
    """At J/S 10 dB, the jammer fills the band that the burst before used at that time, or a random
    one."""
    link = antijam.ffh_code(frame_bytes=64), antijam.ffh_waveform(key=key)
    packets = random_packets(frames + 1, 64)
    transmitter = antijam.ffh_transmitter(*link, amplitude=1.0)
    for packet in packets:
        transmitter.send(packet)
    transmitter.finish()
    waveform = link[1]
    hop = waveform.hop_length
    sent = bursts_of(np.array(run_block(transmitter)), link, frames + 1).reshape(
        frames + 1, -1, hop
    )
    random = np.random.default_rng(1)
    count = waveform.bands * waveform.m
    bins = np.delete(np.arange(-count // 2, count // 2 + 1), count // 2) % hop
    bands = np.abs(np.fft.fft(sent[:-1])[..., bins]).argmax(-1) // waveform.m
    if not jams_old_hops:
        bands = random.integers(waveform.bands, size=bands.shape)
    spectrum = np.zeros(sent[1:].shape, complex)
    spectrum[..., bins] = np.arange(count) // waveform.m == bands[..., None]
    noise = random.normal(size=(2, *spectrum.shape, 2)) @ [1, 1j] / np.sqrt(2)
    jammer = np.fft.ifft(spectrum * noise[0])
    heard = sent[1:] + jammer * np.sqrt(10 / power(jammer)) + noise[1]
    messages = {"pdus": []}
    run_block(antijam.ffh_receiver(*link), heard.ravel(), messages=messages)
    return len(set(packets[1:]) - {payload_of(each) for each in messages["pdus"]})


@pytest.mark.slow
def test_the_hops_of_an_earlier_burst_help_a_jammer_only_without_a_key():
    assert hopping_losses(None, True) >= 18 and hopping_losses(None, False) <= 1
    assert hopping_losses(KEY, True) <= hopping_losses(KEY, False) + 1 <= 2
