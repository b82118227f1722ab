"""Radio links that keep working under jamming.

This package holds the GNU Radio blocks and the codecs on NumPy arrays. `antijam.arrays` has whole
links on arrays, and `antijam.lab` the error-rate sweeps.
"""
from ._antijam import *
from ._antijam import __version__
from .air_block import air
from .keys import keep_keys_out_of_errors, spatial_waveform
from .parameter_help import describe_parameters
from .radio.live_view import live_view
from .radio.sigmf_blocks import sigmf_sink, sigmf_source
from .radio.usrp import announce_virtual_usrp, check_radio, set_up_usrp
from .schemes import mcs_schemes
from .spatial import partner_node, partner_slots, spatial_receiver, spatial_transmitter

announce_virtual_usrp()
keep_keys_out_of_errors()
describe_parameters(globals())
del describe_parameters, keep_keys_out_of_errors
