"""Error-rate sweeps that can be cited.

>>> from gnuradio.antijam import lab
>>> results = lab.sweep(lab.grid(scheme="turbo", k=256, ebn0_db=[0, 1, 2]), frame_errors=50)
"""
from .counts import Counts, Result
from .datasets import write_dataset
from .hooks import Code, HookError
from .outage import outage_bound
from .results_file import read_results
from .scenario import Scenario, grid
from .settings import (
    ChannelSettings,
    CodeSettings,
    FrontEndSettings,
    HoppingSettings,
    JammerSettings,
    ReceiverSettings,
    RelaySettings,
    WaveformSettings,
)
from .sweeps import sweep
from .two_way import TwoWayScenario, TwoWaySimulation

__all__ = [
    "ChannelSettings",
    "Code",
    "CodeSettings",
    "Counts",
    "FrontEndSettings",
    "HookError",
    "HoppingSettings",
    "JammerSettings",
    "ReceiverSettings",
    "RelaySettings",
    "Result",
    "Scenario",
    "TwoWayScenario",
    "TwoWaySimulation",
    "WaveformSettings",
    "grid",
    "outage_bound",
    "read_results",
    "sweep",
    "write_dataset",
]
