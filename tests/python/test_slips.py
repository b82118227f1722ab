"""Slips and mishaps of everyday use cost no file, and are called by their true names."""
import os
import select
import signal
from pathlib import Path

import numpy as np
import pytest

from support import command
from virtual_radios import make_file

LINK = "--antennas 1x1 --relays 0 --modulation 16qam"


@pytest.fixture(autouse=True)
def here(here):
    make_file(here, 1800)


def plain_samples(line=""):
    command(f"tx --in original --out air --plain {LINK} {line}")
    return np.fromfile("air.sigmf-data", np.complex64)


def test_plain_packets_with_a_loss_do_not_cost_a_shorter_file():
    samples = plain_samples()
    Path("copy").write_text("precious")
    samples[len(samples) * 2 // 3 : len(samples) * 3 // 4] = 0
    samples.tofile("heard")
    assert "kept as" in command(f"rx --in heard --out copy {LINK}", status=1).stderr
    assert Path("copy.old").read_text() == "precious"
    command("rx --in air --out copy")
    assert Path("copy").read_bytes() == Path("original").read_bytes()
    assert not Path("copy.old2").exists()


@pytest.mark.parametrize("line", ["rx --in - --record air", "tx --in - --out air"])
def test_a_file_on_standard_input_is_not_written_over(line):
    samples = plain_samples()
    with open("air.sigmf-data", "rb") as stream:
        assert "is an input" in command(f"{line} {LINK}", stdin=stream, status=2).stderr
    assert os.path.getsize("air.sigmf-data") == samples.nbytes


def test_a_file_whose_name_begins_like_an_option_keeps_its_name():
    command("key --out key")
    assert "file key is an input" in command("rx --in x --key key --log key", status=2).stderr
    Path("out.csv").write_text("my notes\n")
    assert ": out.csv is no results" in command("plot out.csv --out p.png", status=2).stderr


def test_a_replay_is_named_once():
    command("key --out key")
    np.tile(plain_samples("--key key"), 2).tofile("heard")
    run = command(f"rx --in heard --key key {LINK}")
    assert run.stderr.count("heard a second time") == 1
    assert "no-payloads" not in run.stderr
    assert "warning" not in command("rx --in air --key key").stderr


@pytest.mark.slow
def test_a_reader_that_stalls_is_named_in_place_of_missing_bytes(tmp_path, start):
    make_file(tmp_path, 100_000)
    command(f"tx --in original --out air --k 8192 --format ci8 {LINK}")
    os.mkfifo("copy")
    reader = os.open("copy", os.O_RDONLY | os.O_NONBLOCK)
    rx = start("rx --in air --out copy")
    assert select.select([reader], [], [], 60)[0]
    rx.end(signal.SIGINT, status=1)
    os.close(reader)
    assert "has stopped reading" in rx.said and "bytes are missing" not in rx.said
