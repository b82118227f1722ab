"""The outage bound against closed forms, NumPy, and the codes that it bounds."""
import math

import numpy as np
import pytest
from gnuradio.antijam import lab
from gnuradio.antijam.lab.outage import outage_bound
from scipy import integrate, special, stats

FLAT = dict(scheme="ofdm", taps=1, tx_antennas=1, rx_antennas=1, carriers=8, fft_size=16, prefix=4)
RATE = 512 / 1544  # bits in a BPSK symbol
SNR = 10**0.6 * RATE  # at Eb/N0 6 dB
NEEDED = 2**RATE - 1


def agrees(wanted, trials=20000, **settings):
    """To four standard deviations, which here are at most a quarter of the value."""
    found = outage_bound(lab.Scenario(**{"ebn0_db": 6, **settings}), trials).fer
    deviation = math.sqrt(wanted * (1 - wanted) / trials)
    assert 4 * deviation < wanted / 4
    assert found == pytest.approx(wanted, abs=4 * deviation)


def below(level, mean):
    """How often a Rayleigh path's SNR is."""
    return 1 - np.exp(-np.maximum(level, 0) / mean)


def mean_over_rayleigh(function, mean):
    """For a function that is 0 from 10 on."""
    return integrate.quad(lambda x: function(x) * np.exp(-x / mean) / mean, 0, 10, limit=200)[0]


def test_one_rayleigh_or_rician_path():
    agrees(below(NEEDED, SNR), scheme="turbo", fading="slow")
    rician = stats.ncx2.cdf(2 * 4 * NEEDED / SNR, 2, 2 * 3)
    agrees(rician, scheme="turbo", fading="slow", rician_k=3)
    agrees(rician, **FLAT, rician_k=3)
    agrees(below(NEEDED, SNR), **FLAT, profile="tdl-b", delay_spread_s=1e-10)


def test_alamouti_has_the_diversity_of_all_its_paths():
    wanted = special.gammainc(4, 2 * NEEDED / (10**-0.2 * RATE))
    agrees(wanted, **{**FLAT, "tx_antennas": 2, "rx_antennas": 2}, ebn0_db=-2)


def test_without_fading_it_is_a_step_at_shannons_limit():
    limit = 10 * math.log10(NEEDED / RATE)
    for step, wanted in ((-0.01, 1), (0.01, 0)):
        assert outage_bound(lab.Scenario(scheme="turbo", ebn0_db=limit + step), 10).fer == wanted


def test_fast_fading_falls_at_the_ergodic_capacity():
    for ebn0_db in (-1.2, 1):
        snr = 10 ** (ebn0_db / 10) * RATE
        capacity = math.exp(1 / snr) * special.exp1(1 / snr) / math.log(2)
        found = outage_bound(lab.Scenario(scheme="turbo", fading="fast", ebn0_db=ebn0_db), 50)
        assert found.fer == (capacity < RATE)


def test_a_white_jammer_is_noise_and_a_faded_one_costs_a_path():
    agrees(below(NEEDED, SNR / 2), **FLAT, ebj0_db=6)
    faded = 1 - np.exp(-NEEDED / SNR) / (1 + NEEDED / SNR * 10)
    agrees(faded, **FLAT, ebj0_db=-4, jammer_path="faded")
    agrees(below(NEEDED, SNR), **{**FLAT, "rx_antennas": 2}, js_db=60, jammer_path="faded")


@pytest.mark.parametrize("jammer, share", [("partial-band", 0.5), ("pulsed", 0.25)])
def test_a_strong_jammer_erases_its_share_of_the_symbols(jammer, share):
    """The subcarriers fill half of the band."""
    wanted = below(2 ** (RATE / (1 - share)) - 1, SNR)
    agrees(wanted, 3000, **FLAT, jammer=jammer, js_db=70, rho=0.25, pulse_period=400)


