"""Radio links that keep working under jamming.

This package holds the GNU Radio blocks and the codecs on NumPy arrays. `antijam.lab` has the
error-rate sweeps.
"""
from ._antijam import *  # noqa: F401,F403
from ._antijam import __version__  # noqa: F401
from .radio.frame_log import frame_log  # noqa: F401
from .radio.usrp import announce_virtual_usrp, check_radio  # noqa: F401

announce_virtual_usrp()
