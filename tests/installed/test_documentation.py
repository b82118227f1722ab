"""What is installed under $ANTIJAM_PREFIX can be read and typed without a checkout.

.ci/install and .ci/conda run this, with tests/python and tools/docs on the path.
"""
import glob
import itertools
import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from gnuradio import antijam
from gnuradio.antijam import arrays, cli, lab

from adapt_installed import Installation
from support import ROOT, options_in
from test_docs import PAGES as SOURCES
from test_docs import SHORTENED, anchors_of, can_run, run, shell_examples

PREFIX = Path(os.environ["ANTIJAM_PREFIX"])
DOCS = PREFIX / "share/doc/gr-antijam"
EXAMPLES = PREFIX / "share/gnuradio/examples/antijam"
PAGES = sorted([*DOCS.rglob("*.md"), *EXAMPLES.rglob("*.md")])
for_each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def files_under(folder):
    return {path.relative_to(folder) for path in folder.rglob("[!.]*.*") if path.suffix != ".pyc"}


def commands_of(page):
    return sum(shell_examples(page), [])


def commands_on_installed_files(source):
    """The commands of a page of the checkout that read an installed file or run a program that
    they made, and those that write their inputs. test_docs.py runs the rest, and the virtual
    radios."""
    lines = itertools.takewhile(lambda line: "=antijam_virtual" not in line, commands_of(source))
    chosen, needed = [], set()
    for line in reversed([line for line in lines if can_run(line)]):
        files = set(re.findall(r"build/([\w-]+)", line))
        uses_ours = re.search(r"README\.md|examples/|docs/|exec (python3 )?build/", line)
        if uses_ours or files & needed:
            chosen.insert(0, line)
            needed |= files
    return chosen


def subcommands():
    (commands,) = cli._parser()._subparsers._group_actions
    return commands.choices


def test_every_page_and_example_is_there():
    assert files_under(ROOT / "docs") <= files_under(DOCS / "docs")
    assert files_under(ROOT / "examples") == files_under(EXAMPLES)
    assert "GPL-3" in (DOCS / "copyright").read_text()


def test_nothing_asks_for_the_run_script():
    texts = [*PAGES, *(path for path in EXAMPLES.rglob("*") if path.is_file())]
    assert [path for path in texts if b"./run" in path.read_bytes()] == []


@for_each_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```", "", page.read_text())
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors_of(target)), name + anchor


@for_each_page
def test_the_files_that_commands_name_are_there(page):
    for line in commands_of(page):
        assert not re.search(r"(?<![\w/.-])(build/|docs/|examples/|README)", line), line
        for word in shlex.split(line):
            assert not word.startswith(str(PREFIX)) or glob.glob(word.partition(":")[0]), line


@pytest.mark.slow
@pytest.mark.parametrize(
    "source", list(filter(commands_on_installed_files, SOURCES)), ids=lambda page: page.stem
)
def test_commands_work_as_typed(source, tmp_path):
    installation = Installation(DOCS, EXAMPLES, PREFIX / "include")
    page = installation.place_of(str(source.relative_to(ROOT)))
    for line in commands_on_installed_files(source):
        typed = installation.commands(line)
        assert typed in commands_of(page)
        more = [words for pattern, words in SHORTENED.items() if re.search(pattern, line)]
        run(["bash", "-o", "pipefail", "-ec", " ".join([typed, *more])], tmp_path)


def test_the_man_page_has_every_command_and_option():
    page = (PREFIX / "share/man/man1/antijam.1").read_text().replace("\\-", "-")
    for name, parser in subcommands().items():
        assert f"antijam {name}" in page
        assert options_in(parser.format_usage()) <= options_in(re.sub(r"\\f[BIR]", " ", page))
    assert not re.search(r"(?m)^\.(png|pdf|csv)", page)


def completions(line):
    script = '. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _antijam; echo "${COMPREPLY[@]}"'
    words = ["bash", "-c", script, PREFIX / "share/bash-completion/completions/antijam"]
    return set(subprocess.check_output([*words, *line.split(" ")], text=True).split())


def test_bash_completes_commands_options_and_choices():
    assert completions("antijam ") == set(subcommands())
    assert completions("antijam demo --li") == {"--link"}
    assert completions("antijam demo --link a") == {"adaptive"}
    assert completions("antijam design interleaver --ki") == {"--kind"}
    assert completions("antijam tx --in ") == set()


def test_the_python_reference_has_the_names_with_their_words():
    text = (DOCS / "docs/reference/python.md").read_text()
    blocks = [name for name, thing in vars(antijam).items() if isinstance(thing, type)]
    for name in (*blocks, *arrays.__all__, *lab.__all__):
        assert name.startswith("_") or f"\n### {name}\n" in text
    assert "Codewords for frames of k bits" in text and " at 0x" not in text


def test_the_c_reference_has_every_function_with_its_words():
    headers = sorted((PREFIX / "include/antijam").glob("*.h"))
    assert headers
    for header in headers:
        page = DOCS / f"docs/reference/c/{header.stem.replace('_', '__')}_8h.html"
        functions = re.findall(r"(?m)^AJ_API [^(;]*?(\w+)\(", header.read_text())
        assert set(functions) <= set(re.findall(r"aj_\w+", page.read_text()))
    config = DOCS / "docs/reference/c/structaj__turbo__config.html"
    assert "information bits" in config.read_text()
