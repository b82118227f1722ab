"""Sweeps give the same counts however they are run, and keep them safe."""
import signal
import subprocess

import pytest
from gnuradio.antijam import lab
from gnuradio.antijam.lab.results_file import write_results

from support import command, points, slow, wait_until

SWEEP = "ber turbo --k 128 --ebn0 1,3.5 --frame-errors 0 --frames 600000"


@pytest.fixture(scope="module")
def one_thread():
    return points(f"{SWEEP} --threads 1")


def start(line, *more):
    return subprocess.Popen(
        [*line.split(), *map(str, more)],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    )


def batches_in(path):
    return sum(result.batches for result in lab.read_results(path)) if path.exists() else 0


@pytest.mark.parametrize(
    "line",
    [
        "turbo --ebn0 0:0.5:1.5",
        "ofdm --relay selective --sr-ebn0 5 --ebn0 -1",
        "ofdm --receiver real --ebn0 -1",
    ],
)
def test_counts_are_the_same_for_any_number_of_threads(line):
    assert (
        points(f"ber {line} --threads 1")
        == points(f"ber {line} --threads 5")
        != points(f"ber {line} --seed 2")
    )


def test_a_point_does_not_depend_on_its_neighbours_or_on_the_door():
    (in_python,) = lab.sweep(lab.grid(scheme="turbo", ebn0_db=1))
    assert points("ber turbo --ebn0 -0.5:0.5:1")[-1] == in_python.as_dict()


@pytest.mark.parametrize("blow", [signal.SIGKILL, slow(signal.SIGINT)])
def test_a_killed_sweep_resumes_to_the_same_counts(tmp_path, one_thread, blow):
    out = tmp_path / "counts.csv"
    sweep = start(f"antijam {SWEEP} --out", out)
    wait_until(lambda: batches_in(out) > 10)
    sweep.send_signal(blow)
    sweep.communicate()
    assert sweep.returncode == {signal.SIGKILL: -signal.SIGKILL, signal.SIGINT: 130}[blow]
    assert 10 < batches_in(out) < sum(point["batches"] for point in one_thread)
    assert (
        points(f"{SWEEP} --out", out)
        == one_thread
        == [result.as_dict() for result in lab.read_results(out)]
    )


def test_stored_counts_are_used_and_not_computed_again(tmp_path):
    out = tmp_path / "counts.csv"
    (result,) = lab.sweep(lab.grid(scheme="turbo", ebn0_db=1), out=out)
    marked = lab.Result(result.scenario, result.run, result.counts + result.counts, result.batches)
    write_results(out, [marked])
    assert lab.sweep(lab.grid(scheme="turbo", ebn0_db=[0, 1]), out=out)[1] == marked
    assert len(lab.read_results(out)) == 2


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_counts(tmp_path, one_thread):
    import json

    meeting, out = tmp_path / "scheduler.json", tmp_path / "counts.csv"
    processes = [
        start(
            (
                "python3 -m distributed.cli.dask_scheduler --host 127.0.0.1 --port 0 --no-dashboard"
                " --dashboard-address 127.0.0.1:0 --scheduler-file"
            ),
            meeting,
        )
    ]
    try:
        wait_until(lambda: meeting.exists() and meeting.read_text().rstrip().endswith("}"))
        address = json.loads(meeting.read_text())["address"]
        processes += [
            start(
                (
                    f"python3 -m distributed.cli.dask_worker {address} --host 127.0.0.1 --nthreads"
                    " 1 --no-nanny --no-dashboard --dashboard-address 127.0.0.1:0"
                    " --local-directory"
                ),
                tmp_path,
            )
            for _ in range(2)
        ]
        import distributed

        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2)
        sweep = start(f"antijam {SWEEP} --json --scheduler {address} --out", out)
        processes.append(sweep)
        wait_until(lambda: batches_in(out) > 10)
        processes[1].kill()
        assert sweep.poll() is None
        assert json.loads(sweep.communicate(timeout=300)[0]) == one_thread
    finally:
        for process in processes:
            process.kill()
            process.communicate()


