"""The docs' examples run, and their links lead somewhere."""
import functools
import re
import signal
import subprocess

import pytest

from support import BUILD, ROOT, command
from virtual_radios import has_plugin

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# The shell commands that cannot run in a test, and why. All others do.
NOT_RUN = {
    r"--device[ =](?!\w+=antijam_virtual)|\buhd_|SoapySDRUtil": "it needs a real radio",
    r"^(ip|ping) |--tun |ip_link": "it changes the network; test_ip_link.py makes its own",
    r"\bsudo |^cmake |\bcpack\b|\bpkg-config ": "it is part of installing, which .ci/install tries",
    r"^\./run (test|lint)\b": "it starts these checks again",
    r"^\./run grc\b": "it waits for a person; test_examples.py runs the flowgraphs",
    r"^\./run bench\b": "it takes minutes; test_bench.py runs it with less effort",
    r"\bdask |--scheduler ": "it needs a fixed port; test_sweeps.py starts a cluster on a free one",
}
# Added to commands that would take minutes. Other tests check the error rates.
SHORTENED = {r"^\./run ber ffh\b": "--frames 1", r"^\./run ber (?!ffh)": "--frames 64"}
# Each of these runs in a terminal of its own, beside the others of its example.
NODE = re.compile(r"^\./run (rx|relay|tx) .*=antijam_virtual")
# An example may read these, and write to build/.
CHECKOUT = ["run", "README.md", "docs", "examples", "include", "build/lib"]


def fenced(page):
    """The language and the text of each block of code."""
    return re.findall(r"^ *```(\w*)\n(.*?)^ *```$", page.read_text(), re.DOTALL | re.MULTILINE)


def shell_examples(page):
    """The commands of each."""
    return [
        [" ".join(line.split()) for line in text.replace("\\\n", " ").splitlines() if line.strip()]
        for language, text in fenced(page)
        if language in ("sh", "bash") or text.startswith("./run ")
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
def test_a_pages_shell_examples_run_in_order(page, tmp_path, start, monkeypatch):
    if "=antijam_virtual" in str(SHELL_COMMANDS[page]) and not has_plugin("type"):
        pytest.skip("the virtual USRP was not built")
    (tmp_path / "build").mkdir()
    for name in CHECKOUT:
        (tmp_path / name).symlink_to(BUILD / "lib" if name == "build/lib" else ROOT / name)
    # The default air is in the temporary folder.
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    for example in shell_examples(page):
        nodes = {}
        for line in filter(can_run, example):
            line = line.partition(" #")[0]
            if node := NODE.match(line):
                nodes[node[1]] = start(line.removeprefix("./run ")).await_status()
            else:
                more = [words for pattern, words in SHORTENED.items() if re.search(pattern, line)]
                run(["bash", "-o", "pipefail", "-ec", " ".join([line, *more])], tmp_path)
        for role in ("tx", "rx", "relay"):
            if role in nodes:
                nodes[role].end(signal.SIGINT if role == "relay" else None)


def options_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][\w-]*", text))


@functools.lru_cache
def options_of(name):
    return options_in(command(f"{name} --help").stdout)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_commands_have_the_options_that_a_page_gives_them(page):
    """This includes commands that cannot run here, and those within sentences."""
    lines = SHELL_COMMANDS[page] + re.findall(r"`(\./run [^`]+)`", page.read_text())
    for line in lines:
        found = re.match(r"\./run (?!test|lint|grc|exec)([a-z]+(?: [a-z]+(?!\S))?)([^|#]*)", line)
        if found:
            assert options_in(found[2]) <= options_of(found[1]), line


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
