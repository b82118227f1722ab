import pytest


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
