"""Qt aborts the whole process if it has no display, so Qt is first tried in a child process."""
from __future__ import annotations

import subprocess
import sys

TRIAL = "from PyQt5 import Qt; from gnuradio import qtgui; Qt.QApplication([])"


def check_display() -> None:
    if subprocess.run(
        [sys.executable, "-c", TRIAL], capture_output=True, stdin=subprocess.DEVNULL
    ).returncode:
        raise ValueError(
            "view needs a display and GNU Radio's Qt sinks, and no window could be opened; --log"
            " and antijam report work without one"
        )
