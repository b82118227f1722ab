"""The receiver expects each burst to be like the last. It must lose none when one is not."""
import numpy as np
import pytest
from gnuradio import antijam

from support import faded_jammer, propagate, random_packets, receive, transmit

PACKETS = random_packets(120, 30)


def second_half(heard, link):
    return np.arange(heard.shape[1]) >= 60 * antijam.describe_link(*link)["cycle"] - 100


@pytest.mark.parametrize("step", [2e-5, 3e-4, 1.5e-3], ids="{} cycles a sample".format)
@pytest.mark.parametrize(
    "waveform, antennas",
    [(antijam.ofdm_waveform(key=bytes(32)), 2), (antijam.spatial_waveform(), 4)],
    ids=["keyed", "spatial"],
)
def test_a_step_in_frequency_costs_no_frame(waveform, antennas, step):
    link = antijam.turbo_code(relays=0), waveform
    heard = propagate(transmit(PACKETS, *link), rx_antennas=antennas, noise_power=0.02)
    heard *= np.exp(2j * np.pi * step * np.cumsum(second_half(heard, link)))
    assert receive(heard, *link)[0] == PACKETS


def test_a_jammer_that_leaves_the_preamble_costs_no_frame():
    link = antijam.turbo_code(relays=0), antijam.ofdm_waveform(modulation="16qam")
    heard = propagate(transmit(PACKETS, *link), noise_power=0.003)
    place = np.arange(heard.shape[1]) % antijam.describe_link(*link)["cycle"]
    is_off = second_half(heard, link) & (place < 500)
    heard += faded_jammer(heard.shape[1], 15) * ~is_off
    assert receive(heard, *link)[0] == PACKETS
