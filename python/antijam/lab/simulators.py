"""The C simulation that a scenario describes."""
from __future__ import annotations

from typing import Any

from .. import _antijam
from . import rates
from .hook_calls import HookCalls
from .scenario import Scenario

# The simulator's limit. A relay's position may ask for more, where no frame is lost either way.
MAX_LEVEL_DB = 100.0


def simulator(scenario: Scenario, threads: int = 1) -> Any:
    """Raises ValueError for settings that cannot be simulated. Only ffh has a use for threads."""
    if scenario.scheme == "ffh":
        return _antijam._ffh_simulator(scenario, scenario.vlc_code(), threads)
    waveform = scenario.ofdm_waveform()
    code = scenario.turbo_code() if scenario.has_turbo_code else None
    calls = HookCalls(vars(scenario))
    levels = {
        "ebn0_db": rates.ebn0_db(scenario),
        "ebj0_db": rates.ebj0_db(scenario),
        "sr_ebn0_db": rates.sr_ebn0_db(scenario),
        "relay_gain_db": rates.relay_gains_db(scenario)[1],
    }
    for name in ("sr_ebn0_db", "relay_gain_db") if scenario.relay_position else ():
        levels[name] = min(levels[name], MAX_LEVEL_DB)
    return _antijam._Simulator(code, waveform, scenario, levels, calls)
