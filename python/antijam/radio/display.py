"""Qt aborts the whole process if it has no display, so Qt is first tried in a child process."""
from __future__ import annotations

import os
import subprocess
import sys

TRIAL = "from PyQt5 import Qt; from gnuradio import qtgui; Qt.QApplication([])"
DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


def has_display() -> bool:
    if sys.platform == "linux" and not any(map(os.environ.get, DISPLAY_VARIABLES)):
        return False
    return not subprocess.run(
        [sys.executable, "-c", TRIAL], capture_output=True, stdin=subprocess.DEVNULL
    ).returncode


def check_display() -> None:
    if not has_display():
        raise ValueError(
            "view needs a display and GNU Radio's Qt sinks, and no window could be opened; --log"
            " and antijam report work without one"
        )
