"""Rate matching against LTE's bits, and what its rates and redundancy versions are good for."""
import zlib

import numpy as np
import pytest
from gnuradio import antijam

from support import run_block

LTE = antijam.turbo_code(1024, "15/13", "qpp:31,64")


# The CRC-32 of each redundancy version's bits, one to a byte, from srsRAN 4G's rate matcher.
@pytest.mark.parametrize(
    "k, interleaver, count, checksums",
    [
        (40, "qpp:3,10", 300, [0xAB298CD7, 0x148C06D5, 0x9B087C3D, 0x4717D6AA]),
        (1024, "qpp:31,64", 1200, [0x627961B2, 0xAFE0775B, 0x68CF0C2F, 0x155100F7]),
        (6144, "qpp:263,480", 9001, [0xABDAADA7, 0xA649B830, 0x9CB377CD, 0xE95BFA27]),
    ],
)
def test_ltes_code_gives_ltes_bits(k, interleaver, count, checksums):
    code = antijam.turbo_code(k, "15/13", interleaver)
    codeword = code.encode(np.arange(k) ** 2 % 1009 % 2)
    assert [zlib.crc32(code.rate_match(codeword, count, each)) for each in range(4)] == checksums


@pytest.mark.parametrize("polynomials", ["2/3", "5/7", "11/13,21/37", "35/23"])
@pytest.mark.parametrize("k", [16, 61, 509])
def test_each_round_of_the_buffer_has_every_bit_once(k, polynomials):
    code = antijam.turbo_code(k, polynomials, "random")
    codeword = code.encode(np.random.default_rng(k).integers(0, 2, k))
    for version in range(4):
        sent = code.rate_match(codeword, 3 * code.length, version)
        assert np.array_equal(code.rate_recover(2.0 * sent - 1, version), 6.0 * codeword - 3)


def lost_frames(snr_db, count, versions):
    """Of 64, with BPSK."""
    random, snr = np.random.default_rng(1), 10 ** (snr_db / 10)
    bits = random.integers(0, 2, (64, LTE.k))
    llrs = 0
    for version in versions:
        sent = LTE.rate_match(LTE.encode(bits), count, version)
        heard = random.normal(4 * snr * (2.0 * sent - 1), np.sqrt(8 * snr))
        llrs += LTE.rate_recover(heard, version)
    return np.any(LTE.decode(llrs, iterations=8) != bits, axis=1).sum()


# BPSK's capacity reaches these rates at an Es/N0 of 1.6, -2.8 and -13.4 dB.
@pytest.mark.parametrize("rate, limit_db", [(5 / 6, 1.6), (1 / 2, -2.8), (1 / 16, -13.4)])
def test_a_rate_works_within_3_db_of_the_capacity_and_not_below_it(rate, limit_db):
    count = round(LTE.k / rate)
    assert lost_frames(limit_db + 3, count, [0]) <= 1
    assert lost_frames(limit_db - 0.5, count, [0]) >= 63


def test_another_redundancy_version_gains_more_than_the_same_bits_again():
    assert lost_frames(-2.5, 1230, [0, 2]) == 0
    assert lost_frames(-2.5, 1230, [0, 0]) > 55


@pytest.mark.parametrize("relays", [0, 1])
def test_the_blocks_do_what_the_functions_do(relays):
    code = antijam.turbo_code(100, interleaver="random", relays=relays)
    bits = np.random.default_rng(2).integers(0, 2, (40, code.k))
    parts = run_block(antijam.turbo_encoder(code), bits.ravel())
    (sent,) = run_block(antijam.rate_matcher(code, 451, 3), *parts)
    assert np.array_equal(sent.reshape(40, -1), code.rate_match(code.encode(bits), 451, 3))
    llrs = np.float32(sent) - 0.5
    parts = run_block(antijam.rate_recovery(code, 451, 3), llrs)
    recovered = np.hstack([part.reshape(40, -1) for part in parts])
    assert np.array_equal(recovered, code.rate_recover(llrs.reshape(40, -1), 3))


def test_what_cannot_be_matched_is_named():
    for settings in ({"rate": "1/2"}, {"relays": 2}):
        with pytest.raises(ValueError, match="code must have rate 1/3, and 0 or 1 relays"):
            antijam.rate_matcher(antijam.turbo_code(interleaver="random", **settings), 100)
    with pytest.raises(ValueError, match="redundancy_version must be from 0 to 3"):
        LTE.rate_recover(np.zeros(100), 4)
    with pytest.raises(ValueError, match="coded_bits must be from 1 to"):
        LTE.rate_match(np.zeros(LTE.length), 0)
    with pytest.raises(ValueError, match="modulation must be bpsk, .* or 64qam, not '256qam'"):
        antijam.ofdm_waveform(modulation="256qam")
