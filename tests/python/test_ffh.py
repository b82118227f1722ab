"""The FFH-MFSK modem: error rates, nodes, parts and EXIT charts."""
import math

import numpy as np
import pytest
from gnuradio import antijam
from scipy import integrate, stats

from support import command, jam, payload_of, points, propagate, random_packets, run_block

UNCODED = "ber ffh --outer none --stages 1 --frame-errors 0"
JAMMED = "ber ffh --ebnj 10 --rho 0.1 --frame-errors 0"


def closed_form_ber(m, hops, ebn0_db, fading):
    """Square-law combining: the sent tone's sum against m - 1 sums of noise."""
    snr = math.log2(m) * 10 ** (ebn0_db / 10) / hops
    sent = (
        stats.gamma(hops, scale=1 + snr)
        if fading == "fast"
        else stats.ncx2(2 * hops, 2 * hops * snr, scale=0.5)
    )
    wrong = integrate.quad(lambda x: sent.pdf(x) * (1 - stats.gamma.cdf(x, hops) ** (m - 1)), 0, 80)
    return wrong[0] * m / (2 * m - 2)


@pytest.mark.parametrize(
    "m, hops, ebn0_db, fading",
    [(2, 1, 12, "fast"), (16, 3, 10, "fast"), (64, 8, 8, "fast"), (4, 2, 7, "awgn")],
)
def test_uncoded_error_rates_match_the_closed_form(m, hops, ebn0_db, fading):
    line = f"{UNCODED} --m {m} --hops {hops} --ebn0 {ebn0_db} --fading {fading} --frames 3"
    wanted = closed_form_ber(m, hops, ebn0_db, fading)
    assert points(line)[0]["ber"] == pytest.approx(wanted, rel=0.08)


def test_the_real_receivers_uncoded_rate_matches_it_too():
    line = f"{UNCODED} --ebn0 10 --symbols 10000 --frames 4 --receiver real --cfo 23e3"
    assert points(line)[0]["ber"] == pytest.approx(closed_form_ber(16, 3, 10, "fast"), rel=0.15)


@pytest.mark.parametrize(
    "settings, closed, opened",
    [("--stages 2 --metric clipped", 6.3, 6.9), ("--stages 3 --metric mixture", 4.6, 5.4)],
)
@pytest.mark.slow
def test_the_waterfall_lies_just_above_the_capacity(settings, closed, opened):
    below, above = points(f"{JAMMED} {settings} --ebn0 {closed},{opened} --frames 1")
    assert below["ber"] > 0.01 and above["ber"] < 1e-4


def test_only_the_mixture_outlasts_any_jammer_on_half_the_band():
    line = "ber ffh --ebn0 10 --ebnj -30,-5,2 --rho 0.5 --symbols 10000 --frames 1 --metric"
    assert max(point["ber"] for point in points(line, "mixture")) == 0
    assert max(point["ber"] for point in points(line, "clipped")) > 0.05


def test_the_precoder_helps_either_outer_code():
    for outer in ("vlc", "rsc"):
        line = f"{JAMMED} --ebn0 7.5 --symbols 10000 --frames 2 --outer {outer} --stages"
        assert 20 * points(line, 3)[0]["ber"] < points(line, 1)[0]["ber"]


def test_the_real_receiver_is_within_a_decibel_of_the_ideal_one():
    line = f"{JAMMED} --symbols 4000 --frames 6"
    assert points(f"{line} --ebn0 5")[0]["ber"] > 1e-3
    assert points(f"{line} --ebn0 6 --receiver real --cfo 23e3 --clock-ppm 4")[0]["ber"] < 1e-3


def test_the_real_receiver_follows_a_drifting_clock_through_a_long_frame():
    line = "ber ffh --receiver real --ebn0 5.8 --clock-ppm 100 --symbols 20000 --frames 2"
    assert points(line)[0]["ber"] < 1e-4


def send(packets, code, waveform):
    transmitter = antijam.ffh_transmitter(code, waveform)
    for packet in packets:
        transmitter.send(packet)
    transmitter.finish()
    return np.array(run_block(transmitter))


def hear(samples, code, waveform, chunk=10**8, **settings):
    messages = {"pdus": []}
    receiver = antijam.ffh_receiver(code, waveform, **settings)
    run_block(receiver, samples, messages=messages, chunk=chunk)
    return list(map(payload_of, messages["pdus"])), receiver.counters()


