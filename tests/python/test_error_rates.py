"""Error rates of `antijam ber` and `antijam mse`."""
import numpy as np
import pytest

from support import command, points

CODE = "--k 512 --code 5/7 --interleaver qpp:31,64"
REAL = f"ofdm {CODE} --receiver real --cfo 23000 --clock-ppm 4 --frame-errors 0"


def fer(line):
    return points(f"ber {line}")[0]["fer"]


# From an independent simulation with exact MAP decoding, each of some 600 frame errors.
@pytest.mark.parametrize(
    "line, wanted",
    [
        (f"turbo {CODE} --ebn0 1.25", 2.35e-2),
        (f"turbo {CODE} --fading fast --ebn0 2.5", 1.78e-2),
        (
            "turbo --k 1024 --code 11/13,15/13 --interleaver qpp:31,64 --iterations 4 --ebn0 0.8",
            1.12e-1,
        ),
        (f"ofdm {CODE} --antennas 1x1 --modulation 16qam --fading awgn --ebn0 3.25", 9.6e-3),
        (f"ofdm {CODE} --fading awgn --ebn0 -1.75", 2.13e-2),
        (f"ofdm {CODE} --modulation qpsk --fading fast --ebn0 -1.25", 1.75e-2),
        (f"ofdm {CODE} --taps 1 --relay ideal --ebn0 0", 3.65e-2),
        (f"ofdm {CODE} --ebn0 0.5 --jammer barrage --ebj0 7", 1.81e-2),
        (f"ofdm {CODE} --ebn0 0.5 --js 23 --processing-gain 1000", 1.81e-2),
        (f"ofdm {CODE} --ebn0 5 --jammer-path faded --js 3.7", 2.53e-2),
        (f"ofdm {CODE} --ebn0 3.5 --jammer-path faded --js 33 --rejection on", 1.53e-2),
    ],
)
def test_the_ideal_receiver_matches_an_independent_simulation(line, wanted):
    assert fer(f"{line} --frame-errors 500") == pytest.approx(wanted, rel=0.25)


@pytest.mark.parametrize(
    "line, most",
    [
        ("--ebn0 1 --frames 2000", 1e-2),
        ("--ebn0 12 --frames 3000", 0),
        ("--ebn0 0 --relay selective --frames 1000", 1e-2),
        ("--ebn0 6 --jammer-path faded --js 33 --frames 1000", 1e-2),
        ("--ebn0 8 --jammer-path faded --js 30 --taps 14 --frames 300", 3e-2),
        ("--ebn0 12 --jammer-path faded --js 30 --modulation 64qam --frames 300", 1e-2),
        ("--ebn0 1 --antennas 2x4 --jammer-path faded --js 30 --frames 200", 1e-2),
        ("--ebn0 7 --antennas 1x1 --fading awgn --jammer partial-band --js 10 --frames 500", 1e-2),
        ("--ebn0 7 --antennas 1x1 --fading awgn --jammer tone --js 30 --frames 500", 1e-2),
        ("--ebn0 7 --jammer pulsed --rho 0.1 --js 20 --frames 500", 1e-2),
        (
            (
                "--k 6144 --interleaver srandom --modulation 64qam --ebn0 6 --doppler 1000"
                " --clock-ppm 40 --frames 100"
            ),
            1e-2,
        ),
        ("--k 65536 --interleaver srandom --ebn0 3 --clock-ppm 20 --frames 6", 0),
    ],
)
def test_the_real_receiver_reaches_its_targets(line, most):
    assert fer(f"{REAL} {line}") <= most


@pytest.mark.parametrize(
    "line", ["--jammer-path faded --js 33 --rejection off", "--jammer-path white --js 23"]
)
def test_what_cannot_be_cancelled_is_lost(line):
    (point,) = points(f"ber {REAL} --ebn0 7 --frames 100 {line}")
    assert point["fer"] == 1 and point["ber"] == pytest.approx(0.5, abs=0.02)


def test_without_a_jammer_the_canceller_costs_less_than_three_tenths_of_a_db():
    line = f"{REAL} --frames 3000"
    assert fer(f"{line} --ebn0 -0.7 --rejection on") < fer(f"{line} --ebn0 -1 --rejection off")


