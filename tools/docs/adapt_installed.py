"""Rewrites the installed manual and examples for a reader who has no checkout.

    adapt_installed.py DESTDIR DOCS EXAMPLES INCLUDE

The sources type `./run`, read from the checkout and write to build/. Their installed copies type
`antijam`, read the installed files and write to the current folder.
"""
from __future__ import annotations

import dataclasses
import os
import re
import shlex
import sys
from pathlib import Path

# What follows `./run` in the commands that work on the source itself.
ON_THE_SOURCE = r"(?:test|lint|exec python3 tools/)\b"
# Where a path may begin.
START = r"(?<![\w/.-])"
FENCE = re.compile(r"(^ *```\w*\n.*?^ *```$)", re.DOTALL | re.MULTILINE)
QUOTED = re.compile(r"`[^`]+`")
LINK = re.compile(r"\[(?P<words>[^][]*)\]\((?!\w+:)(?P<path>[^)#]+)(?P<anchor>[^)]*)\)")


@dataclasses.dataclass(frozen=True)
class Installation:
    docs: Path
    examples: Path
    include: Path

    def place_of(self, source: str) -> Path | None:
        """Where a path from the top of the checkout is installed."""
        top, _, rest = source.partition("/")
        if top in ("docs", "README.md", "LICENSE", "CITATION.cff"):
            return self.docs / source
        return {"examples": self.examples / rest, "include": self.include / rest}.get(top)

    def commands(self, text: str) -> str:
        for pattern, replacement in (
            (r"-Iinclude -Lbuild/lib/core -lantijam", "$(pkg-config --cflags --libs antijam)"),
            (r"\./run exec python3", shlex.quote(sys.executable).replace("\\", r"\\")),
            (r"\./run exec build/", "./"),
            (r"\./run exec ", ""),
            (r"\./run grc\b", "gnuradio-companion"),
            (r"\./run ", "antijam "),
            (rf"{START}build/(?=\w)", ""),
            (r"(?<=-o )build(?= )", "."),
        ):
            text = re.sub(pattern, replacement, text)
        return re.sub(
            rf"{START}(README\.md|examples/|docs/)",
            lambda path: shlex.quote(str(self.place_of(path[0]))) + "/" * path[0].endswith("/"),
            text,
        )

    def _code(self, block: str) -> str:
        block = re.sub(rf"(?m)^ *\./run {ON_THE_SOURCE}.*\n", "", block)
        return self.commands(block) if block.count("\n") > 1 else ""

    def _quoted(self, words: str) -> str:
        if re.match(rf"`\./run( exec)?`|`\./run {ON_THE_SOURCE}", words):
            return words.replace("./", "", 1) + " (in a checkout)"
        return self.commands(words) if re.match(r"`(\./run |build/\w|examples/)", words) else words

    def _link(self, page: str, link: re.Match[str]) -> str:
        place = self.place_of(os.path.normpath(os.path.join(os.path.dirname(page), link["path"])))
        if place is None:
            return link["words"]
        path = os.path.relpath(place, os.path.dirname(self.place_of(page) or ""))
        return f"[{link['words']}]({path}{link['anchor']})"

    def _prose(self, page: str, text: str) -> str:
        text = QUOTED.sub(lambda quoted: self._quoted(quoted[0]), text)
        return LINK.sub(lambda link: self._link(page, link), text)

    def page(self, name: str, text: str) -> str:
        """`name` is the page's path from the top of the checkout."""
        text = re.sub(r"(?ms)^## `\./run`\n.*?(?=^## |\Z)", "", text)
        parts = FENCE.split(text)
        parts[1::2] = map(self._code, parts[1::2])
        parts[::2] = (self._prose(name, part) for part in parts[::2])
        return "".join(parts)

    def example(self, text: str) -> str:
        return re.sub(r"\./run .*", lambda line: self.commands(line[0]), text)


def main(destdir: str, docs: str, examples: str, include: str) -> None:
    installation = Installation(Path(docs), Path(examples), Path(include))
    for top, folder in (("", Path(destdir + docs)), ("examples/", Path(destdir + examples))):
        for path in folder.rglob("*"):
            name = top + str(path.relative_to(folder))
            if path.suffix == ".md" and not name.startswith("docs/reference/"):
                path.write_text(installation.page(name, path.read_text("utf-8")), "utf-8")
            elif path.suffix in (".c", ".grc", ".ipynb", ".py"):
                path.write_text(installation.example(path.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
