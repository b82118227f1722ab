"""A data set's labels are true, and it is seeded and written in flat memory."""
import gc
import itertools
import json
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from gnuradio import antijam
from gnuradio.antijam import arrays, lab
from gnuradio.antijam.lab import labelled_bursts
from gnuradio.antijam.lab.batches import batch_seed
from gnuradio.antijam.lab.simulators import simulator
from gnuradio.antijam.radio.link_settings import LinkSettings
from gnuradio.antijam.radio.recordings import open_recording

from support import ROOT, command, db, points, power, sigmf_metadata
from test_endings import limited_to

SMALL = {"scheme": "ofdm", "receiver": "real", "k": 64}
FFH = {"scheme": "ffh", "receiver": "real", "m": 8, "hops": 2, "bands": 2, "symbols": 50}
STORED = ROOT / "tests/formats/dataset-1"


def loaded(name):
    """A dictionary for each burst, with its trial's samples and those from its start on."""
    with np.load(f"{name}.npz") as file:
        truth = dict(file)
    assert truth.pop("format_version") == 1
    samples = np.fromfile(f"{name}.sigmf-data", np.complex64).reshape(-1, truth["channel"].shape[1])
    rows = [dict(zip(truth, values)) for values in zip(*truth.values())]
    assert sum(row["trial_length"] for row in rows) == len(samples)
    for row in rows:
        row["trial"] = samples[row["trial_start"] :][: row["trial_length"]].T
        row["wait"], row["rest"] = np.hsplit(row["trial"], [row["start"] - row["trial_start"]])
    return rows


def written(bursts, **settings):
    lab.write_dataset("set", lab.grid(**settings), bursts=bursts, threads=1)
    return loaded("set")


def contents(name):
    return [Path(f"{name}.{end}").read_bytes() for end in ("sigmf-meta", "sigmf-data", "npz")]


def assert_the_equation_holds(name):
    """The burst is sent again from its true bits, and NumPy applies the true channel."""
    whole = sigmf_metadata(f"{name}.sigmf-meta")["global"]
    link = LinkSettings.merged(whole["antijam:link"], {}).objects()
    receiver = arrays.Receiver(*link, rx_antennas=whole["core:num_channels"])
    for row in loaded(name):
        (frame,) = receiver(row["trial"]).frames
        assert np.array_equal(frame.bits, row["bits"])
        numbers = {"source_id": frame.source_id, "first_sequence": frame.sequence}
        sent = arrays.Transmitter(*link, **numbers)([np.packbits(row["bits"][:-32]).tobytes()])
        size, length = 2 * sent.shape[1], row["length"]
        assert sent[:, length - 1].any() and not sent[:, length:].any()
        late = np.exp(-2j * np.pi * np.fft.fftfreq(size) * row["delay"])
        spectra = np.fft.fft(row["channel"], size) * np.fft.fft(sent, size) * late
        turning = np.exp(2j * np.pi * row["cfo_hz"] / whole["core:sample_rate"] * np.arange(length))
        left = row["rest"][:, :length] - np.fft.ifft(spectra.sum(axis=1))[:, :length] * turning
        assert db(power(left)) == pytest.approx(-row["snr_db"], abs=0.5)


@pytest.mark.parametrize(
    "settings",
    [
        {"taps": [1, 5], "cfo_hz": [0, 2e4]},
        {"profile": "eva", "tx_antennas": 1, "rx_antennas": 3, "modulation": "qpsk"},
        {"scheme": "vblast", "taps": 2},
        {"paths": lambda random: random.normal(0, 3**-0.5, (2, 2, 3)), "iq_image_db": -90},
    ],
)
def test_the_true_bits_through_the_true_channel_leave_the_noise(here, settings):
    rows = written(4, **{**SMALL, **settings}, ebn0_db=24)
    assert "paths" not in settings or rows[0]["channel"].shape == (2, 2, 3)
    assert_the_equation_holds("set")


def test_the_stored_set_reads_and_a_new_one_has_all_its_names(here):
    assert_the_equation_holds(STORED)
    command("dataset --out set --bursts 1 --k 64 --js 0 --ebn0 10")
    for old, new in zip(loaded(STORED), loaded("set")):
        assert all(new[name].dtype.kind == value.dtype.kind for name, value in old.items())
    old, new = (sigmf_metadata(f"{name}.sigmf-meta") for name in (STORED, "set"))
    assert old["annotations"][0].keys() <= new["annotations"][0].keys()
    assert old["global"]["antijam:dataset"].keys() <= new["global"]["antijam:dataset"].keys()


