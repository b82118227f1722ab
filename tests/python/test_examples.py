"""The Companion definitions and the example flowgraphs."""
import os
import re
import shutil
import subprocess

import pytest
import yaml

from companion import DEFINITIONS, drop, make
from support import ROOT
from virtual_radios import has_plugin

EXAMPLES = sorted((ROOT / "examples").glob("*.grc"))
RESULTS = {
    "relay_link_headless": r"packets: 200 sent, [01] missing, 0 wrong",
    "direct_link": r"packets: 200 sent, [01] missing, 0 wrong",
    "sm_beside_vblast": r"SM: (19\d|200) of 200 packets\nV-BLAST: (19\d|200) of",
    "two_sources": r"frames: \d{1,3} from a source alone, (79\d|800) of 800",
    "quantised_signal": r"10000 of 10000 samples, 1[78]\.\d dB above",
    "link_from_parts": r"bits: 102400 compared, 0 wrong",
    "relay_from_parts": r"source alone: (1[5-9]\d|200) of 200 frames wrong\nwith the relay: \d of",
    "file_transfer": r"verified by SHA-256[^$]*\n[1-9]\d* frames were repaired",
    "turbo_in_stock_fec": r"bits: 102400 compared, \d wrong",
}
DRIVE_A_DISPLAY = """
import threading
import time
from PyQt5 import Qt
from {name} import {name}
application = Qt.QApplication([])
graph = {name}()
graph.start()
# Newer Companions hold their probes back until main() sets this.
getattr(graph, "flowgraph_started", threading.Event()).set()
def reaches(condition):
    while not condition():
        application.processEvents()
        time.sleep(0.02)
{moves}
graph.stop()
graph.wait()
# Companion's probes never end, and Python aborts if one prints its error during the exit.
threading.excepthook = lambda _: None
print("the display followed")
"""
MOVES = {
    "relay_link": """
reaches(lambda: graph.direct_fer > graph.joint_fer + 0.1)
graph.set_cancel(False)
reaches(lambda: graph.joint_fer > 0.5)
graph.set_js_db(-20)
reaches(lambda: graph.joint_fer < 0.2)
""",
    "adaptive_link": """
reaches(lambda: graph.sender.stats()["tx_mcs"] > 20 and graph.sender.stats()["bytes_acknowledged"])
graph.set_jammer_db(-12)
reaches(lambda: graph.sender.stats()["tx_mcs"] < 14)
""",
    "ffh_link": """
reaches(lambda: graph.receiver.counters()["frames_delivered"] > 2)
graph.set_ebn0_db(0)
reaches(lambda: graph.fer > 0.2)
""",
    "mcs_link": """
delivered = lambda: graph.receiver.counters()["frames_delivered"]
reaches(lambda: graph.byte_rate > 0 and graph.frames_label.get("frames_delivered"))
graph.set_js_db(10)
graph.set_mcs(7)
reaches(lambda: 0 < graph.byte_rate < 1e4)
before = delivered()
reaches(lambda: delivered() > before)
""",
}


def run(words, folder):
    done = subprocess.run(
        words,
        cwd=folder,
        env={**os.environ, "HOME": str(folder), "TMPDIR": str(folder)},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_compiles_and_runs(example, compiled_examples, tmp_path):
    shutil.copytree(compiled_examples, tmp_path, dirs_exist_ok=True)
    if "uhd_usrp" in example.read_text() and not has_plugin("type"):
        pytest.skip("the virtual USRP was not built")
    if example.stem.startswith("usrp_"):
        # Without a frequency they must refuse. test_virtual_usrp.py runs them with one.
        words = ["python3", f"{example.stem}.py", "--device", "type=antijam_virtual,air=air"]
        refused = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert refused.returncode and "freq_hz must be given" in refused.stderr
    elif example.stem in MOVES:
        script = DRIVE_A_DISPLAY.format(name=example.stem, moves=MOVES[example.stem])
        assert "the display followed" in run(["xvfb-run", "-a", "python3", "-c", script], tmp_path)
    elif example.stem == "ip_link":
        # It makes network interfaces, so test_ip_link.py runs it in a namespace.
        assert (tmp_path / "ip_link.py").read_text().count("network.tuntap_pdu(") == 2
    else:
        assert re.search(RESULTS[example.stem], run(["python3", f"{example.stem}.py"], tmp_path))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_fits_a_screen_beside_companions_panels(example):
    blocks = yaml.load(example.read_text(), yaml.CSafeLoader)["blocks"]
    left, top = (max(block["states"]["coordinate"][axis] for block in blocks) for axis in (0, 1))
    assert left <= 1560 and top <= 860


@pytest.mark.parametrize("block_id", DEFINITIONS)
def test_a_definition_is_whole_and_each_choice_makes_a_block(platform, block_id):
    definition = DEFINITIONS[block_id]
    assert len(definition["documentation"]) > 100 and definition["asserts"]
    choices = [
        {parameter["id"]: option}
        for parameter in definition["parameters"]
        for option in parameter.get("options", [])
    ]
    for values in [{}] + choices:
        if values == {"output": "bursts"} and "clock" in str(definition["parameters"]):
            values = {**values, "clock": "sink"}
        if values in ({"kind": "recorded"}, {"jammer": "recorded"}):
            values = {**values, "recording": str(ROOT / "tests/formats/ffh-1.sigmf-meta")}
        block, errors = drop(platform, block_id, **values)
        assert errors == []
        made = make(block)
        if not block.is_variable:
            for ports, signature in (
                (block.active_sinks, made.input_signature()),
                (block.active_sources, made.output_signature()),
            ):
                assert (
                    len([port for port in ports if port.domain == "stream"])
                    == signature.max_streams()
                )
            assert all(
                hasattr(made, callback.split("(")[0])
                for callback in definition["templates"].get("callbacks", [])
            )


@pytest.mark.parametrize("block_id", DEFINITIONS)
def test_every_number_out_of_range_turns_a_block_red(platform, block_id):
    for parameter in DEFINITIONS[block_id]["parameters"]:
        if parameter["dtype"] in ("int", "real"):
            errors = drop(platform, block_id, **{parameter["id"]: "-10**9"})[1]
            assert any(parameter["id"] in message for message in errors), parameter["id"]
    assert drop(platform, block_id)[1] == []


def test_a_bad_polynomial_shows_the_librarys_message(platform):
    assert "code must be octal" in "".join(
        drop(platform, "variable_antijam_turbo_code", code="5/9")[1]
    )
