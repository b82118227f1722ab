"""Puts each parameter's meaning, unit and range into the help() of blocks and settings."""
from __future__ import annotations

import inspect
import re
import sys
import textwrap
from typing import Any, Mapping

from .settings import NAMES, setting

# Functions that pass their arguments on, each with the class that takes them.
FUNCTIONS = {
    "spatial_transmitter": "source_node",
    "spatial_receiver": "destination_node",
    "spatial_waveform": "spatial_waveform",
}


def parameters_of(maker: Any) -> list[str]:
    function = getattr(maker, "__init__") if isinstance(maker, type) else maker
    # A pybind11 function has its signature only in the first lines of its docstring.
    signatures = re.findall(r"^(?:\d\. )?\w+\((\w+: .*)\) ->", function.__doc__ or "", re.MULTILINE)
    if signatures:
        names = re.findall(r"(?:^|, )(\w+): ", ", ".join(signatures))
        return [name for name in dict.fromkeys(names) if name != "self"]
    return list(inspect.signature(function).parameters)[1:] if inspect.isfunction(function) else []


def describe_parameters(names: Mapping[str, Any]) -> None:
    """`names` is the package's namespace."""
    # Companion reads the docstrings with this script, and shows each below the documentation from
    # grc/, which lists the parameters already.
    if sys.argv and sys.argv[0].endswith("extract_docs.py"):
        return
    makers = {
        name: name for name, value in names.items() if isinstance(value, type) and name[0] != "_"
    }
    for name, like in {**makers, **FUNCTIONS}.items():
        lines = [
            textwrap.fill(
                f"{each}: {setting(each, name).description}",
                76,
                initial_indent="  ",
                subsequent_indent=" " * 6,
            )
            for each in parameters_of(names[like])
            if each in NAMES
        ]
        if lines:
            summary = inspect.cleandoc(names[name].__doc__ or "")
            names[name].__doc__ = "\n".join([summary, "", "Parameters:", *lines])
