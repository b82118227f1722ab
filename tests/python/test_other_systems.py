"""Without apt, root or Linux's own calls, in conda, with old tools, and with a UHD that the virtual
USRP does not fit."""
import os
import shutil
import subprocess
import sys

import pytest
import yaml
from gnuradio import antijam
from gnuradio.antijam import memory, pipes

from support import BUILD, ROOT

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


def test_without_apt_it_says_how_to_get_a_conda_environment(tmp_path):
    assert "conda env create -f environment.yml" in packages(tmp_path, ["elsewhere"], False).stderr


def run_in_mock_conda(prefix, lacking, **variables):
    """./run in an environment that has GNU Radio's folder, and conda's records of its packages."""
    (prefix / "lib/cmake/gnuradio").mkdir(parents=True)
    (prefix / "conda-meta").mkdir()
    for entry in yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]:
        if entry.split()[0] not in lacking:
            (prefix / f"conda-meta/{entry.split()[0]}-1.0-0.json").touch()
    environment = {**os.environ, "CONDA_PREFIX": str(prefix), **variables}
    return subprocess.run([ROOT / "run", "demo"], env=environment, capture_output=True, text=True)


def test_in_conda_it_names_the_packages_that_the_command_lacks(tmp_path):
    lacking = ["isa-l", "pytest", "python"]
    run = run_in_mock_conda(tmp_path / "env", lacking, ANTIJAM_BUILD_DIR=str(tmp_path / "build"))
    assert run.returncode == 1 and run.stderr.endswith("install -c conda-forge isa-l python\n")


@pytest.mark.parametrize("given", [[], ["-DCMAKE_INSTALL_LIBDIR=lib"]], ids=["by hand", "recipe"])
def test_in_conda_the_libraries_go_under_the_prefix(tmp_path, given):
    prefix, build = tmp_path / "env", tmp_path / "build"
    (prefix / "conda-meta").mkdir(parents=True)
    words = ["cmake", "-S", ROOT, "-B", build, "-G", "Ninja", "-DANTIJAM_BLOCKS=OFF", *given]
    subprocess.run([*words, f"-DCMAKE_INSTALL_PREFIX={prefix}"], cwd=tmp_path, check=True)
    assert "\nCMAKE_INSTALL_LIBDIR:PATH=lib\n" in (build / "CMakeCache.txt").read_text()


def test_a_build_folder_serves_one_system(tmp_path):
    run = run_in_mock_conda(tmp_path, [], ANTIJAM_BUILD_DIR=str(BUILD))
    assert run.returncode == 2 and f"not for {tmp_path}" in run.stderr


@pytest.mark.parametrize(
    "facts, check, complaint",
    [
        ("CMAKE_C_COMPILER_ID=GNU CMAKE_C_COMPILER_VERSION=10.5.0", "compiler(C)", "GCC 11"),
        ("CMAKE_C_COMPILER_ID=GNU CMAKE_C_COMPILER_VERSION=11.1.0", "compiler(C)", None),
        ("CMAKE_CXX_COMPILER_ID=Clang CMAKE_CXX_COMPILER_VERSION=13", "compiler(CXX)", "Clang 14"),
        ("Python3_VERSION=3.9.18", "python()", "Python 3.10"),
        ("Python3_VERSION=3.10.0", "python()", None),
    ],
)
def test_a_tool_that_is_too_old_is_named(tmp_path, facts, check, complaint):
    script = tmp_path / "check.cmake"
    script.write_text(
        "cmake_minimum_required(VERSION 3.18)\n"
        f"include([[{ROOT}/cmake/LeastVersions.cmake]])\nrequire_recent_{check}\n"
    )
    words = ["cmake", *(f"-D{fact}" for fact in facts.split()), "-P", script]
    run = subprocess.run(words, capture_output=True, text=True)
    assert bool(run.returncode) == bool(complaint), run.stderr
    assert (complaint or "") in " ".join(run.stderr.split())


def test_the_citation_and_the_recipe_name_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    recipe = yaml.safe_load((ROOT / "recipe/recipe.yaml").read_text())
    assert citation["version"] == recipe["package"]["version"] == antijam.__version__


def test_a_pipe_is_read_twice_without_linux(monkeypatch):
    monkeypatch.delattr(os, "memfd_create")
    monkeypatch.delattr(os, "O_PATH")
    reader, writer = os.pipe()
    os.write(writer, b"once")
    os.close(writer)
    for _ in range(2):
        with pipes.rereadable(f"/dev/fd/{reader}") as name, open(name, "rb") as copy:
            assert copy.read() == b"once"


def test_memory_is_measured_without_linux(monkeypatch, tmp_path):
    resident, peak = memory.resident_megabytes(), memory.peak_megabytes()
    monkeypatch.setattr(memory, "LINUX_STATUS", tmp_path / "absent")
    assert memory.resident_megabytes() == pytest.approx(resident, rel=0.2)
    assert 0.8 * peak < memory.peak_megabytes() < 100 * peak
