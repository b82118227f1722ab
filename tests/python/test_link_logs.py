"""antijam report on the logs of antijam link."""
import pytest

from support import ROOT, command

SAMPLE = ROOT / "tests/formats/link-log-1.csv"
LINES = SAMPLE.read_text().splitlines()


def report(folder, lines, status=0):
    (folder / "log.csv").write_text("\n".join(lines))
    done = command("report log.csv --out page.html", status=status)
    return done.stderr, status != 2 and (folder / "page.html").read_text()


def test_the_stored_log_reads_also_after_a_spreadsheet_saved_it(here):
    acknowledged = dict(zip(LINES[0].split(","), LINES[-1].split(",")))["bytes_acknowledged"]
    resaved = ["A title", *(line.replace(",", ";").replace(".", ",") for line in LINES)]
    for lines in (LINES, resaved):
        said, page = report(here, lines)
        assert said == "" and f"<td>{acknowledged} bytes" in page and "address=1" in page


@pytest.mark.parametrize(
    "lines, status, words",
    [
        (LINES[:1], 1, "it is empty"),
        ([*LINES[:5], LINES[5][:20]], 1, "it is cut off"),
        ([LINES[0], "2" + LINES[1][1:]], 2, "newer than this release's"),
        ([LINES[0], "1,<b>" + LINES[2][2:]], 2, "row 1: time_s must be a number"),
    ],
)
def test_a_damaged_log_is_named(here, lines, status, words):
    assert words in report(here, lines, status)[0]


def test_a_logs_text_stays_text(here):
    assert "<script" not in report(here, [*LINES[:-1], LINES[-1] + " <script>=<script>"])[1]


def test_logs_of_both_kinds_are_not_mixed(here):
    frames = SAMPLE.with_name("frame-log-2.csv")
    assert "not both" in command("report --out page.html", SAMPLE, frames, status=2).stderr
