"""Sweeps and figures of burst format 3."""
import math

import pytest
from gnuradio import antijam
from gnuradio.antijam import lab
from gnuradio.antijam.lab.counts import clopper_pearson
from gnuradio.antijam.papers.figure import Job
from gnuradio.antijam.papers.goodput_figure import GoodputFigure

from support import command, points, slow

pytestmark = pytest.mark.usefixtures("here")

SCHEMES = antijam.mcs_schemes()
TOP = SCHEMES[-1]
QPSK = [each for each in SCHEMES if each["modulation"] == "qpsk"][-1]
SPREAD = [each for each in SCHEMES if each["snr_db"] < -17][-1]


def measured(scheme, bursts=2, **settings):
    point = lab.Scenario(mcs=scheme["mcs"], **{"fading": "awgn", **settings})
    (result,) = lab.sweep([point], frames=bursts * point.burst_frames, frame_errors=0)
    return result


@pytest.mark.parametrize("scheme", [SPREAD, QPSK, TOP, slow(SCHEMES[0])], ids=lambda s: s["mcs"])
def test_a_scheme_works_above_its_threshold_and_not_beyond_shannons_bound(scheme):
    assert measured(scheme, snr_db=scheme["snr_db"] + 3).goodput == scheme["bits_per_sample"]
    # Two antennas that hear the same signal, or two separate channels.
    streams = scheme["streams"]
    bound_db = 10 * math.log10((2 ** (scheme["bits_per_sample"] / streams) - 1) * streams / 2)
    lost = measured(scheme, snr_db=bound_db)
    assert lost.goodput == 0 and lost.counts.ber > 0.02


def test_a_white_jammer_counts_as_noise_and_a_faded_one_is_cancelled():
    level = -QPSK["snr_db"]
    assert measured(QPSK, snr_db=40, js_db=level - 3).counts.fer == 0
    assert measured(QPSK, snr_db=40, js_db=level + 3).counts.fer == 1
    faded = {"snr_db": 30, "js_db": 15, "jammer_path": "faded", "taps": 2, "fading": "slow"}
    assert measured(QPSK, **faded).counts.fer < 0.1
    assert measured(QPSK, **faded, rejection=False).counts.fer > 0.9


def test_ebn0_leaves_out_the_overhead():
    numerator, denominator = map(int, QPSK["rate"].split("/"))
    shift_db = 10 * math.log10(2 * numerator / denominator * 104 / 128)
    rates = [measured(QPSK, ebn0_db=QPSK["snr_db"] - shift_db + db).counts.fer for db in (-2, 2)]
    assert rates == [1, 0]


def test_a_sweep_is_stored_resumed_and_plotted(here):
    schemes = f"{QPSK['mcs']},{QPSK['mcs'] - 1}"
    line = f"ber --mcs {schemes} --snr -20,15 --keyed on --frames 30 --out r.csv"
    rows = points(line, "--threads", 1)
    assert [(row["scheme"], row["snr_db"], row["fer"]) for row in rows] == [
        ("mcs", -20, 1),
        ("mcs", 15, 0),
    ] * 2
    assert rows[1]["goodput"] == antijam.mcs_schemes(keyed=True)[QPSK["mcs"]]["bits_per_sample"]
    assert rows[1]["fer_high"] == clopper_pearson(0, rows[1]["bursts"])[1]
    assert [result.as_dict() for result in lab.read_results("r.csv")] == rows
    assert points(line, "--overwrite", "--threads", 2) == rows == points(line)
    command("plot r.csv --out plot.svg")
    assert "Goodput" in (here / "plot.svg").read_text()


@pytest.mark.slow
def test_the_usual_levels_lie_around_the_threshold():
    rows = points(f"ber ofdm --mcs {QPSK['mcs']} --fading awgn --frames 20 --min-ber 0")
    assert rows[0]["fer"] > 0.5 and rows[-1]["fer"] == 0


@pytest.mark.slow
def test_the_goodput_rises_and_stays_under_shannons_bound(here):
    (panel,), _ = GoodputFigure("goodput", "", antennas=[2]).run(Job(here, full=False))
    bound, ours = panel.curves
    assert ours.x[0] <= -25 and list(ours.y) == sorted(ours.y) and ours.y[-1] > 4.5
    assert all(y < dict(zip(bound.x, bound.y))[x] for x, y in zip(ours.x, ours.y))