def test_the_relays_of_laneman_tse_and_wornell():
    link = dict(**FLAT, sr_ebn0_db=9, relay_gain_db=-2)
    direct, to_relay, from_relay = SNR / 2 * 10 ** (np.array([0, 3, -2]) / 10)
    silent = below(NEEDED, to_relay)
    added = mean_over_rayleigh(lambda x: below(NEEDED - x, from_relay), direct)
    agrees(silent * below(NEEDED, direct) + (1 - silent) * added, **link, relay="repeat")

    def amplified_below(level):
        """Hasna and Alouini's distribution."""
        if level <= 0:
            return 0
        root = 2 * np.sqrt(level * (level + 1) / (to_relay * from_relay))
        return 1 - root * special.k1(root) * np.exp(-level / to_relay - level / from_relay)

    wanted = mean_over_rayleigh(lambda x: amplified_below(NEEDED - x), direct)
    agrees(wanted, **link, relay="amplify")


def test_a_relays_parity_adds_its_information():
    def outage(snr):
        return below(2 ** min((512 - 1028 * np.log2(1 + snr)) / 516, 50) - 1, SNR)

    both = mean_over_rayleigh(outage, SNR)
    agrees(both, **FLAT, relay="ideal", relay_gain_db=0)
    alone = below(2 ** (512 / 1028) - 1, SNR)
    link = dict(**FLAT, relay="selective", relay_gain_db=0, sr_ebn0_db=6)
    agrees(alone * alone + (1 - alone) * both, **link)


def test_multipath_and_streams_agree_with_numpy():
    random = np.random.default_rng(1)
    paths = random.normal(size=(200000, 2, 2, 2)) @ [1, 1j] / np.sqrt(2)
    gram = paths @ paths.conj().transpose(0, 2, 1)
    information = np.log2(np.linalg.det(np.eye(2) + gram * 10**0.1 / 2).real)
    streams = dict(scheme="vblast", tx_antennas=2, rx_antennas=2, modulation="qpsk")
    agrees(np.mean(information < 4 * RATE), **streams, ebn0_db=None, snr_db=1)

    response = np.fft.fft(paths.reshape(-1, 4) / 2, 16)[:, [-4, -3, -2, -1, 1, 2, 3, 4]]
    information = np.log2(1 + SNR * abs(response) ** 2).mean(axis=1)
    agrees(np.mean(information < RATE), **{**FLAT, "taps": 4})


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        dict(profile="tdl-c", delay_spread_s=60e-9, rx_antennas=1, ebn0_db=4),
        dict(profile="tdl-d", delay_spread_s=30e-9, tx_antennas=1, rx_antennas=1, ebn0_db=3),
        dict(taps=3, js_db=20, jammer_path="faded", rejection=True, ebn0_db=3),
        dict(taps=1, doppler_hz=5000, tx_antennas=1, rx_antennas=1, ebn0_db=5),
        dict(taps=1, rx_antennas=1, relay="amplify", relay_position=0.5, ebn0_db=-1),
        dict(scheme="vblast", tx_antennas=2, rx_antennas=2, relay="adaptive", ebn0_db=-2),
    ],
)
def test_the_turbo_code_is_worse_than_the_bound_by_less_than_3_db(settings):
    point = lab.Scenario(k=1024, **settings)
    (result,) = lab.sweep([point], frames=1500, frame_errors=0)
    weaker = lab.Scenario(k=1024, **{**settings, "ebn0_db": point.ebn0_db - 3})
    assert 0 < outage_bound(point).fer < result.counts.both.fer < outage_bound(weaker).fer


@pytest.mark.parametrize(
    "settings, words",
    [
        (dict(scheme="ffh"), "no bound for the ffh scheme"),
        (dict(receiver="real", jammer="swept", js_db=0), "not for swept"),
        (dict(paths=lambda random: np.ones((2, 2, 1))), "paths of one's own"),
    ],
)
def test_a_channel_without_a_bound_is_refused(settings, words):
    with pytest.raises(ValueError, match=words):
        outage_bound(lab.Scenario(**settings))
