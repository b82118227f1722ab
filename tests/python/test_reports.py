"""Frame logs, and what report, stress and --view make of a run."""
import csv
import datetime
import html
import json
import os
import re
import subprocess

import numpy as np
import pytest
from gnuradio.antijam.reports.charts import chart
from gnuradio.antijam.reports.conditions import SHOWN_APART, spectrum, start_date
from gnuradio.antijam.reports.frame_logs import (
    READERS,
    FrameLog,
    read_frame_log,
    read_log,
    settings_in,
)
from gnuradio.antijam.reports.link_charts import link_chart
from gnuradio.antijam.reports.link_logs import LinkLog, parse_link_log
from gnuradio.antijam.reports.time_axis import starts
from gnuradio.antijam.reports.totals import totals

from support import ROOT, command, db
from virtual_radios import make_file

HEADING = "source_id,sequence,delivered,direct,heard,snr_db,js_db,relay_snr_db,time_s,settings"
# Of 100 frames, the source alone loses 40, and the relay rescues 30 of those.
ROWS = [
    f"0,{i},{int(i >= 10)},{int(i >= 40)},0 1,4.5,-inf,9.5,{i / 100}," + "k=512" * (i == 0)
    for i in range(100)
]
LOG = "\n".join([HEADING, *ROWS]) + "\n"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A folder with a source's and a relay's recordings, and the logs of both receivers."""
    folder = tmp_path_factory.mktemp("run")
    make_file(folder, 1500)
    command("tx --in original --out source --relay-delay 3", cwd=folder)
    command("relay --in source --out answer --log relay.csv", cwd=folder)
    command("rx --in source --add answer --jammer barrage --log rx.csv", cwd=folder)
    return folder


def report(folder, content, *more, status=0):
    """The page's text, and what the command said."""
    (folder / "log.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    said = command("report log.csv --out page.html", *more, status=status, cwd=folder).stderr
    page = folder / "page.html"
    return page.read_text() if page.exists() else "", said


def test_logs_have_times_and_the_level_of_every_relay_burst(run):
    rows, relayed = (list(csv.DictReader((run / name).open())) for name in ("rx.csv", "relay.csv"))
    assert len(rows) == len(relayed) > 25
    assert all(row["direct"] == "1" and float(row["relay_snr_db"]) > 10 for row in rows)
    assert all(row["forwarded"] == "1" and float(row["snr_db"]) > 10 for row in relayed)
    for log in (rows, relayed):
        # 5600 samples at 1 MS/s
        assert np.diff([float(row["time_s"]) for row in log]) == pytest.approx(0.0056, abs=2e-5)


def test_logs_of_both_versions_stand_side_by_side(run):
    old = ROOT / "tests/formats/frame-log-1.csv"
    command("report rx.csv relay.csv", old, "--out", "page.html", cwd=run)
    page = (run / "page.html").read_text()
    assert "<td>destination</td><td>relay</td>" in page and "relay_delay=3" in page
    assert "Log 3 does not say its settings" in page
    assert not re.search(r"<script|<link|(src|href)=.(?!data:)", page)


def test_totals_have_their_intervals(tmp_path):
    page = html.unescape(report(tmp_path, LOG)[0])
    # Clopper and Pearson's for 10 and 40 of 100 are 0.049 to 0.176 and 0.303 to 0.503.
    for text in ("0.1 (0.049 to 0.18)", "0.4 (0.3 to 0.5)", "30 of 40", "no jammer found"):
        assert text in page


@pytest.mark.parametrize(
    "content",
    [
        LOG.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        LOG.replace(",", "\t").encode("utf-16"),
        "sep=,\n" + LOG.replace("-inf", "#NAME?") + ",,,,\n",
        "My test, outdoors,,\n,,,\n" + LOG,
        re.sub(r"[^,\n]+", r'"\g<0>"', LOG),
        LOG.replace(",1,1,", ",TRUE,TRUE,").replace("0,TRUE,TRUE,", "0,1,1,"),
    ],
    ids=["semicolons", "utf-16", "formula", "title", "quotes", "flags"],
)
def test_a_spreadsheets_copy_gives_the_same_totals(tmp_path, content):
    (tmp_path / "log.csv").write_text(LOG)
    (tmp_path / "copy.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    wanted, found = (totals(read_frame_log(tmp_path / name)) for name in ("log.csv", "copy.csv"))
    assert found == wanted and wanted["Frames lost"] == "10"


def test_text_from_a_log_stays_text(tmp_path):
    page, _ = report(tmp_path, LOG.replace("k=512", "<b>=<script>$x$"), "--title", "<i>")
    assert "&lt;b&gt;=&lt;script&gt;$x$" in page and not re.search("<(b|i|script)>", page)


@pytest.mark.parametrize(
    "content, status, words",
    [
        (HEADING + "\n", 1, "nothing was shown to work"),
        (LOG + "0,100", 1, "last row is cut off"),
        (LOG.replace("k=512", "duration_s=9"), 0, "nothing was heard in the last 8.0 s"),
        (LOG.replace("k=512", "duration_s=1 frame_span_s=.925"), 0, "due for 2 of the lost"),
        (LOG.replace("0,50,1,", "0,50,7,"), 2, "row 51: delivered must be 0 or 1"),
        ("a,b\n1,2\n", 2, "no frame log"),
        ("source_id,sequence,delivered,direct,format_version\n0,0,1,1,3\n", 2, "newer"),
    ],
    ids=["empty", "cut", "silent", "stopped", "damaged", "foreign", "newer"],
)
def test_a_report_says_what_it_could_not_show(tmp_path, content, status, words):
    page, said = report(tmp_path, content, status=status)
    assert words in said and (words in page if status < 2 else not page)


def test_stress_shows_what_the_canceller_is_worth_and_plots_the_source_alone(run):
    line = "stress --in source --add answer --js=-20,25 --plot stress.svg --json"
    points = json.loads(command(line, cwd=run).stdout)
    rates = {(point["rejection"], point["js_db"]): point["fer"] for point in points}
    assert rates == {(True, -20): 0, (True, 25): 0, (False, -20): 0, (False, 25): 1}
    assert "canceller off, source alone" in (run / "stress.svg").read_text()


def test_stress_sets_the_jammer_against_the_bursts_and_not_the_pauses(run):
    command("tx --in original --out quiet --amplitude 0.01 --guard 20000", cwd=run)
    (point,) = json.loads(command("stress --in quiet --js 9 --rejection on --json", cwd=run).stdout)
    assert point["signal_power_db"] == pytest.approx(-43, abs=0.3)  # at each of two antennas


def test_stress_without_a_reference_fails(run):
    said = command("stress --in source --js 0 --modulation qpsk", status=1, cwd=run).stderr
    assert "no reference" in said and "--modulation" in said


@pytest.mark.parametrize("node", ["rx --in source --add answer", "relay --in source --out again"])
def test_the_view_opens_and_changes_no_result(run, node):
    words = ["xvfb-run", "-a", "antijam", *node.split(), "--json", "--view"]
    shown = subprocess.run(words, cwd=run, capture_output=True, text=True, timeout=300)
    assert shown.returncode == 0, shown.stderr
    assert json.loads(shown.stdout) == json.loads(command(node, "--json", cwd=run).stdout)


def test_the_view_without_a_display_is_refused(run):
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    said = command("rx --in source --view", status=2, cwd=run, env=environment).stderr
    assert "--view needs a display" in said


def test_a_page_has_the_date_the_goodput_and_the_spectrum(run):
    before = datetime.datetime.now(datetime.timezone.utc) - datetime.timedelta(hours=1)
    log = read_frame_log(run / "rx.csv")
    assert start_date(log.settings) > before
    # 60 bytes in each cycle of 5.6 ms
    assert totals(log)["Goodput"] == "85.7 kb/s"
    command("report rx.csv --out page.html", cwd=run)
    page = (run / "page.html").read_text()
    assert f"<td>{log.settings['date'][:10]} " in page and 'alt="Spectrum"' in page


def test_the_spectrum_has_a_tone_at_its_frequency_and_power(run):
    tone = "--jammer tone --jammer-path white --jammer-freq=-250e3 --jammer-power 30"
    command("rx --in source --log tone.csv", *tone.split(), cwd=run)
    freqs_hz, density_db = spectrum(read_frame_log(run / "tone.csv").settings)
    assert freqs_hz[np.argmax(density_db)] == -250e3
    assert db(np.sum(10 ** (density_db / 10)) * np.diff(freqs_hz)[0]) == pytest.approx(30, abs=0.1)


def test_goodput_follows_each_frames_scheme(tmp_path):
    rows = [f"0,{i},{int(i != 1)},1,{i // 2 / 10},{i // 2 % 2}," for i in range(6)]
    heading = "source_id,sequence,delivered,direct,time_s,mcs,settings"
    (tmp_path / "log.csv").write_text("\n".join([heading, *rows]) + "payload_bytes=100/1000")
    # Before the third burst, one short frame and two long ones have arrived in 0.2 s.
    assert totals(read_frame_log(tmp_path / "log.csv"))["Goodput"] == "84 kb/s"


def timed_log(sequences, first_s, settings=""):
    count = len(sequences)
    columns = {name: np.ones(count) for name in READERS}
    columns.update(sequence=np.array(sequences) % 65536, time_s=first_s + np.arange(count) / 100)
    return FrameLog("", columns, settings_in(settings))


def dated(seconds):
    return f"radio=b200 date=2030-01-01T00:{seconds // 60:02}:{seconds % 60:02}+00:00"


@pytest.mark.parametrize(
    "other, seconds, evidence",
    [
        (timed_log(range(300, 400), 0.5), 3.5, "frames"),
        (timed_log(range(300, 400), 9), -5, "frames"),
        # The sequence numbers have come round, and the hosts' clocks are 4 s apart.
        (timed_log(range(65900, 66000), 0, dated(664)), 660, "frames"),
        (LinkLog("", {"time_s": np.arange(9.0)}, settings_in(dated(7))), 7, "clocks"),
        (LinkLog("", {"time_s": np.arange(9.0)}, settings_in(dated(3000))), 0, "nothing"),
    ],
)
def test_logs_are_put_on_one_time_axis(other, seconds, evidence):
    found = starts({"first": timed_log(range(70000), 1, dated(0)), "other": other})
    assert found["other"].seconds - found["first"].seconds == pytest.approx(seconds)
    assert min(each.seconds for each in found.values()) == 0 and evidence in str(found["other"])


@pytest.mark.parametrize("dated_s, seconds", [(7, 7), (30, 7.1)])
def test_the_bytes_align_two_ends_whose_clocks_are_wrong(dated_s, seconds):
    """The receiver began 7 s after the sender, and an acknowledgement takes 0.1 s."""
    times = np.arange(600) / 10
    flow, none = 1000 * times, 0 * times
    sender = dict(time_s=times, bytes_acknowledged=(flow - 10100).clip(0), bytes_delivered=none)
    receiver = dict(time_s=times, bytes_acknowledged=none, bytes_delivered=(flow - 3000).clip(0))
    logs = {
        "sender": LinkLog("", sender, settings_in(f"peer=2 {dated(0)}")),
        "receiver": LinkLog("", receiver, settings_in(f"address=2 {dated(dated_s)}")),
    }
    assert starts(logs)["receiver"].seconds == pytest.approx(seconds)


def test_the_plots_share_their_time_axis_and_no_legend_covers_one(run):
    logs = {name: read_frame_log(run / name) for name in ("rx.csv", "relay.csv")}
    two_way = read_log(ROOT / "tests/formats/link-log-1.csv", parse_link_log).columns
    for figure in chart(logs, {"relay.csv": 2}), link_chart({"a": two_way, "b": two_way}, {"b": 2}):
        figure.draw_without_rendering()
        assert len({(each.get_xlim(), each.bbox.x0, each.bbox.x1) for each in figure.axes}) == 1
        assert figure.axes[-1].lines[0].get_xdata().min() >= 2
        legends = [each.get_legend() for each in figure.axes]
        legends = [each.get_window_extent() for each in legends if each]
        assert len(legends) >= 4
        assert not any(legend.overlaps(each.bbox) for legend in legends for each in figure.axes)


@pytest.mark.parametrize("name", ["frame-log-2-radio.csv", "link-log-1-radio.csv"])
def test_a_stored_log_names_its_radio_and_gains(tmp_path, name):
    stored = (ROOT / "tests/formats" / name).read_text()
    for content in stored, stored.replace(",", ";").replace(".", ","):
        page, _ = report(tmp_path, content)
        for text in ("<td>antijam_virtual, b210", "<td>40 dB<", "<td>2450 MHz<", " UTC<"):
            assert text in page
        assert 'alt="Spectrum"' in page


@pytest.mark.parametrize("value", ["nan/x", "1e300/1", "0001-01-01T00:00+01:00"])
def test_damaged_settings_cost_only_their_own_part_of_the_page(tmp_path, value):
    words = [f"{name}={value}" for name in SHOWN_APART]
    page, _ = report(tmp_path, LOG.replace("k=512", " ".join([*words, "sample_rate=1e6"])))
    assert "30 of 40" in page
