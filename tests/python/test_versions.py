"""One version everywhere, and no program loads a library that does not fit it."""
import json
import os
import re
import runpy
import subprocess
from pathlib import Path

import pytest
from gnuradio import antijam

from support import ROOT, command

BUILD = Path(os.environ["ANTIJAM_BUILD_DIR"])
VERSION = re.search(r"project\(\S+ VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]
TOOL = runpy.run_path(str(ROOT / "tools/record_layouts.py"))
PROGRAM = "int puts(const char*); const char* aj_version(void); int main() { puts(aj_version()); }"
HEADER = """
enum { AJ_PARTS = 5 };
typedef struct { int count; float levels[AJ_PARTS]; void (*on_frame)(void* context); } aj_config;
class ANTIJAM_API node : public block {
public:
    explicit node(int size) : d_size(size) {}
    int size() const { return d_size; } /* in samples */
    virtual void restart() {}
private:
    int d_size = 0;
    std::function<void(int)> d_callback;
};
"""


def test_every_door_gives_the_projects_version():
    assert antijam.__version__ == VERSION
    assert command("--version").stdout.split() == ["antijam", VERSION]
    assert f"Version: {VERSION}\n" in (BUILD / "antijam.pc").read_text()
    assert f'CPACK_PACKAGE_VERSION "{VERSION}"' in (BUILD / "CPackConfig.cmake").read_text()
    sonames = " | ".join(f"`{soname}`" for soname in TOOL["current_layouts"]())
    assert f"| {VERSION} | {sonames} |" in (ROOT / "docs/install.md").read_text()


@pytest.mark.parametrize("soname, folder", zip(TOOL["current_layouts"](), TOOL["LIBRARIES"]))
def test_a_librarys_file_begins_with_its_soname(soname, folder):
    assert (BUILD / folder / soname).resolve().name == f"{soname}.{VERSION}"


@pytest.mark.parametrize("soname", TOOL["current_layouts"]())
def test_public_types_change_only_with_the_soname(soname):
    recorded = json.loads((TOOL["RECORDS"] / f"{soname}.json").read_text())
    assert len(recorded) > 40
    changed = TOOL["changed_types"](recorded, TOOL["current_layouts"]()[soname])
    assert changed == [], "these need a new SOVERSION; see tools/record_layouts.py"


@pytest.mark.parametrize(
    "old, new, changed",
    [
        ("int count;", "int count; int more;", ["aj_config"]),
        ("int count;", "long count;", ["aj_config"]),
        ("AJ_PARTS = 5", "AJ_PARTS = 6", ["aj_config"]),
        ("(void* context)", "(void* context, int frame)", ["aj_config"]),
        ("d_callback;", "d_callback; std::function<int()> d_clock;", ["node"]),
        ("private:", "virtual void finish();\nprivate:", ["node"]),
        ("public block", "public sync_block", ["node"]),
        ("private:", "void finish(int code = 0) { d_size = code; }\nprivate:", []),
        ("in samples", "in items", []),
    ],
)
def test_a_changed_layout_is_noticed(old, new, changed):
    before, after = TOOL["layouts"](HEADER), TOOL["layouts"](HEADER.replace(old, new))
    assert TOOL["changed_types"](before, after) == changed


def compile_c(source, *words):
    subprocess.run(["cc", "-x", "c", "-", *map(str, words)], input=source.encode(), check=True)


def link(name, target):
    name.unlink(missing_ok=True)
    name.symlink_to(target)


def install_old_release(folder, number):
    """A stand-in, with the files and links that a release of 0.1.0 installs."""
    file, soname = folder / "libantijam.so.0.1.0", f"libantijam.so.{number}"
    source = f'const char* aj_version(void) {{ return "old {number}"; }}'
    compile_c(source, "-shared", "-fPIC", f"-Wl,-soname,{soname}", "-o", file)
    link(folder / soname, file.name)
    link(folder / "libantijam.so", soname)


def build_program(folder, name):
    compile_c(PROGRAM, f"-L{folder}", f"-Wl,-rpath,{folder}", "-lantijam", "-o", folder / name)


def said_by(program):
    run = subprocess.run([program], capture_output=True, text=True, env={})
    return run.stdout.strip()


@pytest.mark.parametrize("installed", [(0,), (1,), (0, 1), (1, 0)])
def test_an_old_program_gets_its_own_library_or_none(tmp_path, installed):
    cache = (BUILD / "CMakeCache.txt").read_text()
    folder = tmp_path / re.search(r"CMAKE_INSTALL_LIBDIR:\w+=(.*)", cache)[1]
    folder.mkdir(parents=True)
    for number in installed:
        install_old_release(folder, number)
        build_program(folder, f"program{number}")
    subprocess.run(["cmake", "--install", BUILD / "lib/core", "--prefix", tmp_path], check=True)
    subprocess.run(["/sbin/ldconfig", "-n", folder], check=True)
    *overwritten, last = installed
    assert said_by(folder / f"program{last}") == f"old {last}"
    assert not any((folder / f"libantijam.so.{number}").is_symlink() for number in overwritten)
    build_program(folder, "again")
    assert said_by(folder / "again") == VERSION


def test_results_of_an_earlier_release_plot_and_are_never_added_to(tmp_path):
    out, line = tmp_path / "results.csv", "ber turbo --k 64 --frames 50 --ebn0 0,1 --out"
    command(line, out)
    old = out.read_text().replace(f",{VERSION},", ",0.1.0,")
    out.write_text(old)
    assert f"antijam_version 0.1.0, not {VERSION}" in command(line, out, status=2).stderr
    assert out.read_text() == old
    command("plot", out, "--out", tmp_path / "plot.svg")
    assert (tmp_path / "plot.svg").stat().st_size
