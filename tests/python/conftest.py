import signal

import pytest

from virtual_radios import Node

# A shell starts a background job with Ctrl-C ignored, and the commands under test would inherit
# that.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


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
def platform():
    """Companion's library of blocks."""
    from gnuradio import gr
    from gnuradio.grc.core.platform import Platform

    companion = Platform(
        version=gr.version(),
        version_parts=(gr.major_version(), gr.api_version(), gr.minor_version()),
        prefs=gr.prefs(),
    )
    companion.build_library()
    return companion