@pytest.mark.parametrize(
    "worse, better",
    [
        ("turbo --iterations 2", "turbo --iterations 8"),
        ("turbo --rate 1/2", "turbo"),
        ("turbo --decoder max-log --max-log-scale 1", "turbo --decoder max-log"),
        ("turbo --ebn0 2.5", "turbo --ebn0 2.5 --interleaver cmi"),
        ("turbo --fading slow --ebn0 3", "turbo --fading fast --ebn0 3"),
        ("ofdm --relay ideal --relay-gain 0 --ebn0 -2", "ofdm --relay ideal --ebn0 -2"),
        ("ofdm --relay always --sr-ebn0 1", "ofdm --relay always --sr-ebn0 15"),
        (
            "ofdm --relay selective --js 5 --jam-relays on --ebn0 8 --sr-ebn0 9",
            "ofdm --relay selective --js 5 --ebn0 8 --sr-ebn0 9",
        ),
        (
            "ofdm --relay ideal --taps 1 --ebn0 -1",
            "ofdm --relay ideal --relays 3 --taps 1 --ebn0 -1",
        ),
        ("ofdm --taps 1", "ofdm --taps 1 --doppler 20000"),
        (
            "ofdm --jammer pulsed --js 10 --ebn0 3",
            "ofdm --jammer pulsed --js 10 --ebn0 3 --rejection on",
        ),
        (
            "ofdm --jammer partial-band --js 10 --rho 0.5 --rejection on",
            "ofdm --jammer partial-band --js 10 --rho 0.1 --rejection on",
        ),
        ("ofdm --jammer tone --js 10", "ofdm --jammer tone --js 10 --rejection on"),
    ],
)
def test_each_option_has_its_effect(worse, better):
    def interval(line):
        scheme, _, rest = line.partition(" ")
        (point,) = points(f"ber {scheme} --ebn0 1 --frames 30000 {rest}")
        return point["fer_low"], point["fer_high"]

    assert interval(better)[1] < interval(worse)[0]


@pytest.mark.parametrize(
    "line",
    [
        "",
        "--js 3 --rho 0.25,1 --taps 3",
        "--doppler-scale 0.02 --taps 2 --fit-taps on --fft-size 64",
    ],
)
def test_the_estimator_error_equals_its_closed_form(line):
    rows = points(f"mse --snr 0,30 --pilots complementary,orthogonal,pn,burst --trials 5000 {line}")
    assert {row["pilots"] for row in rows} == {"complementary", "orthogonal", "pn", "burst"}
    assert all(abs(row["mse"] - row["closed_form"]) < 4 * row["standard_error"] for row in rows)
    if not line:
        plain = [row for row in rows if row["pilots"] != "pn"]
        assert [row["closed_form"] for row in plain] == pytest.approx(
            [10 ** (-row["snr_db"] / 10) for row in plain], rel=1e-4
        )
        assert np.all(
            [
                row["mse"] > 1.2 * 10 ** (-row["snr_db"] / 10)
                for row in rows
                if row["pilots"] == "pn"
            ]
        )


@pytest.mark.parametrize(
    "line, words",
    [
        ("ber turbo --k 8", "--k must be from 16 to 65536"),
        ("ber turbo --k many", "--k: must be a whole number"),
        ("ber turbo --code 5/8", "--code must be octal"),
        ("ber turbo --interleaver file:/nowhere", "--interleaver file: cannot open /nowhere"),
        ("ber turbo --ebn0 3:1:0", "--ebn0: a range"),
        ("ber turbo --ebn0 0,nan", "--ebn0: must be a number"),
        ("ber turbo --ebn0 0,500", "--ebn0 must be from -100 to 100"),
        ("ber turbo --frames 0", "--frames must be a whole number from 1"),
        ("ber turbo --threads 0", "--threads must be from 1 to 1024"),
        ("ber turbo --antennas 2x2", "--antennas must be 1x1 for the bare turbo code"),
        ("ber turbo --plot curve.doc", "--plot: must end in .png, .svg or .pdf"),
        ("ber ofdm --antennas 2by2", "--antennas: must be TXxRX"),
        ("ber ofdm --antennas 3x2", "--antennas: TX must be from 1 to 2"),
        ("ber ofdm --taps 40", "--taps must be from 1 to 17"),
        (
            "ber ofdm --jammer tone",
            "--jammer needs exactly one level from -100 to 100: --ebj0 or --js",
        ),
        ("ber ofdm --js 3 --rho 2", "--rho must be from 0.001 to 1"),
        (
            "ber ofdm --relay sometimes",
            "--relay must be none, ideal, selective, always, amplify or repeat",
        ),
        ("ber ofdm --receiver real --fading fast", "--fading must be awgn or slow"),
        ("ber ofdm --receiver real --k 32", "--k must be from 40"),
        ("mse --pilots none", "--pilots must be complementary"),
        ("design interleaver --kind best", "--kind must be random"),
        ("demo --in /nowhere", "--in must be a readable file"),
        ("demo --out /nowhere/copy", "--out: the folder /nowhere does not exist"),
        ("demo --out new/", "--out: new/ is a folder; a file name is needed"),
        ("reproduce figure-1", "NAME must be all"),
    ],
)
def test_bad_usage_is_one_line_that_names_the_option(line, words):
    run = command(line, status=2)
    assert words in run.stderr and run.stderr.count("\n") == 1 and not run.stdout