def test_the_command_labels_each_burst_with_what_its_samples_hold(here):
    summary = points("dataset --out set --bursts 13 --jammer none,barrage,tone --js 0,10 --ebn0 10")
    top, rows = sigmf_metadata("set.sigmf-meta"), loaded("set")
    turn = [(kind, js) for kind in ("none", "barrage", "tone") for js in (0, 10)]
    described = top["global"]["antijam:dataset"]
    assert described["points"] == [{"jammer": kind, "js_db": js} for kind, js in turn]
    assert [counts["bursts"] for counts in summary["jammers"].values()] == [5, 4, 4]
    assert len(rows) == len(top["annotations"]) == len(top["captures"]) == 13
    assert len({row["bits"].tobytes() for row in rows}) == 13
    for index, (row, note, capture) in enumerate(zip(rows, top["annotations"], top["captures"])):
        kind, js_db = turn[index % 6]
        js_db = -np.inf if kind == "none" else js_db
        assert (row["jammer"], row["js_db"], row["point"]) == (kind, js_db, index % 6)
        assert (note["core:label"], note.get("antijam:js_db", -np.inf)) == (kind, js_db)
        assert (note["core:sample_start"], note["core:sample_count"]) == (
            row["start"],
            row["length"],
        )
        assert note["antijam:scheme"] == "ofdm" and capture == {
            "core:sample_start": row["trial_start"]
        }
        efficiency = antijam.efficiency(antijam.turbo_code(512, relays=0))
        assert note["antijam:snr_db"] == row["snr_db"] == pytest.approx(10 + db(efficiency))
        expected = 10 ** (js_db / 10) + 10 ** (-row["snr_db"] / 10)
        assert db(power(row["wait"]) / expected) == pytest.approx(0, abs=0.4)
    assert open_recording(here / "set.sigmf-meta").channels == 2


@pytest.mark.parametrize(
    "settings",
    [
        {**SMALL, "clock_ppm": 1000, "fading": "awgn"},
        {**SMALL, "code": "conv:7,5", "taps": 1},
        {**SMALL, "scheme": "sm"},
        {"scheme": "mcs", "mcs": 18, "taps": 1},
        {**FFH, "fading": "slow", "taps": 1, "rx_antennas": 2},
    ],
)
def test_every_scheme_marks_where_its_burst_lies(here, settings):
    (row,) = written(1, **settings, ebn0_db=60)
    burst, tail = np.hsplit(row["rest"], [row["length"]])
    edge = 32
    for quiet in row["wait"][:, :-edge], tail[:, edge:]:
        assert db(power(quiet)) == pytest.approx(-row["snr_db"], abs=0.5)
    assert min(power(burst[:, :edge]), power(burst[:, -edge:])) > power(burst) / 100
    assert power(burst) == pytest.approx(power(row["channel"]), rel=0.25)
    assert row["bit_count"] == len(row["bits"]) > 0 and 0.3 < row["bits"].mean() < 0.7
    assert row["frame_errors"] == 0


def test_two_streams_without_fading_have_orthogonal_paths(here):
    (row,) = written(1, scheme="mcs", mcs=31, fading="awgn", snr_db=40)
    assert row["channel"][..., 0].tolist() == [[1, 1], [1, -1]]
    assert row["bit_count"] == row["frames"] * lab.Scenario(mcs=31).frame_bits


def test_each_hop_has_its_true_gain(here):
    (row,) = written(1, **FFH, fading="fast", rx_antennas=2, ebn0_db=60)
    gains = row["hop_gains"]
    hops = row["rest"][:, : row["length"]].reshape(*gains.shape, -1)
    assert np.median(abs(hops), axis=2) == pytest.approx(abs(gains), abs=0.1)


@pytest.mark.parametrize(
    "settings",
    [
        {**SMALL, "ebn0_db": -1, "iq_image_db": -30},
        {"scheme": "mcs", "mcs": 18, "snr_db": 1, "js_db": -10},
        {**FFH, "ebn0_db": 7, "ebnj_db": 10},
    ],
)
def test_the_errors_are_those_of_a_sweeps_simulator(here, settings):
    (point,) = lab.grid(**settings)
    rows, sweep = written(6, **settings), simulator(point)
    for index, row in enumerate(rows):
        counts = sweep.run(batch_seed(1, point, index), point.burst_frames)
        assert all(counts[name] == row[name] for name in ("frames", "frame_errors", "bit_errors"))
    assert any(row["bit_errors"] for row in rows)


