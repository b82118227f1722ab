"""A symptom in a command's terms, with the few options that most likely cause it."""
from __future__ import annotations

from typing import Any, Mapping

from ..radio.link_settings import LinkSettings
from .node_setup import Setup

MAX_SUSPECTS = 5


def _likelihood(name: str, setup: Setup) -> tuple[bool, ...]:
    """Sorts the likelier setting first."""
    used = setup.link.in_use()
    usual = LinkSettings.merged({}, {"link": setup.link.link}).in_use()
    usual["link"] = LinkSettings.link
    recorded: dict[str, Any] = {}
    for recording in setup.recordings[:1]:
        recorded = {**recording.link, "sample_rate": recording.sample_rate}
    is_recorded = name in used and recorded.get(name) is not None
    is_confirmed = is_recorded and recorded[name] == used[name]
    # Only a setting that was changed at one end can differ between the ends.
    is_changed = setup.link.keyed if name == "key" else used.get(name) != usual.get(name)
    return name != "swap_iq", is_confirmed, not is_recorded, not is_changed


def suspects(symptom: Mapping[str, Any], setup: Setup) -> list[str]:
    """The suspect settings as this command's options, the likeliest first. Ties keep the node's
    order."""
    # The node names a waveform's or a code's `seed`, which is not the jammer's.
    seed = "hop_seed" if setup.link.link == "ffh" else "interleaver_seed"
    names = [seed if name == "seed" else name for name in symptom["suspects"]]
    names.sort(key=lambda name: _likelihood(name, setup))
    options = dict.fromkeys(map(setup.options.parser.option_for, names))
    return [option for option in options if option.startswith("--")]


def explain(symptom: Mapping[str, Any], setup: Setup) -> str:
    options = suspects(symptom, setup)
    text = f"{symptom['symptom']}: {symptom['text']}"
    if options:
        text += f". Suspects: {', '.join(options[:MAX_SUSPECTS])}"
    if len(options) > MAX_SUSPECTS:
        text += f", and {len(options) - MAX_SUSPECTS} less likely"
    return text
