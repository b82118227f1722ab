"""The core's folders depend only downward."""
import re

from support import ROOT

LAYERS = "base fec vlc modem channel interference crypto ofdm ffh link transfer sim".split()
CORE = ROOT / "lib/core"


def layer_of(path):
    return path.relative_to(CORE).parts[0]


def test_a_folder_uses_only_those_before_it():
    assert sorted(LAYERS) == sorted(path.name for path in CORE.iterdir() if path.is_dir())
    sources = {path: path.read_text() for path in CORE.rglob("*.[ch]")}
    homes = {
        name: layer_of(path)
        for path, text in sources.items()
        for name in re.findall(
            r"^(?!static|typedef)\w[\w* ]* (aj_\w+)\([^;{]*\{", text, re.MULTILINE
        )
    }
    assert len(homes) > 300
    upward = [
        f"{path.relative_to(CORE)} uses {folder}"
        for path, text in sources.items()
        for folder in re.findall(r'#include "(\w+)/', text)
        + [homes[name] for name in re.findall(r"\baj_\w+", text) if name in homes]
        if LAYERS.index(folder) > LAYERS.index(layer_of(path))
        or (layer_of(path), folder) == ("ffh", "ofdm")
    ]
    assert upward == []
