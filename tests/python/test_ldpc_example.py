"""The example of the code hook, on gr-fec's LDPC code, whose decoder differs between releases."""
import runpy
from pathlib import Path

import numpy as np
import pytest

from support import ROOT, points

EXAMPLE = ROOT / "examples/hooks/ldpc.py"


@pytest.fixture(scope="module")
def code():
    return runpy.run_path(str(EXAMPLE))["code"]


@pytest.fixture(scope="module")
def checks(code):
    """The bits in each parity check, counted from 1. A short row is filled with 0."""
    rows = [list(map(int, line.split())) for line in Path(code.alist).read_text().splitlines()]
    (length, count), (_, width) = rows[:2]
    return np.array([row + [0] * (width - len(row)) for row in rows[4 + length :][:count]])


def sum_product(checks, llrs):
    """One frame's codeword. Bit 0 stands for a short row's filling, and is a sure zero."""
    own = np.r_[1e3, -llrs]
    beliefs, messages = own, np.zeros(checks.shape)
    for _ in range(50):
        halves = np.tanh((beliefs[checks] - messages) / 2)
        others = halves.prod(axis=1, keepdims=True) / halves
        messages = 2 * np.arctanh(others.clip(-1 + 1e-12, 1 - 1e-12))
        beliefs = own + np.bincount(checks.ravel(), messages.ravel())
        if not ((beliefs < 0)[checks].sum(axis=1) % 2).any():
            break
    return beliefs[1:] < 0


def test_it_loses_the_frames_that_the_sum_product_algorithm_loses(code, checks):
    """A wrong scale of the LLRs would cost several dB."""
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, (150, code.k))
    codewords = code.encode(bits)
    snr = 10**0.15 * code.k / codewords.shape[1]
    llrs = random.normal(4 * snr * (2 * codewords - 1), np.sqrt(8 * snr))
    lost = (code.decode(llrs) != bits).any(axis=1)
    wanted = ([sum_product(checks, each) for each in llrs] != codewords).any(axis=1)
    assert 30 < wanted.sum() < 100 and (lost != wanted).sum() <= 3


def test_erased_bits_among_sure_ones_are_recovered(code):
    bits = np.random.default_rng(2).integers(0, 2, (5, code.k))
    llrs = 200.0 * code.encode(bits) - 100
    llrs[:, ::7] = 0
    assert np.array_equal(code.decode(llrs), bits)


def test_a_sweep_takes_it_and_counts_alike_on_any_threads():
    line = "ber ofdm --ebn0 0 --frames 200 --frame-errors 0 --code"
    (one,), (two,) = (points(line, f"{EXAMPLE}:code", "--threads", count) for count in (1, 2))
    assert one == two and (one["k"], one["rate"]) == (152, "38/75") and 0 < one["fer"] < 0.5
