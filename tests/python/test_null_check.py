"""The depth of a null, as antijam check measures it."""
import json

import numpy as np
import pytest
from gnuradio.antijam import lab
from gnuradio.antijam.radio.link_settings import LinkSettings
from gnuradio.antijam.radio.null_check import Null, measure_null, survivable_js_db

from support import command, db
from test_field_models import gaussian, through_radio
from virtual_radios import has_plugin, on_air

COUNT = 60_000


def null_db(degrees):
    """Two unrelated phases of this RMS leave twice its square."""
    return -db(2 * np.radians(degrees) ** 2)


def heard(snr_db, second_gain=1, **faults):
    bursts = gaussian(COUNT) * (np.arange(COUNT) > 20_000) * (np.arange(COUNT) % 4000 > 320)
    paths = bursts, second_gain * np.convolve(bursts, [0.3j, 0.9, 0.2], "same")
    return [
        each + 0.05 + 10 ** (-snr_db / 20) * gaussian(COUNT, seed)
        for seed, each in enumerate(through_radio(*paths, sample_rate=5e5, **faults), 1)
    ]


@pytest.mark.parametrize("degrees, snr_db", [(0.3, 60), (1, 30), (5, 25)])
def test_separate_oscillators_give_the_depth_of_the_formula(degrees, snr_db):
    null = measure_null(*heard(snr_db, phase_noise_deg=degrees, oscillators="separate"))
    assert null.depth_db == pytest.approx(null_db(degrees), abs=1) and not null.is_lower_bound


def test_what_the_receiver_removes_does_not_count_and_noise_gives_a_bound():
    null = measure_null(*heard(40, iq_image_db=-25))
    assert null.is_lower_bound and null.depth_db == pytest.approx(47, abs=1)


def test_without_bursts_on_both_channels_there_is_no_figure():
    assert measure_null(*heard(40, second_gain=0.01)) is None
    assert measure_null(gaussian(COUNT), gaussian(COUNT, 1)) is None
    assert measure_null(np.zeros(COUNT), np.zeros(COUNT)) is None
    assert measure_null(np.zeros(10), np.zeros(10)) is None


@pytest.mark.slow
@pytest.mark.parametrize("modulation", ["bpsk", "16qam"])
def test_the_link_survives_the_estimated_js_and_not_far_more(modulation):
    link = LinkSettings.merged({}, {"modulation": modulation, "tx_antennas": 1})
    js_db = survivable_js_db(Null(null_db(1), False), link)
    radio = dict(phase_noise_deg=1, oscillators="separate", sample_rate=1e6, tx_antennas=1)
    scene = dict(receiver="real", modulation=modulation, profile="epa", ebn0_db=30, **radio)
    scenarios = lab.grid(**scene, jammer_path="faded", js_db=[js_db, js_db + 25])
    there, beyond = (each.counts.fer for each in lab.sweep(scenarios, frames=150, frame_errors=0))
    assert there < 0.15 and beyond > 0.5


def check(tmp_path, place, options="", status=0):
    if not has_plugin("type"):
        pytest.skip("the virtual USRP was not built")
    device = on_air("a", f"{place},loopback=40,link_rate=5e5")
    run = command(f"check --json --sample-rate 2e5 {options} {device}", cwd=tmp_path, status=status)
    return json.loads(run.stdout), run.stderr


@pytest.mark.slow
def test_check_tells_separate_oscillators_from_a_shared_one(tmp_path):
    separate, _ = check(tmp_path, "model=b210,phase_noise=1,oscillators=separate")
    assert separate["null_db"] == pytest.approx(null_db(1), abs=1.5)
    assert not separate["null_is_lower_bound"] and 25 < separate["max_js_db"] < 35
    shared, _ = check(tmp_path, "model=b210,phase_noise=1")
    assert shared["null_db"] > 45 and shared["null_is_lower_bound"]


@pytest.mark.slow
def test_check_says_when_it_cannot_measure_the_null(tmp_path):
    found, said = check(tmp_path, "model=b205mini", "--null on", status=1)
    assert found["null_db"] is None and "not measured: the radio has one channel" in said
