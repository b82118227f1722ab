"""help() and --help."""
import subprocess

import pytest
from gnuradio import antijam
from gnuradio.antijam.parameter_help import parameters_of

from support import ROOT

SETTINGS = "turbo_code ofdm_waveform slot_plan ffh_code ffh_waveform vlc_code mcs_link".split()
BLOCKS = [
    name
    for name, value in vars(antijam).items()
    if isinstance(value, type) and name[0] != "_" and hasattr(value, "to_basic_block")
]


@pytest.mark.parametrize("name", SETTINGS + BLOCKS + ["partner_node"])
def test_help_explains_every_parameter(name):
    made = getattr(antijam, name)
    assert [each for each in parameters_of(made) if f"\n  {each}: " not in made.__doc__] == []


def test_the_parameters_are_found():
    assert len(BLOCKS) > 25 and "cfo_hz" in parameters_of(antijam.mimo_channel)
    assert "frequency offset, in Hz; up to half" in antijam.mimo_channel.__doc__


def test_run_names_its_own_commands_and_the_programs():
    usage = subprocess.run([ROOT / "run", "--help"], capture_output=True, text=True).stdout
    assert all(words in usage for words in ("./run test", "./run grc", "./run exec", "stress"))
