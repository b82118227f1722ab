"""Error-rate sweeps that can be cited.

>>> from gnuradio.antijam import lab
>>> results = lab.sweep(lab.grid(scheme="turbo", k=256, ebn0_db=[0, 1, 2]), frame_errors=50)
"""
from .counts import Counts, Result
from .results_file import read_results
from .scenario import Scenario, grid
from .sweeps import sweep

__all__ = ["Counts", "Result", "Scenario", "grid", "read_results", "sweep"]
