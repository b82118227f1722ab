"""The real receivers under jammers that move, sweep and listen, and through real front ends."""
import numpy as np
import pmt
import pytest
from gnuradio import antijam
from gnuradio.antijam import lab

from support import (
    db,
    faded_jammer,
    jam,
    payload_of,
    power,
    propagate,
    random_packets,
    receive,
    run_block,
    transmit,
)

RADIO = dict(iq_image_db=-50, compression_db=-50, phase_noise_deg=1, adc_bits=12)
AIR = dict(
    receiver="real",
    rejection=True,
    sample_rate=5e6,
    profile="epa",
    cfo_hz=7e3,
    jammer_path="faded",
    **RADIO
)
OFDM = dict(AIR, ebn0_db=20, js_db=30)
SM = dict(
    AIR, scheme="sm", tx_antennas=4, rx_antennas=4, modulation="qpsk", k=1024, snr_db=20, js_db=30
)
FFH = dict(AIR, scheme="ffh", symbols=128, outer="rsc", fading="slow", ebn0_db=35)


def moving(hertz):
    return dict(doppler_hz=hertz, jammer_doppler_hz=hertz)


# The settings, and the frames. Without the method that each scene needs, the receiver loses over
# half of them.
SCENES = {
    "walking": (dict(OFDM, sample_rate=1e6, js_db=40, **moving(10)), 60),
    "driving": (dict(OFDM, **moving(100)), 60),
    "walking through a long burst": (dict(OFDM, sample_rate=1e6, k=4096, **moving(10)), 15),
    "a cheap front end": (dict(OFDM, js_db=40, iq_image_db=-25), 60),
    "paths beyond the prefix": (dict(OFDM, sample_rate=20e6, profile="eva", js_db=20), 60),
    "a sweep on one antenna": (
        dict(OFDM, rx_antennas=1, jammer="swept", js_db=20, sweep_period=300),
        60,
    ),
    "a reactive jammer": (dict(OFDM, jammer="reactive", jammer_delay=700), 60),
    "sm under a barrage": (SM, 30),
    "sm while driving": (dict(SM, **moving(100)), 30),
    "v-blast under a barrage": (dict(SM, scheme="vblast", tx_antennas=2), 30),
    "ffh under a sweep": (dict(FFH, jammer="swept", ebnj_db=-16, sweep_period=500), 10),
    "ffh with two antennas": (
        dict(FFH, jammer="barrage", ebnj_db=-10, rx_antennas=2, **moving(20)),
        10,
    ),
}


@pytest.mark.parametrize("name", SCENES)
def test_the_canceller_carries_a_link_that_is_lost_without_it(name):
    settings, frames = SCENES[name]
    without, with_it = lab.sweep(
        lab.grid(**{**settings, "rejection": [False, True]}),
        frames=frames,
        frame_errors=0,
        threads=1,
    )
    assert with_it.counts.fer <= 0.1 and without.counts.fer > 0.5


def test_a_repeating_jammer_only_repeats_the_frame():
    scene = lab.Scenario(**dict(OFDM, jammer="repeating", js_db=10))
    assert lab.sweep([scene], frames=40, frame_errors=0)[0].counts.fer <= 0.1


def test_counts_do_not_depend_on_what_a_receiver_learned_in_another_batch():
    scene = lab.Scenario(**dict(OFDM, js_db=50, iq_image_db=-25))
    one, two = (lab.sweep([scene], frames=96, frame_errors=0, threads=n)[0].counts for n in (1, 2))
    assert one == two and 0 < one.frame_errors < one.frames


LINK = antijam.turbo_code(relays=0), antijam.ofdm_waveform(), antijam.slot_plan(guard=3000)
PACKETS = random_packets(30, 60)
CYCLE = antijam.describe_link(*LINK)["cycle"]


@pytest.fixture(scope="module")
def heard():
    return propagate(transmit(PACKETS, *LINK, amplitude=1.0), taps=3, noise_power=0.03)


def words(reports, key):
    """The words under `key` that at least half of the frames' reports have."""
    said = [word for report in reports for word in report.get(key, "").split()]
    return {word for word in said if 2 * said.count(word) >= len(reports)}


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_jammer_on_the_preamble_alone_is_learned(heard, seed):
    count = heard.shape[1]
    pulses = jam(count, power_db=35, seed=seed) * (np.arange(count) % CYCLE < 480)
    packets, reports, _ = receive(
        heard + propagate(pulses, taps=3, seed=7 + seed)[:, :count], *LINK
    )
    assert len(packets) >= 29 and words(reports, "found") == {"jammer", "pulses"}


