"""How deep a null two receive channels allow, measured on the radio's own test signal."""
from __future__ import annotations

import dataclasses
import math
from typing import Any, Callable, Optional

import numpy as np

from .. import _antijam
from .link_settings import LinkSettings
from .self_check import GAIN_STEP_DB, HIGHEST_PEAK, MAX_GAIN_STEPS, Levels, SelfCheck
from .usrp import Usrp

# One channel is predicted from this many samples of the other on each side.
LAGS = 8
RUN = 64
# Runs of samples that one filter must serve, about as many as a receiver learns from.
FITTED_RUNS = 128
# The remainder is told from the noise down to this share of it.
RESOLVED_SHARE = 0.1
ENOUGH_DB = 60.0
CLIPPING_PEAK = 0.95
# A second channel that is weaker than this hears only what leaks into it.
MAX_IMBALANCE_DB = 15.0
# What a link needs beyond Shannon's limit to lose few frames, once a null has used up its second
# antenna and left it the fading of one.
FADING_MARGIN_DB = 10.0


@dataclasses.dataclass(frozen=True)
class Null:
    depth_db: float
    is_lower_bound: bool  # noise hid the remainder


def _runs(is_chosen: Any) -> Any:
    """The indices of the last samples in runs that are chosen, as are both their neighbours."""
    inner = 1 + np.flatnonzero(is_chosen[:-2] & is_chosen[1:-1] & is_chosen[2:])[-FITTED_RUNS:]
    return (RUN * inner[:, np.newaxis] + np.arange(RUN)).ravel()


def _power(samples: Any) -> float:
    return float(np.mean(np.abs(samples) ** 2))


def measure_null(first: Any, second: Any) -> Optional[Null]:
    """From two channels that heard the same bursts, with pauses. None unless both did.

    The filter also takes the first channel's mirror image and a constant, since the receivers
    remove IQ imbalance and DC."""
    count = min(len(first), len(second)) // RUN * RUN
    first, second = (np.asarray(each[:count], complex) for each in (first, second))
    powers = first.reshape(-1, RUN).var(axis=1)
    if len(powers) < FITTED_RUNS:
        return None
    level = np.sort(powers)[-FITTED_RUNS // 2]
    loud, quiet = _runs(powers > level / 4), _runs(powers < 4 * np.percentile(powers, 5))
    if min(len(loud), len(quiet)) < RUN * FITTED_RUNS / 2 or np.intersect1d(loud, quiet).size:
        return None
    heard = [each[loud].var() - each[quiet].var() for each in (first, second)]
    if min(heard) <= max(heard) * 10 ** (-MAX_IMBALANCE_DB / 10):
        return None

    def regressors(at: Any) -> Any:
        lagged = first[at[:, np.newaxis] + np.arange(-LAGS, LAGS + 1)]
        return np.hstack([lagged, lagged.conj(), np.ones((len(at), 1))])

    weights = np.linalg.lstsq(regressors(loud), second[loud], rcond=None)[0]
    remainder, noise = (_power(second[at] - regressors(at) @ weights) for at in (loud, quiet))
    least = max(RESOLVED_SHARE * noise, 1e-12 * heard[1])
    return Null(
        10 * math.log10(heard[1] / max(remainder - noise, least)), remainder - noise < least
    )


def survivable_js_db(null: Null, link: LinkSettings) -> float:
    """An estimate of the J/S at which what the null leaves begins to cost this link frames."""
    efficiency = _antijam.efficiency(*dataclasses.replace(link, relays=0).objects()[:2])
    return null.depth_db - 10 * math.log10(2**efficiency - 1) - FADING_MARGIN_DB


class NullCheck(SelfCheck):
    def __init__(self, radio: Usrp, link: LinkSettings, say: Callable[[str], None]) -> None:
        super().__init__(radio, link, say, channels=2)

    def _turn_up(self, now: Levels) -> bool:
        """A stronger signal shows a deeper null. False if it may not be stronger."""
        step_db = min(GAIN_STEP_DB, self._highest_tx_gain() - now.tx_gain_db)
        excess_db = max(0, math.ceil(step_db + 20 * math.log10(now.peak / HIGHEST_PEAK)))
        if step_db < 1 or now.rx_gain_db - excess_db < self._rx.low:
            return False
        self._set_rx_gain(now.rx_gain_db - excess_db)
        self._tx.set(now.tx_gain_db + step_db)
        return True

    def find_null(self, tx_gain_db: float, rx_gain_db: float) -> Optional[Null]:
        """From gains that suit one channel. None if the second does not hear the bursts."""
        self._tx.set(tx_gain_db)
        self._set_rx_gain(rx_gain_db)
        for _ in range(MAX_GAIN_STEPS):
            now, heard = self._send_to_itself()
            if now.peak > CLIPPING_PEAK:
                raise ValueError("a channel clips; give both the same attenuation")
            null = measure_null(*heard)
            if null is None:
                break
            self._say(
                f"gains {now.tx_gain_db:g} and {now.rx_gain_db:g} dB: a null of"
                f" {'at least ' * null.is_lower_bound}{null.depth_db:.0f} dB"
            )
            if not null.is_lower_bound or null.depth_db >= ENOUGH_DB or not self._turn_up(now):
                break
        return null
