"""A radio's DC offset is no jammer and costs no frames, but a tone beside it is a jammer."""
import functools

import numpy as np
import pmt
import pytest
from gnuradio import antijam

from support import payload_of, propagate, random_packets, run_block

RATE = 1e6
PACKETS = random_packets(8, 24)
OFFSETS = np.array([[2 + 2j], [-1.5j]])


def link_of(kind):
    """Its transmitter, its receiver and their settings."""
    key = bytes(range(32)) if kind.startswith("keyed") else None
    if kind.endswith("ffh"):
        link = antijam.ffh_code(frame_bytes=24), antijam.ffh_waveform(sample_rate=RATE, key=key)
        return antijam.ffh_transmitter, antijam.ffh_receiver, link
    if kind == "sm":
        waveform = antijam.spatial_waveform("sm", sample_rate=RATE)
    else:
        waveform = antijam.ofdm_waveform(modulation="16qam", sample_rate=RATE, key=key)
    return antijam.source_node, antijam.destination_node, (antijam.turbo_code(relays=0), waveform)


@functools.lru_cache
def heard(kind):
    """The first burst begins with the first sample."""
    make, _, link = link_of(kind)
    transmitter = make(*link, amplitude=1.0)
    for packet in PACKETS:
        transmitter.send(packet)
    transmitter.finish()
    sent = run_block(transmitter)
    return propagate(sent, rx_antennas=2, noise_power=0.01, cfo_hz=9e3, sample_rate=RATE)


def receive(kind, samples, chunk=10**8, **settings):
    _, make, link = link_of(kind)
    messages = {"pdus": [], "stats": []}
    run_block(make(*link, rx_antennas=2, **settings), *samples, chunk=chunk, messages=messages)
    return list(map(payload_of, messages["pdus"])), list(map(pmt.to_python, messages["stats"]))


@pytest.mark.parametrize("canceller", [False, True])
@pytest.mark.parametrize("kind", ["ofdm", "keyed ofdm", "sm", "ffh", "keyed ffh"])
def test_an_offset_stronger_than_the_signal_changes_nothing(kind, canceller):
    _, plain = receive(kind, heard(kind), canceller=canceller)
    packets, reports = receive(kind, heard(kind) + OFFSETS, canceller=canceller)
    assert packets == PACKETS
    assert [each["found"] for each in reports] == [each["found"] for each in plain]
    for level in ("js_db", "snr_db"):
        wanted = np.mean([each[level] for each in plain])
        assert np.mean([each[level] for each in reports]) == pytest.approx(wanted, abs=0.5)


@pytest.mark.parametrize("kind", ["ofdm", "ffh"])
def test_the_reports_do_not_depend_on_chunks(kind):
    samples = heard(kind) + OFFSETS
    assert receive(kind, samples, chunk=333) == receive(kind, samples)


@pytest.mark.parametrize("hertz", [200, -3e3])
@pytest.mark.parametrize("kind", ["ofdm", "ffh"])
def test_a_tone_near_the_centre_is_still_a_jammer(kind, hertz):
    tone = 10 * np.exp(2j * np.pi * hertz / RATE * np.arange(heard(kind).shape[1]))
    packets, reports = receive(kind, heard(kind) + OFFSETS + tone)
    assert packets == PACKETS
    assert all("jammer" in each["found"] and each["js_db"] > 14 for each in reports)
