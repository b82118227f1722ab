"""The examples of the README and the docs run, and their links lead somewhere.

What an example must look like:

- A block marked `python` is a whole program. It runs in an empty folder.
- A block marked `sh` has one command a line. A backslash continues a line, and there is no prompt.
  Output goes into a block of its own, marked `text`.
- A page's commands run in order, as from the top of a checkout, and each must exit with 0. They may
  read what CHECKOUT lists and what the page's earlier commands wrote. They write into build/.
- `./run rx`, `relay` and `tx` on virtual radios run side by side if they stand in one block. Put
  the listeners first. `tx` and `rx` must end by themselves, and the relay gets Ctrl-C.
  The same holds for the ends of `./run link` and their relay.
- A command that cannot run in a test needs an entry in NOT_RUN. One that takes more than some
  seconds needs an entry in SHORTENED.

`./run test` gives every `./run` command to the real parser, those for real radios too.
`./run test --slow` runs the commands. To try one page: ./run test tests/python/test_docs.py -k NAME
"""
import functools
import re
import shlex
import signal
import subprocess

import pytest
from gnuradio.antijam import cli
from gnuradio.antijam.cli.arguments import attach_negative_values

from support import BUILD, ROOT, command, options_in
from virtual_radios import has_plugin

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# The shell commands that cannot run in a test, and why. All others do.
NOT_RUN = {
    r"--device[ =](?!\w+=antijam_virtual)|\buhd_|SoapySDRUtil": "it needs a real radio",
    r"^(?!.*=antijam_virtual).*\busrp_\w+\.py": "it would look for a real radio",
    r"^\./run check\b": "it judges the host's speed; test_radio_models.py runs it at a low rate",
    r"^(ip|ping) |--tun |ip_link": "it changes the network; test_ip_link.py makes its own",
    r"\bsudo |^cmake |\bcpack\b|\bpkg-config ": "it is part of installing, which .ci/install tries",
    r"^(conda|rattler-build|\.ci/packages) ": "it downloads packages; .ci/conda tries conda's",
    r"^\./run (test|lint)\b": "it starts these checks again",
    r"^\./run grc\b": "it waits for a person; test_examples.py runs the flowgraphs",
    r"^\./run bench\b": "it takes minutes; test_bench.py runs it with less effort",
    r"\bdask |--scheduler ": "it needs a fixed port; test_sweeps.py starts a cluster on a free one",
}
# Added to commands that would take minutes. Other tests check the error rates.
SHORTENED = {
    r"^head -c \d+ /dev/urandom > build/large": "-c 100000",
    r"^\./run ber ffh\b": "--frames 1",
    r"^\./run ber (?!ffh|--mcs)": "--frames 64",
    r"^\./run ber --mcs": "--mcs 16 --frames 4",
}
# Each of these runs in a terminal of its own, beside the others of its example.
NODE = re.compile(r"^\./run (rx|relay|tx|link --address \d) .*=antijam_virtual")
# What follows `./run` goes to `antijam`, except for these words.
PROGRAM = r"\./run (?!(?:test|lint|grc|exec)\b)"
# An example may read these, and write to build/.
CHECKOUT = ["run", "README.md", "docs", "examples", "include", "build/lib"]


def fenced(page):
    """The language and the text of each block of code."""
    return re.findall(r"^ *```(\w*)\n(.*?)^ *```$", page.read_text(), re.DOTALL | re.MULTILINE)


def shell_examples(page):
    """The commands of each."""
    return [
        re.findall(r"\S.*", re.sub(r"(^|\s)#.*", "", re.sub(r" *\\\n *| +", " ", text)))
        for language, text in fenced(page)
        if language in ("sh", "bash", "shell") or re.search(r"^ *\./run ", text, re.MULTILINE)
    ]


def can_run(line):
    return not any(re.search(pattern, line) for pattern in NOT_RUN)


SHELL_COMMANDS = {page: sum(shell_examples(page), []) for page in PAGES}
PYTHON_EXAMPLES = [
    pytest.param(source, id=f"{page.stem}-{number}")
    for page in PAGES
    for number, source in enumerate(text for language, text in fenced(page) if language == "python")
]


def run(words, folder):
    done = subprocess.run(
        words, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, f"{words[-1]}\n{done.stdout}{done.stderr}"


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """The test's folder, made to look like the top of a checkout."""
    (tmp_path / "build").mkdir()
    for name in CHECKOUT:
        (tmp_path / name).symlink_to(BUILD / "lib" if name == "build/lib" else ROOT / name)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_examples_are_found():
    assert len(PYTHON_EXAMPLES) >= 3
    assert sum(can_run(line) for lines in SHELL_COMMANDS.values() for line in lines) >= 30


@pytest.mark.parametrize("source", PYTHON_EXAMPLES)
def test_a_python_example_runs(source, tmp_path):
    run(["python3", "-c", source], tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(map(can_run, SHELL_COMMANDS[page]))],
    ids=lambda page: page.stem,
)
def test_a_pages_shell_examples_run_in_order(page, checkout, start, monkeypatch):
    if "=antijam_virtual" in str(SHELL_COMMANDS[page]) and not has_plugin("type"):
        pytest.skip("the virtual USRP was not built")
    # The default air is in the temporary folder.
    monkeypatch.setenv("TMPDIR", str(checkout))
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    for example in shell_examples(page):
        nodes = {}
        for line in filter(can_run, example):
            if node := NODE.match(line):
                role = "relay" if "--relay-for" in line else node[1]
                nodes[role] = start(line.removeprefix("./run ")).await_status()
            else:
                more = [words for pattern, words in SHORTENED.items() if re.search(pattern, line)]
                run(["bash", "-o", "pipefail", "-ec", " ".join([line, *more])], checkout)
        for role in sorted(nodes, key=lambda role: (role == "relay", role != "tx")):
            nodes[role].end(signal.SIGINT if role == "relay" else None)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_parser_takes_a_pages_commands(page, checkout):
    """Nothing is opened, so this includes the commands for real radios."""
    parser = cli._parser()
    for line in SHELL_COMMANDS[page]:
        for words in re.findall(rf"{PROGRAM}(?!--help)(.*?)(?= \d?[|<>&;]|$)", line):
            try:
                parser.parse_args(attach_negative_values(shlex.split(words)))
            except SystemExit as ending:
                assert ending.code == 0, line


@functools.lru_cache
def options_of(name):
    return options_in(command(f"{name} --help").stdout)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_commands_within_sentences_have_their_options(page):
    """These may hold a word such as FILE for a value, so only the options' names are checked."""
    pattern = rf"`{PROGRAM}([a-z]+(?: [a-z]+(?![^\s`]))?)([^`|]*)[`|]"
    for name, rest in re.findall(pattern, page.read_text()):
        assert options_in(rest) <= options_of(name), name + rest


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_headings(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", page.read_text()):
        assert anchor in anchors_of(page.parent / name if name else page), name
