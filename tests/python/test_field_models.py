"""Delay profiles, front-end faults and the jammers that move or listen, against their formulas."""
import numpy as np
import pytest
from gnuradio import antijam
from gnuradio.antijam import lab

from support import command, db, jam, points, power, propagate, run_block

COUNT = 200000
PERFECT = dict(iq_image_db=0, compression_db=0, phase_noise_deg=0, adc_bits=0)


def gaussian(count=COUNT, seed=0):
    return np.random.default_rng(seed).standard_normal((count, 2)).view(complex)[:, 0] / np.sqrt(2)


def through_radio(*streams, chunk=10**8, **settings):
    radio = antijam.front_end(len(streams), **{**PERFECT, **settings})
    return run_block(radio, *streams, chunk=chunk)


@pytest.mark.parametrize("profile, spread_ns", [("epa", 43), ("eva", 357), ("etu", 991)])
@pytest.mark.parametrize("rate", [1e6, 7.68e6])
def test_a_profile_has_its_delay_spread_at_any_sample_rate(profile, spread_ns, rate):
    """3GPP TS 36.101 gives the RMS spreads. The mean square of dH/df over that of H shows them."""
    impulses = np.tile(np.eye(1, 128), 2000)
    settings = dict(profile=profile, block_length=128, sample_rate=rate, rx_antennas=2)
    heard = propagate(impulses, "block", **settings)[:, : impulses.size].reshape(-1, 128)
    gain, slope = heard.sum(axis=1), heard @ np.arange(128)
    mean_delay = np.mean(slope * gain.conj()).real / power(gain)
    assert power(gain) == pytest.approx(1, abs=0.05)
    spread = np.sqrt(power(slope - mean_delay * gain) / power(gain))
    assert spread / rate * 1e9 == pytest.approx(spread_ns, rel=0.06)


def test_the_iq_image_has_its_level_and_differs_between_antennas():
    sent = gaussian()
    images = [
        np.mean((heard - sent) * sent) for heard in through_radio(sent, sent, iq_image_db=-30)
    ]
    assert db(np.abs(images) ** 2) == pytest.approx(-30, abs=0.1)
    assert abs(images[0] - images[1]) > 1e-3


def test_compression_has_its_distortion_at_the_expected_power():
    sent = 10 * gaussian()
    (heard,) = through_radio(sent, compression_db=-50, power_db=20)
    copy = sent * np.vdot(sent, heard) / np.vdot(sent, sent)
    assert db(power(heard - copy) / power(sent)) == pytest.approx(-50, abs=0.5)


def test_the_antennas_share_phase_noise_of_the_loops_bandwidth():
    first, second = through_radio(
        np.ones(COUNT), np.ones(COUNT), phase_noise_deg=3, sample_rate=5e6
    )
    phase = np.degrees(np.angle(first))
    assert np.array_equal(first, second) and phase.std() == pytest.approx(3, rel=0.03)
    assert np.corrcoef(phase[8:], phase[:-8])[0, 1] == pytest.approx(
        np.exp(-2 * np.pi * 0.16), abs=0.03
    )


def test_the_converter_has_its_quantisation_noise():
    sent = gaussian()
    (heard,) = through_radio(sent, adc_bits=8)
    step = 10 ** (15 / 20) / 128
    assert power(heard - sent) == pytest.approx(step**2 / 6, rel=0.02)


def test_a_perfect_front_end_changes_nothing_and_chunks_do_not_matter():
    sent = gaussian(5000).astype(np.complex64)
    assert np.array_equal(through_radio(sent)[0], sent)
    whole, pieces = (run_block(antijam.front_end(1), sent, chunk=size)[0] for size in (8192, 37))
    assert np.array_equal(whole, pieces)


def test_a_swept_jammer_crosses_its_band_once_a_period():
    settings = dict(period=700, sweep_hz=4e6, frequency_hz=3e6, power_db=6)
    (sweep,) = jam(7001, kind="swept", **settings)
    hertz = np.angle(sweep[1:] * sweep[:-1].conj()) / (2 * np.pi) * 20e6
    rising = np.roll(hertz, -hertz.argmin()).reshape(10, 700)
    assert np.abs(rising - np.linspace(1e6, 5e6, 700, endpoint=False)).max() < 100
    assert db(np.abs(sweep) ** 2) == pytest.approx(6, abs=1e-3)


