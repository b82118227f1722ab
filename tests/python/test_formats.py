"""What a release stored, in tests/formats. A sample is never made again: a new version of a format
gets a new sample beside the old one."""
import csv
import ctypes
import dataclasses
import functools
import json
import pickle
import shutil

import numpy as np
import pytest
from gnuradio import antijam
from gnuradio.antijam import arrays, lab  # noqa: F401 (released names lie in both)
from gnuradio.antijam.lab.results_file import read_results
from gnuradio.antijam.radio.file_blocks import Player
from gnuradio.antijam.radio.recordings import open_recording
from gnuradio.antijam.reports.frame_logs import read_frame_log

from companion import errors_of, make
from support import ROOT, command, options_in, payload_of, points, run_block

SAMPLES = ROOT / "tests/formats"
MESSAGE = b"This packet was sent by gr-antijam 0.1.0, in more than one frame of each link."


def played(name):
    return run_block(Player(open_recording(SAMPLES / f"{name}.sigmf-meta")))


def packets_from(receiver, name):
    messages = {"pdus": []}
    run_block(receiver, *played(name), messages=messages)
    return [payload_of(each) for each in messages["pdus"]]


@pytest.mark.parametrize("name", ["ofdm-1", "relay-1"])
def test_a_sources_and_a_relays_recording_decode(name, tmp_path):
    command("rx --in", SAMPLES / name, "--out", tmp_path / "copy", "--log", tmp_path / "log.csv")
    assert (tmp_path / "copy").read_bytes() == MESSAGE
    stored, written = (
        next(csv.reader(path.open()))
        for path in (SAMPLES / "frame-log-1.csv", tmp_path / "log.csv")
    )
    assert set(stored) <= set(written)


@pytest.mark.parametrize("scheme, tx_antennas", [("sm", 4), ("vblast", 2)])
def test_a_spatial_recording_decodes(scheme, tx_antennas):
    code = antijam.turbo_code(512, "11/13,15/13", relays=0)
    waveform = antijam.spatial_waveform(scheme, tx_antennas, "16qam")
    receiver = antijam.spatial_receiver(code, waveform, rx_antennas=tx_antennas)
    assert packets_from(receiver, f"{scheme}-1") == [MESSAGE]


def test_an_ffh_recording_decodes():
    link = antijam.ffh_code(frame_bytes=40), antijam.ffh_waveform(m=8, hops=1, bands=2)
    assert packets_from(antijam.ffh_receiver(*link), "ffh-1") == [MESSAGE]


@pytest.mark.parametrize("name", ["ofdm-2", "relay-2", "sm-2", "ffh-2"])
def test_a_keyed_recording_decodes(name, tmp_path):
    """The key is public, and serves only these samples."""
    command("rx --in", SAMPLES / name, "--key", SAMPLES / "key-1.txt", "--out", tmp_path / "copy")
    assert (tmp_path / "copy").read_bytes() == MESSAGE


@pytest.mark.parametrize(
    "name, mcs",
    [("mcs-3", 31), ("mcs-3-keyed", 12), ("mcs-3-spread", 8), ("mcs-3-transfer", 27)],
)
def test_a_recording_of_format_3_decodes(name, mcs, tmp_path):
    key = ["--key", SAMPLES / "key-1.txt"] * name.endswith("keyed")
    outputs = "--out", tmp_path / "copy", "--log", tmp_path / "log.csv"
    file = points("rx --in", SAMPLES / name, *key, *outputs)["file"]
    assert (tmp_path / "copy").read_bytes() == MESSAGE
    assert file["verified"] == name.endswith("transfer")
    assert set(read_frame_log(tmp_path / "log.csv").columns["mcs"]) == {mcs}


def test_a_log_a_result_and_a_pickle_of_format_3_read():
    assert set(read_frame_log(SAMPLES / "frame-log-2-mcs.csv").columns["mcs"]) == {27}
    (result,) = read_results(SAMPLES / "results-3.csv")
    (row,) = csv.DictReader((SAMPLES / "results-3.csv").open())
    assert (result.scenario.mcs, result.counts.bursts) == (18, int(row["bursts"]))
    assert result.goodput == float(row["goodput"]) > 0
    stored = pickle.loads((SAMPLES / "settings-2.pickle").read_bytes())
    assert stored == [antijam.mcs_link(7, 1, 5e6, 100)]


def test_frame_logs_of_both_versions_read():
    old, new = (read_frame_log(SAMPLES / f"frame-log-{version}.csv") for version in (1, 2))
    assert (old.frames, old.has_times, old.settings) == (2, False, {})
    assert (new.frames, new.has_times, new.settings["keyed"]) == (2, True, "on")


@pytest.mark.parametrize("name", ["transfer-1", "stream-1"])
def test_a_transfer_is_repaired_and_verified(name, tmp_path):
    """Each recording lacks the burst of one data frame."""
    file = points("rx --in", SAMPLES / name, "--out", tmp_path / "copy")["file"]
    assert (tmp_path / "copy").read_bytes() == MESSAGE
    assert file["verified"] and file["frames_repaired"] == 1


def test_pickled_settings_load():
    stored = pickle.loads((SAMPLES / "settings-1.pickle").read_bytes())
    assert stored == [
        antijam.turbo_code(40, relays=2),
        antijam.ofdm_waveform(modulation="qpsk"),
        antijam.slot_plan(relay_delay=7),
        antijam.spatial_waveform("vblast"),
        antijam.ffh_waveform(m=8),
        antijam.ffh_code(frame_bytes=40),
        antijam.vlc_code("irvlc-3"),
    ]


