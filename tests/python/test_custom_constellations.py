"""The Mapper and the Soft Demapper with GNU Radio's constellation objects."""
import numpy as np
import pytest
from gnuradio import antijam, blocks, digital
from scipy.special import logsumexp

from support import power, run_block

STOCK = {
    "bpsk": digital.constellation_bpsk(),
    "qpsk": digital.constellation_qpsk().base(),
    "16qam": digital.constellation_16qam(),
    # Its symbol map is not its own inverse.
    "gray 8psk": digital.psk_constellation(8),
    "256qam": digital.qam_constellation(256),
}


def stock_symbols(constellation, bits):
    """By the steps of the stock Constellation Modulator, scaled to unit mean energy."""
    (values,) = run_block(blocks.pack_k_bits_bb(constellation.bits_per_symbol()), bits)
    if constellation.apply_pre_diff_code():
        (values,) = run_block(digital.map_bb(constellation.pre_diff_code()), values)
    (symbols,) = run_block(digital.chunks_to_symbols_bc(constellation.points()), values)
    return symbols / np.sqrt(power(constellation.points()))


@pytest.mark.parametrize("name", STOCK)
def test_symbols_are_the_stock_modulators_and_llrs_those_of_brute_force(name):
    constellation, random = STOCK[name], np.random.default_rng(0)
    width = constellation.bits_per_symbol()
    labels = np.arange(1 << width)[:, None] >> np.arange(width)[::-1] & 1
    points = stock_symbols(constellation, labels.ravel())
    (mapped,) = run_block(antijam.mapper(constellation=constellation), labels.ravel())
    assert mapped == pytest.approx(points, abs=1e-6)

    heard, snr = random.normal(0, 0.7, (50, 2)) @ [1, 1j], random.uniform(0.1, 5, 50)
    metrics = -np.abs(heard[:, None] - points) ** 2 * snr[:, None]
    for decoder, total in (("log-map", logsumexp), ("max-log", np.max)):
        wanted = np.transpose(
            [total(metrics[:, bit == 1], 1) - total(metrics[:, bit == 0], 1) for bit in labels.T]
        ).ravel()
        settings = dict(decoder=decoder, constellation=constellation)
        (llrs,) = run_block(antijam.soft_demapper(**settings), heard, snr)
        assert llrs == pytest.approx(wanted, abs=1e-3)
        (steps,) = run_block(antijam.soft_demapper(**settings, llr_type="int8"), heard, snr)
        assert steps.view(np.int8) / 4 == pytest.approx(wanted.clip(-31.75, 31.75), abs=0.13)


def test_what_is_no_number_gives_no_evidence():
    demapper = antijam.soft_demapper(constellation=[1, 1j, -1, -1j])
    (llrs,) = run_block(demapper, [np.nan, np.inf, 1e30, 1, 1], [1, 1, 1, np.nan, -1])
    assert list(llrs) == [0] * 10


@pytest.mark.parametrize(
    "constellation",
    [
        [1, 2, 3],
        [0, 0],
        [1, np.nan],
        range(512),
        "qpsk",
        [[1, 2], [3, 4]],
        digital.constellation_calcdist([1, -1, 1j, -1j], [], 1, 2),
        digital.constellation_calcdist([1, -1], [0, 0], 1, 1),
    ],
)
def test_a_bad_constellation_is_refused(constellation):
    with pytest.raises(ValueError, match="^constellation must"):
        antijam.mapper(constellation=constellation)
