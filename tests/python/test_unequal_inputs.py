"""Inputs that end early, are left unread, are mirrored or hold wild samples."""
import json
import random
import signal
import wave

import numpy as np
import pytest

from support import command, points
from virtual_radios import needs, on_air

CONTENT = random.Random(0).randbytes(600)

pytestmark = pytest.mark.usefixtures("here")


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    """What two antennas hear of ten frames."""
    folder = tmp_path_factory.mktemp("air")
    (folder / "original").write_bytes(CONTENT)
    command("tx --in original --out air --plain", cwd=folder)
    sent = np.fromfile(folder / "air.sigmf-data", np.complex64).reshape(-1, 2)
    noise = np.random.default_rng(0).normal(0, 0.01, (len(sent), 2, 2)) @ [1, 1j]
    return (sent @ [[1, 0.5j], [0.3, -0.8]] + noise).astype(np.complex64)


def flaws_of(counters):
    return [(each["file"], each["flaw"]) for each in counters["input_flaws"]]


def write_wav(stream, samples, rate=1_000_000):
    with wave.open(stream, "wb") as sound:
        sound.setparams((2, 2, rate, 0, "NONE", ""))
        sound.writeframes((samples.copy().view(np.float32) * 10000).astype("<i2").tobytes())


@pytest.mark.parametrize("names", ["short long", "long short"])
def test_the_run_goes_on_to_the_longest_antenna(here, samples, names):
    samples[:, 0].tofile("long")
    samples[:16000, 1].tofile("short")
    run = command(f"rx --in {names} --out copy --json")
    assert (here / "copy").read_bytes() == CONTENT
    assert "warning: short: it ends after 16000 samples" in run.stderr
    assert flaws_of(json.loads(run.stdout)) == [("short", "shorter")]


@pytest.mark.parametrize("line", ["--in short --add long", "--in long --add short"])
def test_a_sum_goes_on_to_its_longest_term(here, samples, line):
    samples[:, 0].tofile("long")
    np.zeros(1000, np.complex64).tofile("short")
    assert flaws_of(points(f"rx {line} --out copy")) == [("short", "shorter")]
    assert (here / "copy").read_bytes() == CONTENT


@needs("type")
def test_a_radio_goes_on_after_an_added_recording_and_can_be_swapped(here, samples):
    samples.tofile("added")
    counters = points(f"rx --add added --swap-iq --duration 0.3 --out copy {on_air('rx')}")
    assert counters["samples"] == 300_000 and flaws_of(counters) == [("added", "shorter")]
    assert (here / "copy").read_bytes() == CONTENT


def test_samples_that_are_left_unread_fail_the_command(here, samples):
    with open("a.wav", "wb") as stream:
        write_wav(stream, samples[:, 0])
        write_wav(stream, samples[:, 0], rate=2_000_000)
    write_wav("b.wav", samples[:, 1], rate=1_001_000)
    run = command("relay --in a.wav b.wav --out answer --json", status=1)
    assert "a.wav was not read to its end" in run.stderr
    assert flaws_of(json.loads(run.stdout)) == [("a.wav", "unread"), ("b.wav", "other-rate")]


@pytest.mark.slow
def test_an_interrupted_replay_says_how_far_it_came(here, start):
    with open("long", "wb") as stream:
        stream.truncate(1 << 40)
    destination = start("rx --in long --json").await_status()
    assert flaws_of(destination.end(signal.SIGINT, status=1)) == [("long", "unread")]


def test_swapped_i_and_q_are_put_right_before_they_are_recorded_or_relayed(here, samples):
    samples.view(np.float32).reshape(-1, 2)[:, ::-1].tofile("mirrored")
    line = "--in mirrored --antennas 2x2 --swap-iq"
    command(f"rx {line} --out copy --record heard")
    assert (here / "copy").read_bytes() == CONTENT
    assert (here / "heard.sigmf-data").read_bytes() == samples.tobytes()
    assert points(f"relay {line} --out answer")["frames_forwarded"] == 10


@pytest.mark.slow
def test_a_wild_sample_between_the_bursts_does_not_set_the_level_of_stress(samples):
    heard, levels = np.pad(samples, [(9000, 0), (0, 0)]), []
    for wild in (0, 0), (1e17, np.nan):
        heard[0], heard[100] = wild
        heard.tofile("heard")
        (point,) = points("stress --in heard --antennas 2x2 --js -20 --rejection on")
        levels.append(point["signal_power_db"])
    assert levels[1] == pytest.approx(levels[0], abs=0.1)
