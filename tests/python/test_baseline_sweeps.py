"""The textbook relays, codes and fading of a sweep against closed forms, and its goodput."""
import numpy as np
import pytest
from gnuradio import antijam
from gnuradio.antijam import lab
from gnuradio.antijam.cli.scenario_options import words
from scipy import integrate, stats

from support import command, points

UNCODED = dict(code=lab.Code(lambda bits: bits, lambda llrs: llrs > 0), k=104)
ONE_PATH = dict(UNCODED, tx_antennas=1, rx_antennas=1, taps=1)


def measure(frames, **settings):
    (result,) = lab.sweep(lab.grid(**settings), frames=frames, frame_errors=0, threads=1)
    return result


def linear(db):
    return 10 ** (db / 10)


def bpsk(snr):
    return stats.norm.sf(np.sqrt(2 * snr))


def faded_bpsk(*transforms):
    """The BER of combined branches, from their E[exp(-s SNR)], by Craig's formula."""

    def integrand(angle):
        return np.prod([transform(1 / np.sin(angle) ** 2) for transform in transforms])

    return integrate.quad(integrand, 1e-6, np.pi / 2)[0] / np.pi


def rician(snr, k=0):
    return lambda s: (1 + k) / (1 + k + s * snr) * np.exp(-k * s * snr / (1 + k + s * snr))


def amplified(first, second):
    return first * second / (first + second + 1)


@pytest.mark.parametrize(
    "settings, branches",
    [({}, 1), (dict(relays=2, modulation="qpsk"), 1), (dict(tx_antennas=2, rx_antennas=3), 3)],
)
def test_an_amplifying_relay_has_the_textbooks_snr(settings, branches):
    relays, bits = settings.get("relays", 1), 1 + ("modulation" in settings)
    direct = branches * bits * linear(-2) / (1 + relays)
    expected = direct + relays * amplified(direct * linear(4), direct * linear(6))
    levels = dict(ebn0_db=-2, sr_ebn0_db=2, relay_gain_db=6, fading="awgn")
    result = measure(3000, **{**ONE_PATH, **levels, **settings}, relay="amplify")
    assert result.counts.ber == pytest.approx(bpsk(expected / bits), rel=0.05)


def test_an_amplifying_relay_in_rayleigh_fading():
    direct = linear(6) / 2
    shares = -np.log((np.arange(300) + 0.5) / 300)
    relayed = amplified(direct * linear(3) * shares[:, None], direct * shares)
    expected = faded_bpsk(rician(direct), lambda s: np.exp(-s * relayed).mean())
    levels = dict(ebn0_db=6, sr_ebn0_db=9, relay_gain_db=0, fading="fast")
    assert measure(20000, **ONE_PATH, **levels, relay="amplify").counts.ber == pytest.approx(
        expected, rel=0.05
    )


def test_an_amplifying_relay_passes_its_jammer_on():
    direct = linear(3) / 2
    jammed = 1 / (1 / direct + 2 / linear(5))
    expected = jammed + amplified(jammed * linear(4), jammed * linear(3))
    levels = dict(ebn0_db=3, sr_ebn0_db=7, ebj0_db=5, fading="awgn", jam_relays=True)
    # A pulse that never ends is a barrage, but takes the simulator's long way.
    result = measure(2000, **ONE_PATH, **levels, jammer="pulsed", rho=1, relay="amplify")
    assert result.counts.ber == pytest.approx(bpsk(expected), rel=0.05)


def test_a_repeating_relay_adds_a_branch_when_it_has_decoded():
    direct = linear(6) / 2
    to_relay = direct * linear(8)
    decodes = integrate.quad(lambda x: (1 - bpsk(to_relay * x)) ** 104 * np.exp(-x), 0, 20)[0]
    alone = faded_bpsk(rician(direct))
    helped = faded_bpsk(rician(direct), rician(linear(3) * direct))
    result = measure(20000, **ONE_PATH, ebn0_db=6, sr_ebn0_db=14, relay="repeat")
    assert 0.5 < decodes < 0.9
    assert result.counts.ber == pytest.approx(decodes * helped + (1 - decodes) * alone, rel=0.06)


