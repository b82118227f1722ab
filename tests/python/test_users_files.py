"""A file that is written again keeps what its user gave it."""
import csv
import io
import os
import re
import stat

import pytest
from gnuradio.antijam import lab
from gnuradio.antijam.files import check_writable, replacing
from gnuradio.antijam.lab.plots import Curve, Panel, draw


def sweep(out, levels, **settings):
    return lab.sweep(lab.grid(scheme="turbo", k=64, ebn0_db=levels), frames=64, out=out, **settings)


def rewrite(path, content=b"new"):
    with replacing(path) as stream:
        stream.write(content)


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_bytes(b"old content")
    return tmp_path / "old"


def deny(monkeypatch, path):
    """Tests may run as root, whom no permission stops."""
    access = os.access
    monkeypatch.setattr(os, "access", lambda name, mode: name != path and access(name, mode))


@pytest.mark.parametrize(
    "separator, encoding, ending",
    [(",", "utf-8", "\n"), (";", "cp1252", "\r\n"), ("\t", "utf-16", "\r\n")],
)
def test_resuming_keeps_notes_columns_and_the_way_of_saving(tmp_path, separator, encoding, ending):
    out = tmp_path / "counts.csv"
    sweep(out, [1, 3])
    heading, first, second = csv.reader(io.StringIO(out.read_text()))
    if separator == ";":
        first, second = (
            [re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in (first, second)
        )
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=ending)
    writer.writerows([["Größe"], ["who", *heading, "note"], ["me", *first, 'a "b",\n#c"']])
    text.write(f'# an open{separator}"quote{ending}{ending}')
    writer.writerows([["", *second], ["# the end"]])
    out.write_bytes(text.getvalue().encode(encoding))
    results = sweep(out, [0, 1, 2, 3])
    assert lab.read_results(out) == results
    lines = out.read_bytes().decode(encoding).split(ending)
    added = [line for line in lines if line not in text.getvalue().split(ending)]
    assert len(added) == 2 and ("2,0;" in added[1]) == (separator == ";")
    assert ending.join(line for line in lines if line not in added) == text.getvalue()


def test_a_note_made_during_the_sweep_stays_beside_its_growing_counts(tmp_path):
    out = tmp_path / "counts.csv"

    def annotate(result):
        if result.batches == 1:
            heading, row = out.read_text().splitlines()
            out.write_text(f"{heading},note\n{row},mine\n")

    point = lab.grid(scheme="turbo", k=64, ebn0_db=1)
    results = lab.sweep(point, frames=5000, frame_errors=0, out=out, on_progress=annotate)
    assert results[0].batches > 1 and lab.read_results(out) == results
    assert out.read_text().endswith(",mine\n")


def test_a_file_that_is_spoilt_during_the_sweep_is_left_alone(tmp_path):
    out = tmp_path / "counts.csv"
    with pytest.raises(ValueError, match="changed during the sweep"):
        sweep(out, [0, 1], on_progress=lambda result: result.batches and out.write_text("mine"))
    assert out.read_text() == "mine"


@pytest.mark.parametrize("name", ["\N{EURO SIGN}" * 85, "-a b\n*", os.fsdecode(b"\xff.csv")])
def test_any_legal_name_resumes(tmp_path, name):
    sweep(tmp_path / name, [0])
    assert sweep(tmp_path / name, [0, 1]) == lab.read_results(tmp_path / name)
    assert os.listdir(tmp_path) == [name]


@pytest.mark.parametrize("content", [b"new", b"longer than the old content"])
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_links_and_permissions_stay(old, link, content):
    old.chmod(0o640)
    link(old, old.with_name("link"))
    rewrite(old.with_name("link"), content)
    assert old.read_bytes() == content and stat.S_IMODE(old.stat().st_mode) == 0o640
    assert old.samefile(old.with_name("link")) and len(os.listdir(old.parent)) == 2


def test_the_owner_stays_and_the_time_moves_on(old):
    owner = (1234, 4321) if os.geteuid() == 0 else (os.geteuid(), os.getegid())
    os.chown(old, *owner)
    os.utime(old, (0, 0))
    rewrite(old)
    assert (old.stat().st_uid, old.stat().st_gid) == owner and old.stat().st_mtime > 0


def test_a_private_file_is_never_readable_by_others(old):
    old.chmod(0o600)
    with replacing(old) as stream:
        assert stat.S_IMODE(os.fstat(stream.fileno()).st_mode) == 0o600


def test_a_write_protected_file_is_refused(old, monkeypatch):
    deny(monkeypatch, old)
    with pytest.raises(ValueError, match="write-protected"):
        check_writable(old)
    with pytest.raises(PermissionError):
        rewrite(old)
    assert old.read_bytes() == b"old content"


def test_a_writable_file_in_a_protected_folder_resumes(tmp_path, monkeypatch):
    out = tmp_path / "counts.csv"
    sweep(out, [0])
    deny(monkeypatch, tmp_path)
    assert sweep(out, [0, 1]) == lab.read_results(out)


def test_a_pdf_has_truetype_fonts_only(tmp_path):
    draw(tmp_path / "a.pdf", [Panel("ebn0_db", "fer", [Curve("a", [0, 1], [0.1, 1e-3])])], "Title")
    content = (tmp_path / "a.pdf").read_bytes()
    assert b"/FontFile2" in content and b"/Type3" not in content
