"""The inner values of the STBC-OFDM receiver, for one reading of one burst."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class BurstView:
    """The receiver has found the burst, cancelled the jammer, corrected timing and frequency, and
    read the header. What is left is, on OFDM symbol m and subcarrier k,

        grid[r, m, k] = sum over t of channel[r, t, m, k] sent[t, m, k] + noise

    So `channel` includes the canceller's filter and the receiver's gain. The arrays are copies.

    bins         (subcarriers,): each one's signed FFT bin
    grid         (rx, symbols, subcarriers)
    pilots       (tx, symbols, subcarriers): what was sent in preamble, header and pilots. The
                 payload is 0, or the decoder's soft symbols when a failed frame is read again
    is_pilot     (symbols,)
    channel      (rx, tx, symbols, subcarriers): the receiver's estimate

    The rest is None for an estimator, which comes before it.

    noise        (subcarriers, rx, rx): the covariance of noise and jammer
    pulse_noise  (rx, symbols): the power that a pulse adds to that
    equalized    (data symbols,): they fill the payload's rows in order
    sinr         (data symbols,): linear
    llrs         (data symbols, bits): log P(1)/P(0), still scrambled and interleaved
    """

    sequence: int
    slot: int
    start: int
    bins: Any
    grid: Any
    pilots: Any
    is_pilot: Any
    channel: Any
    noise: Any = None
    pulse_noise: Any = None
    equalized: Any = None
    sinr: Any = None
    llrs: Any = None


def checked_answer(hook: str, answer: Any, ours: Any) -> Any:
    """What a hook returned, as an array that can stand in for `ours`."""
    theirs = np.asarray(answer)
    if theirs.shape != ours.shape or not np.can_cast(theirs.dtype, ours.dtype, "same_kind"):
        given = "None" if answer is None else f"{theirs.dtype} of the shape {theirs.shape}"
        raise ValueError(f"{hook} must return {ours.dtype} of the shape {ours.shape}, not {given}")
    with np.errstate(over="ignore"):
        theirs = theirs.astype(ours.dtype)
    if not np.isfinite(theirs).all():
        raise ValueError(f"{hook} must return finite numbers, and returned NaN or infinity")
    return theirs
