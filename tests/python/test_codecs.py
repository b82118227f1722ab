"""The codecs on NumPy arrays, against IT++, gr-trellis and closed forms."""
import numpy as np
import pytest
from gnuradio import antijam, trellis
from gnuradio.antijam.bench import itpp
from scipy.special import erfc

from support import run_block

RANDOM = np.random.default_rng


def noisy_llrs(codewords, esn0, random):
    return 4 * esn0 * (2.0 * codewords - 1) + np.sqrt(8 * esn0) * random.standard_normal(
        codewords.shape
    )


@pytest.mark.parametrize(
    "polynomials, k, interleaver",
    [
        ("5/7", 512, "qpp:31,64"),
        ("7/5", 16, "random"),
        ("1/3", 41, "random"),
        ("15/13", 6144, "qpp:263,480"),
        ("11/13,15/13", 1021, "cmi"),
        ("21/37", 100, "srandom"),
        ("35/23,33/31", 65536, "random"),
    ],
)
def test_the_encoder_equals_itpp(polynomials, k, interleaver):
    code = antijam.turbo_code(k, polynomials, interleaver)
    bits = RANDOM(k).integers(0, 2, (5, k))
    assert np.array_equal(code.encode(bits), itpp.encode(code, polynomials, bits))


@pytest.mark.parametrize("polynomials", ["5/7", "11/13,15/13"])
def test_log_map_makes_the_same_mistakes_as_itpp(polynomials):
    code = antijam.turbo_code(200, polynomials, "random")
    random = RANDOM(1)
    bits = random.integers(0, 2, (60, code.k))
    llrs = noisy_llrs(code.encode(bits), 0.33, random)
    theirs, _ = itpp.decode(code, polynomials, llrs, "log-map", 3, 1)
    assert np.sum(theirs != bits) > 200
    assert np.sum(code.decode(llrs, iterations=3, early_stop=False) != theirs) <= 2


def test_the_siso_decoder_equals_gr_trellis():
    k, steps = 100, 102
    random = RANDOM(2)
    llrs = noisy_llrs(antijam.rsc_encode(random.integers(0, 2, k)), 0.5, random)
    # Code 5/7: the register holds (a1, a2), and an output symbol is 2 * input + parity.
    moves = [(a, u ^ a ^ b, u, b) for a in (0, 1) for b in (0, 1) for u in (0, 1)]
    machine = trellis.fsm(
        2,
        4,
        4,
        [2 * new + a for a, new, _, _ in moves],
        [2 * u + (new ^ b) for _, new, u, b in moves],
    )
    pairs = np.vstack([llrs[: 2 * k].reshape(2, k).T, llrs[2 * k :].reshape(2, 2)])
    costs = -pairs @ np.array([[0, 0, 1, 1], [0, 1, 0, 1]])
    block = trellis.siso_f(machine, steps, 0, 0, True, False, trellis.TRELLIS_SUM_PRODUCT)
    theirs = run_block(block, np.zeros(2 * steps), costs.ravel())[0].reshape(steps, 2)
    assert antijam.siso_decode(llrs)[0] == pytest.approx(theirs[:k, 0] - theirs[:k, 1], abs=2e-3)


def test_rate_one_half_alternates_the_parities():
    full, half = (antijam.turbo_code(33, "5/7", "random", rate) for rate in ("1/3", "1/2"))
    bits = RANDOM(3).integers(0, 2, 33)
    parts = np.split(full.encode(bits), [33, 66, 70, 103])
    assert np.array_equal(
        half.encode(bits),
        np.concatenate([parts[0], parts[1][::2], parts[2], parts[3][1::2], parts[4]]),
    )


def test_each_relay_has_its_own_interleaver():
    for kind in ("random", "cmi", "qpp:31,64"):
        code = antijam.turbo_code(interleaver=kind, relays=4)
        assert len({tuple(code.permutation(relay)) for relay in range(1, 5)}) == 4


@pytest.mark.parametrize(
    "modulation, snr, expected",
    [
        ("bpsk", 2, erfc(2**0.5) / 2),
        ("qpsk", 4, erfc(2**0.5) / 2),
        ("16qam", 20, 3 / 8 * erfc(2**0.5)),
        ("64qam", 84, 7 / 24 * erfc(2**0.5)),
        ("256qam", 340, 15 / 64 * erfc(2**0.5)),
    ],
)
def test_uncoded_error_rates_match_the_closed_form(modulation, snr, expected):
    random = RANDOM(4)
    bits = random.integers(0, 2, 1200000)
    symbols = antijam.map_bits(bits, modulation)
    noise = random.standard_normal((len(symbols), 2)) @ [1, 1j] / np.sqrt(2 * snr)
    assert np.mean((antijam.demap(symbols + noise, snr, modulation) > 0) != bits) == pytest.approx(
        expected, rel=0.03
    )


def test_arrays_of_the_wrong_shape_are_refused():
    code = antijam.turbo_code(64, interleaver="random")
    with pytest.raises(ValueError, match="bits must have 64 values"):
        code.encode(np.zeros(65))
    with pytest.raises(ValueError, match="bits must be 0 or 1"):
        code.encode(np.full(64, 0.7))
    with pytest.raises(ValueError, match="llrs must have 200 values"):
        code.decode(np.zeros((2, 3)))
    assert code.decode(np.ones((3, 2, 200)), soft=True).shape == (3, 2, 64)
