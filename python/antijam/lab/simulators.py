"""The C simulation that a scenario describes."""
from __future__ import annotations

import math
from typing import Any, Optional

from .. import _antijam
from .scenario import Scenario

SHARED_BY_WAVEFORMS = (
    "fft_size",
    "prefix",
    "carriers",
    "tx_antennas",
    "modulation",
    "pilot_interval",
    "sample_rate",
)


def _db(ratio: float) -> float:
    return 10 * math.log10(ratio)


def _link(scenario: Scenario) -> tuple[Any, Any, float]:
    """The code, the waveform, and the information bits in a channel use or a sample of the band."""
    if scenario.scheme == "mcs":
        own = _antijam.ofdm_waveform(
            tx_antennas=scenario.tx_antennas, sample_rate=scenario.sample_rate
        )
        return None, own, _antijam.efficiency(scenario.mcs_link())
    shape = {name: getattr(scenario, name) for name in SHARED_BY_WAVEFORMS}
    if scenario.is_spatial:
        waveform = _antijam.spatial_waveform(scenario.scheme, **shape)
    else:
        waveform = _antijam.ofdm_waveform(**shape)
    code = scenario.turbo_code()
    efficiency = (
        waveform.bits_per_symbol * code.k / code.length
        if scenario.is_spatial
        else _antijam.efficiency(code, waveform)
    )
    return code, waveform, efficiency


def simulator(scenario: Scenario, threads: int = 1) -> Any:
    """Raises ValueError for settings that cannot be simulated. Only ffh has a use for threads."""
    if scenario.scheme == "ffh":
        return _antijam._ffh_simulator(scenario, scenario.vlc_code(), threads)
    code, waveform, efficiency = _link(scenario)

    def per_bit(level: Optional[float], snr_db: Optional[float]) -> Optional[float]:
        return level if snr_db is None else snr_db - _db(efficiency)

    levels = {
        "ebn0_db": per_bit(scenario.ebn0_db, scenario.snr_db),
        "sr_ebn0_db": per_bit(scenario.sr_ebn0_db, scenario.sr_snr_db),
        "ebj0_db": scenario.ebj0_db or 0.0,
    }
    if scenario.js_db is not None:
        levels["ebj0_db"] = _db(scenario.processing_gain or 1 / efficiency) - scenario.js_db
    return _antijam._Simulator(code, waveform, scenario, levels)
