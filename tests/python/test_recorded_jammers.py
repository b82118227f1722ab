"""A recording as the jammer: in the block, in sweeps and in the commands."""
import json
import os
import threading

import numpy as np
import pytest
from gnuradio import antijam
from gnuradio.antijam import lab
from gnuradio.antijam.radio.recordings import loops
from scipy import signal
from scipy.io import wavfile

from support import command, db, jam, points, power, run_block
from test_field_models import gaussian

SWEEP = "ber ofdm --receiver real --sample-rate 1e6 --ebn0 20 --frame-errors 0"


def record(path, samples, rate=1e6):
    """Writes SigMF, and returns the jammer's name."""
    rows = np.atleast_2d(samples)
    rows.T.astype("<c8").tofile(f"{path}.sigmf-data")
    facts = {"datatype": "cf32_le", "sample_rate": rate, "num_channels": len(rows)}
    header = {f"core:{name}": value for name, value in {**facts, "version": "1.0.0"}.items()}
    with open(f"{path}.sigmf-meta", "w") as file:
        json.dump({"global": header, "captures": [], "annotations": []}, file)
    return f"file:{path}.sigmf-meta"


def tone(count, cycles):
    return np.exp(2j * np.pi * cycles * np.arange(count))


@pytest.mark.parametrize("rate", [0.3e6, 1e6, 2.56e6])
def test_a_tone_keeps_its_frequency_and_loops_without_a_click(tmp_path, rate):
    kind = record(tmp_path / "tone", 0.3 + 0.01 * tone(20_003, 51_230 / rate), rate)
    (played,) = jam(300_000, kind=kind, sample_rate=1e6, power_db=13)
    assert db(power(played)) == pytest.approx(13, abs=0.1)
    hertz, density = signal.welch(played, 1e6, "blackmanharris", 1024, return_onesided=False)
    assert hertz[density.argmax()] == pytest.approx(51_230, abs=1000)
    # A step at the seam would leave about -50 dB here.
    assert db(density[abs(hertz - 51_230) > 100e3].sum() / density.sum()) < -65


def test_a_wav_file_plays_and_chunks_do_not_matter(tmp_path):
    samples = 8000 * tone(5000, 0.1)
    wavfile.write(
        tmp_path / "a.wav", 250_000, np.stack([samples.real, samples.imag], 1).astype("i2")
    )
    settings = dict(kind="recorded", recording=tmp_path / "a.wav", sample_rate=1e6)
    (whole,), (pieces,) = (
        run_block(antijam.jammer_source(**settings), limit=50_000, chunk=size)
        for size in (8192, 37)
    )
    assert np.array_equal(whole, pieces)
    assert np.angle(np.vdot(whole[:-1], whole[1:])) == pytest.approx(2 * np.pi / 40, rel=0.01)


def test_a_recording_may_have_any_name(tmp_path):
    kind = record(tmp_path / os.fsdecode(b"caf\xe9 \xff"), gaussian(1000))
    path = os.fsencode(kind.removeprefix("file:"))
    assert np.array_equal(jam(100, kind=kind), jam(100, kind="recorded", recording=path))


def test_several_antennas_stay_as_they_are_and_one_gives_unrelated_outputs(tmp_path):
    noise = gaussian(50_000)
    both = record(tmp_path / "two", [noise, 0.5j * noise], 2e6)
    first, second = jam(60_000, kind=both, sample_rate=1e6, outputs=2)
    assert np.allclose(second, 0.5j * first, atol=1e-4)
    assert power([first, second]) == pytest.approx(1, abs=0.02)
    first, second = jam(60_000, kind=record(tmp_path / "one", noise), sample_rate=1e6, outputs=2)
    assert abs(np.vdot(first, second)) < 0.02 * len(first)


def test_samples_that_are_no_numbers_are_played_as_zeros(tmp_path):
    noise = gaussian(5000)
    noise[[100, 3000]] = np.nan, np.inf
    played = jam(20_000, kind=record(tmp_path / "a", noise), sample_rate=1.5e6)
    assert power(played) == pytest.approx(1, abs=0.05)


