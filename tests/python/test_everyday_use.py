"""Ordinary uses of Python and Companion, tried on every block and setting."""
import concurrent.futures
import copy
import decimal
import fractions
import gc
import json
import multiprocessing
import os
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pmt
import pytest
from gnuradio import antijam, blocks, gr
from gnuradio.antijam import lab
from gnuradio.antijam.lab import estimation

from companion import DEFINITIONS, drop, make
from support import ROOT, STREAMS, command, finish, receive, run_block, transmit, wait_until

BLOCKS = [name for name in DEFINITIONS if not name.startswith("variable_")]
VARIABLES = [name for name in DEFINITIONS if name.startswith("variable_")]
ADJUSTABLE = [name for name in BLOCKS if DEFINITIONS[name]["templates"].get("callbacks")]
WITH_FILES = [name for name in BLOCKS if "'id': 'file'" in str(DEFINITIONS[name]["parameters"])]
DIRECT = antijam.turbo_code(relays=0)
ITEMS = 40000
# These blocks continue their random draws in a second run, as the stock noise source does, or go on
# learning.
NEVER_REPEAT = {
    "antijam_air",
    "antijam_front_end",
    "antijam_jammer_source",
    "antijam_mimo_channel",
    "antijam_jammer_canceller",
}
# Latin-1, which is no UTF-8.
ODD_NAME = os.fsdecode(b"caf\xe9 \xff")


class Rig:
    """A block between sources that can be rewound and sinks that can be emptied."""

    def __init__(self, block, items=ITEMS, is_endless=False):
        self.graph, self.sources, self.sinks = gr.top_block(), [], []
        self.heads = []
        inputs, outputs = block.input_signature(), block.output_signature()
        for port in range(inputs.max_streams()):
            kind, source, _ = STREAMS[inputs.sizeof_stream_item(port)]
            values = np.random.default_rng(port).integers(0, 2, items).astype(kind)
            self.sources.append(source(values.tolist()))
            self.graph.connect(self.sources[-1], (block, port))
        for port in range(outputs.max_streams()):
            size = outputs.sizeof_stream_item(port)
            self.sinks.append(STREAMS[size][2]())
            self.heads.append(blocks.head(size, ITEMS if is_endless else 10**9))
            self.graph.connect((block, port), self.heads[-1], self.sinks[-1])

    def run(self):
        for source in self.sources:
            source.rewind()
        for part in self.sinks + self.heads:
            part.reset()
        finish(self.graph)
        return [np.array(sink.data()) for sink in self.sinks]


def has_streams(block):
    return block.input_signature().max_streams() or block.output_signature().max_streams()


def fed_with_messages(graph, block, dropped):
    """Each of its message ports gets what a destination says of one packet, and then the end."""
    destination = antijam.destination_node(DIRECT)
    for antenna, samples in enumerate(transmit([b"hello"], DIRECT)):
        graph.connect(blocks.vector_source_c(samples.tolist()), (destination, antenna))
    for port in (port.key for port in dropped.active_sinks if port.domain == "message"):
        if port != "radio":
            graph.msg_connect(destination, port, block, port)