def test_a_reactive_jammer_answers_a_burst_after_its_delay():
    burst = np.pad(gaussian(20000), 3000)
    (answer,) = run_block(antijam.jammer_source("reactive", 10, delay=1500), burst, chunk=333)
    on = np.flatnonzero(answer)
    assert (
        on[0] == 4500
        and 24500 <= on[-1] < 24520
        and db(power(answer[on])) == pytest.approx(10, abs=0.1)
    )
    assert abs(np.vdot(answer[1500:], burst[:-1500])) < 0.03 * np.sqrt(10) * 20000


def test_a_repeating_jammer_sends_back_the_sum_of_its_inputs():
    first, second = gaussian(5000), gaussian(5000, 1)
    (answer,) = run_block(antijam.jammer_source("repeating", 20, delay=77, inputs=2), first, second)
    assert np.allclose(answer, np.pad(10 * (first + second), (77, 0))[:5000], atol=1e-4)


def test_a_jammer_without_inputs_cannot_start_to_listen():
    with pytest.raises(ValueError, match="made without inputs"):
        antijam.jammer_source("barrage").set_kind("reactive")


def test_the_ffh_jammer_stays_where_it_is_when_the_signal_is_off_frequency():
    """The jammer fills the lowest band of ten, and 2 MHz lift the signal clear of it."""
    on_it, above_it = points(
        "ber ffh --receiver real --outer none --stages 1 --hops 1 --symbols 500 --fading awgn"
        " --ebn0 30 --ebnj 8 --rho 0.1 --rejection off --cfo 0,2e6 --frames 4 --frame-errors 0"
    )
    assert on_it["ber"] > 0.01 > 10 * above_it["ber"]


def test_the_ideal_receiver_gains_diversity_from_a_wider_profile():
    narrow, wide = lab.sweep(
        lab.grid(profile=["epa", "etu"], sample_rate=3e6, tx_antennas=1, rx_antennas=1, ebn0_db=8),
        frames=2000,
        frame_errors=0,
    )
    assert narrow.counts.fer > 3 * wide.counts.fer > 0


@pytest.mark.parametrize("receiver", ["ideal", "real"])
def test_the_jammers_doppler_moves_its_path(receiver):
    """Fading within a burst averages a jammer that is taken as noise, and defeats a null."""
    is_real = receiver == "real"
    still, moving = lab.sweep(
        lab.grid(
            receiver=receiver,
            jammer_path="faded",
            taps=1,
            fading="slow" if is_real else "awgn",
            ebn0_db=15,
            js_db=40 if is_real else 10,
            jammer_doppler_hz=[0, 50e3],
        ),
        frames=40 if is_real else 300,
        frame_errors=0,
    )
    assert moving.counts.fer > still.counts.fer + 0.1


@pytest.mark.parametrize(
    "line, words",
    [
        ("ofdm --jammer swept --js 10", "--receiver must be real for a swept"),
        ("ofdm --iq-image -30", "--receiver must be real for the faults"),
        ("ofdm --receiver real --iq-image 30", "--iq-image must be from -100 to -10, or 0"),
        ("ofdm --receiver real --adc-bits 1", "--adc-bits must be from 2 to 24"),
        ("ofdm --profile eva", "--profile must fit the prefix"),
        (
            "ofdm --profile eta",
            "--profile must be uniform, epa, eva, etu, tdl-a, tdl-b, tdl-c, tdl-d or tdl-e",
        ),
        ("ofdm --js 10 --jammer-doppler 5", "--jammer-doppler must be 0 unless"),
        (
            "ofdm --receiver real --jammer swept --js 0 --sweep-period 1",
            "--sweep-period must be from 2",
        ),
        ("sm --profile epa", "--profile must be uniform for the ideal"),
        ("ffh --antennas 1x2", "must be 1 for the ideal ffh receiver"),
        ("ffh --antennas 1x5 --receiver real", "must be from 1 to 4"),
        ("turbo --phase-noise 1", "--phase-noise must be 0"),
    ],
)
def test_a_condition_that_cannot_be_simulated_is_refused(line, words):
    assert words in command(f"ber {line}", status=2).stderr


def test_a_scenario_is_made_of_groups():
    jammer = lab.JammerSettings(js_db=30, jammer_path="faded")
    scenario = lab.Scenario.of(lab.CodeSettings(k=1024), jammer)
    assert scenario == lab.Scenario("ofdm", 1024, js_db=30, jammer_path="faded")
    assert scenario.group(lab.JammerSettings).jammer == "barrage"
    assert lab.Scenario.of(scenario.group(lab.CodeSettings), jammer) == scenario
