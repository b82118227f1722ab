"""The Air block's levels are what its parameters say."""
import numpy as np
import pytest
from gnuradio import antijam, blocks, gr

from support import db, finish, power, run_block

COUNT = 40000
SILENCE = np.zeros(COUNT, np.complex64)
# A thousand draws of nine taps, so that the mean power is within 0.1 dB.
MANY_DRAWS = dict(fading="block", block_length=40)
LEVELS = dict(relays=2, snr_db=7, sr_snr_db=19, relay_snr_db=11)


def bursts(seed):
    """Two antennas that send the power 1 together."""
    return list(np.exp(2j * np.pi * np.random.default_rng(seed).random((2, COUNT))) / np.sqrt(2))


def powers(air, sender=None):
    """Of what the destination and each relay hear while at most one node sends."""
    nodes = air.input_signature().max_streams() // 2
    sent = [each for n in range(nodes) for each in (bursts(n) if n == sender else [SILENCE] * 2)]
    heard = np.array(run_block(air, *sent))[:, :COUNT]
    return np.array([power(each) for each in heard.reshape(nodes, -1)])


@pytest.mark.parametrize("is_set_later", [False, True])
def test_each_link_has_its_snr_and_the_jammer_its_js(is_set_later):
    def air(**settings):
        if not is_set_later:
            return antijam.air(**LEVELS, **MANY_DRAWS, js_db=13, **settings)
        made = antijam.air(relays=2, **MANY_DRAWS, **settings)
        for name, value in {"js_db": 13, **LEVELS}.items():
            assert name == "relays" or made.try_set(name, value)
        return made

    noise = powers(air())
    from_source = powers(air(), sender=0) - noise
    assert db(from_source / noise) == pytest.approx([7, 19, 19], abs=0.2)
    for relay in (1, 2):
        from_relay = powers(air(), sender=relay) - noise
        assert db(from_relay[0] / noise[0]) == pytest.approx(11, abs=0.2)
        assert list(from_relay[1:]) == [0, 0]
    jamming = powers(air(jammer="barrage")) - noise
    assert db(jamming / from_source[0]) == pytest.approx([13] * 3, abs=0.2)


@pytest.mark.parametrize(
    "jammer, path, rank",
    [
        ("barrage", "faded", 1),
        ("barrage", "white", 2),
        ("turns", "faded", 2),
        ("swept", "faded", 1),
    ],
)
def test_a_faded_jammer_comes_from_one_direction(jammer, path, rank):
    air = antijam.air(snr_db=60, jammer=jammer, jammer_path=path, fading="static", taps=1)
    strengths = np.linalg.eigvalsh(np.cov(run_block(air, SILENCE, SILENCE)))
    assert np.sum(strengths > 1e-3) == rank


def test_a_reactive_jammer_hears_the_source():
    air = antijam.air(snr_db=60, jammer="reactive", jammer_path="white", js_db=30, jammer_delay=50)
    heard = run_block(air, *(np.r_[SILENCE, each] for each in bursts(0)))[0]
    assert db(power(heard[: COUNT + 50])) < -20
    assert db(power(heard[COUNT + 50 : 2 * COUNT])) == pytest.approx(30, abs=0.2)


def test_the_front_end_is_set_for_the_jammer():
    """Rounding to 8 bits, 15 dB under full scale, leaves an SNR of 6.02 * 8 + 1.76 - 15 dB."""
    settings = dict(snr_db=80, jammer="barrage", jammer_path="white", js_db=40)
    exact, rounded = (
        run_block(antijam.air(**settings, adc_bits=bits), SILENCE, SILENCE)[0] for bits in (0, 8)
    )
    assert db(power(exact) / power(rounded - exact)) == pytest.approx(34.9, abs=0.3)


def test_a_relay_between_its_ports_rescues_frames():
    code, graph = antijam.turbo_code(), gr.top_block()
    source, relay = antijam.source_node(code), antijam.relay_node(code)
    destination = antijam.destination_node(code)
    air = antijam.air(relays=1, snr_db=-3, jammer="barrage", cfo_hz=23e3, clock_ppm=20)
    for n in range(2):
        graph.connect((source, n), (air, n), (destination, n))
        graph.connect((air, 2 + n), (relay, n), (air, 2 + n))
    for _ in range(20):
        source.send(bytes(50))
    source.finish()
    finish(graph)
    counters = destination.counters()
    assert counters["packets_delivered"] == 20 and counters["frames_direct"] < 10


def test_all_ways_to_the_destination_give_equally_many_samples():
    """Otherwise a long run would stall. Two clicks that leave together must arrive together."""
    air = antijam.air(relays=1, snr_db=80, sr_snr_db=80, relay_snr_db=80, fading="none",
                      tx_antennas=1, rx_antennas=1, clock_ppm=1000)
    clicks = np.zeros(3 * COUNT)
    clicks[[1000, -1000]] = 1
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(clicks.tolist()), air, sink)
    graph.connect((air, 1), blocks.multiply_const_cc(1j), blocks.delay(8, 300), (air, 1))
    finish(graph)
    heard = np.array(sink.data())
    direct, relayed = (
        np.argmax(part[COUNT:]) + COUNT - np.argmax(part[:COUNT])
        for part in (heard.real, heard.imag)
    )
    assert direct == pytest.approx((3 * COUNT - 2000) / 1.001, abs=1)
    assert relayed == pytest.approx(direct, abs=1)


@pytest.mark.parametrize(
    "settings, words",
    [
        (dict(jammer="turns", jammer_path="white"), "jammer_path must be faded"),
        (dict(jammer_doppler_hz=1e6), "jammer_doppler_hz must be from 0 to 200000"),
        (dict(jammer_doppler_hz=-1), "jammer_doppler_hz must be from 0 to 200000"),
        (dict(seed=-1), "seed must be"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(ValueError, match=words):
        antijam.air(**settings)
