"""Without apt, without root, and with a UHD that the virtual USRP does not fit."""
import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT

PACKAGES = """
[here]
old-name|new-name   command:sh
not-debians         module:json
a-luxury            command:antijam-luxury  optional
[elsewhere]
a-need|its-alias    library:antijam-no-such-library
"""
REFUSING_APT = "#!/bin/sh\necho 'Permission denied' >&2\nexit 100\n"


def packages(tmp_path, groups, has_apt):
    """Runs a copy of the script where only a few programs are to be found."""
    (tmp_path / ".ci").mkdir()
    (tmp_path / "bin").mkdir()
    (tmp_path / "packages.txt").write_text(PACKAGES)
    for name in ("sh", "env", "true"):
        (tmp_path / "bin" / name).symlink_to(shutil.which(name))
    (tmp_path / "bin/python3").symlink_to(sys.executable)
    for name in ("apt-get", "apt-cache") * has_apt:
        (tmp_path / "bin" / name).write_text(REFUSING_APT)
        (tmp_path / "bin" / name).chmod(0o755)
    words = [shutil.which("bash"), shutil.copy(ROOT / ".ci/packages", tmp_path / ".ci"), *groups]
    environment = {**os.environ, "PATH": str(tmp_path / "bin")}
    return subprocess.run(words, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("has_apt", [False, True])
def test_it_goes_on_when_all_that_is_needed_is_there(tmp_path, has_apt):
    run = packages(tmp_path, ["here"], has_apt)
    assert run.returncode == 0, run.stderr
    named = run.stderr.partition("these are missing")[2]
    listed = named.partition(":\n")[2]
    assert "a-luxury" in listed and "optional" in named and "name" not in listed


@pytest.mark.parametrize("has_apt", [False, True])
def test_it_names_what_is_missing(tmp_path, has_apt):
    run = packages(tmp_path, ["here", "elsewhere"], has_apt)
    assert run.returncode == 1
    assert "a-need or its-alias (library antijam-no-such-library)" in run.stderr
    assert ("there is no apt" in run.stderr) != has_apt


@pytest.mark.slow
def test_a_uhd_that_the_virtual_usrp_does_not_fit_leaves_only_that_out(tmp_path):
    (tmp_path / "include/uhd").mkdir(parents=True)
    (tmp_path / "include/uhd/device.hpp").write_text("#error a UHD of the future\n")
    (tmp_path / "uhd.pc").write_text(
        f"Name: uhd\nDescription: a mock\nVersion: 99\nCflags: -I{tmp_path}/include\n"
    )
    environment = {
        **os.environ,
        "PKG_CONFIG_PATH": str(tmp_path),
        "PATH": "/usr/bin:" + os.environ["PATH"],
    }
    words = ["cmake", "-S", ROOT, "-B", tmp_path / "build", "-G", "Ninja"]
    run = subprocess.run(words, env=environment, capture_output=True, text=True)
    said = " ".join(run.stderr.split())
    assert run.returncode == 0 and "does not compile with UHD 99 (error" in said, said
    rules = (tmp_path / "build/build.ninja").read_text()
    assert "_antijam" in rules and "antijam-virtual" not in rules
