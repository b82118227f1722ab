"""Every kind of file that a command writes: its name, a full disk, and a pipe in its place."""
import json
import os
import random
from pathlib import Path

import pytest
from gnuradio.antijam import lab
from gnuradio.antijam.files import replacing

from support import ROOT, command, points, slow
from test_endings import limited_to
from test_pipes import shell

CONTENT = random.Random(0).randbytes(300)
SWEEP = "ber turbo --k 64 --frames 64 --ebn0 0"
# A command up to the name that it writes, and the ending of the file that it makes.
WRITERS = {
    "results": (f"{SWEEP} --out", ""),
    "plot": (f"{SWEEP} --plot", ".svg"),
    "interleaver": ("design interleaver --kind random --k 128 --out", ""),
    "recording": ("tx --in ../original --plain --out", ".sigmf-meta"),
    "dataset": ("dataset --bursts 4 --k 64 --out", ".sigmf-meta"),
    "log": (f"rx --in {ROOT}/tests/formats/ofdm-1 --log", ""),
    "report": (f"report {ROOT}/tests/formats/frame-log-2.csv --out", ""),
}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    (tmp_path / "original").write_bytes(CONTENT)
    (tmp_path / "folder").mkdir()
    monkeypatch.chdir(tmp_path / "folder")
    return tmp_path / "folder"


@pytest.mark.parametrize("kind", WRITERS)
def test_the_oddest_name_is_written_through_its_link_and_keeps_its_permissions(here, kind):
    line, ending = WRITERS[kind]
    name = os.fsdecode(b"-\n\xff $x*".ljust(255 - len(ending), b"a")) + ending
    target = here.parent / "target"
    target.touch(0o640)
    Path(name).symlink_to(target)
    command(line.rpartition(" ")[0], f"{line.split()[-1]}={name}")
    assert Path(name).is_symlink() and target.stat().st_size
    assert target.stat().st_mode & 0o777 == 0o640
    assert len(os.listdir()) == {"recording": 2, "dataset": 3}.get(kind, 1)


@pytest.mark.parametrize("kind", [slow("plot"), "interleaver", "recording", slow("report")])
def test_a_full_disk_is_named_and_leaves_the_old_file(here, kind):
    line, ending = WRITERS[kind]
    names = {f"old{ending}", "old.sigmf-data"}
    for name in names:
        Path(name).write_bytes(b"old")
    said = command(line, f"old{ending}", status=1, **limited_to(100)).stderr
    assert f"old{ending}: File too large" in said
    assert {path.name: path.read_bytes() for path in here.iterdir()} == dict.fromkeys(names, b"old")


@pytest.mark.parametrize("has_second_name", [False, True])
def test_a_sweep_keeps_its_points_on_a_full_disk_and_goes_on_later(has_second_name):
    command(f"{SWEEP} --out counts")
    if has_second_name:
        os.link("counts", "../other")
    before = Path("counts").read_bytes()
    said = command(f"{SWEEP},1 --out counts", status=1, **limited_to(len(before) + 10)).stderr
    assert "counts: File too large" in said
    assert Path("counts").read_bytes() == before and os.listdir() == ["counts"]
    assert points(f"{SWEEP},1 --out counts") == [
        json.loads(json.dumps(each.as_dict())) for each in lab.read_results("counts")
    ]


def test_a_name_is_refused_for_its_cause(here):
    assert "File name too long" in command(WRITERS["recording"][0], "a" * 250, status=2).stderr
    assert "--out=-x" in command(f"{SWEEP} --out -x", status=2).stderr
    Path("loop").symlink_to("loop")
    assert "symbolic links" in command(f"{SWEEP} --out loop", status=2).stderr
    assert "must be a folder" in command("reproduce mirza --out ../original", status=2).stderr
    assert os.listdir() == ["loop"]


def test_a_file_may_be_named_with_a_dash_alone():
    command(f"rx --in {ROOT}/tests/formats/ofdm-1 --log ./-")
    assert Path("-").read_text().startswith("source_id,")


def test_a_node_does_not_write_over_its_interleaver():
    command("design interleaver --kind random --out order")
    line = f"rx --in {ROOT}/tests/formats/ofdm-1 --interleaver file:order --log order"
    assert "order is an input" in command(line, status=2).stderr


def test_results_and_a_plot_go_into_pipes():
    Path("counts").write_bytes(b"# mine\n")
    picture = shell(f"antijam {SWEEP},1 --out /dev/stdout --plot /dev/fd/3 3>&1 >>counts | cat")
    assert picture.startswith(b"\x89PNG") and Path("counts").read_text().startswith("# mine\n")
    grid = lab.grid(scheme="turbo", k=64, ebn0_db=[0, 1])
    assert lab.read_results("counts") == lab.sweep(grid, frames=64)


def test_an_interrupted_sweep_gives_its_pipe_what_it_has():
    def interrupt(result):
        if result.scenario.ebn0_db:
            raise KeyboardInterrupt

    reader, writer = os.pipe()
    grid = lab.grid(scheme="turbo", k=64, ebn0_db=[0, 1])
    with pytest.raises(KeyboardInterrupt):
        lab.sweep(grid, frames=64, out=f"/dev/fd/{writer}", on_progress=interrupt)
    os.close(writer)
    assert lab.read_results(f"/dev/fd/{reader}") == lab.sweep(grid[:1], frames=64)
    os.close(reader)


@pytest.mark.parametrize(
    "fifos, options", [("air", "--antennas 2x2"), ("air.sigmf-meta air.sigmf-data", "")]
)
def test_a_recording_goes_through_named_pipes(fifos, options):
    source = "timeout 100 antijam tx --in ../original --out air >/dev/null"
    destination = f"timeout 100 antijam rx --in air {options} --out -"
    assert shell(f"mkfifo {fifos}; {source} & {destination} && wait $!") == CONTENT
    assert sorted(os.listdir()) == sorted(fifos.split())


def test_a_file_without_a_name_is_written_in_place(here):
    with open("gone", "w+b") as stream:
        os.unlink("gone")
        with replacing(f"/dev/fd/{stream.fileno()}") as same:
            same.write(b"new")
        assert stream.read() == b"new" and not os.listdir()
