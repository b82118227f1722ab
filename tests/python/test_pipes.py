"""A pipe works wherever a file does. Each is filled once, so a second reading would fail."""
import json
import os
import random
import subprocess
import threading
import wave

import numpy as np
import pytest
from gnuradio.antijam import lab, make_key, read_probabilities, vlc_code
from gnuradio.antijam.lab.codebooks import write_codebooks
from gnuradio.antijam.radio.link_settings import LinkSettings
from gnuradio.antijam.reports.frame_logs import read_frame_log

from support import ROOT, command

CONTENT = random.Random(0).randbytes(300)
FORMATS = ROOT / "tests/formats"
ORDER = "\n".join(map(str, random.Random(1).sample(range(512), 512))).encode()


@pytest.fixture(autouse=True)
def here(here):
    (here / "original").write_bytes(CONTENT)
    return here


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("air")
    (folder / "original").write_bytes(CONTENT)
    command("tx --in original --out air --plain", cwd=folder)
    return np.fromfile(folder / "air.sigmf-data", np.complex64).reshape(-1, 2)


@pytest.fixture
def piped():
    """Gives the name of a pipe that holds some bytes, as a shell's <(...) does."""
    readers = []

    def make(content):
        reader, writer = os.pipe()
        os.write(writer, content)
        os.close(writer)
        readers.append(reader)
        return f"/dev/fd/{reader}"

    yield make
    for reader in readers:
        os.close(reader)


def shell(line):
    run = subprocess.run(["bash", "-o", "pipefail", "-c", line], capture_output=True, timeout=300)
    assert run.returncode == 0, run.stderr
    return run.stdout


def test_two_nodes_take_their_key_and_interleaver_from_pipes(here):
    make_key("key")
    (here / "order").write_bytes(ORDER)
    link = "--key <(cat key) --interleaver file:<(cat order)"
    line = f"antijam tx --in original --out - {link} | antijam rx --in - --out - --log log {link}"
    assert shell(line) == CONTENT


def test_a_hopping_link_reads_its_codebook_once(here, piped):
    book = here / "book"
    write_codebooks(book, vlc_code("irvlc-3"), "")
    spans = [
        LinkSettings(link="ffh", tx_antennas=1, codebook=f"file:{name}").cycle_seconds()
        for name in [book] + 2 * [piped(book.read_bytes())]
    ]
    assert len(set(spans)) == 1


@pytest.mark.parametrize(
    "name, content, point",
    [
        ("interleaver", ORDER, {"scheme": "turbo", "k": 512, "ebn0_db": [0, 0.5]}),
        (
            "codebook",
            (FORMATS / "codebook-1.txt").read_bytes(),
            {"scheme": "ffh", "symbols": 200, "ebn0_db": [3, 4], "iterations": 2},
        ),
    ],
    ids=["interleaver", "codebook"],
)
def test_a_sweep_counts_the_same_from_a_pipe(here, piped, name, content, point):
    (here / "file").write_bytes(content)
    from_file, from_pipe = (
        lab.sweep(lab.grid(**point, **{name: f"file:{path}"}), frames=8, threads=2)
        for path in ("file", piped(content))
    )
    assert [each.counts for each in from_file] == [each.counts for each in from_pipe]
    with pytest.raises(ValueError, match="cannot be a pipe on a cluster"):
        lab.sweep(lab.grid(**point, **{name: f"file:{piped(content)}"}), scheduler="inproc://x")


def test_an_error_names_the_pipe_and_not_its_copy(piped):
    name = piped(b"no key")
    with pytest.raises(ValueError, match=f"key file {name} "):
        LinkSettings(key=name, keyed=True).objects()


def test_results_logs_and_probabilities_come_through_pipes(here):
    results, log = FORMATS / "results-1.csv", FORMATS / "frame-log-2.csv"
    for path, read in (
        (results, lab.read_results),
        (log, lambda path: read_frame_log(path).frames),
        (FORMATS / "probabilities-1.txt", lambda path: list(read_probabilities(path))),
    ):
        fifo = here / path.name
        os.mkfifo(fifo)
        with subprocess.Popen(["timeout", "60", "cp", path, fifo]):
            assert read(fifo) == read(path)


def test_two_options_cannot_share_a_pipe():
    said = command("tx --in - --out air --key /dev/stdin", input="", status=2).stderr
    assert "--key cannot read /dev/stdin: a pipe is read once, and --in reads this one" in said


def test_one_program_may_open_every_antennas_pipe_before_it_writes(here, samples):
    def write():
        with open("added", "wb") as added, open("b", "wb") as second, open("a", "wb") as first:
            second.write(samples[:, 1].tobytes())
            added.write(bytes(samples.nbytes))
            first.write(samples[:, 0].tobytes())

    for name in ("a", "b", "added"):
        os.mkfifo(name)
    threading.Thread(target=write, daemon=True).start()
    counters = json.loads(command("rx --in a b --add added --out copy --json").stdout)
    assert (here / "copy").read_bytes() == CONTENT and counters["input_flaws"] == []


@pytest.mark.slow
def test_a_wav_file_that_comes_late_is_decoded_before_its_pipe_ends(here, samples):
    with wave.open("a.wav", "wb") as sound:
        sound.setparams((2, 2, 1_000_000, 0, "NONE", ""))
        parts = np.pad(samples[:, 0] + samples[:, 1], (0, 100_000)).view(np.float32)
        sound.writeframes((parts * 10000).astype("<i2").tobytes())
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen("antijam rx --in - --out -".split(), **pipes) as destination:
        assert b"waiting for -" in destination.stderr.readline()
        destination.stdin.write((here / "a.wav").read_bytes())
        destination.stdin.flush()
        assert destination.stdout.read(60) == CONTENT[:60]
        destination.stdin.close()
        assert destination.stdout.read() == CONTENT[60:]
    assert destination.returncode == 0


@pytest.mark.slow
def test_stress_replays_a_pipe(samples):
    samples.tofile("both")
    line = "antijam stress --in <(cat both) --antennas 2x2 --js -20,-10 --rejection on --json"
    assert [(each["frames"], each["fer"]) for each in json.loads(shell(line))] == [(5, 0), (5, 0)]
