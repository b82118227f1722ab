"""The links on NumPy arrays, without a flowgraph. docs/arrays.md is the manual.

Each class takes the settings of its block, and runs the same C. Samples have the shape
(..., antennas, n), and each index of the leading axes is one trial.
"""
from ..burst_view import BurstView
from .air import Canceller, Channel, FrontEnd, Jammer
from .receiver import Burst, Frame, Receiver, Reception
from .transmitter import Transmitter

__all__ = [
    "Burst",
    "BurstView",
    "Canceller",
    "Channel",
    "Frame",
    "FrontEnd",
    "Jammer",
    "Receiver",
    "Reception",
    "Transmitter",
]