def moving_jammer(count):
    return propagate(jam(count, power_db=35), "doppler", taps=3, doppler_hz=300, seed=7)[:, :count]


@pytest.mark.parametrize(
    "disturb, found, remedies",
    [
        (lambda x: x, "", ""),
        (lambda x: x + faded_jammer(x.shape[1], 30), "jammer", "whitening"),
        (lambda x: x + moving_jammer(x.shape[1]), "jammer motion", "whitening moving-null"),
        (lambda x: x + 0.05 * x.conj(), "iq-image", "iq-balance"),
        (lambda x: x[:1] + jam(x.shape[1], kind="swept", power_db=20), "jammer sweep", "excision"),
    ],
)
def test_stats_say_what_was_found_and_done(heard, disturb, found, remedies):
    packets, reports, _ = receive(disturb(heard), *LINK)
    assert packets == PACKETS and words(reports, "found") == set(found.split())
    used, allowed = words(reports, "remedies"), {"iq-balance", *remedies.split()}
    assert used >= set(remedies.split()) and ("sweep" in found or used <= allowed)
    assert (np.median([each["suppression_db"] for each in reports]) > 10) == ("jammer" in found)
    assert all(bool(each["lags"]) == ("whitening" in each["remedies"]) for each in reports)


def test_the_methods_do_not_depend_on_chunks(heard):
    jammed = heard + moving_jammer(heard.shape[1])
    jammed = (jammed + 0.03 * jammed.conj())[:, : 8 * CYCLE]
    whole, pieces = (receive(jammed, *LINK, chunk=size)[1] for size in (10**8, 331))
    assert len(whole) >= 7 and repr(whole) == repr(pieces)


def test_the_block_removes_the_image_of_the_jammer():
    jammer = faded_jammer(200000, 40, rx_antennas=2) + jam(200000, outputs=2)
    mirrored = jammer + np.array([[0.05], [0.05j]]) * jammer.conj()
    canceller = antijam.jammer_canceller()
    assert db(power(np.array(run_block(canceller, *mirrored))[:, -20000:])) < 2


@pytest.mark.parametrize("training, learns", [("between-bursts", False), ("all", True)])
def test_the_block_learns_a_pulsed_jammer_only_from_all_samples(training, learns):
    noisy = faded_jammer(60000, 30, kind="pulsed", period=2000) + jam(60000, outputs=2)
    cleaned = np.array(run_block(antijam.jammer_canceller(training=training), *noisy))
    assert (db(power(noisy[:, 30000:]) / power(cleaned[:, 30000:])) > 20) == learns


def test_the_estimator_block_can_be_the_receivers():
    sent = np.tile(antijam.pilot_samples(pilots="burst"), 100)
    clean = propagate(sent, taps=3, rx_antennas=1)[:, : sent.shape[1]]
    noisy = clean + jam(sent.shape[1], power_db=-5)

    def gains(samples, method):
        block = antijam.channel_estimator(pilots="burst", rx_antennas=1, method=method)
        return run_block(block, *samples)[0]

    truth = gains(clean, "least-squares")
    plain, refined = (
        power(gains(noisy, method) - truth) for method in ("least-squares", "receiver")
    )
    assert db(plain / refined) > 6
    assert power(gains(clean, "receiver") - truth) < 1e-3 * power(truth)


@pytest.mark.parametrize("js_db, found", [(None, ""), (30, "jammer")])
def test_the_ffh_receiver_nulls_a_jammer_and_not_its_own_signal(js_db, found):
    link = antijam.ffh_code(frame_bytes=8), antijam.ffh_waveform()
    transmitter = antijam.ffh_transmitter(*link, amplitude=1.0)
    transmitter.send(b"a packet"), transmitter.finish()
    samples = propagate(run_block(transmitter), taps=2, rx_antennas=3, noise_power=0.1)
    if js_db:
        samples = samples + faded_jammer(samples.shape[1], js_db, rx_antennas=3)
    messages = {"pdus": [], "stats": []}
    run_block(antijam.ffh_receiver(*link, rx_antennas=3), *samples, chunk=777, messages=messages)
    report = pmt.to_python(messages["stats"][0])
    assert [payload_of(each) for each in messages["pdus"]] == [b"a packet"]
    assert report["found"] == found and (report["suppression_db"] > 20) == bool(js_db)
    assert not js_db or js_db - 3 < report["js_db"] < js_db + 10
