"""Writes the reference of the Python API in Markdown, from its docstrings.

    python_reference.py OUTPUT
"""
from __future__ import annotations

import importlib
import inspect
import re
import sys
import textwrap
from pathlib import Path
from types import ModuleType
from typing import Any, Iterator

PACKAGE = "gnuradio.antijam"
# The other modules serve the command line.
MODULES = [PACKAGE, f"{PACKAGE}.arrays", f"{PACKAGE}.lab", f"{PACKAGE}.lab.plots"]
WIDTH = 104
INDENT = "    "


def _is_ours(thing: Any) -> bool:
    return str(getattr(thing, "__module__", "")).startswith(PACKAGE)


def _public(module: ModuleType) -> dict[str, Any]:
    """Its classes and functions. Only a package offers those that it imports."""
    is_package = hasattr(module, "__path__")
    return {
        name: thing
        for name, thing in sorted(vars(module).items(), key=lambda item: item[0].lower())
        if not name.startswith("_") and callable(thing) and _is_ours(thing)
        if is_package or thing.__module__ == module.__name__
    }


def _members(owner: type) -> dict[str, Any]:
    """With those that it inherits from our classes, but not from GNU Radio's."""
    return {
        name: getattr(owner, name)
        for ancestor in filter(_is_ours, reversed(owner.__mro__))
        for name, member in vars(ancestor).items()
        if not name.startswith("_") and (inspect.isroutine(member) or isinstance(member, property))
    }


def _plain(text: str) -> str:
    """Without the names of modules, `self` and addresses in memory."""
    text = re.sub(rf"\b{re.escape(PACKAGE)}\.(\w+\.)*|\btyping\.", "", text)
    text = re.sub(r"\(self(: \w+)?(, )?", "(", text)
    text = re.sub(r"<function ([\w.<>]+) at 0x\w+>", r"\1", text)
    return re.sub(r"<([\w.]+) object at 0x\w+>", r"\1()", text)


def _wrapped(text: str) -> str:
    return "\n".join(
        textwrap.fill(line, WIDTH, subsequent_indent=INDENT * 2, break_on_hyphens=False)
        for line in text.splitlines()
    )


def _described(name: str, thing: Any) -> str:
    """A function's signature or a property's name, with the docstring below it."""
    thing = inspect.unwrap(thing)
    heading, text = name, inspect.cleandoc(thing.__doc__ or "")
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        # Postponed annotations are strings, which would be shown in quotes.
        heading += re.sub(r"(: |-> )(['\"])(.*?)\2", r"\1\3", str(inspect.signature(thing)))
    elif re.match(r"\w+\(", text):
        # pybind11 begins a docstring with the signature.
        heading, _, text = re.sub(r"\b__init__(?=\()", name, text).partition("\n")
    elif not isinstance(thing, property):
        text = ""
    return _wrapped(_plain(f"{heading}\n{textwrap.indent(text.strip(), INDENT)}".strip()))


def _entry(name: str, thing: Any) -> Iterator[str]:
    if not isinstance(thing, type):
        yield _described(name, thing)
        return
    yield _described(name, getattr(thing, "__init__")).replace(" -> None", "")
    # A dataclass without a docstring gets its signature as one.
    if thing.__doc__ and not thing.__doc__.startswith(f"{name}("):
        yield textwrap.indent(inspect.cleandoc(thing.__doc__), INDENT)
    for member_name, member in _members(thing).items():
        yield f"{name}.{_described(member_name, member)}"


def _block(*paragraphs: str) -> str:
    return "```text\n" + "\n\n".join(paragraphs) + "\n```"


def reference() -> Iterator[str]:
    yield "# The Python API"
    for module in map(importlib.import_module, MODULES):
        names = _public(module)
        yield f"## {module.__name__}"
        yield _block(inspect.getdoc(module) or "")
        yield ",\n".join(f"[`{name}`](#{name.lower()})" for name in names)
        for name, thing in names.items():
            yield f"### {name}"
            yield _block(*_entry(name, thing))


if __name__ == "__main__":
    Path(sys.argv[1]).write_text("\n\n".join(reference()) + "\n", encoding="utf-8")
