import gc
import inspect
import os
import signal
import subprocess

import pytest

from seeded_random import replace_generator, reseed
from support import ROOT
from virtual_radios import Node

# A shell starts a background job with Ctrl-C ignored, and the commands under test would inherit
# that.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--seed", default="", help="draw other keys, sessions and stream ids")


def pytest_collection_finish():
    """What was imported stays to the end, so the garbage collector need not walk it again."""
    gc.freeze()


def pytest_fixture_setup(fixturedef, request):
    """What a shared fixture draws must not depend on which test needs it first."""
    if fixturedef.scope != "function" and "ANTIJAM_TEST_DRAWS" in os.environ:
        reseed(request.config.getoption("seed") + fixturedef.argname)


@pytest.fixture(scope="session", autouse=True)
def seeded_generator(tmp_path_factory):
    replace_generator(tmp_path_factory.mktemp("random") / "draws")


@pytest.fixture(autouse=True)
def seed_of_the_test(request):
    reseed(request.config.getoption("seed") + request.node.nodeid)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Makes the test's own folder the working one."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def start(tmp_path):
    """Starts a command in the test's folder. What still runs at the end is killed."""
    nodes = []

    def start_node(line, **streams):
        nodes.append(Node(tmp_path, line, **streams))
        return nodes[-1]

    yield start_node
    for node in nodes:
        node.process.kill()
        node.process.wait()


@pytest.fixture(scope="session")
def compiled_examples(tmp_path_factory):
    """A folder with each example as a Python program. Starting grcc takes most of its time."""
    folder = tmp_path_factory.mktemp("examples")
    subprocess.run(["grcc", "-o", folder, *sorted(ROOT.glob("examples/*.grc"))], check=True)
    return folder


@pytest.fixture(scope="session")
def platform():
    """Companion's library of blocks."""
    from gnuradio import gr
    from gnuradio.grc.core.platform import Platform

    # Later releases of GNU Radio need it, and earlier ones refuse it.
    wants_prefix = "install_prefix" in inspect.signature(Platform.Config).parameters
    companion = Platform(
        version=gr.version(),
        version_parts=(gr.major_version(), gr.api_version(), gr.minor_version()),
        prefs=gr.prefs(),
        **({"install_prefix": gr.prefix()} if wants_prefix else {}),
    )
    companion.build_library()
    gc.freeze()
    return companion
