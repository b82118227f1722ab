"""The jammer, the channel and the error counters."""
import time

import numpy as np
import pmt
import pytest
from gnuradio import antijam, blocks, gr
from scipy import signal, special

import support
from support import db, jam, power, propagate, run_block

COUNT = 400000


@pytest.mark.parametrize("kind", ["barrage", "partial-band", "pulsed", "tone"])
def test_jammers_are_calibrated_and_seeded(kind):
    first, second = jam(COUNT, kind=kind, power_db=13, frequency_hz=1e6, outputs=2, seed=5)
    assert db(power(first)) == pytest.approx(13, abs=0.08)
    assert not np.allclose(first, second)
    again = antijam.jammer_source(kind, 13, frequency_hz=1e6, seed=5)
    assert np.array_equal(run_block(again, limit=5000, chunk=37)[0], first[:5000])
    assert not np.allclose(
        jam(5000, kind=kind, power_db=13, frequency_hz=1e6, seed=6)[0], first[:5000]
    )


def test_each_jammer_has_its_shape():
    frequencies, density = signal.welch(
        jam(COUNT, kind="partial-band", rho=0.1, frequency_hz=-4e6)[0],
        20e6,
        nperseg=512,
        detrend=False,
        return_onesided=False,
    )
    offsets = np.abs(frequencies + 4e6)
    assert density[offsets < 0.9e6] * 2e6 == pytest.approx(1, abs=0.15)
    assert density[offsets > 1.3e6].max() * 2e6 < 1e-5
    pulses = jam(COUNT, kind="pulsed", rho=0.2, period=500)[0] != 0
    assert pulses.mean() == 0.2 and np.array_equal(pulses[500:], pulses[:-500])
    tone = jam(COUNT, kind="tone", frequency_hz=2.5e6)[0]
    assert np.abs(tone[1:] - tone[:-1] * np.exp(2j * np.pi / 8)).max() < 1e-5


def test_the_jammer_level_changes_while_running():
    graph, jammer, probe = gr.top_block(), antijam.jammer_source("tone"), blocks.probe_signal_c()
    graph.connect(jammer, probe)
    graph.start()
    jammer.set_power_db(20)
    deadline = time.monotonic() + 60
    while abs(probe.level()) < 5 and time.monotonic() < deadline:
        time.sleep(0.01)
    graph.stop()
    graph.wait()
    assert abs(probe.level()) == pytest.approx(10, rel=1e-4)
    with pytest.raises(ValueError, match="power_db must be from -200 to 200"):
        jammer.set_power_db(float("nan"))


def test_block_fading_is_rayleigh_with_even_taps():
    impulses = np.tile(np.eye(1, 8)[0], 20000)
    taps = propagate([impulses], "block", taps=4, block_length=8, gain_db=6)[0, :160000].reshape(
        -1, 8
    )
    powers = np.abs(taps) ** 2 / 10**0.6
    assert powers.mean(axis=0) == pytest.approx([0.25] * 4 + [0] * 4, abs=0.006)
    assert np.mean(powers[:, :4] < 0.025) == pytest.approx(1 - np.exp(-0.1), rel=0.04)


def test_doppler_fading_follows_clarke():
    gains = propagate([np.ones(COUNT)] * 4, "doppler", rx_antennas=4, taps=1, doppler_hz=20e3)
    for lag in (100, 383, 600):
        correlation = np.mean(gains[:, lag:] * gains[:, :-lag].conj()).real / power(gains)
        assert correlation == pytest.approx(special.j0(2 * np.pi * 1e-3 * lag), abs=0.12)
    assert power(gains) == pytest.approx(4, rel=0.2)


def test_noise_offsets_and_delay():
    assert power(propagate([np.zeros(COUNT)], noise_power=0.3)) == pytest.approx(0.3, rel=0.01)
    times = np.arange(COUNT)
    out = propagate(
        [np.exp(2j * np.pi * 0.3 * times)], "none", cfo_hz=23e3, clock_ppm=50, delay=100.25
    )[0]
    wanted = np.exp(2j * np.pi * (0.3 * (times * (1 + 50e-6) - 100.25) + 23e3 / 20e6 * times))
    assert db(power((out[:COUNT] - wanted)[200:-200])) < -50
    assert np.array_equal(propagate([[1, 2, 3]], "none", delay=2)[0], [0, 0, 1, 2, 3])


def test_the_channel_is_the_same_in_any_chunks_and_survives_bad_samples():
    sent = jam(30000, outputs=2)
    sent[0, 100:103] = [np.nan, np.inf, 1e38]
    outputs = [
        run_block(
            antijam.mimo_channel(
                doppler_hz=900, noise_power=0.1, cfo_hz=5e3, clock_ppm=-30, delay=4.5
            ),
            *sent,
            chunk=chunk
        )
        for chunk in (10**8, 53)
    ]
    assert np.array_equal(*outputs)
    assert np.abs(outputs[0]).max() < 100


def test_the_error_counter_counts_bits_and_frames():
    received = np.zeros(1000)
    received[[3, 7, 550]] = 1
    counter = antijam.error_counter(100)
    messages = {"stats": []}
    run_block(counter, np.zeros(1234), received, messages=messages)
    assert counter.counters() == {"frames": 10, "frame_errors": 2, "bits": 1000, "bit_errors": 3}
    assert (counter.ber(), counter.fer()) == (0.003, 0.2)
    assert pmt.to_python(messages["stats"][-1])["bit_errors"] == 3


def post_and_run(block, messages):
    """Runs a message block on what is posted to its two ports."""
    graph, feeder = gr.top_block(), antijam.error_counter()
    support.connect_inputs(graph, feeder, [[], []])
    for port, each in messages.items():
        graph.msg_connect(feeder, "stats", block, port)
        for message in each:
            block._post(pmt.intern(port), message)
    support.finish(graph)


def test_the_packet_counter_matches_in_any_order():
    counter = antijam.packet_error_counter()
    post_and_run(
        counter,
        {
            "sent": map(support.pdu, [b"a", b"b", b"b", b"", b"c"]),
            "received": [*map(support.pdu, [b"c", b"b", b"", b"x"]), pmt.intern("junk")],
        },
    )
    assert counter.counters() == {"sent": 5, "received": 4, "missing": 2, "wrong": 1}
    assert counter.per() == 0.4


def test_the_frame_counter_sees_frames_that_nobody_heard():
    counter = antijam.frame_error_counter(window=10, lag=2)
    reports = [
        {"sequence": number, "delivered": True, "direct": number % 2 == 0} for number in range(14)
    ]
    post_and_run(
        counter,
        {
            "sent": [pmt.to_pmt({"frames_sent": 20, "next_sequence": 20}), pmt.from_long(1)],
            "received": map(pmt.to_pmt, reports),
        },
    )
    assert (counter.direct_fer(), counter.joint_fer()) == (0.7, 0.4)


def test_leftover_bits_do_not_reach_the_next_run():
    counter = antijam.error_counter(100)
    run_block(counter, np.ones(1050), np.ones(300))
    counter.reset()
    run_block(counter, np.zeros(1000), np.zeros(1000))
    assert counter.counters() == {"frames": 10, "frame_errors": 0, "bits": 1000, "bit_errors": 0}
