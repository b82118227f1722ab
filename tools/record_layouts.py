"""Records the public structs and classes of each library in tests/layouts/, under its soname.

    ./run exec python3 tools/record_layouts.py

A record is never written again, since programs built on that soname depend on it. Until a soname
is released, delete its record to have a new one.

A type's record is a checksum of the declarations that decide its layout: its bases, its data
members and its virtual functions. It is taken from the headers' text, so it is the same on every
machine.
"""
from __future__ import annotations

import json
import re
import zlib
from pathlib import Path
from typing import Iterator, Mapping

ROOT = Path(__file__).resolve().parents[1]
RECORDS = ROOT / "tests/layouts"
# The folder that builds each library, and the headers whose types its users' programs hold.
LIBRARIES = {
    "lib/core": ["include/antijam"],
    "lib/blocks": ["include/antijam", "include/gnuradio/antijam"],
}


def _body(text: str, start: int) -> str:
    """The text between the brace at `start` and its closing brace."""
    depth = 0
    for brace in re.compile("[{}]").finditer(text, start):
        depth += 1 if brace[0] == "{" else -1
        if not depth:
            return text[start + 1 : brace.start()]
    raise ValueError("a brace is not closed")


def _members(body: str) -> Iterator[str]:
    """A method has parentheses. So may a data member: a function pointer, or one named d_..."""
    while (flat := re.sub(r"\{[^{}]*\}", ";", body)) != body:
        body = flat
    for statement in re.sub(r"\b(public|protected|private):", "", body).split(";"):
        words = statement.partition("=")[0].split()
        declaration = " ".join(words)
        if not words or words[0] in ("static", "using", "friend") or "operator" in words[-1]:
            continue
        if "(" not in declaration or re.search(r"^virtual|\(\*|^[^:]*(::.*)? d_\w+$", declaration):
            yield declaration


def layouts(header_text: str) -> dict[str, str]:
    text = re.sub(r"/\*.*?\*/|//[^\n]*", "", header_text, flags=re.DOTALL)
    constants = dict(re.findall(r"\b(AJ_[A-Z0-9_]+)(?: = | (?=[\d(]))([^,}\n]+)", text))
    found = {}
    for head in re.finditer(r"(?<!enum )\b(?:struct|class|union)\b([^;{}()]*)\{", text):
        body = _body(text, head.end() - 1)
        after = text[head.end() + len(body) + 1 :].partition(";")[0]
        name, _, bases = head[1].replace("ANTIJAM_API", "").partition(":")
        layout = ";".join([" ".join(bases.split()), *_members(body)])
        while used := set(re.findall(r"\w+", layout)) & constants.keys():
            layout = re.sub(rf"\b{min(used)}\b", constants[min(used)].strip(), layout)
        found[name.strip() or after.strip()] = f"{zlib.crc32(layout.encode()):08x}"
    return found


def current_layouts() -> dict[str, dict[str, str]]:
    """By soname."""
    by_soname = {}
    for folder, header_folders in LIBRARIES.items():
        rules = (ROOT / folder / "CMakeLists.txt").read_text()
        target, number = re.findall(r"install_shared_library\((\S+) SOVERSION (\d+)", rules)[0]
        headers = [path for each in header_folders for path in sorted((ROOT / each).glob("*.h"))]
        by_soname[f"lib{target}.so.{number}"] = layouts("".join(map(Path.read_text, headers)))
    return by_soname


def changed_types(recorded: Mapping[str, str], current: Mapping[str, str]) -> list[str]:
    """A new type breaks no program."""
    return [name for name in recorded if current.get(name) != recorded[name]]


if __name__ == "__main__":
    for soname, types in current_layouts().items():
        record = RECORDS / f"{soname}.json"
        if not record.exists():
            record.write_text(json.dumps(types, indent=1, sort_keys=True) + "\n")
            print(f"Wrote {record.relative_to(ROOT)}")
