"""A report counts every loss that it can, says where it cannot, and warns of nothing else."""
import json
import math
import re

import numpy as np
import pmt
import pytest
from gnuradio.antijam.radio.history import CURVES, NO_VALUE, LinkHistory
from gnuradio.antijam.reports.charts import _Spans
from gnuradio.antijam.reports.frame_logs import read_frame_log
from gnuradio.antijam.reports.totals import cautions, totals

from support import ROOT, command, run_block

CYCLE_S = 0.0056


def write_log(folder, *runs, settings=""):
    """Each run is 50 good frames, given by its first number, its first cycle and its source."""
    rows = [
        f"{source},{(first + i) % 65536},1,1,{(cycle + i) * CYCLE_S:.6f},5,"
        for first, cycle, source in runs
        for i in range(50)
    ]
    heading = "source_id,sequence,delivered,direct,time_s,snr_db,settings"
    (folder / "log.csv").write_text("\n".join([heading, rows[0] + settings, *rows[1:]]) + "\n")
    return folder / "log.csv"


@pytest.mark.parametrize(
    "second, lost",
    [
        ((50, 50, 0), 0),
        ((50, 90_000, 0), 0),
        ((7000, 0, 1), 0),
        ((53, 53, 0), 3),
        ((53, 9000, 0), 3),
        ((40_050, 40_050, 0), 40_000),
        ((200_050, 200_058, 0), 200_000),
        ((65_586, 65_586, 0), 65_536),
    ],
    ids=["none", "pause", "other", "few", "few in a pause", "outage", "wrapped", "whole turn"],
)
def test_frames_without_a_row_count_as_lost(tmp_path, second, lost):
    log = read_frame_log(write_log(tmp_path, (0, 0, 0), second))
    assert (totals(log)["Frames"], totals(log)["Frames lost"]) == (str(100 + lost), str(lost))
    assert totals(log)["Frame error rate"].startswith("0 (") == (lost == 0)
    assert _Spans(log).missed.sum() == lost and not cautions(log)


@pytest.mark.parametrize("second", [(0, 500, 0), (20_000, 500, 0)], ids=["back", "ahead"])
def test_a_gap_that_cannot_be_counted_gives_no_error_rate(tmp_path, second):
    path = write_log(tmp_path, (0, 0, 0), second)
    said = command("report", path, "--out", tmp_path / "page.html", status=1).stderr
    assert "cannot be counted" in said
    assert totals(read_frame_log(path))["Frame error rate"].startswith("cannot be told")


def test_rows_that_a_spreadsheet_has_sorted_make_no_gap(tmp_path):
    path = write_log(tmp_path, (0, 0, 0))
    heading, *rows = path.read_text().splitlines()
    path.write_text("\n".join([heading, *sorted(rows)]))
    log = read_frame_log(path)
    assert totals(log)["Frames lost"] == "0" and not cautions(log)


@pytest.mark.parametrize(
    "settings, warns",
    [("node=relay", False), ("node=destination file=verified", False), ("node=destination", True)],
)
def test_silence_at_the_end_is_a_warning_only_if_more_was_expected(tmp_path, settings, warns):
    log = read_frame_log(write_log(tmp_path, (0, 0, 0), settings=f"{settings} duration_s=9"))
    assert bool(cautions(log)) == warns
    assert totals(log)["From the last frame to the run's end"] == "8.73 s"


@pytest.mark.parametrize("bad", ["nan", "inf", "-inf", "1e300"])
def test_one_bad_row_changes_no_total(tmp_path, bad):
    path = write_log(tmp_path, (0, 0, 0), settings="duration_s=9")
    good = read_frame_log(path)
    path.write_text(path.read_text().replace(f"{10 * CYCLE_S:.6f},5", f"{bad},{bad}"))
    log = read_frame_log(path)
    assert np.isnan(log.columns["time_s"][10])
    assert (totals(log), cautions(log)) == (totals(good), cautions(good))
    spans = _Spans(log)
    assert list(spans.means(log.columns["snr_db"])) == [5, 5]


def newest(history, curve):
    return history.tick()[CURVES.index(curve), -1]


def test_the_view_weights_the_reports_of_an_outage():
    history = LinkHistory(1.0)
    for sequence, frames, delivered in ((0, 39, False), (39, 1, True)):
        history.take(pmt.to_pmt({"sequence": sequence, "frames": frames, "delivered": delivered}))
    assert newest(history, "fer") == pytest.approx(39 / 40)


def test_the_view_counts_the_frames_that_a_relay_did_not_hear():
    history = LinkHistory(1.0)
    for sequence in (65534, 65535, 2):
        history.take(pmt.to_pmt({"source_id": 0, "sequence": sequence, "crc_ok": True}))
    assert newest(history, "fer") == pytest.approx(2 / 5)


