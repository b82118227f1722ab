"""Blocks as Companion makes them."""
import tempfile

import yaml
from gnuradio import antijam

from support import ROOT

DEFINITIONS = {
    path.name.removesuffix(".block.yml"): yaml.load(path.read_text(), yaml.CSafeLoader)
    for path in sorted((ROOT / "grc").glob("*.block.yml"))
}
FOLDER = tempfile.TemporaryDirectory()
# These blocks are red until they have a file.
NEEDED = {
    "antijam_sigmf_source": {"recording": str(ROOT / "tests/formats/ofdm-1.sigmf-meta")},
    "antijam_sigmf_sink": {"recording": f"{FOLDER.name}/recording"},
}


def errors_of(element):
    """Other than open ports."""
    return [
        message for _, message in element.iter_error_messages() if "not connected" not in message
    ]


def drop(platform, block_id, **values):
    """The block on an empty canvas, and its errors."""
    graph = platform.make_flow_graph()
    block = graph.new_block(block_id)
    for name, value in {"id": "dropped", **NEEDED.get(block_id, {}), **values}.items():
        block.params[name].set_value(value)
    graph.rewrite()
    graph.validate()
    return block, errors_of(block)


def make(block, **names):
    source = block.templates.render("var_make" if block.is_variable else "make")
    return eval(source.split(f"{block.name} = ")[-1].strip(), {"antijam": antijam, **names})