@pytest.mark.parametrize("relay", ["amplify", "repeat"])
def test_the_real_receiver_gains_from_a_relay_nearly_as_the_ideal_one(relay):
    direct = linear(3) / 2
    hops = direct * linear(9), direct * linear(3)
    relayed = amplified(*hops) if relay == "amplify" else hops[1]
    levels = dict(ebn0_db=3, sr_ebn0_db=12 if relay == "amplify" else 20, fading="awgn", cfo_hz=9e3)
    settings = dict(ONE_PATH, **levels, k=2048, receiver="real", relay=relay)
    ber = measure(30, **settings).counts.ber
    assert bpsk(direct + relayed) < ber < bpsk((direct + relayed) * linear(-1.5)) < bpsk(direct) / 2


@pytest.mark.parametrize("receiver", ["ideal", "real"])
def test_two_sources_repeat_each_others_frames(receiver):
    settings = dict(scheme="sm", tx_antennas=2, rx_antennas=2, k=128, snr_db=-1, receiver=receiver)
    alone, helped = (
        measure(60, **settings, code="conv:171,133", relay="repeat", sr_snr_db=level).counts
        for level in (-40, 40)
    )
    assert helped.source2_frames == 60 and helped.both.fer < 0.6 * alone.both.fer


def test_a_relays_position_sets_the_gains_of_both_hops():
    direct = linear(-3) / 2
    expected = direct + amplified(direct / 0.3**2.5, direct / 0.7**2.5)
    place = dict(relay="amplify", relay_position=0.3, path_loss_exponent=2.5)
    result = measure(3000, **ONE_PATH, **place, ebn0_db=-3, fading="awgn")
    assert result.counts.ber == pytest.approx(bpsk(expected), rel=0.03)


@pytest.mark.parametrize("settings", [dict(UNCODED, scheme="turbo"), ONE_PATH])
def test_rician_fading_meets_its_closed_form(settings):
    result = measure(10000, **settings, fading="fast", rician_k=4, ebn0_db=6)
    assert result.counts.ber == pytest.approx(faded_bpsk(rician(linear(6), 4)), rel=0.06)


@pytest.mark.parametrize("profile", ["tdl-a", "tdl-b", "tdl-c"])
def test_a_tdl_profile_gives_each_subcarrier_rayleigh_fading(profile):
    channel = dict(profile=profile, delay_spread_s=60e-9, fading="fast", ebn0_db=6)
    result = measure(3000, **ONE_PATH, **channel)
    assert result.counts.ber == pytest.approx(faded_bpsk(rician(linear(6))), rel=0.06)


@pytest.mark.parametrize(
    "line, easier",
    [
        ("ofdm --antennas 1x1 --ebn0 8 --profile tdl-a --delay-spread", "1e-9,60e-9"),
        (
            "ofdm --antennas 1x1 --ebn0 8 --profile tdl-c --receiver real --delay-spread",
            "1e-9,1e-7",
        ),
        ("ofdm --antennas 1x1 --ebn0 8 --taps 1 --receiver real --rician-k", "0,50"),
        ("vblast --antennas 2x2 --snr 0 --rician-k", "0,50"),
    ],
)
def test_a_longer_spread_or_a_line_of_sight_reaches_each_simulator(line, easier):
    first, second = points(f"ber {line} {easier} --k 128 --frames 200 --frame-errors 0")
    assert second["fer"] < 0.6 * first["fer"]


def test_the_convolutional_code_over_ofdm_is_the_bare_one_in_white_noise():
    code = "--code conv:171,133 --k 1024 --ebn0 3 --frame-errors 300 --threads 1"
    (bare,) = points(f"ber turbo {code}")
    (ofdm,) = points(f"ber ofdm {code} --antennas 1x1 --fading awgn --modulation qpsk")
    # The textbooks' curve for soft decisions has about 4e-4 here.
    assert 2.5e-4 < bare["ber"] < 5.5e-4 and 2.5e-4 < ofdm["ber"] < 5.5e-4
    assert bare["rate"] == "1/2"