@pytest.mark.parametrize("bad", [math.nan, math.inf, 1e300])
def test_the_view_keeps_no_bad_level(bad):
    history = LinkHistory(1.0)
    for level, shown in ((bad, NO_VALUE), (7.0, 7)):
        history.take(pmt.to_pmt({"snr_db": level}))
        assert newest(history, "snr_db") == shown


def test_the_spectrum_is_given_no_bad_sample():
    from gnuradio import blocks, gr
    from gnuradio.antijam.radio.view import FFT_SIZE, BadSampleBlanker

    samples = np.full(2 * FFT_SIZE, 1 - 2j, np.complex64)
    samples[:4] = complex(math.nan, math.nan), math.inf, complex(0, -math.inf), 3e38
    ends = gr.io_signature(1, 1, gr.sizeof_gr_complex)
    chain, blanker = gr.hier_block2("chain", ends, ends), BadSampleBlanker()
    parted, joined = blocks.stream_to_vector(8, FFT_SIZE), blocks.vector_to_stream(8, FFT_SIZE)
    chain.connect(chain, parted, blanker, joined, chain)
    assert list(run_block(chain, samples)[0]) == [0] * 4 + [1 - 2j] * (2 * FFT_SIZE - 4)


def across_an_outage(folder, cycles, next_sequence, tx_words="--plain"):
    """Makes a recording of two short runs, between which the radio lost `cycles` cycles."""
    (folder / "file").write_bytes(bytes(600))
    for name, first in (("before", 0), ("heard", next_sequence)):
        command(f"tx --in file --out {name} {tx_words} --first-sequence {first}", cwd=folder)
    before, after = ((folder / f"{name}.sigmf-data").read_bytes() for name in ("before", "heard"))
    (folder / "heard.sigmf-data").write_bytes(before + after)
    meta, length = json.loads((folder / "heard.sigmf-meta").read_text()), len(before) // 16
    meta["global"].pop("core:sha512", None)
    meta["captures"] = [
        {"core:sample_start": start, "core:global_index": index}
        for start, index in ((0, 0), (length, round(cycles * CYCLE_S * 1e6)))
    ]
    (folder / "heard.sigmf-meta").write_text(json.dumps(meta))


def test_a_long_outage_is_counted_by_rx_and_in_the_report(tmp_path):
    across_an_outage(tmp_path, 100_010, 100_010 % 65536)
    run = command("rx --in heard --log log.csv --json", status=1, cwd=tmp_path)
    assert json.loads(run.stdout)["frames_lost"] == 100_000 and "lost 100000" in run.stderr
    log = read_frame_log(tmp_path / "log.csv")
    assert totals(log)["Frames lost"] == "100000" and log.frames < 1100
    assert _Spans(log).missed.sum() == 100_020 - log.frames
    assert float(log.settings["duration_s"]) == pytest.approx(100_020 * CYCLE_S, abs=0.5)
    # Between recordings a relay's time leaves out the lost samples, so it cannot count them.
    command("relay --in heard --out answer --log relay.csv", cwd=tmp_path)
    assert "cannot be told" in totals(read_frame_log(tmp_path / "relay.csv"))["Frame error rate"]


def test_a_restart_in_an_outage_is_no_success(tmp_path):
    across_an_outage(tmp_path, 500, 20_000)
    said = command("rx --in heard --log log.csv", status=1, cwd=tmp_path).stderr
    assert re.search(r"^delivered 20 .*lost 0.*cannot be counted", said, re.MULTILINE)
    assert "cannot be counted" in command("report log.csv --out p", status=1, cwd=tmp_path).stderr
    assert "cannot be told: 0 of the 20" in (tmp_path / "p").read_text()


def test_a_verified_file_excuses_what_came_after_it(tmp_path):
    across_an_outage(tmp_path, 500, 0, tx_words="")
    command("rx --in heard --log log.csv", cwd=tmp_path)
    assert read_frame_log(tmp_path / "log.csv").settings["file"] == "verified"


def test_a_stored_log_with_an_outage_and_a_restart_reads():
    log = read_frame_log(ROOT / "tests/formats/frame-log-2-gaps.csv")
    assert totals(log)["Frames lost"] == "at least 40000"
    assert _Spans(log).uncounted_s / CYCLE_S == pytest.approx(np.array([[40_019, 41_000]]), abs=0.1)


def test_a_narrow_interval_has_digits_enough_to_hold_its_rate(tmp_path):
    log = read_frame_log(write_log(tmp_path, (0, 0, 0), (65_586, 65_586, 0)))
    rate, low, high = map(float, re.findall(r"[\d.]+", totals(log)["Frame error rate"]))
    assert low < rate < high < 1 and rate == pytest.approx(65_536 / 65_636, abs=1e-4)
