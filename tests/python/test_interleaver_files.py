"""Interleavers as `design interleaver` writes them and as people save them."""
import pytest
from gnuradio import antijam

from support import command, points

ORDER = antijam.permutation("random", 20)


def column(shape, base=0, end="\n"):
    return "".join(shape.format(index + base) + end for index in ORDER)


def read(tmp_path, content):
    path = tmp_path / "order ü.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return antijam.permutation(f"file:{path}", 20)


@pytest.mark.parametrize(
    "content",
    [
        column("{}"),
        column("{}", 1, " "),
        column("{}", 1, ","),
        column("{:.18e}"),
        str(ORDER),
        column("   {:.7e}", 1, "") + "% MATLAB",
        "index;\r\n\r\n" + column("{},00;", 1, "\r\n"),
        column('"{},0"'),
        column("{}", 0, "\r"),
        ("\ufeffindex\r\n" + column("{}", 0, "\r\n")).encode("utf-16-le"),
        column("{}").encode("utf-16-be"),
        column("{}").encode("utf-8-sig"),
    ],
)
def test_saved_forms_read_the_same(tmp_path, content):
    assert read(tmp_path, content) == ORDER


@pytest.mark.parametrize(
    "content, words",
    [
        ("", "holds no numbers"),
        (column("{}") + "3\n", "holds 21 numbers up to line 21"),
        ("1\nx\n", "line 2: 'x' is not a number"),
        ("0\n" * 20, "line 2: index 0 already stands in line 1"),
        (column("{}.5"), "line 1: .* is not a whole number"),
        (column("{}", 2), "not a whole number from 1 to 20"),
        ("# antijam interleaver version 2\n" + column("{}"), "format version 2"),
        (b"\x89PNG\0\0\0", "not a text file"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause(tmp_path, content, words):
    with pytest.raises(ValueError, match=words):
        read(tmp_path, content)


def test_a_design_is_written_reported_and_read_back(tmp_path):
    path, plot = tmp_path / "cmi.txt", tmp_path / "floor.svg"
    report = points(
        "design interleaver --k 300 --code 11/13,15/13 --kind cmi --out", path, "--plot", plot
    )
    indices = [int(line) for line in path.read_text().splitlines() if not line.startswith("#")]
    assert (
        indices
        == antijam.permutation(f"file:{path}", 300)
        == antijam.turbo_code(300, "11/13,15/13").permutation().tolist()
    )
    assert report["under_threshold"] == 0 and report["spread"] >= 10
    assert "<svg" in plot.read_text()


def test_a_short_frame_gets_the_best_design_and_a_word_about_it():
    assert "thresholds could not be met" in command("design interleaver --k 40").stderr


def test_the_predicted_floor_is_the_measured_one():
    from gnuradio.antijam.lab.design import design_interleaver

    (measured,) = points(
        "ber turbo --k 256 --interleaver random --iterations 8 --ebn0 3.5 --frames 1e6"
        " --frame-errors 150"
    )
    assert design_interleaver(256, kind="random").floor(3.5)[0] == pytest.approx(
        measured["fer"], rel=0.3
    )