@pytest.mark.parametrize(
    "m, hops, outer, stages, metric",
    [
        (16, 3, "irvlc", 3, "mixture"),
        (2, 1, "rsc", 3, "mixture"),
        (64, 8, "irvlc", 2, "clipped"),
        (8, 5, "rsc", 1, "mixture"),
    ],
)
def test_packets_cross_a_jammed_band_with_nothing_known(m, hops, outer, stages, metric):
    code, waveform = antijam.ffh_code(outer, stages, 40), antijam.ffh_waveform(
        m, hops, max(5, 32 // m)
    )
    packets = [b"", bytes(40), *random_packets(1, 70)]
    noise_power = 10**-1.6 / antijam.efficiency(code, waveform)
    faults = dict(noise_power=noise_power, cfo_hz=-23e3, clock_ppm=4, delay=777.3)
    (heard,) = propagate(send(packets, code, waveform), "none", rx_antennas=1, **faults)
    heard += jam(len(heard), kind="partial-band", power_db=20, rho=0.15, frequency_hz=2e6)[0]
    for chunk in (10**8, 1001):
        assert hear(heard, code, waveform, chunk, metric=metric)[0] == packets


@pytest.mark.parametrize("seed", [0, 3, 7, 9])
def test_strong_tones_raise_no_alarm_that_hides_a_burst(seed):
    code, waveform = antijam.ffh_code(frame_bytes=8), antijam.ffh_waveform(bands=4)
    packets = random_packets(12, 8)
    faults = dict(taps=3, noise_power=1e-3, cfo_hz=140e3, delay=1000 + 13.3 * seed, seed=seed)
    (heard,) = propagate(send(packets, code, waveform), rx_antennas=1, **faults)
    assert hear(heard, code, waveform, max_cfo_hz=6e5)[0] == packets


def test_a_damaged_header_loses_that_frame_only():
    code, waveform = antijam.ffh_code(frame_bytes=40), antijam.ffh_waveform(bands=2)
    packets = random_packets(3, 40)
    (samples,) = send(packets, code, waveform)
    header = antijam.describe_link(code, waveform)["cycle"] + 192 * waveform.hop_length
    samples[header : header + 600 * waveform.hop_length] = 0
    samples += jam(len(samples), power_db=0)[0]
    delivered, counters = hear(samples, code, waveform)
    assert delivered == packets[::2] and counters["frames_lost"] == 1


def test_another_hop_pattern_hears_nothing():
    code = antijam.ffh_code(frame_bytes=8)
    (samples,) = send([b"hello"], code, antijam.ffh_waveform(seed=1))
    assert hear(samples, code, antijam.ffh_waveform(seed=1))[0] == [b"hello"]
    assert hear(samples, code, antijam.ffh_waveform(seed=2))[0] == []


def test_hops_use_every_band_with_continuous_phase():
    waveform = antijam.ffh_waveform()
    (burst,) = run_block(antijam.ffh_modulator(waveform, 400), np.zeros(400))
    hops = burst[np.abs(burst) > 0].reshape(-1, waveform.hop_length)
    turn = hops[:, 1] / hops[:, 0]
    assert np.abs(hops) == pytest.approx(1, abs=1e-5)
    assert hops[1:, 0] == pytest.approx((hops[:, -1] * turn)[:-1], abs=1e-4)
    assert len(set(np.round(np.angle(turn) * waveform.hop_length / 2 / np.pi))) > 150


def test_the_parts_carry_bits_and_fill_a_missed_burst_with_zeros():
    waveform = antijam.ffh_waveform(bands=2)
    bits = np.random.default_rng(1).integers(0, 2, (3, 1001))
    (precoded,) = run_block(antijam.precoder(3, 1001), bits.ravel())
    bursts = run_block(antijam.ffh_modulator(waveform, 1001), precoded)[0].reshape(3, -1)
    bursts[1] = 0
    heard = bursts.ravel() + jam(bursts.size, power_db=0)[0]
    (llrs,) = run_block(antijam.ffh_demodulator(waveform, 1001), heard)
    decided = run_block(antijam.precoder_decoder(3, 1001), llrs)[0].reshape(3, -1)
    assert np.array_equal(decided[::2] > 0, bits[::2]) and not llrs[1001:2002].any()


def test_a_hop_plan_wider_than_the_sample_rate_is_refused():
    with pytest.raises(ValueError, match="wider than the sample rate"):
        antijam.ffh_waveform(hop_rate_hz=2e5)


@pytest.mark.slow
@pytest.mark.parametrize(
    "line, closed, opened", [("ffh --ebnj 10 --symbols 20000", 4.4, 5.8), ("turbo", -0.6, 1.2)]
)
def test_a_trajectory_passes_an_open_tunnel_only(line, closed, opened, tmp_path):
    curves = points(f"exit {line} --ebn0 {closed},{opened} --plot", tmp_path / "chart.svg")
    stuck, through = (curve["prior"][-1] for curve in curves if curve["role"] == "trajectory")
    assert stuck < 0.8 and through > 0.99 and (tmp_path / "chart.svg").exists()


def test_the_demo_carries_a_file(tmp_path):
    original, copy = tmp_path / "in", tmp_path / "copy"
    original.write_bytes(random_packets(1, 5000)[0])
    command("demo --link ffh --in", original, "--out", copy)
    assert copy.read_bytes() == original.read_bytes()
