"""Burst format 3 on the command line."""
import csv
import json
import os
import subprocess

import pytest
from gnuradio import antijam

from support import command, points, slow
from virtual_radios import make_file, needs, on_air

pytestmark = pytest.mark.usefixtures("here")

SCHEMES = antijam.mcs_schemes()
TOP = SCHEMES[-1]["mcs"]
QPSK = max(each["mcs"] for each in SCHEMES if each["modulation"] == "qpsk")
SPREAD = max(each["mcs"] for each in SCHEMES if each["snr_db"] < -17)


@pytest.mark.parametrize("keyed", [False, slow(True)])
def test_a_long_plain_run_carries_what_the_list_says(here, keyed):
    key = "--key key" * keyed
    command("key --out key")
    listed = points(f"mcs --antennas 1x1 {key}")
    assert len(command(f"mcs --antennas 1x1 {key}").stdout.splitlines()) == 1 + len(listed)
    content = make_file(here, 300_000)
    command(f"tx --in original --plain --out air --antennas 1x1 --mcs {listed[-1]['mcs']} {key}")
    carried = 8 * len(content) / (os.path.getsize("air.sigmf-data") / 8)
    assert carried == pytest.approx(listed[-1]["bits_per_sample"], rel=0.02)
    command(f"rx --in air --out copy {key}")
    assert (here / "copy").read_bytes() == content


def test_a_recording_needs_no_flag_and_the_log_and_report_name_the_scheme(here):
    content = make_file(here, 20_000)
    command(f"tx --in original --out air --mcs {QPSK} --format ci16")
    link = json.loads((here / "air.sigmf-meta").read_text())["global"]["antijam:link"]
    assert link == {"link": "mcs", "mcs": QPSK, "tx_antennas": 2, "sample_rate": 1e6, "guard": 320}
    run = command("rx --in air --out copy --log log.csv --record again --json")
    assert json.loads(run.stdout)["file"]["verified"] and (here / "copy").read_bytes() == content
    assert f"; MCS {QPSK}, SNR" in run.stderr and "warning" not in run.stderr
    assert {row["mcs"] for row in csv.DictReader(open("log.csv"))} == {str(QPSK)}
    command("report log.csv --out page.html")
    assert f"<td>{QPSK} (100%)</td>" in (here / "page.html").read_text()
    assert "warning" not in command("rx --in again --mcs auto").stderr


@pytest.mark.slow
def test_a_stream_crosses_a_pipe(here):
    content = make_file(here, 150_000)
    line = f"antijam tx --in - --out - --mcs {TOP} <original | antijam rx --in - --out - --mcs auto"
    assert subprocess.run(line, shell=True, capture_output=True, check=True).stdout == content


@pytest.mark.slow
def test_a_spread_transfer_is_verified_under_a_jammer_that_cannot_be_cancelled(here):
    content = make_file(here, 100)
    jammer = "--jammer barrage --jammer-path white --jammer-power -7"
    for mcs, status in ((QPSK, 1), (SPREAD, 0)):
        command(f"tx --in original --out air --mcs {mcs} --amplitude 0.1 --antennas 1x1")
        command(f"rx --in air --out copy {jammer}", status=status)
    assert (here / "copy").read_bytes() == content


@pytest.mark.slow
def test_stress_sets_its_levels_against_the_bursts(here):
    make_file(here, 3000)
    command(f"tx --in original --out air --mcs {QPSK} --amplitude 0.1 --antennas 1x1")
    weak, strong = points("stress --in air --js -20,10 --rejection on")
    assert weak["signal_power_db"] == pytest.approx(-20, abs=0.7)
    assert (weak["fer"], strong["fer"]) == (0, 1)


@pytest.mark.parametrize(
    "line, words",
    [
        ("tx --in original --out air --mcs auto", "--mcs must be from 0 to"),
        ("tx --in original --out air --link mcs", "--mcs must be from 0 to"),
        ("tx --in original --out air --mcs 32", "--mcs must be from 0 to 31"),
        ("tx --in original --out air --mcs fast", "--mcs: must be from 0 to 31, or auto"),
        (f"tx --in original --out air --mcs {TOP} --antennas 1x1", "--mcs must be"),
        ("tx --in original --out air --mcs 3 --k 512", "--k cannot be given"),
        ("tx --in original --out air --mcs 3 --relays 0", "--relays cannot be given"),
        ("tx --in original --out air --mcs 3 --link ffh", "--mcs cannot be given for the ffh"),
        ("rx --in original --mcs auto --fft-size 128", "--fft-size cannot be given"),
        ("relay --in original --out air --mcs 3", "no slot for a relay"),
        ("mcs --antennas 3x1", "--antennas: TX must be from 1 to 2"),
        ("ber", "or --mcs must be given"),
        ("ber ffh --mcs 3", "--mcs cannot be given for the ffh"),
        ("ber --mcs 3 --k 512", "--k cannot be given"),
        ("ber --mcs 2.5", "--mcs must be a whole number"),
        ("ber --mcs 3 --receiver ideal", "--receiver must be real"),
        ("ber --mcs 3 --fading fast", "--fading must be awgn or slow"),
        (f"ber --mcs {TOP} --antennas 2x1", "--mcs must be from 0 to"),
    ],
)
def test_bad_usage_is_named(here, line, words):
    (here / "original").write_bytes(bytes(8))
    said = command(line, status=2).stderr
    assert words in said and said.count("\n") == 1 and not list(here.glob("air*"))


def test_a_relay_refuses_a_recording_of_format_3(here):
    make_file(here, 8)
    command(f"tx --in original --out air --mcs {QPSK}")
    assert "no slot for a relay" in command("relay --in air --out answer", status=2).stderr


@pytest.mark.slow
def test_the_view_changes_no_result(here):
    make_file(here, 20_000)
    command(f"tx --in original --out air --mcs {QPSK}")
    words = "xvfb-run -a antijam rx --in air --view --json".split()
    assert json.loads(subprocess.run(words, capture_output=True).stdout)["file"]["verified"]


@needs("type")
@pytest.mark.slow
@pytest.mark.parametrize("mcs, size", [(QPSK, 100_000), (SPREAD, 300)])
def test_a_file_crosses_virtual_radios(here, start, mcs, size):
    content = make_file(here, size)
    receiver = start(f"rx --mcs auto --out copy --json {on_air('rx', 'ppm=-2')}").await_status()
    sender = start(f"tx --in original --mcs {mcs} --repeat 0 --lead 0.3 {on_air('tx', 'ppm=2')}")
    assert receiver.end()["file"]["verified"] and (here / "copy").read_bytes() == content
    sender.process.kill()
