"""tx, relay and rx on recordings."""
import json
import random
import tarfile

import numpy as np
import pytest

from support import command, points

CONTENT = random.Random(0).randbytes(1234)


@pytest.fixture
def here(here):
    (here / "original").write_bytes(CONTENT)
    return here


def received(here, line, status=0):
    run = command(f"rx --out copy {line}", status=status)
    return (here / "copy").read_bytes(), run.stderr


def edit_metadata(here, **entries):
    path = here / "air.sigmf-meta"
    metadata = json.loads(path.read_text())
    metadata["global"].update(entries.pop("whole", {}))
    path.write_text(json.dumps({**metadata, **entries}))


@pytest.mark.parametrize(
    "settings",
    [
        "",
        "--format ci16",
        "--antennas 1x1 --k 200 --code 15/13 --modulation 16qam --relays 0 --sample-rate 5e6",
    ],
)
def test_a_recording_brings_its_settings_and_decodes(here, settings):
    command(f"tx --in original --out air {settings}")
    for name in ("air", "air.sigmf-data"):
        assert received(here, f"--in {name}")[0] == CONTENT


@pytest.mark.parametrize("extra_bytes", [0, 5])
def test_a_truncated_recording_gives_its_whole_frames_and_a_warning(here, extra_bytes):
    command("tx --in original --out air --plain")
    data = here / "air.sigmf-data"
    data.write_bytes(data.read_bytes()[: 16 * (7 * 5600 + 1300) + extra_bytes])
    copy, messages = received(here, "--in air")
    assert copy == CONTENT[: 7 * 60] and "is truncated" in messages


def test_a_relays_recording_decodes_alone_and_helps_under_a_jammer(here):
    command("tx --in original --out air --relay-delay 1 --plain")
    assert points("relay --in air --out answer")["frames_forwarded"] == 21
    assert received(here, "--in answer")[0] == CONTENT
    jammed = "--in air --jammer barrage --jammer-path white --jammer-power -10.5"
    assert len(received(here, jammed, status=1)[0]) < 600
    assert received(here, f"{jammed} --add answer")[0] == CONTENT


def test_raw_files_archives_and_other_peoples_layouts(here):
    command("tx --in original --out air")
    samples = np.fromfile("air.sigmf-data", np.complex64).reshape(-1, 2)
    for antenna in range(2):
        samples[:, antenna].tofile(f"antenna{antenna}.raw")
    samples.tofile("both.raw")
    with tarfile.open("packed.sigmf", "w") as archive:
        for name in ("air.sigmf-meta", "air.sigmf-data"):
            archive.add(name, f"packed/{name}")
    parts = samples.view(np.float32).astype(">f4")
    (here / "vendor.bin").write_bytes(
        b"head" + parts[:1000].tobytes() + b"mid" + parts[1000:].tobytes() + b"tail."
    )
    edit_metadata(
        here,
        whole={"core:datatype": "cf32_be", "core:dataset": "vendor.bin", "core:trailing_bytes": 5},
        captures=[
            {"core:sample_start": 0, "core:header_bytes": 4},
            {"core:sample_start": 1000, "core:header_bytes": 3},
        ],
    )
    for line in (
        "antenna0.raw antenna1.raw",
        "both.raw --antennas 2x2",
        "packed.sigmf",
        "air.sigmf-meta",
    ):
        copy, messages = received(here, f"--in {line}")
        assert copy == CONTENT and "warning" not in messages


@pytest.mark.parametrize(
    "entries, words",
    [
        ({"core:datatype": "rf32_le"}, "core:datatype must be one of"),
        ({"core:num_channels": "two"}, "core:num_channels must be a number"),
        ({"antijam:format_version": 2}, "format version 2 is newer"),
        ({"antijam:link": {"k": "big"}}, "the recording's k"),
        ({"antijam:link": {"interleaver": "file:original"}}, "--interleaver must be given"),
    ],
)
def test_bad_metadata_is_refused_with_its_cause(here, entries, words):
    command("tx --in original --out air")
    edit_metadata(here, whole=entries)
    assert words in command("rx --in air", status=2).stderr


def test_an_input_is_never_overwritten(here):
    command("tx --in original --out air")
    assert "is an input" in command("relay --in air --out air", status=2).stderr
    assert received(here, "--in air")[0] == CONTENT
