"""The convolutional code against gr-trellis and against its union bound."""
import pickle

import numpy as np
import pytest
from gnuradio import antijam, trellis
from scipy.special import erfc

from support import run_block


def noisy_llrs(code, bits, ebn0_db, random):
    snr = 10 ** (ebn0_db / 10) * code.k / code.length
    signs = 2.0 * code.encode(bits) - 1
    return random.normal(4 * snr * signs, np.sqrt(8 * snr)).astype(np.float32)


@pytest.mark.parametrize("generators", ["171,133", "5,7", "557,663,711", "25,33,36"])
def test_both_ends_give_the_bits_of_gr_trellis(generators):
    random = np.random.default_rng(1)
    code = antijam.convolutional_code(200, generators)
    numbers = [int(each, 8) for each in generators.split(",")]
    outputs, steps = len(numbers), code.length // len(numbers)
    machine = trellis.fsm(1, outputs, numbers)
    labels = np.arange(1 << outputs)[:, None] >> np.arange(outputs)[::-1] & 1
    bits = random.integers(0, 2, (20, code.k))
    with_tails = np.pad(bits, ((0, 0), (0, steps - code.k)))
    (symbols,) = run_block(trellis.encoder_bb(machine, 0), with_tails.ravel())
    assert np.array_equal(code.encode(bits).ravel(), labels[symbols].ravel())

    llrs = noisy_llrs(code, bits, 0, random)
    costs = -llrs.reshape(-1, outputs) @ labels.T
    (theirs,) = run_block(trellis.viterbi_b(machine, steps, 0, 0), costs.ravel())
    ours = code.decode(llrs)
    assert np.array_equal(ours, theirs.reshape(-1, steps)[:, : code.k]) and (ours != bits).any()


@pytest.mark.slow
def test_the_usual_code_comes_close_to_its_union_bound():
    """Odenwalder's numbers of wrong bits in the error events of weight 10, 12 and so on."""
    wrong_bits = np.array([36, 211, 1404, 11633, 77433, 502690, 3322763, 21292910, 134365911])
    random = np.random.default_rng(2)
    code = antijam.convolutional_code(4096)
    snr = 10**0.35 * code.k / code.length
    bound = wrong_bits @ erfc(np.sqrt(np.arange(10, 28, 2) * snr)) / 2
    bits = random.integers(0, 2, (1500, code.k), np.uint8)
    ber = np.mean(code.decode(noisy_llrs(code, bits, 3.5, random)) != bits)
    assert 0.5 * bound < ber < 1.15 * bound


def test_a_code_is_a_value_and_checks_its_arrays():
    code = antijam.convolutional_code(40, "conv:5,7")
    assert pickle.loads(pickle.dumps(code)) == code != antijam.convolutional_code(40)
    bits = np.ones((2, 3, 40))
    assert np.array_equal(code.decode(code.encode(bits) - 0.5), bits)
    with pytest.raises(ValueError, match="llrs must .*84"):
        code.decode(np.zeros(80))
