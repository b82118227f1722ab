"""antijam demo."""
import random
import re

import pytest

from support import command, slow


def frames(run, words):
    return int(re.search(rf"{words} +(\d+) of", run.stdout)[1])


@pytest.mark.parametrize("size", [0, 1, 508 * 16, slow(1500000)])
def test_a_file_arrives_whole(tmp_path, size):
    original, copy = tmp_path / "in $(x).bin", tmp_path / "copy"
    original.write_bytes(random.Random(size).randbytes(size))
    run = command("demo --in", original, "--out", copy)
    assert copy.read_bytes() == original.read_bytes()
    assert frames(run, "joint decoding") == max(1, -(-size // 508))
    assert frames(run, "burst alone") <= max(1, 0.6 * frames(run, "joint decoding"))


def test_lost_frames_are_named_and_an_old_copy_is_kept(tmp_path):
    copy = tmp_path / "copy"
    copy.write_text("precious")
    run = command("demo --ebn0 1.5 --out", copy, status=1)
    runs = [
        [int(end) for end in each.split("-")]
        for each in re.search("Lost frames.*: (.*)", run.stdout)[1].split(", ")
    ]
    assert (
        0
        < sum(each[-1] - each[0] + 1 for each in runs)
        == 493 - frames(run, "joint decoding")
        < 493
    )
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_without_the_canceller_nothing_arrives():
    assert "0-492" in command("demo --rejection off", status=1).stdout
