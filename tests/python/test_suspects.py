"""A command names a few suspects, the likeliest first."""
import json
import re

import numpy as np
import pytest

from support import command


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A recording with its metadata, and the same samples without."""
    made = tmp_path_factory.mktemp("suspects")
    (made / "file").write_bytes(bytes(500))
    command("tx --in file --out sent --plain --antennas 1x1", cwd=made)
    command("key --out key", cwd=made)
    (made / "raw.cf32").write_bytes((made / "sent.sigmf-data").read_bytes())
    return made


def diagnose(folder, words, status=1):
    run = command(f"rx --antennas 1x1 --json {words}", status=status, cwd=folder)
    return json.loads(run.stdout)["diagnosis"][0], run.stderr


@pytest.mark.parametrize(
    "words, first",
    [
        ("--in raw.cf32 --code 15/13", ["--code"]),
        ("--in raw.cf32 --key key", ["--key"]),
        ("--in raw.cf32 --prefix 8", ["--prefix"]),
        ("--in raw.cf32 --prefix 8 --key key", ["--key", "--prefix"]),
        ("--in sent --prefix 8 --key key", ["--prefix", "--key"]),
    ],
)
def test_what_was_changed_or_contradicts_the_recording_comes_first(folder, words, first):
    symptom, said = diagnose(folder, words)
    printed = re.findall(r"--[a-z-]+", re.search("Suspects: .*", said)[0])
    assert printed == symptom["suspects"][:5] and printed[: len(first)] == first
    assert f"and {len(symptom['suspects']) - 5} less likely" in said


def test_silence_after_good_frames_blames_no_setting(folder):
    sent = np.fromfile(folder / "raw.cf32", np.complex64)
    noise = np.random.default_rng(1).standard_normal(2 * (len(sent) + 6_000_000), np.float32)
    heard = 0.003 * noise.view(np.complex64)
    heard[: len(sent)] += sent
    heard.tofile(folder / "then-noise.cf32")
    symptom, said = diagnose(folder, "--in then-noise.cf32", status=0)
    assert (symptom["symptom"], symptom["suspects"]) == ("no-signal", []) and "Suspects" not in said


def test_swapped_i_and_q_come_first(folder):
    sent = np.fromfile(folder / "raw.cf32", np.complex64)
    (1j * np.tile(sent, 10).conj()).astype(np.complex64).tofile(folder / "swapped.cf32")
    symptom, said = diagnose(folder, "--in swapped.cf32")
    assert symptom["symptom"] == "mirrored-spectrum"
    assert re.search(r"Suspects: ([a-z-]+)", said)[1] == "--swap-iq"