@pytest.mark.parametrize(
    "settings, bits_per_sample, snr_over_ebn0",
    [
        (dict(scheme="turbo"), 512 / 1544, 512 / 1544),
        (dict(modulation="qpsk", relay="ideal"), 1024 / 1544 * 52 / 80, 1024 / 1544 * 52 / 64),
        (dict(code="conv:7,5", relay="repeat"), 512 / 2056 * 52 / 80, 512 / 2056 * 52 / 64),
        (dict(scheme="vblast", layering="horizontal"), 2 * 256 / 776, 2 * 256 / 776),
        (dict(scheme="ffh", outer="rsc", symbols=100, hop_rate_hz=1e5), 2 / 600, 2 / 600),
    ],
)
def test_an_ideal_links_goodput_and_snr(settings, bits_per_sample, snr_over_ebn0):
    point = measure(40, **settings, ebn0_db=1).as_dict()
    assert point["goodput"] == pytest.approx(bits_per_sample * (1 - point["fer"]))
    assert linear(point["mean_snr_db"] - 1) == pytest.approx(snr_over_ebn0)


@pytest.mark.parametrize("relays, key", [(0, None), (2, bytes(32))])
def test_a_real_links_goodput_is_what_its_nodes_carry(relays, key):
    link = antijam.describe_link(antijam.turbo_code(relays=relays), antijam.ofdm_waveform(key=key))
    relay = dict(relay="ideal", relays=relays) if relays else {}
    result = measure(2, receiver="real", ebn0_db=20, keyed=bool(key), **relay)
    assert result.goodput == 8 * link["frame_bytes"] / link["cycle"]


def test_a_method_that_is_left_out_is_missed():
    line = "--receiver real --js 30 --jammer-path faded --methods-off none;whitening,switching"
    for link in ("ofdm --k 128 --ebn0 15", "--mcs 16 --snr 15"):
        whole, without = points(f"ber {link} {line} --frames 8")
        assert whole["fer"] < 0.2 and without["fer"] > 0.5


@pytest.mark.parametrize(
    "setting, text, values",
    [
        ("relay", "none,repeat", ["none", "repeat"]),
        ("code", "11/13,15/13", ["11/13,15/13"]),
        ("code", "5/7;15/13", ["5/7", "15/13"]),
        ("code", "conv:171,133,5/7,conv:7,5,a:b", ["conv:171,133", "5/7", "conv:7,5", "a:b"]),
        ("interleaver", "qpp:3,8,cmi,file:a,;c,file:d", ["qpp:3,8", "cmi", "file:a,;c", "file:d"]),
        ("methods_off", ";blanking,excision", ["", "blanking,excision"]),
        ("codebook", "", [""]),
    ],
)
def test_a_list_keeps_the_commas_within_a_value(setting, text, values):
    assert words(text, setting) == values


def test_any_setting_takes_a_list_and_gets_a_column():
    line = "ber ofdm,vblast --antennas 2x1,2x2 --k 64:64:128 --early-stop on,off"
    line += " --ebn0 0 --frames 4"
    rows = points(line)
    varied = ("scheme", "rx_antennas", "k", "early_stop")
    assert len({tuple(row[name] for name in varied) for row in rows}) == len(rows) == 16
    table = command(line).stdout.splitlines()
    assert table[0].split()[:5] == ["scheme", "k", "early_stop", "rx_antennas", "ebn0_db"]
    assert table[-1].split()[:5] == ["vblast", "128", "off", "2", "0"]


@pytest.mark.parametrize(
    "line, said",
    [
        ("ofdm --code conv:171,133 --relay ideal", "--relay must be none, amplify or repeat"),
        ("turbo --code conv:171,133 --rate 1/3", "--rate must be 1/2"),
        ("turbo --code conv:171,19", "--code must"),
        ("ffh --code conv:7,5", "--code cannot be convolutional"),
        ("sm --relay amplify", "--relay amplify needs the real receiver"),
        ("vblast --relay repeat --layering horizontal", "--layering must be vertical"),
        ("ofdm --relay repeat --relay-position 1", "--relay-position must be from 0.01 to 0.99"),
        ("ofdm --relay repeat --relay-position 0.5 --sr-ebn0 3", "--sr-ebn0 cannot be given"),
        ("ofdm --jammer mine --js 0", "file:RECORDING or your own MODULE:FUNCTION, not 'mine'"),
        ("ffh --rician-k 3", "--rician-k must be 0"),
        ("ofdm --modulation bpsk,pam", "--modulation must be"),
    ],
)
def test_bad_usage_is_refused(line, said):
    assert said in command(f"ber {line}", status=2).stderr
