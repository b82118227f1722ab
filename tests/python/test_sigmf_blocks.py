"""The blocks that play and record SigMF."""
import json

import numpy as np
import pmt
import pytest
from gnuradio import antijam, blocks, gr

from support import ROOT, command, finish, run_block, transmit

SAMPLES = (np.random.default_rng(0).uniform(-1, 1, (2, 5000, 2)) @ [1, 1j]).astype(np.complex64)


@pytest.mark.parametrize("datatype, step", [("cf32_le", 0), ("ci16_le", 2**-15), ("ci8", 2**-7)])
def test_a_recording_plays_as_it_was_recorded(here, datatype, step):
    run_block(antijam.sigmf_sink("made", 2, 3e6, 2.4e9, datatype), *SAMPLES)
    metadata = json.loads((here / "made.sigmf-meta").read_text())
    assert metadata["global"]["antijam:sample_count"] == 5000
    assert metadata["captures"] == [{"core:sample_start": 0, "core:frequency": 2.4e9}]
    source = antijam.sigmf_source("made", repeat=3)
    assert source.sample_rate == 3e6
    assert np.abs(run_block(source) - np.tile(SAMPLES, 3)).max() <= 1.5 * step


def test_the_stock_file_source_reads_the_data_and_a_second_run_adds_to_it(here):
    sink = antijam.sigmf_sink("made", 1)
    for row in SAMPLES:
        run_block(sink, row)
    (read,) = run_block(blocks.file_source(8, "made.sigmf-data"))
    assert np.array_equal(read, SAMPLES.ravel())


def test_rx_decodes_what_a_flowgraph_recorded(here):
    sent = transmit([b"hello"], antijam.turbo_code())
    run_block(antijam.sigmf_sink("made", sample_rate=1e6), *sent)
    command("rx --in made --relay-delay 1 --out copy")
    assert (here / "copy").read_bytes() == b"hello"


def test_the_rate_and_the_gaps_of_a_radio_come_back_as_tags(here):
    def stamp(offset, seconds):
        value = pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(0))
        return gr.python_to_tag((offset, pmt.intern("rx_time"), value, pmt.PMT_F))

    graph, sink = gr.top_block(), blocks.vector_sink_c()
    radio = blocks.vector_source_c(SAMPLES[0].tolist(), tags=[stamp(0, 7), stamp(1000, 8)])
    graph.connect(radio, antijam.sigmf_sink("made", 1, 1e4))
    finish(graph)
    graph = gr.top_block()
    graph.connect(antijam.sigmf_source("made", 1), sink)
    finish(graph)
    tags = {(tag.offset, str(tag.key)): pmt.to_python(tag.value) for tag in sink.tags()}
    assert tags == {(0, "rx_rate"): 1e4, (0, "rx_time"): (0, 0), (1000, "rx_time"): (1, 0)}


def test_clipping_and_a_cut_off_recording_are_logged(here, capfd):
    run_block(antijam.sigmf_sink("made", 1, datatype="ci16_le"), [0, 2, 0.5, -3j])
    assert "2 values beyond 1 were clipped" in "".join(capfd.readouterr())
    (here / "made.sigmf-data").write_bytes(b"")
    assert len(run_block(antijam.sigmf_source("made", 1, repeat=0))[0]) == 0
    assert "it has 0 of its 4 samples" in "".join(capfd.readouterr())


def test_a_full_disk_ends_the_flowgraph_and_is_logged(here, capfd):
    (here / "made.sigmf-data").symlink_to("/dev/full")
    graph = gr.top_block()
    graph.connect(blocks.null_source(8), antijam.sigmf_sink("made", 1))
    finish(graph)
    assert "cannot be written, and ends early" in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    "make, arguments, words",
    [
        (antijam.sigmf_source, (), "recording must be a file's name"),
        (antijam.sigmf_source, ("absent",), "cannot read absent"),
        (antijam.sigmf_source, (ROOT / "tests/formats/ofdm-1.sigmf-meta", 1), "antennas must be 2"),
        (antijam.sigmf_sink, (), "recording must be a file's name"),
        (antijam.sigmf_sink, ("absent/made",), "does not exist"),
    ],
)
def test_a_bad_recording_is_named(here, make, arguments, words):
    with pytest.raises(ValueError, match=words):
        make(*arguments)
