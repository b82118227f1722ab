"""Spatial modulation and V-BLAST: the parts, the nodes and the sweeps."""
import re
import subprocess

import numpy as np
import pytest
from gnuradio import antijam

from support import command, payload_of, points, propagate, random_packets, run_block, transmit

BITS = {"bpsk": 1, "qpsk": 2, "8qam": 3, "16qam": 4}
ZHAO = "--k 1024 --code 11/13,15/13 --interleaver qpp:31,64 --iterations 4"


def gaussian(random, *shape):
    return (random.standard_normal(shape) + 1j * random.standard_normal(shape)) / 2**0.5


def test_the_first_bits_choose_the_antenna():
    sent = np.array(run_block(antijam.spatial_mapper("sm", 4, "bpsk"), [1, 0, 1, 0, 1, 0]))
    assert sent.T.tolist() == [[0, 0, 1, 0], [0, -1, 0, 0]]


@pytest.mark.parametrize(
    "senders, receivers, name", [(2, 8, "8qam"), (2, 2, "16qam"), (4, 4, "qpsk")]
)
def test_vblast_agrees_with_itpp(senders, receivers, name):
    random, width, noise = np.random.default_rng(senders), BITS[name], 0.5
    bits = random.integers(0, 2, 50 * senders * width)
    gains = gaussian(random, receivers, senders)
    sent = np.array(run_block(antijam.spatial_mapper("vblast", senders, name), bits))
    heard = gains @ sent + noise**0.5 * gaussian(random, receivers, 50)
    (ours,) = run_block(antijam.spatial_detector("vblast", name, gains.tolist(), noise), *heard)
    labels = np.arange(2**width)[:, None] >> np.arange(width)[::-1] & 1
    alphabet = antijam.map_bits(labels.ravel(), name) / senders**0.5
    answer = subprocess.run(
        ["antijam-itpp-mimo-peer", *map(str, (senders, receivers, 2**width, noise))],
        input=np.concatenate([alphabet, gains.ravel(), heard.T.ravel()]).tobytes(),
        stdout=subprocess.PIPE,
        check=True,
    )
    # IT++ works in fixed point, with a table for the Jacobian logarithm.
    assert ours == pytest.approx(-np.frombuffer(answer.stdout), abs=0.05)


@pytest.mark.parametrize(
    "scheme, senders, receivers, name",
    [
        ("sm", 2, 1, "bpsk"),
        ("sm", 32, 8, "16qam"),
        ("vblast", 3, 4, "8qam"),
        ("vblast", 5, 8, "16qam"),
    ],
)
def test_packets_cross_with_nothing_known(scheme, senders, receivers, name):
    code = antijam.turbo_code(1024, relays=0)
    waveform = antijam.spatial_waveform(scheme, senders, name)
    packets = random_packets(5, 300)
    faults = dict(noise_power=0.01, cfo_hz=23e3, clock_ppm=4, delay=40.3)
    heard = propagate(transmit(packets, code, waveform), rx_antennas=receivers, **faults)
    for chunk in (10**8, 257):
        messages = {"pdus": []}
        receiver = antijam.spatial_receiver(code, waveform, rx_antennas=receivers)
        run_block(receiver, *heard, messages=messages, chunk=chunk)
        assert list(map(payload_of, messages["pdus"])) == packets


@pytest.mark.parametrize(
    "line, fer",
    [
        ("sm --antennas 8x6 --modulation 16qam --snr 0.5", 3.56e-2),
        ("sm --antennas 8x6 --modulation 16qam --snr 0 --relay ideal", 1.87e-2),
        ("sm --antennas 8x8 --modulation 64qam --snr 0.25", 4.04e-2),
    ],
)
def test_error_rates_match_an_independent_simulation(line, fer):
    assert 1 / 1.35 < points(f"ber {line} {ZHAO} --frame-errors 300")[0]["fer"] / fer < 1.35


def test_each_source_has_its_rate():
    (point,) = points(f"ber sm {ZHAO} --antennas 4x4 --snr -1 --relay ideal")
    assert point["source2_fer"] < point["both_fer"] < point["source1_fer"] == point["fer"]


def test_a_partners_mistakes_hurt_unless_it_checks():
    line = f"ber sm {ZHAO} --antennas 4x4 --snr 3 --frames 2000 --frame-errors 0 --relay"
    ideal, selective, always = (
        points(f"{line} {mode}")[0]["both_fer"]
        for mode in ("ideal", "selective --sr-snr 0", "always --sr-snr 0")
    )
    assert ideal < selective < always


def test_horizontal_layers_lack_the_vertical_codewords_diversity():
    line = "ber vblast --antennas 2x2 --modulation qpsk --snr 4 --frames 3000 --layering"
    assert points(line, "horizontal")[0]["fer"] > 1.5 * points(line, "vertical")[0]["fer"]


def test_a_white_jammer_is_noise_and_a_faded_one_can_be_rejected():
    line = "ber sm --antennas 4x4 --frames 3000 --frame-errors 0"
    noisy = points(f"{line} --snr -3")[0]["fer"]
    assert points(f"{line} --snr 0 --js 0")[0]["fer"] == pytest.approx(noisy, rel=0.2)
    faded = f"{line} --snr 6 --js 30 --jammer-path faded --rejection"
    assert points(faded, "on")[0]["fer"] < 0.01 < 0.99 < points(faded, "off")[0]["fer"]


def test_the_real_receiver_is_near_the_ideal_one():
    line = f"ber sm {ZHAO} --antennas 4x4 --modulation qpsk --frames 1500 --frame-errors 0"
    real = points(f"{line} --snr 2 --receiver real --cfo 23e3 --clock-ppm 4")[0]["fer"]
    assert points(f"{line} --snr 2")[0]["fer"] < real < points(f"{line} --snr 0.5")[0]["fer"]


@pytest.mark.parametrize(
    "line, words",
    [
        ("sm --antennas 64x8", "--antennas: TX must be"),
        ("sm --antennas 8x9", "--antennas: RX must be from 1 to 8"),
        ("vblast --antennas 16x8", "--antennas: TX must be from 2 to 8"),
        ("sm --layering horizontal", "--layering must be vertical"),
        ("vblast --antennas 3x4 --layering horizontal", "--k must be a multiple of 3"),
        ("ofdm --snr 3", "--snr is for sm and vblast"),
    ],
)
def test_bad_usage_is_refused(line, words):
    assert words in command(f"ber {line}", status=2).stderr


def test_the_demo_needs_the_partner(tmp_path):
    original, copy = tmp_path / "in", tmp_path / "copy"
    original.write_bytes(random_packets(1, 30000)[0])
    report = command("demo --link sm --in", original, "--out", copy).stdout
    assert copy.read_bytes() == original.read_bytes()
    assert int(re.search(r"alone +(\d+) of 60", report)[1]) < 20


def test_mmse_with_too_few_antennas_gets_no_worse_at_high_snr():
    rows = points("ber vblast --antennas 4x3 --modulation 16qam --snr 50,80 --frames 200")
    assert len(rows) == 2 and all(row["fer"] < 0.03 for row in rows)
