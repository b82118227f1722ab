"""The closed-loop simulator, its demo and its figures."""
import re

import pytest
from gnuradio.antijam import lab

from support import command, points
from test_field_models import gaussian
from test_recorded_jammers import record

SMALL = {"sample_rate": 1e6, "packet_bytes": 200}


def settled_goodput(**settings):
    link = lab.TwoWaySimulation(**{**SMALL, **settings})
    link.run(0.5)
    return link.run(0.5)


def test_a_run_depends_on_its_seed_alone():
    def readings(seed, pieces):
        link = lab.TwoWaySimulation(**SMALL, seed=seed, both_ways=True)
        for _ in range(pieces):
            link.run(0.6 / pieces)
        assert all(each[-1]["packets_delivered"] for each in link.readings.values())
        return repr(link.readings)

    assert readings(1, 1) == readings(1, 3) != readings(2, 1)


def test_the_nodes_measure_the_levels_that_were_set():
    link = lab.TwoWaySimulation(**SMALL, fading="none", tx_antennas=1, snr_db=12, return_snr_db=5)
    link.run(0.4)
    first, second = (each[-1] for each in link.readings.values())
    assert (second["snr_db"], first["snr_db"]) == pytest.approx((12, 5), abs=1.5)
    assert (second["cfo_hz"], first["cfo_hz"]) == pytest.approx((7350, -7350), abs=200)


def test_the_link_follows_a_jammer_that_comes_and_goes():
    link = lab.TwoWaySimulation(**SMALL, snr_db=20)
    goodputs = []
    for jammer in ("none", "barrage", "none"):
        link.change(jammer=jammer, jnr_db=20)
        link.run(0.6)
        goodputs.append(link.run(0.4))
    assert 0 < goodputs[1] < min(goodputs[0], goodputs[2]) / 3


@pytest.mark.slow
def test_a_jammer_harms_only_its_own_channel_and_nodes():
    # The radios leave room for the jammer on every channel, so a stronger one costs them bits.
    jammed = {"jammer": "barrage", "jnr_db": 55}
    assert settled_goodput(**jammed) == 0
    assert settled_goodput(**jammed, jammed_nodes=[3]) > 1
    assert settled_goodput(**jammed, channels=2, jammed_channels=[1]) > 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind, antennas, has_one_path",
    [("imitator", 0, True), ("turns", 0, False), ("recording", 1, True), ("recording", 2, False)],
)
def test_a_null_stops_a_new_jammer_if_it_has_one_path(kind, antennas, has_one_path, tmp_path):
    if antennas:
        kind = record(tmp_path / "roof", [gaussian(100_000, seed) for seed in range(antennas)])
    link = lab.TwoWaySimulation(**SMALL, fading="static", doppler_hz=0, jammer_path="faded")
    link.run(0.2)
    clear = link.run(0.1)
    link.change(jammer=kind, jnr_db=35)
    link.run(0.04)
    jammed = link.run(0.2)
    assert clear > 1 and (jammed > clear / 10) == has_one_path
    if has_one_path:
        assert link.readings[2][-1]["js_db"] == pytest.approx(20, abs=4)


@pytest.mark.slow
def test_only_a_relay_joins_ends_that_cannot_hear_each_other():
    assert settled_goodput(snr_db=-100, relay_snr_db=(20, -100)) == 0
    assert settled_goodput(snr_db=-100, relay_snr_db=20) > 0.5


@pytest.mark.parametrize(
    "settings",
    [
        {"snr_db": float("nan")},
        {"relay_snr_db": (1, 2, 3)},
        {"jammer": "reactive"},
        {"jammer": "recorded"},
        {"jammer_path": "white", "jammer": "turns"},
        {"stations": 1, "jammer": "turns", "jammer_path": "faded"},
        {"piece_length": 1, "jammer": "imitator"},
        {"sweep_period": 1, "jammer": "swept"},
        {"jammed_channels": [1]},
        {"jammed_nodes": [0]},
        {"rho": 0},
        {"latency_s": 0},
        {"rx_antennas": 9},
        {"packet_bytes": 0},
    ],
    ids=lambda settings: next(iter(settings)),
)
def test_a_bad_setting_is_refused_by_its_name(settings):
    with pytest.raises(ValueError, match=f"{next(iter(settings))} must be"):
        lab.TwoWaySimulation(**settings)


def test_a_change_that_is_refused_changes_nothing():
    link = lab.TwoWaySimulation(**SMALL)
    for scene in ({"snr_db": -90, "jnr_db": 1000}, {"sample_rate": 2e6}, {"relay_snr_db": 10}):
        with pytest.raises(ValueError):
            link.change(**scene)
    assert link.scenario == lab.TwoWayScenario(**SMALL) and link.run(0.3) > 0


@pytest.mark.slow
def test_the_demo_goes_down_the_ladder_and_comes_back(here):
    printed = command("demo --link adaptive --plot plot.png").stdout
    *down, last = map(int, re.findall(r"(?:dB|jammer) +(\d+) ", printed))
    assert len(down) == 5 and down == sorted(set(down), reverse=True) and last > down[1]
    assert (here / "plot.png").stat().st_size > 10_000


@pytest.mark.slow
def test_a_relay_does_no_harm_at_the_corners_of_the_grid(here):
    (claim,) = points("reproduce relay-grid")
    assert int(claim["ours"].partition("%")[0]) >= 90, claim