@pytest.fixture
def values(tmp_path, monkeypatch):
    """What a block needs beyond Companion's defaults, to have something to do."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "original").write_bytes(bytes(range(200)))

    def of(block_id):
        dtypes = {each["id"]: each["dtype"] for each in DEFINITIONS[block_id]["parameters"]}
        names = {"file_open": "original", "file_save": "written"}
        return {"file": names[dtypes["file"]]} if "file" in dtypes else {}

    return of


@pytest.mark.parametrize("block_id", BLOCKS)
def test_a_block_that_only_the_flowgraph_holds_does_its_work(platform, values, block_id, capfd):
    dropped, outputs = drop(platform, block_id, **values(block_id))[0], []
    for is_held in (True, False):
        block = make(dropped)
        rig = Rig(block, is_endless=block_id == "antijam_jammer_source")
        if not has_streams(block):
            fed_with_messages(rig.graph, block, dropped)
        if not is_held:
            del block
        gc.collect()
        outputs.append([each.tobytes() for each in rig.run()])
        if os.path.exists("written"):
            outputs[-1].append(open("written", "rb").read())
            assert outputs[-1][-1]
    assert outputs[0] == outputs[1]
    assert "thread_body_wrapper" not in "".join(capfd.readouterr())


@pytest.mark.parametrize("items", [1, ITEMS])
@pytest.mark.parametrize("block_id", BLOCKS)
def test_a_second_run_gives_what_the_first_gave(platform, values, block_id, items):
    dropped = drop(platform, block_id, **values(block_id))[0]
    block = make(dropped)
    rig = Rig(block, items, block_id == "antijam_jammer_source")
    if not has_streams(block):
        fed_with_messages(rig.graph, block, dropped)
    first, second = rig.run(), rig.run()
    assert [len(each) for each in first] == [len(each) for each in second]
    # The frames of a transmitter or a file sender go on counting.
    if block_id not in NEVER_REPEAT | {"antijam_file_sender"} and not hasattr(block, "send"):
        assert all(map(np.array_equal, first, second))
    for name in ("samples", "bits", "frames_sent"):
        if name in getattr(block, "counters", dict)():
            before = block.counters()[name]
            rig.run()
            assert block.counters()[name] == 1.5 * before


def test_a_whole_link_runs_three_times(tmp_path):
    (tmp_path / "original").write_bytes(bytes(600))
    code = antijam.turbo_code()
    source = antijam.source_node(code, file=tmp_path / "original")
    relay, destination = antijam.relay_node(code), antijam.destination_node(code)
    graph, counter = gr.top_block(), antijam.frame_error_counter(window=1000, lag=0)
    for antenna in range(2):
        graph.connect((source, antenna), (relay, antenna), (destination, antenna))
    graph.msg_connect(source, "stats", counter, "sent")
    graph.msg_connect(destination, "stats", counter, "received")
    graph.msg_connect(destination, "stats", antijam.frame_log(tmp_path / "log.csv"), "stats")
    for run in (1, 2, 3):
        finish(graph)
        assert destination.counters()["packets_delivered"] == 10 * run
        assert len((tmp_path / "log.csv").read_text().splitlines()) == 1 + 10 * run
        assert (counter.joint_fer(), counter.direct_fer()) == (0, 1)


def test_a_run_that_was_stopped_within_a_frame_leaves_nothing_behind():
    encoder, bits = antijam.rsc_encoder(k=100), np.random.default_rng(0).integers(0, 2, 300)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_b([1] * 7, True), encoder, sink)
    graph.start(37)
    wait_until(lambda: sink.nitems_read(0))
    graph.stop()
    graph.wait()
    graph.disconnect_all()
    assert np.array_equal(run_block(encoder, bits)[0], antijam.rsc_encode(bits.reshape(3, -1)).flat)


@pytest.mark.parametrize("block_id", ADJUSTABLE)
def test_a_callback_out_of_range_keeps_the_last_good_value(platform, block_id):
    good = drop(platform, block_id)[0]
    pushed, untouched = make(good), make(good)
    for template in DEFINITIONS[block_id]["templates"]["callbacks"]:
        name, count = template.split("'")[1], template.count("${")
        is_switch = name in ("canceller", "enabled")
        for bad in ["on", [1]] + [float("nan"), -1e30, 10**400, None] * (not is_switch):
            assert pushed.try_set(name, *[bad] * count) is False
    outputs = [Rig(each, is_endless=True).run() for each in (pushed, untouched)]
    assert all(map(np.array_equal, *outputs))
    for callback in good.templates.render("callbacks"):
        assert eval(f"pushed.{callback}") is True


SLIDE_TO_ZERO = """
import slide
from PyQt5 import Qt
application = Qt.QApplication([])
slide.slide()._rho_win.d_widget.counter.setValue(0)
"""


def test_a_slider_that_leaves_the_range_is_logged(tmp_path):
    def block(name, block_id, **parameters):
        return dict(name=name, id=block_id, parameters=parameters, states={"state": "enabled"})

    graph = {
        "options": {"parameters": {"id": "slide", "generate_options": "qt_gui"}, "states": {}},
        "blocks": [
            block("rho", "variable_qtgui_range", value="0.5", start="0", stop="1", step="0.1"),
            block("jammer", "antijam_jammer_source", kind="pulsed", rho="rho"),
            block("sink", "blocks_null_sink"),
        ],
        "connections": [["jammer", "0", "sink", "0"]],
        "metadata": {"file_format": 1},
    }
    (tmp_path / "slide.grc").write_text(json.dumps(graph))
    settings = dict(cwd=tmp_path, env={**os.environ, "QT_QPA_PLATFORM": "offscreen"}, check=True)
    subprocess.run(["grcc", "slide.grc"], **settings)
    run = subprocess.run([sys.executable, "-c", SLIDE_TO_ZERO], capture_output=True, **settings)
    assert b"rho must be from 0.001 to 1, not 0; the last good" in run.stdout + run.stderr


def every_choice(platform, block_id):
    for parameter in DEFINITIONS[block_id]["parameters"]:
        for option in parameter.get("options", []):
            yield make(drop(platform, block_id, **{parameter["id"]: option})[0])
    yield make(drop(platform, block_id)[0])


@pytest.mark.parametrize("block_id", VARIABLES)
def test_settings_are_values(platform, block_id):
    for settings in every_choice(platform, block_id):
        copies = [pickle.loads(pickle.dumps(settings, protocol)) for protocol in (0, 2, 5)]
        assert {settings, copy.copy(settings), copy.deepcopy(settings), *copies} == {settings}
        assert settings != "something else"


def burst_of(link):
    return transmit([b"a packet"], *link)


def ffh_burst_of(link):
    transmitter = antijam.ffh_transmitter(*link)
    transmitter.send(b"a packet")
    transmitter.finish()
    return run_block(transmitter)[0]


@pytest.mark.slow
def test_settings_make_the_same_samples_in_another_process_without_their_files(tmp_path):
    for name in ("interleaver-1.txt", "codebook-1.txt"):
        shutil.copy(ROOT / "tests/formats" / name, tmp_path)
    code = antijam.turbo_code(40, "15/13", f"file:{tmp_path}/interleaver-1.txt", "1/2", 0, 9)
    vlc = antijam.vlc_code(f"file:{tmp_path}/codebook-1.txt")
    shutil.rmtree(tmp_path)
    links = [
        (code, antijam.ofdm_waveform(128, 8, 96, 1, "8qam", 4, 3e6), antijam.slot_plan(99, 7)),
        (antijam.turbo_code(96, seed=5, relays=0), antijam.spatial_waveform("vblast", 3, "16qam")),
    ]
    ffh = antijam.ffh_code("vlc", 2, 20, "vlc-2", 2), antijam.ffh_waveform(4, 2, 3, 1e4, 1e6, 77)
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert all(map(np.array_equal, pool.map(burst_of, links), map(burst_of, links)))
        assert np.array_equal(pool.submit(ffh_burst_of, ffh).result(), ffh_burst_of(ffh))
        assert pool.submit(getattr, vlc, "codebooks").result() == vlc.codebooks
    assert code != antijam.turbo_code(40, "15/13", "random", "1/2", 0, 9)


@pytest.mark.parametrize("order", [[0] * 40, range(39), range(-1, 39)])
def test_an_interleaver_given_as_indices_must_be_a_permutation(order):
    with pytest.raises(ValueError, match="^interleaver must"):
        antijam.turbo_code(40, interleaver=list(order))


def narrowest(number):
    return np.min_scalar_type(number).type(number)


WHOLE_TYPES = [np.int64, narrowest, float, np.float32, decimal.Decimal, fractions.Fraction]


@pytest.mark.parametrize("block_id", DEFINITIONS)
def test_every_count_may_be_of_any_whole_type(platform, values, block_id):
    given = values(block_id)
    dropped = drop(platform, block_id, **given)[0]
    counts = {
        each["id"]: dropped.params[each["id"]].get_evaluated()
        for each in DEFINITIONS[block_id]["parameters"]
        if each["dtype"] == "int"
    }
    typed = drop(platform, block_id, **given, **{n: f"kind({v})" for n, v in counts.items()})[0]
    wanted = make(dropped)
    for kind in WHOLE_TYPES:
        made = make(typed, kind=kind)
        if dropped.is_variable:
            assert made == wanted
        else:
            assert output_count(made) == output_count(wanted)
    if "kind(" in typed.templates.render("var_make" if typed.is_variable else "make"):
        with pytest.raises((TypeError, ValueError)):
            make(typed, kind=lambda number: number + 0.5)


def output_count(block):
    return block.output_signature().max_streams()


@pytest.mark.parametrize("kind", WHOLE_TYPES)
def test_functions_and_sweeps_take_any_whole_type(kind):
    def results(whole):
        code, waveform = antijam.turbo_code(), antijam.spatial_waveform()
        vlc, scenarios = antijam.vlc_code("vlc-2"), lab.grid(scheme="turbo", k=whole(64))
        bits, lengths = vlc.encode([1, 2, 3])
        limits = dict(frames=whole(200), frame_errors=whole(200), seed=whole(3), threads=whole(2))
        return [
            antijam.permutation("random", whole(20), whole(200)),
            antijam.code_matched_threshold(whole(3)),
            antijam.lloyd_max(whole(4))["points"].tolist(),
            antijam.partner_slots(code, waveform, whole(200), whole(2)).guard,
            waveform.burst_length(whole(200)),
            vlc.estimate(2.0 * bits - 1, list(map(whole, lengths)), whole(3))[0].tolist(),
            [result.as_dict() for result in lab.sweep(scenarios, **limits)],
            estimation.measure_mse(estimation.Study(fft_size=whole(128)), whole(200), whole(1)),
        ]

    assert json.dumps(results(kind)) == json.dumps(results(int))


@pytest.mark.parametrize("block_id", WITH_FILES)
def test_a_blocks_file_may_have_any_name(platform, values, block_id, tmp_path):
    dropped = drop(platform, block_id, file="NAME")[0]
    source = dropped.templates.render("make").replace("'NAME'", "name")
    for name in (ODD_NAME, os.fsencode(ODD_NAME), tmp_path / ODD_NAME, "файл 文件"):
        if values(block_id)["file"] == "original":
            shutil.copy("original", os.fsdecode(name))
        assert eval(source, {"antijam": antijam, "name": name}) and os.path.exists(name)
        os.remove(name)
    with pytest.raises(ValueError, match=f"^file must be .*{ODD_NAME}"):
        eval(source, {"antijam": antijam, "name": f"{ODD_NAME}/below"})


def test_settings_read_files_of_any_name(tmp_path):
    path = tmp_path / ODD_NAME
    for sample, read in (
        ("interleaver-1.txt", lambda name: antijam.turbo_code(40, interleaver=f"file:{name}")),
        ("interleaver-1.txt", lambda name: antijam.permutation(f"file:{name}", 40)),
        ("codebook-1.txt", lambda name: antijam.vlc_code(f"file:{name}")),
        ("probabilities-1.txt", antijam.read_probabilities),
    ):
        with pytest.raises(ValueError, match=f"cannot open {path}"):
            read(path)
        original = ROOT / "tests/formats" / sample
        assert read(shutil.copy(original, path)) == read(original)
        path.unlink()


@pytest.mark.parametrize("locale", ["C.UTF-8", "C"])
@pytest.mark.slow
def test_every_command_takes_files_of_any_name(tmp_path, locale):
    name = ODD_NAME.replace(" ", "") + "ü"
    strict = {"LC_ALL": locale, "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    folder = tmp_path / name
    folder.mkdir()
    (folder / name).write_bytes(b"some bytes")
    sweep = "ber turbo --k 40 --interleaver file:@.txt --frames 64 --out @.csv --plot @.svg"
    link = "--k 40 --interleaver file:@.txt"
    for line in (
        "design interleaver --k 40 --out @.txt",
        "design interleaver --k 40 --kind file:@.txt --out @2.txt --plot @.png",
        sweep,
        sweep,
        "plot @.csv --out @.pdf",
        "demo --in @ --out @.demo",
        f"tx --in @ --out @-air {link}",
        f"relay --in @-air --out @-answer {link}",
        f"rx --in @-air --add @-answer --out @.copy --log @.log --record @-heard {link}",
    ):
        environment = {**os.environ, **strict, "PYTHONIOENCODING": "ascii:strict"}
        command(line.replace("@", name), cwd=folder, env=environment)
    assert {(folder / f"{name}.{end}").read_bytes() for end in ("demo", "copy")} == {b"some bytes"}
    assert lab.read_results(folder / f"{name}.csv")[0].counts.frames == 64
    refused = command(f"ber turbo --interleaver file:{name}.none", status=2, errors="replace")
    assert "cannot open caf" in refused.stderr


def test_the_frame_log_keeps_the_latest_report_and_says_when_the_disk_is_full():
    log = antijam.frame_log("/dev/full")
    assert log.latest == {} and "No space left" in log.failure
    report = receive(transmit([b"one"], DIRECT), DIRECT)[1][0]
    graph = gr.top_block()
    graph.msg_connect(blocks.message_strobe(pmt.to_pmt(report), 10), "strobe", log, "stats")
    graph.start()
    wait_until(lambda: log.latest)
    graph.stop()
    graph.wait()
    assert log.latest["snr_db"] == report["snr_db"]


OTHER_FFTS = """
import hashlib, sys
from gnuradio import antijam, blocks, fft, gr
if sys.argv[1] == "measured":
    # Each leaves FFTW with wisdom, and with its thread count.
    kept = [fft.fft_vcc(size, is_forward, [], False, 2)
            for size in (256, 1024, 2048) for is_forward in (True, False)]
digest = hashlib.sha256()
for size in (256, 1024, 2048):
    waveform = antijam.ofdm_waveform(size, size // 4, size // 2, tx_antennas=1)
    source, sink = antijam.source_node(antijam.turbo_code(), waveform), blocks.vector_sink_c()
    graph = gr.top_block()
    graph.connect(source, sink)
    source.send(b"the same"), source.finish()
    graph.run()
    digest.update(repr(sink.data()).encode())
print(digest.hexdigest())
"""


def test_other_blocks_ffts_do_not_change_our_samples(tmp_path):
    alone, beside = (
        subprocess.check_output(
            [sys.executable, "-c", OTHER_FFTS, way], env={**os.environ, "HOME": str(tmp_path)}
        )
        for way in ("alone", "measured")
    )
    assert alone.split()[-1] == beside.split()[-1]