@pytest.mark.parametrize(
    "change, words",
    [
        ("--k 256", "has k 128, not 256"),
        ("--seed 2", "has seed 1, not 2"),
        ("--ebn0 2", "has ebn0_db 1.0, not 2.0"),
    ],
)
def test_a_file_of_other_results_is_not_overwritten_in_silence(tmp_path, change, words):
    out = tmp_path / "counts.csv"
    command("ber turbo --k 128 --ebn0 1 --out", out)
    before = out.read_bytes()
    assert words in command(f"ber turbo --k 128 --ebn0 1 {change} --out", out, status=2).stderr
    assert out.read_bytes() == before
    command(f"ber turbo --k 128 --ebn0 1 {change} --overwrite --out", out)
    assert out.read_bytes() != before


def test_a_foreign_file_and_a_changed_interleaver_are_refused(tmp_path):
    out, order = tmp_path / "notes.csv", tmp_path / "order.txt"
    out.write_text("my notes\n")
    assert "no results file" in command("ber turbo --out", out, status=2).stderr
    out.unlink()
    for seed, status in ((1, 0), (2, 2)):
        command(f"design interleaver --k 64 --kind random --seed {seed} --out", order)
        run = command(
            f"ber turbo --k 64 --ebn0 1 --interleaver file:{order} --out", out, status=status
        )
    assert "interleaver_crc" in run.stderr


def test_results_read_as_a_spreadsheet_saves_them(tmp_path):
    out = tmp_path / "counts.csv"
    results = lab.sweep(lab.grid(scheme="turbo", ebn0_db=[-0.5, 0.5]), out=out)
    text = (
        out.read_text()
        .replace(",", ";")
        .replace(".", ",")
        .replace("0,1,0", "0.1.0")
        .replace("\n", "\r\n\r\n")
    )
    out.write_bytes(text.encode("utf-16"))
    assert lab.read_results(out) == results


def test_intervals_cover_the_truth_as_often_as_they_claim():
    point = lab.grid(scheme="turbo", k=64, ebn0_db=2)
    truth = lab.sweep(point, frames=10**6, frame_errors=0)[0].counts
    trials = [
        lab.sweep(point, frames=400, frame_errors=0, seed=seed, threads=1)[0].counts
        for seed in range(2, 302)
    ]
    assert (
        0.92
        <= sum(low <= truth.fer <= high for low, high in (each.fer_interval for each in trials))
        / 300
        < 1
    )
    assert (
        0.90
        <= sum(low <= truth.ber <= high for low, high in (each.ber_interval for each in trials))
        / 300
        < 1
    )


def test_no_errors_is_shown_as_a_bound():
    assert "< 3.7e-03" in command("ber turbo --ebn0 10 --frames 1000").stdout


def test_a_curve_ends_at_the_lowest_ber_wanted():
    assert [point["ebn0_db"] for point in points("ber turbo --ebn0 0:1:9 --min-ber 1e-4")] == [
        0,
        1,
        2,
    ]


@pytest.mark.parametrize(
    "suffix, start", [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_several_files_go_on_one_plot(tmp_path, suffix, start):
    files = [tmp_path / name for name in (r"_a $\frac{$.csv", "b.csv")]
    for file, k in zip(files, (64, 128)):
        lab.sweep(lab.grid(scheme="turbo", k=k, ebn0_db=[0, 2, 9]), frames=500, out=file)
    command("plot", *files, "--out", tmp_path / f"plot.{suffix}")
    content = (tmp_path / f"plot.{suffix}").read_bytes()
    assert content.startswith(start)
    assert suffix != "svg" or b"frac" in content


def test_the_figures_are_listed_and_one_is_drawn(tmp_path):
    listed = command("reproduce").stdout
    assert all(name in listed for name in ("mirza-8", "umar-10", "el-khamy-7"))
    assert points("reproduce el-khamy-2 --out", tmp_path)
    assert (tmp_path / "el-khamy-2-quick.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_figures_are_reproduced_with_the_papers_claims(tmp_path):
    claims = points("reproduce mirza-7 umar-9 el-khamy-2 --out", tmp_path)
    ours = {claim["claim"]: claim["ours"] for claim in claims}
    assert float(ours["BER of [1x1 direct, J/S 23] at 10 dB"]) == pytest.approx(7.4e-2, rel=0.3)
    assert {path.name for path in tmp_path.glob("*.png")} == {
        "mirza-7-quick.png",
        "umar-9-quick.png",
        "el-khamy-2-quick.png",
    }