def test_rows_of_different_sizes_are_padded(here):
    short, long = written(2, **{**SMALL, "k": [64, 128]}, ebn0_db=10)
    assert (short["bit_count"], long["bit_count"]) == (64, 128)
    assert not short["bits"][64:].any() and long["bits"][64:].any()
    assert "k" not in sigmf_metadata("set.sigmf-meta")["global"]["antijam:link"]


def test_the_seed_alone_fixes_the_files(here, monkeypatch):
    def hum(random, sent):
        return random.normal(size=sent.shape[1])

    grid = lab.grid(**SMALL, jammer=["pulsed", hum], js_db=0, ebn0_db=5, phase_noise_deg=1)
    for name, bursts, seed, threads in ("a", 8, 5, 1), ("short", 3, 5, 1), ("other", 8, 6, 1):
        lab.write_dataset(name, grid, bursts=bursts, seed=seed, threads=threads)
    monkeypatch.setattr(labelled_bursts, "MAX_IDLE_SIMULATORS", 1)
    lab.write_dataset("b", grid, bursts=8, seed=5, threads=3)
    assert contents("a") == contents("b") and contents("a")[1].startswith(contents("short")[1])
    assert not {row["bits"].tobytes() for row in loaded("a")} & {
        row["bits"].tobytes() for row in loaded("other")
    }
    assert [row["jammer"] for row in loaded("short")] == ["pulsed", "hum", "pulsed"]


def held_after(bursts):
    """The bytes in use once the last burst has been written, when no other waits."""
    numbers, held = itertools.count(1), []

    def note(burst):
        if next(numbers) == bursts:
            gc.collect()
            sys._clear_type_cache()
            held.append(tracemalloc.get_traced_memory()[0])

    grid = lab.grid(**SMALL, ebn0_db=10, rejection=False)
    tracemalloc.start()
    try:
        lab.write_dataset("set", grid, bursts=bursts, threads=1, on_progress=note)
    finally:
        tracemalloc.stop()
    return held[0]


def test_the_memory_does_not_grow_with_the_bursts(here):
    """The last bursts' lengths differ by up to 20 kB. An annotation for each would add 100 kB."""
    few = held_after(5)
    assert held_after(205) - few < 40_000


def test_a_failed_run_leaves_the_older_set(here):
    written(1, **SMALL, ebn0_db=10)
    before = contents("set")
    with pytest.raises(lab.HookError, match="jammer .*<lambda> raised"):
        written(4, **SMALL, jammer=["tone", lambda random, sent: 1 / 0], js_db=0)
    assert contents("set") == before and len(list(here.iterdir())) == 3


def test_a_full_disk_is_named_and_leaves_the_older_set(here):
    written(1, **SMALL, ebn0_db=10)
    before = contents("set")
    said = command("dataset --out set --bursts 9 --k 64", status=1, **limited_to(200_000)).stderr
    assert "set.sigmf-data: File too large" in said
    assert contents("set") == before and len(list(here.iterdir())) == 3


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"scheme": "turbo"}, "the bare code has no waveform"),
        ({"scheme": "ofdm"}, "receiver must be real"),
        ({**SMALL, "relay": "ideal"}, "relay must be none"),
        ({**SMALL, "rx_antennas": [1, 2]}, "rx_antennas must have one value"),
        ({**SMALL, "sample_rate": [1e6, 2e6]}, "sample_rate must have one value"),
        ({**SMALL, "ebn0_db": []}, "at least one point"),
    ],
)
def test_what_cannot_be_one_recording_is_refused(here, settings, words):
    with pytest.raises(ValueError, match=words):
        written(4, **settings)
    assert not list(here.iterdir())


@pytest.mark.parametrize(
    "line, words",
    [
        ("--out set --bursts 0", "--bursts must be a whole number from 1 to"),
        ("--out nowhere/set", "does not exist"),
        ("--out -", "--out must be the name"),
    ],
)
def test_bad_usage_is_one_line(here, line, words):
    error = command(f"dataset {line}", status=2).stderr
    assert words in error and error.count("\n") == 1 and not list(here.iterdir())


def test_points_without_a_burst_are_reported(here):
    with pytest.warns(UserWarning, match="only the first 1 of the 2 points"):
        written(1, **SMALL, ebn0_db=[0, 1])
    assert len(json.loads(contents("set")[0])["annotations"]) == 1
