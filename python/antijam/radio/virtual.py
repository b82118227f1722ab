"""Where UHD and SoapySDR find the virtual radios."""
from __future__ import annotations

import os
from pathlib import Path

from .tuning import arguments_of

VIRTUAL_TYPE = "antijam_virtual"
# For each plugin: the device argument that selects it, its folder, its environment variable and the
# packages that it needs.
PLUGINS = (
    ("driver", "soapy_modules", "SOAPY_SDR_PLUGIN_PATH", "libsoapysdr-dev and libuhd-dev"),
    ("type", "uhd_modules", "UHD_MODULE_PATH", "libuhd-dev"),
)


def driver_of(device: str) -> str:
    """A SoapySDR device's driver, or the one that a virtual radio imitates; empty for a USRP."""
    arguments = arguments_of(device)
    driver = arguments.get("driver", "")
    return arguments.get("model") or "hackrf" if driver == VIRTUAL_TYPE else driver


def _folder(name: str) -> Path:
    return Path(__file__).absolute().parents[1] / name


def announce_virtual_usrp() -> None:
    """Adds the plugins' folders to the environment. UHD reads UHD_MODULE_PATH when it is loaded, so
    import this package before gnuradio.uhd."""
    for _, name, variable, _ in PLUGINS:
        known = os.environ.get(variable, "").split(":")
        if _folder(name).is_dir() and str(_folder(name)) not in known:
            os.environ[variable] = ":".join(filter(None, [*known, str(_folder(name))]))


def require_plugin(device: str) -> None:
    """Raises ValueError if the device is a virtual one that was left out of the build."""
    for key, name, _, packages in PLUGINS:
        if arguments_of(device).get(key) == VIRTUAL_TYPE and not any(_folder(name).glob("*.so")):
            raise ValueError(
                f"device {key}={VIRTUAL_TYPE} was left out of this build: it needs the headers of"
                f" {packages}, of a UHD from 4.3 to 4.8. CMake's warning names the cause"
            )
