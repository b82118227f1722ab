"""The core's folders depend only downward, and the layers above the waveforms keep their place."""
import re

import pytest

from support import ROOT

LAYERS = (
    "base fec vlc modem channel interference crypto ofdm ffh phy mac nodes transfer sim".split()
)
CORE = ROOT / "lib/core"
SOURCES = {str(path.relative_to(CORE)): path.read_text() for path in CORE.rglob("*.[ch]")}
HOMES = {
    name: path
    for path, text in SOURCES.items()
    for name in re.findall(r"^(?!static|typedef)\w[\w* ]* (aj_\w+)\([^;{]*\{", text, re.MULTILINE)
}


def layer_of(path):
    return path.split("/")[0]


def within(*folders):
    paths = [path for path in SOURCES if path.startswith(folders)]
    assert paths
    return paths


def includes(path):
    return [name for name in re.findall(r'#include "(.+)"', SOURCES[path]) if name in SOURCES]


def all_includes(path):
    return {each for name in includes(path) for each in (name, *all_includes(name))}


def used_by(path):
    """The files whose headers or functions this one names."""
    names = re.findall(r"\baj_\w+", re.sub(r"/\*.*?\*/", "", SOURCES[path], flags=re.DOTALL))
    return includes(path) + [HOMES[name] for name in names if name in HOMES]


def test_a_folder_uses_only_those_before_it():
    assert sorted(LAYERS) == sorted(path.name for path in CORE.iterdir() if path.is_dir())
    assert len(HOMES) > 300
    upward = [
        f"{path} uses {used}"
        for path in SOURCES
        for used in used_by(path)
        if LAYERS.index(layer_of(used)) > LAYERS.index(layer_of(path))
        or (layer_of(path), layer_of(used)) == ("ffh", "ofdm")
    ]
    assert upward == []


def test_the_mac_sees_no_sample():
    takes_samples = r"aj_complex|_Complex|\bcomplex\b|aj_history|(->|\.)(receive|send|burst)\b"
    assert [path for path in within("mac/") if re.search(takes_samples, SOURCES[path])] == []


def test_mac_and_nodes_reach_the_waveforms_only_through_the_physical_layer():
    private = ("ofdm/", "ffh/", "interference/")
    receivers = ("ofdm/receive/", "ffh/receive/", "interference/")
    for path in within("mac/", "nodes/"):
        assert [name for name in all_includes(path) if name.startswith(private)] == [], path
        called = [used for used in used_by(path) if used.startswith(receivers)]
        # That file has the defaults of every receiver.
        assert set(called) <= {"interference/reception.c"}, path


def test_the_stages_know_nothing_of_retries_or_of_the_stream():
    for path in within("ofdm/receive/stages/"):
        drivers = ("ofdm/receive/stream/", "ofdm/receive/retries")
        assert [used for used in used_by(path) if used.startswith(drivers)] == [], path
    for path in within("ofdm/receive/retries"):
        assert [used for used in used_by(path) if "/stream/" in used] == [], path


@pytest.mark.parametrize("page", sorted(path.name for path in (ROOT / "docs").glob("*.md")))
def test_the_docs_name_only_files_of_the_core_that_exist(page):
    named = re.findall(r"`(?:lib/core/)?([\w/]+\.[ch])`", (ROOT / "docs" / page).read_text())
    known = [*SOURCES, *(str(path) for path in ROOT.glob("[eit]*/**/*.[ch]"))]
    assert [name for name in named if not any(f"/{at}".endswith(f"/{name}") for at in known)] == []
