"""What a user of Companion expects of any module: search, samp_rate, documentation and a canvas."""
import re
import subprocess

import pytest
from gnuradio import digital
from gnuradio.grc.core.Constants import DEFAULT_FLOW_GRAPH

from companion import DEFINITIONS, NEEDED, errors_of, make
from support import ROOT

FOUND_BY = {
    "turbo": "turbo_encoder jisiso_decoder turbo_code fec_jisiso_decoder",
    "turbo decoder": "jisiso_decoder",
    "fec": "turbo_encoder jisiso_decoder rsc_encoder siso_decoder rate_matcher",
    "convolutional": "rsc_encoder",
    "alamouti": "stbc_ofdm_modulator stbc_ofdm_demodulator ofdm_waveform",
    "mimo": "mimo_channel ofdm_waveform spatial_receiver mcs_receiver",
    "ofdm": "source_node destination_node mcs_transmitter channel_estimator",
    "hopping": "ffh_transmitter ffh_receiver ffh_modulator ffh_demodulator ffh_waveform",
    "spread spectrum": "mcs_link",
    "interference": "jammer_source jammer_canceller",
    "channel": "air mimo_channel",
    "rayleigh": "mimo_channel",
    "qam": "mapper soft_demapper",
    "ber": "error_counter",
    "record": "sigmf_sink sigmf_source",
    "receiver": "destination_node ffh_receiver",
}
WITH_RATES = [key for key, each in DEFINITIONS.items() if "sample_rate" in str(each["parameters"])]


@pytest.mark.parametrize("words", FOUND_BY)
def test_the_usual_words_find_the_blocks(platform, words):
    """Companion's search looks for the text within each block's id and label, and nowhere else."""
    found = {
        block.key.partition("antijam_")[2]
        for block in platform.blocks.values()
        if words in block.key.lower() or words in block.label.lower()
    }
    assert set(FOUND_BY[words].split()) <= found


def rate_of(block):
    given = block.params["sample_rate" if "sample_rate" in block.params else link_of(block)]
    return getattr(given.get_evaluated(), "sample_rate", given.get_evaluated())


def link_of(block):
    return "waveform" if "waveform" in block.params else "link"


@pytest.mark.parametrize("block_id", WITH_RATES)
def test_a_new_block_takes_samp_rate_and_without_one_keeps_its_released_rate(platform, block_id):
    released = 1e6 if block_id == "antijam_transceiver_node" else 20e6
    for canvas, rate in ((DEFAULT_FLOW_GRAPH, 32000), (None, released)):
        graph = platform.make_flow_graph(canvas)
        block = graph.new_block(block_id)
        for name, value in {"id": "dropped", **NEEDED.get(block_id, {})}.items():
            block.params[name].set_value(value)
        graph.rewrite()
        graph.validate()
        assert errors_of(block) == [] and rate_of(block) == rate
        assert make(block, **({"samp_rate": rate} if canvas else {})) is not None


def test_generated_code_has_samp_rate_before_the_blocks_that_take_it(platform, tmp_path):
    graph = platform.make_flow_graph(DEFAULT_FLOW_GRAPH)
    graph.options_block.params["generate_options"].set_value("no_gui")
    # Companion sorts the variables by name, unless one needs another.
    graph.new_block("variable_antijam_ofdm_waveform").params["id"].set_value("a_waveform")
    graph.rewrite()
    generator = platform.Generator(graph, str(tmp_path))
    generator.write()
    names = {"__name__": "generated"}
    exec((tmp_path / "default.py").read_text(), names)
    assert names["default"]().a_waveform.sample_rate == 32000


def test_the_mapper_takes_a_constellation_object_from_the_canvas(platform):
    graph = platform.make_flow_graph()
    stock, mapper = graph.new_block("variable_constellation"), graph.new_block("antijam_mapper")
    stock.params["id"].set_value("points")
    stock.params["type"].set_value("8psk")
    mapper.params["id"].set_value("mapper")
    mapper.params["constellation"].set_value("points")
    graph.rewrite()
    graph.validate()
    assert errors_of(mapper) == [] and mapper.params["modulation"].hide == "all"
    assert make(mapper, points=digital.constellation_8psk()) is not None


def test_a_documentation_tab_lists_each_parameter_once():
    """The tab shows the definition's text, and then the docstrings that this loader finds."""
    from gnuradio.grc.core.utils.extract_docs import SubprocessLoader

    docstrings = {}
    loader = SubprocessLoader(docstrings.__setitem__)
    for block_id, each in DEFINITIONS.items():
        loader.query(block_id, each["templates"]["imports"], each["templates"].get("make"))
    loader.finish()
    loader.wait()
    assert "Multipath fading" in str(docstrings["antijam_mimo_channel"])
    for block_id, definition in DEFINITIONS.items():
        tab = "\n".join([definition["documentation"], *map(str, docstrings[block_id].values())])
        assert tab.count("Parameters:") == 1, block_id
        for parameter in definition["parameters"]:
            names = re.sub(r" \(.*\)", "", parameter["label"]), parameter["id"]
            pattern = r"(?m)^(?:{}|  {}): ".format(*map(re.escape, names))
            assert len(re.findall(pattern, tab)) == 1, (block_id, parameter["id"])


@pytest.mark.slow
def test_every_example_fits_a_screen_and_no_wire_runs_through_a_block(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    untidy = tmp_path / "untidy.grc"
    example = (ROOT / "examples/direct_link.grc").read_text()
    untidy.write_text(example.replace("rotation: 0", "rotation: 180"))
    words = ["xvfb-run", "-a", "python3", ROOT / "tools/draw_flowgraphs.py", untidy]
    done = subprocess.run([*words, *ROOT.glob("examples/*.grc")], capture_output=True, text=True)
    assert "untidy.grc: the wire from air to destination runs through" in done.stdout, done.stderr
    assert [line for line in done.stdout.splitlines() if not line.startswith("untidy")] == []
    assert "Traceback" not in done.stderr


def test_the_index_lists_every_example():
    index = (ROOT / "examples/README.md").read_text()
    linked = set(re.findall(r"\]\(([\w/]+\.\w+)\)", index))
    there = {str(path.relative_to(ROOT / "examples")) for path in ROOT.glob("examples/**/*.*")}
    assert linked == {name for name in there if name.endswith((".grc", ".c", ".py", ".ipynb"))}