def test_an_interleaver_file_reads_as_its_design():
    stored = antijam.turbo_code(40, interleaver=f"file:{SAMPLES / 'interleaver-1.txt'}")
    assert list(stored.permutation()) == list(antijam.turbo_code(40).permutation())


def test_a_codebook_and_its_probabilities_read():
    code = antijam.vlc_code(f"file:{SAMPLES / 'codebook-1.txt'}")
    lines = (SAMPLES / "codebook-1.txt").read_text().splitlines()
    assert code.codebooks == [[line.split()[-1] for line in lines if not line.startswith("#")]]
    assert code.probabilities == antijam.read_probabilities(SAMPLES / "probabilities-1.txt")


def test_a_vlc_frame_decodes():
    bits = np.unpackbits(np.fromfile(SAMPLES / "vlc-frame-1.bin", np.uint8))
    (symbols,) = run_block(antijam.vlc_decoder(antijam.vlc_code("irvlc-3"), 4096), 20.0 * bits - 10)
    assert list(symbols) == [byte % 16 for byte in MESSAGE]


def test_results_of_both_versions_name_their_conditions():
    old, new = (read_results(SAMPLES / f"results-{version}.csv")[0].scenario for version in (1, 2))
    assert (old.profile, old.adc_bits) == ("uniform", 0)
    assert (new.profile, new.adc_bits, new.jammer_doppler_hz, new.keyed) == ("eva", 12, 30, True)


def test_a_result_with_hooks_reads_without_them():
    (result,) = read_results(SAMPLES / "results-5.csv")
    (row,) = csv.DictReader((SAMPLES / "results-5.csv").open())
    point = result.scenario
    assert point.prefilter.startswith("mine:clip@") and point.estimator is None
    assert (point.relay, point.relay_position, point.code) == ("amplify", 0.4, "conv:171,133")
    assert (point.profile, point.rician_k, point.methods_off) == ("tdl-a", 2, "blanking,excision")
    assert result.goodput == pytest.approx(float(row["goodput"])) and result.goodput > 0
    assert result.snr_db == pytest.approx(float(row["mean_snr_db"]))


@pytest.mark.parametrize("version", [2, 3, 4])
def test_results_of_an_earlier_format_resume(version, tmp_path):
    """The program's version is made this one's, since another's counts are never continued."""
    sample, out = SAMPLES / f"results-{version}.csv", tmp_path / "counts.csv"
    run = read_results(sample)[0].run
    old, new = (f",{each}," for each in (run.antijam_version, antijam.__version__))
    out.write_text(sample.read_text().replace(old, new))
    stored = read_results(out)
    added = dataclasses.replace(stored[0].scenario, cfo_hz=123)
    limits = dict(frames=run.max_frames, frame_errors=run.max_frame_errors, seed=run.seed)
    results = lab.sweep([*(each.scenario for each in stored), added], **limits, out=out, threads=1)
    assert results[:-1] == stored and results[-1].complete and read_results(out) == results


def test_results_read_and_plot(tmp_path):
    rows = list(csv.DictReader((SAMPLES / "results-1.csv").open()))
    results = [result.as_dict() for result in read_results(SAMPLES / "results-1.csv")]
    assert [result["scheme"] for result in results] == ["turbo", "ofdm", "sm", "ffh"]
    for row, result in zip(rows, results):
        assert set(row) <= set(result)
        assert [result[key] for key in ("frames", "bit_errors", "k")] == [
            int(row[key]) for key in ("frames", "bit_errors", "k")
        ]
    command(
        "plot", shutil.copy(SAMPLES / "results-1.csv", tmp_path), "--out", tmp_path / "plot.svg"
    )


@pytest.mark.parametrize(
    "sample, count",
    [
        ("every-block-1.grc", 42),
        ("file-blocks-1.grc", 4),
        ("field-blocks-1.grc", 19),
        ("two-way-blocks-1.grc", 3),
        ("mcs-blocks-1.grc", 3),
        ("air-blocks-1.grc", 6),
    ],
)
def test_a_flowgraph_of_every_block_opens_whole(platform, here, sample, count):
    stored = platform.parse_flow_graph(SAMPLES / sample)
    graph = platform.make_flow_graph()
    graph.import_data(stored)
    graph.rewrite()
    graph.validate()
    assert len(stored["blocks"]) >= count
    for entry in stored["blocks"]:
        block = graph.get_block(entry["name"])
        assert not block.is_dummy_block and errors_of(block) == []
        assert {name: block.params[name].get_value() for name in entry["parameters"]} == entry[
            "parameters"
        ]
        assert make(block) is not None


@pytest.mark.parametrize("sample", [f"names-{number}.json" for number in range(1, 7)])
def test_released_names_are_still_there(sample):
    names = json.loads((SAMPLES / sample).read_text())
    library = ctypes.CDLL("libantijam.so")
    assert [name for name in names["c"] if not hasattr(library, name)] == []
    for name in names["python"]:
        functools.reduce(getattr, name.split("."), antijam)
    for words, flags in names["flags"].items():
        assert set(flags) - options_in(command(f"{words} --help").stdout) == set()


@pytest.mark.parametrize("column", ["frames", "k", "source2_bit_errors"])
def test_a_count_too_large_for_a_float_is_refused(tmp_path, column):
    row = {**next(csv.DictReader((SAMPLES / "results-1.csv").open())), column: "9" * 400}
    (tmp_path / "huge.csv").write_text(",".join(row) + "\n" + ",".join(row.values()))
    with pytest.raises(ValueError, match=f"line 2: {column} must be from 0 to"):
        read_results(tmp_path / "huge.csv")