def test_of_a_long_recording_the_start_is_looped_with_a_warning(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(loops, "MAX_SAMPLES", 10_000)
    kind = record(tmp_path / "long", np.concatenate([tone(5000, 0.1), tone(90_000, -0.1)]))
    (played,) = jam(30_000, kind=kind, sample_rate=2e6)
    assert np.angle(np.vdot(played[:-1], played[1:])) == pytest.approx(0.1 * np.pi, rel=0.02)
    assert "only the first 0.005 s of" in capsys.readouterr().err


@pytest.mark.parametrize(
    "samples, rate, words",
    [
        (np.zeros(1000), 1e6, "more than silence or a DC offset"),
        (np.full(1000, 0.3), 2e6, "more than silence or a DC offset"),
        (np.zeros(0), 1e6, "at least 64 samples, not 0"),
        (gaussian(1000), 1e8, "at least 64 samples after resampling"),
        (gaussian(1000), 10, "within a factor of 1000"),
        (gaussian(3000).reshape(3, -1), 1e6, "one antenna or as many as are jammed, 2, not 3"),
    ],
)
def test_a_recording_that_cannot_be_played_is_refused(tmp_path, samples, rate, words):
    assert (
        words
        in command(
            f"{SWEEP} --js 0 --jammer", record(tmp_path / "a", samples, rate), status=2
        ).stderr
    )


@pytest.mark.parametrize("name", ["", "-", "absent"])
def test_a_recording_must_be_there(name):
    with pytest.raises(ValueError, match="file:RECORDING|cannot read absent"):
        antijam.jammer_source(f"file:{name}")


def test_a_sweep_adds_several_antennas_as_they_are(tmp_path):
    """Only a jammer from one direction can be nulled, whatever --jammer-path says."""
    noise = gaussian(50_000)
    rates = [
        points(f"{SWEEP} --js 25 --frames 16 --jammer", record(tmp_path / name, [noise, other]))[0]
        for name, other in (("one", 1j * noise), ("two", gaussian(50_000, 1)))
    ]
    assert rates[0]["fer"] < 0.3 < 0.9 < rates[1]["fer"]


def test_a_sweep_repeats_resumes_and_notices_another_recording(tmp_path):
    kind, out = record(tmp_path / "roof", gaussian(30_000), 1.5e6), tmp_path / "out.csv"
    scenarios = lab.grid(
        receiver="real", rx_antennas=1, sample_rate=1e6, ebn0_db=20, jammer=kind, js_db=3
    )
    limits = dict(frames=96, frame_errors=0)

    def interrupt(result):
        if result.batches:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lab.sweep(scenarios, **limits, threads=1, out=out, on_progress=interrupt)
    (resumed,) = lab.sweep(scenarios, **limits, threads=1, out=out)
    assert [resumed] == lab.sweep(scenarios, **limits, threads=3) and 0 < resumed.counts.fer < 1
    record(tmp_path / "roof", gaussian(30_001, 1), 1.5e6)
    with pytest.raises(ValueError, match="holds other results.*crc"):
        lab.sweep(scenarios, **limits, out=out)
    (tmp_path / "roof.sigmf-meta").unlink()
    assert lab.read_results(out)[0].scenario.jammer == kind


@pytest.mark.slow
def test_a_cluster_gives_the_same_counts(tmp_path):
    distributed = pytest.importorskip("distributed")
    line = f"{SWEEP} --antennas 1x1 --js 3 --frames 96 --jammer"
    kind = record(tmp_path / "roof", gaussian(30_000), 1.5e6)
    with distributed.LocalCluster(
        n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0", local_directory=tmp_path
    ) as cluster:
        assert points(line, kind, "--scheduler", cluster.scheduler_address) == points(line, kind)


def test_a_named_pipe_is_read_once(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    content = gaussian(5000).astype("c8").tobytes()
    threading.Thread(target=pipe.write_bytes, args=[content], daemon=True).start()
    run = command(f"{SWEEP} --js -20,40 --antennas 1x1 --frames 4 --json --jammer file:{pipe}")
    assert [point["fer"] for point in json.loads(run.stdout)] == [0, 1]
    assert run.stderr.count("states no sample rate") == 1


def test_the_commands_play_it_and_never_overwrite_it(tmp_path):
    kind = record(tmp_path / "roof", gaussian(30_000), 2e6)
    (tmp_path / "file").write_bytes(bytes(range(200)))
    command("tx --in file --out sent", cwd=tmp_path)
    rx = f"rx --in sent --out copy --jammer {kind} --jammer-power 10 --rejection"
    command(f"{rx} off", cwd=tmp_path, status=1)
    command(f"{rx} on", cwd=tmp_path)
    assert (tmp_path / "copy").read_bytes() == bytes(range(200))
    on, off = points(f"stress --in sent --js 25 --jammer {kind}", cwd=tmp_path)
    assert on["fer"] < 0.5 < off["fer"] and on["jammer"] == kind
    for line in (
        "rx --in sent --record roof",
        "relay --in sent --out roof",
        f"{SWEEP} --js 0 --overwrite --out roof.sigmf-data",
        "link --address 1 --peer 2 --freq 2e9 --device type=antijam_virtual,air=air"
        " --out roof.sigmf-data",
    ):
        assert "is an input" in command(f"{line} --jammer {kind}", cwd=tmp_path, status=2).stderr
    assert (tmp_path / "roof.sigmf-data").stat().st_size == 8 * 30_000
